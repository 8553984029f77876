"""A feature beside its values in other windows: `hr_mean_before`, `rr_rmssd_local` and the like.

Each is the window's own value less a reference. With no other window to compare with it is 0, and
not missing, so that it cannot mark the start or the end of a recording.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stresskit.normalize import MEMORY_S
from stresskit.recording import Array

CONTEXTS = ("before", "after", "local", "calm")
LOCAL_S = 15 * 60.0
CALM_SHARE = 0.4  # Of the windows, by heart rate. Their median is then its 20th percentile.
PACE = "hr_mean"  # The feature that says which windows are calm.


def parts_of(feature: str) -> tuple[str, str]:
    """The plain feature and its context, which is "" if it has none."""
    plain, _, context = feature.rpartition("_")
    return (plain, context) if context in CONTEXTS else (feature, "")


def _median(table: Array) -> Array:
    """Down the first axis, over the known values; NaN where there is none."""
    ordered = np.sort(table, axis=0)
    known = (~np.isnan(table)).sum(axis=0, keepdims=True)
    low = np.take_along_axis(ordered, (known - 1) // 2, axis=0)
    high = np.take_along_axis(ordered, known // 2, axis=0)
    return (low[0] + high[0]) / 2


def calm_level(values: Array, pace: Array) -> Array:
    """Each column's median over the windows with the slowest `pace`."""
    count = int(np.ceil(CALM_SHARE * len(pace)))
    calmest = np.argsort(pace, kind="stable")[:count]
    return _median(values[calmest])


@dataclass(frozen=True)
class Surroundings:
    """The windows about some others. `measure` gives the plain features at any starts.

    Unless it may look `ahead`, nothing after a window's end counts. The calm windows are sought
    within four hours.
    """

    measure: Callable[[Array], pd.DataFrame]
    starts: Array
    window_s: float
    ahead: bool

    def reference(self, context: str) -> pd.DataFrame:
        """Each window's reference, for every plain feature; NaN where it has none."""
        if context == "calm":
            return self._calm()
        reach = round((LOCAL_S / self.window_s - 1) / 2)
        local = np.arange(-reach, reach + 1) - (0 if self.ahead else reach)
        steps = np.array({"before": [-1], "after": [int(self.ahead)], "local": local}[context])
        wanted = np.add.outer(steps * self.window_s, self.starts).round(6)
        grid, place = np.unique(wanted, return_inverse=True)
        table = self.measure(grid)
        around = table.to_numpy()[place.reshape(wanted.shape)]
        return pd.DataFrame(_median(around), columns=table.columns)

    def _calm(self) -> pd.DataFrame:
        starts = self.starts
        window_s = self.window_s
        grid = np.arange(0, starts.max() + window_s, window_s)
        until = starts + (MEMORY_S / 2 if self.ahead else 0)
        if self.ahead:  # Near either end the four hours lie further in.
            until = np.minimum(np.maximum(until, MEMORY_S), grid[-1])
        since = until - MEMORY_S
        table = self.measure(grid)
        known = table[PACE].notna().to_numpy()
        grid = grid[known]
        values = table.to_numpy()[known]
        pace = table[PACE].to_numpy()[known]
        rows = np.c_[np.searchsorted(grid, since), np.searchsorted(grid, until + 1e-6)]
        spans, place = np.unique(rows, axis=0, return_inverse=True)
        levels = np.full((len(spans), values.shape[1]), np.nan)
        for number, (first, stop) in enumerate(spans):
            if stop > first:
                levels[number] = calm_level(values[first:stop], pace[first:stop])
        return pd.DataFrame(levels[place.ravel()], columns=table.columns)
