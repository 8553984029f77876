"""How long the heart takes to settle after physical activity (equations 1 and 2).

Departures: activity is a majority of three 10 s blocks, so that one gesture is no bout; heart
rate is the median of 5 s. In the clean bouts that teach τ, rest and activity go by the majority of
two minutes, because a wrist is seldom quite still, and the rate must have risen by 10 bpm.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.features import heart_streams
from stresskit.recording import Array, Mask, Recording
from stresskit.signals import ACTIVITY_CHANNELS, BLOCK_S, detect_activity

__all__ = ["Effort", "Tau", "effort", "excluded", "fit_tau", "recovery_curves", "waits"]

PUBLISHED_TAU_S = 19.8
CLEAN_S = 120  # Of rest, of activity and of rest again.
FIXED_WAIT_S = 120
LEAST_RISE_BPM = 10.0
LEAST_BOUTS = 3
DROPS = np.arange(1, 10) / 10
RULES = ("model", "fixed", "measured")


@dataclass(frozen=True, eq=False)
class Effort:
    """Heart rate (bpm) and whether the wearer is active, once a second from time 0."""

    bpm: Array
    active: Mask

    @property
    def bouts(self) -> np.ndarray:
        """The first second of each bout, and the first after it."""
        return np.flatnonzero(np.diff(self.active, prepend=False, append=False)).reshape(-1, 2)

    @property
    def still_sd(self) -> float:
        """The SD of the rate while the wearer is still; at least 1 bpm."""
        return float(np.fmax(pd.Series(self.bpm[~self.active]).std(), 1.0))

    def rest_and_peak(self, start: int, end: int) -> tuple[float, float]:
        """The median rate in the minute before a bout, and in its last ten seconds."""
        rest = _median(self.bpm[max(start - 60, 0) : start])
        peak = _median(self.bpm[max(end - 10, start) : end])
        return rest, peak


class Tau(NamedTuple):
    """A time constant, and the clean bouts behind it. With under three: the paper's mean, and 0."""

    seconds: float
    bouts: int


def _median(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else np.nan


def effort(recording: Recording) -> Effort:
    """A recording's heart rate and activity. Without a movement sensor, no one is ever active."""
    seconds = int(np.ceil(recording.duration)) + 1
    bpm = pd.Series(np.nan, range(seconds))
    active = pd.Series(0.0, range(seconds))
    source = "intervals" if recording.beats else "device"
    rate = heart_streams(recording, source=source).get("hr")
    if rate:
        second = np.floor(rate.times).astype(int)
        measured = pd.Series(rate.values).groupby(second).mean()
        every_second = measured.reindex(range(measured.index.max() + 1))
        smoothed = every_second.rolling(5, min_periods=3, center=True).median()
        bpm = smoothed.reindex(bpm.index)
    if any(name in recording.signals for name in ACTIVITY_CHANNELS):
        blocks = pd.Series(detect_activity(recording).values).rolling(3, 1, center=True).mean()
        active = blocks.reindex(active.index // BLOCK_S)
    return Effort(bpm.to_numpy(), active.to_numpy() > 0.5)


def recovery_curves(day: Effort) -> Array:
    """A row for each clean bout: the share of its rise that is left, 0 to 119 s after it."""
    mostly = pd.Series(day.active).rolling(CLEAN_S + 1, 1, center=True).mean().to_numpy() > 0.5
    edges = np.r_[0, Effort(day.bpm, mostly).bouts.ravel(), len(day.active)]
    curves = []
    for first in range(0, len(edges) - 3, 2):
        before, start, end, after = edges[first : first + 4]
        rest, peak = day.rest_and_peak(start, end)
        clean = min(start - before, end - start, after - end) >= CLEAN_S
        if clean and peak - rest >= LEAST_RISE_BPM:
            curves.append((day.bpm[end : end + CLEAN_S] - rest) / (peak - rest))
    return np.reshape(curves, (-1, CLEAN_S))


def fit_tau(day: Effort) -> Tau:
    """Least squares on equation 2: the times to lose 10%, 20%, … 90% of the rise.

    The paper times each bout. We time their median curve, because one bout's noise dips through
    each level early, which shortens τ.
    """
    curves = recovery_curves(day)
    below = pd.DataFrame(curves).median().to_numpy() <= (1 - DROPS)[:, None]
    reached = below.any(axis=1)
    if len(curves) < LEAST_BOUTS or not reached.any():
        return Tau(PUBLISHED_TAU_S, 0)
    x = -np.log(1 - DROPS[reached])
    t = below.argmax(axis=1)[reached]
    return Tau(float(x @ t / (x @ x)), len(curves))


def waits(day: Effort, rule: str = "model", *, tau_s: float = PUBLISHED_TAU_S) -> pd.DataFrame:
    """A row a bout: its `end`, the rates at `rest` and at its `peak`, and the seconds to `wait`.

    Recovery ends one SD of the still heart rate above the rate before the bout. "model" waits as
    long as equation 2 predicts for that, "measured" until it happens, and "fixed" two minutes.
    Where the rate before or at the end of a bout is unknown, "model" waits for 95% recovery.
    """
    check_choice("recovery rule", rule, RULES)
    if not 0 <= tau_s < np.inf:
        raise StresskitError(f"tau_s must be 0 s or more; got {tau_s}.")
    spread = day.still_sd
    rows = []
    settled = 0
    rest = np.nan
    for start, end in day.bouts.tolist():
        before, peak = day.rest_and_peak(start, end)
        if not np.isnan(before) and (start >= settled or np.isnan(rest)):
            rest = before  # Otherwise the last bout's resting rate is carried forward.
        if rule == "fixed" or (rule == "measured" and np.isnan(rest)):
            wait = float(FIXED_WAIT_S)
        elif rule == "model":
            rise_in_sds = np.nan_to_num((peak - rest) / spread, nan=20.0)
            wait = tau_s * np.log(max(rise_in_sds, 1.0))
        else:
            wait = float(np.append(day.bpm[end:] <= rest + spread, True).argmax())
        settled = max(settled, end + round(wait))
        rows.append((end, rest, peak, round(wait)))
    return pd.DataFrame(rows, columns=["end", "rest", "peak", "wait"])


def excluded(day: Effort, rule: str = "model", *, tau_s: float = PUBLISHED_TAU_S) -> Mask:
    """The still seconds that count as recovery, by the `waits` of this rule."""
    waiting = np.zeros(len(day.active), dtype=bool)
    bouts = waits(day, rule, tau_s=tau_s)
    for end, wait in zip(bouts["end"], bouts["wait"], strict=True):
        waiting[end : end + wait] = True
    return waiting & ~day.active
