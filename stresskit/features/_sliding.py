"""Features of overlapping windows, none of them computed from scratch (Sarker 2016).

A sum over a window is the difference of two running sums. That gives means, variances and even
the Lomb–Scargle spectrum. Order statistics come from pandas' rolling skip list.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.features._stream import Stream
from stresskit.features._windowed import band_powers
from stresskit.features._windows import LEAST_VALUES
from stresskit.recording import Array


class _Sliding:
    """A stream's known values, and the windows [end − window_s, end) over them."""

    def __init__(self, stream: Stream, ends: Array, window_s: float) -> None:
        known = ~np.isnan(stream.values)
        self.times, self.ends, self.window_s = stream.times[known], ends, window_s
        self.level = stream.values[known].mean() if known.any() else 0.0
        self.swing = stream.values[known] - self.level  # Keeps the running sums small.
        self.first, self.last = (np.searchsorted(self.times, t) for t in (ends - window_s, ends))
        self.count = np.where(self.last - self.first < LEAST_VALUES, np.nan, self.last - self.first)
        self.seconds = self.total(stream.seconds[known])
        self.mean = self.total(self.swing) / self.count

    def total(self, values: np.ndarray) -> np.ndarray:
        running = np.concatenate([[0], np.cumsum(values)])
        return running[self.last] - running[self.first]

    def variance(self) -> Array:
        return np.maximum(self.total(self.swing**2) - self.count * self.mean**2, 0) / (
            self.count - 1
        )

    def quantile(self, share: float) -> Array:
        # An empty row at each window's end, ahead of any value at that same instant.
        rows = pd.Series(
            np.r_[np.full(len(self.ends), np.nan), self.swing],
            index=pd.to_timedelta(np.floor(np.r_[self.ends, self.times] * 1e9).astype(np.int64)),
        )
        order = np.argsort(rows.index, kind="stable")
        rolling = rows.iloc[order].rolling(pd.Timedelta(seconds=self.window_s), closed="both")
        return rolling.quantile(share).to_numpy()[order < len(self.ends)] + self.level

    @cached_property
    def bands(self) -> Array:
        def sums(wave: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            fit = self.total(self.swing * wave) - self.mean * self.total(wave)
            return fit, self.total(wave * wave)

        return band_powers(self.times, sums, self.count, self.seconds / self.count, self.window_s)


STATISTICS: dict[str, Callable[[_Sliding], Array]] = {
    "mean": lambda s: s.mean + s.level,
    "variance": _Sliding.variance,
    "sd": lambda s: np.sqrt(s.variance()),
    "median": lambda s: s.quantile(0.5),
    "max": lambda s: s.quantile(1.0),
    "min": lambda s: s.quantile(0.0),
    "p80": lambda s: s.quantile(0.8),
    "p20": lambda s: s.quantile(0.2),
    "qd": lambda s: (s.quantile(0.75) - s.quantile(0.25)) / 2,
    "lf": lambda s: s.bands[0],
    "mf": lambda s: s.bands[1],
    "hf": lambda s: s.bands[2],
    "lfhf": lambda s: s.bands[0] / np.where(s.bands[2] > 0, s.bands[2], np.nan),
}


def sliding_features(
    streams: Mapping[str, Stream],
    features: Sequence[str],
    *,
    duration: float,
    window_s: float = 60.0,
    step_s: float = 5.0,
    min_coverage: float = 0.25,
) -> pd.DataFrame:
    """A row every `step_s` from time 0, for the window that ends then: `end_s`, `usable`, features.

    The values are those of `window_features`. A window is usable if every stream that is asked
    for covers `min_coverage` of it.
    """
    if not (window_s > 0 and step_s > 0):
        raise StresskitError(f"window_s and step_s must be above 0; got {window_s} and {step_s}.")
    ends = np.arange(int(duration / step_s + 1e-9) + 1, dtype=np.float64) * step_s
    parts = {feature: feature.partition("_")[::2] for feature in features}
    for _, statistic in parts.values():
        check_choice("statistic of a sliding window", statistic, STATISTICS)
    asked = {stream for stream, _ in parts.values()}
    usable = np.full(len(ends), asked <= set(streams))
    sliding = {name: _Sliding(streams[name], ends, window_s) for name in asked & set(streams)}
    for windows in sliding.values():
        usable &= ~np.isnan(windows.count) & (windows.seconds >= min_coverage * window_s - 1e-9)
    columns = {
        feature: np.where(
            usable, STATISTICS[statistic](sliding[stream]) if usable.any() else 0, np.nan
        )
        for feature, (stream, statistic) in parts.items()
    }
    return pd.DataFrame({"end_s": ends, "usable": usable, **columns})
