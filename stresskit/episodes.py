"""From a stress likelihood to episodes, and to the moment to intervene (Sarker 2016).

A likelihood is a `Signal` of values from 0 to 1. Over a gap (NaN) the last value is held, and
after an hour's gap everything starts afresh. No output depends on a later sample, except an
episode's own summary.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from stresskit.errors import StresskitError
from stresskit.recording import Array, Mask, Signal
from stresskit.signals import runs

__all__ = ["Episodes", "Macd", "Trigger", "density", "find_episodes", "trend", "triggers"]

BREAK_S = 3600.0
FLAT = 1e-9  # A smaller distance between the MACD's two lines is rounding, not a trend.
COLUMNS = ["start_s", "crossed_s", "turn_s", "end_s", "duration_s", "peak", "density", "measured"]


@dataclass(frozen=True, kw_only=True)
class Macd:
    """The windows of moving average convergence divergence, in seconds; by default the paper's."""

    slow_s: float = 450.0
    fast_s: float = 100.0
    signal_s: float = 852.0
    smooth_s: float = 120.0

    def __post_init__(self) -> None:
        if not (all(0 < s < np.inf for s in vars(self).values()) and self.fast_s < self.slow_s):
            raise StresskitError(
                f"Every window must be above 0 s, and fast_s under slow_s; got {self}."
            )

    def _weights(self, fs: float) -> list[float]:
        """How much of a new sample enters the slow, fast and signal averages."""
        return [min(2 / (s * fs + 1), 1.0) for s in (self.slow_s, self.fast_s, self.signal_s)]

    def _samples(self, fs: float) -> int:
        return max(round(self.smooth_s * fs), 1)


PUBLISHED = Macd()


class Episodes(NamedTuple):
    """A row for each episode; and, if there is none, why."""

    table: pd.DataFrame
    reason: str


def _values(likelihood: Signal) -> Array:
    if not isinstance(likelihood, Signal) or likelihood.values.ndim != 1:
        raise StresskitError(
            "A likelihood is a Signal of one series, such as Signal(values, 1 / 5)."
        )
    wrong = (likelihood.values < 0) | (likelihood.values > 1)
    if wrong.any():
        raise StresskitError(f"A likelihood is from 0 to 1; got {likelihood.values[wrong][0]}.")
    return likelihood.values


def _measured(likelihood: Signal, measured: ArrayLike | None) -> Mask:
    known = ~np.isnan(_values(likelihood))
    if measured is not None and np.shape(measured) != known.shape:
        raise StresskitError("measured must hold one True or False for each sample.")
    return known if measured is None else known & np.asarray(measured, dtype=bool)


def stretches(known: Mask, fs: float) -> list[slice]:
    """From the first known sample to the last, cut wherever an hour is missing."""
    places = np.flatnonzero(known)
    missing_between = np.diff(places) - 1
    cuts = np.flatnonzero(missing_between >= BREAK_S * fs) + 1
    parts = np.split(places, cuts)
    return [slice(int(part[0]), int(part[-1]) + 1) for part in parts if len(part)]


def _average(values: Array, weight: float) -> Array:
    return lfilter([weight], [1, weight - 1], values - values[0]) + values[0]


def macd_lines(smooth: Array, macd: Macd, fs: float) -> tuple[Array, Array]:
    """Equation 3, for an unbroken series."""
    slow, fast, signal = macd._weights(fs)
    line = _average(smooth, slow) - _average(smooth, fast)
    return line, _average(line, signal)


def trend(likelihood: Signal, macd: Macd = PUBLISHED) -> pd.DataFrame:
    """The smoothed likelihood, and whether it is rising.

    The MACD's line is the paper's, slow minus fast. A rise therefore puts it *below* the signal.

    Parameters
    ----------
    likelihood : Signal
        The probability of stress, from 0 to 1, with NaN where it is unknown.
    macd : Macd
        The windows of the moving averages. By default, the paper's.

    Returns
    -------
    DataFrame
        A row a sample: `time_s`, `smooth`, the MACD's `line` and `signal`, and `rising`.
    """
    values = _values(likelihood)
    fs = likelihood.fs
    smooth, line, signal = np.full((3, len(values)), np.nan)
    for part in stretches(~np.isnan(values), fs):
        smooth[part] = pd.Series(values[part]).ffill().rolling(macd._samples(fs), 1).mean()
        line[part], signal[part] = macd_lines(smooth[part], macd, fs)
    columns = {"smooth": smooth, "line": line, "signal": signal, "rising": line < signal - FLAT}
    return pd.DataFrame({"time_s": likelihood.times, **columns})


def _waves(smooth: Array, rising: Mask) -> Iterator[slice]:
    """Each rise with the fall that follows it."""
    onsets, _ = runs(rising)
    _, breaks = runs(~np.isnan(smooth))
    # A wave ends where the next begins, or where the curve breaks off.
    edges = np.union1d(onsets, breaks)
    ends = edges[np.searchsorted(edges, onsets, side="right")]
    for onset, end in zip(onsets, ends, strict=True):
        yield slice(int(onset), int(end))


def find_episodes(
    likelihood: Signal,
    *,
    threshold: float = 0.5,
    macd: Macd = PUBLISHED,
    measured: ArrayLike | None = None,
) -> Episodes:
    """Each rising trend, with the falling one after it.

    Parameters
    ----------
    likelihood : Signal
        The probability of stress, from 0 to 1, with NaN where it is unknown.
    threshold : float
        What the smoothed peak must pass.
    macd : Macd
        The windows of the moving averages. By default, the paper's.
    measured : array of bool, optional
        The samples that were not imputed. By default, all that are not NaN.

    Returns
    -------
    Episodes
        Its table has the times `start_s`, `crossed_s` (first above the threshold), `turn_s` and
        `end_s`; `duration_s`; the smoothed `peak`; the `density`; and the share that was
        `measured`.
    """
    real = _measured(likelihood, measured)
    lines = trend(likelihood, macd)
    smooth = lines["smooth"].to_numpy()
    rising = lines["rising"].to_numpy()
    values = pd.Series(likelihood.values).ffill().to_numpy()
    rows = []
    for wave in _waves(smooth, rising):
        above = smooth[wave] > threshold
        if above.any():
            marks = np.array([0, above.argmax(), rising[wave].sum(), len(above)]) + wave.start
            times = likelihood.start + marks / likelihood.fs
            rows.append(
                (
                    *times,
                    times[3] - times[0],
                    smooth[wave].max(),
                    values[wave].mean(),
                    real[wave].mean(),
                )
            )
    if rows:
        reason = ""
    elif not len(values):
        reason = "The series is empty."
    elif not real.any():
        reason = "The series is all gaps."
    elif np.ptp(values[real]) < FLAT:
        reason = "The likelihood is constant, so it has no trend."
    else:
        reason = f"No rise passes the stress threshold of {threshold:.2f}."
    return Episodes(pd.DataFrame(rows, columns=COLUMNS, dtype=float), reason)


def density(likelihood: Signal, start: ArrayLike, end: ArrayLike) -> Array:
    """The area under the likelihood over each span, divided by the time that is known.

    Parameters
    ----------
    likelihood : Signal
        The probability of stress, from 0 to 1, with NaN where it is unknown.
    start, end : array
        In seconds.

    Returns
    -------
    array
        From 0 to 1, for each span.

    Examples
    --------
    >>> from stresskit import Signal, episodes
    >>> likelihood = Signal([0.0, 0.5, 1.0, 0.5], fs=0.2)
    >>> episodes.density(likelihood, [0, 10], [10, 20]).tolist()
    [0.25, 0.75]
    """
    values = _values(likelihood)
    edges = np.append(likelihood.times, likelihood.end)

    def area(heights: np.ndarray) -> Array:
        so_far = np.r_[0, np.cumsum(heights)]
        return np.interp(np.asarray(end, float), edges, so_far) - np.interp(
            np.asarray(start, float), edges, so_far
        )

    known = area(~np.isnan(values))
    return area(np.nan_to_num(values)) / np.where(known > 1e-9, known, np.nan)


def _check_rule(level: float, duration_s: float) -> None:
    if not (0 <= level <= 1 and duration_s >= 0):
        raise StresskitError(
            f"Need a level from 0 to 1 and a duration of 0 s or more; got {level}, {duration_s}."
        )


def triggers(
    likelihood: Signal,
    *,
    level: float,
    duration_s: float,
    macd: Macd = PUBLISHED,
    measured: ArrayLike | None = None,
) -> Array:
    """When to intervene: at most once an episode, as soon as it is known to be significant.

    By then more than half of it must have been measured, and so must the present sample.

    Parameters
    ----------
    likelihood : Signal
        The probability of stress, from 0 to 1, with NaN where it is unknown.
    level : float
        The likelihood that an episode must pass: the paper's ν.
    duration_s : float
        The seconds that it must outlast: λ.
    macd : Macd
        The windows of the moving averages. By default, the paper's.
    measured : array of bool, optional
        The samples that were not imputed. By default, all that are not NaN.

    Returns
    -------
    array
        Times, in seconds.
    """
    _check_rule(level, duration_s)
    real = _measured(likelihood, measured)
    lines = trend(likelihood, macd)
    smooth = lines["smooth"].to_numpy()
    moments = []
    for wave in _waves(smooth, lines["rising"].to_numpy()):
        age = np.arange(1, wave.stop - wave.start + 1)
        significant = (np.maximum.accumulate(smooth[wave]) > level) & (
            age > duration_s * likelihood.fs
        )
        due = significant & real[wave] & (2 * np.cumsum(real[wave]) > age)
        if due.any():
            moments.append(wave.start + due.argmax())
    return likelihood.start + np.array(moments, dtype=float) / likelihood.fs


class Trigger:
    """`triggers` for a phone: it takes one sample at a time, in constant memory.

    Parameters
    ----------
    level : float
        The likelihood that an episode must pass: the paper's ν.
    duration_s : float
        The seconds that it must outlast: λ.
    fs : float
        Samples a second.
    macd : Macd
        The windows of the moving averages. By default, the paper's.
    """

    def __init__(
        self, *, level: float, duration_s: float, fs: float = 0.2, macd: Macd = PUBLISHED
    ) -> None:
        _check_rule(level, duration_s)
        if not fs > 0:
            raise StresskitError(f"The sampling rate must be above 0 Hz; got {fs}.")
        self._level = level
        self._least = duration_s * fs
        self._break = BREAK_S * fs
        self._weights = macd._weights(fs)
        self._recent: deque[float] = deque(maxlen=macd._samples(fs))
        self._slow = self._fast = self._signal = self._peak = 0.0
        self._gap = self._age = self._measured = 0
        self._rising = self._armed = False

    def update(self, value: float, *, measured: bool = True) -> bool:
        """Take the next sample.

        Parameters
        ----------
        value : float
            The likelihood, or NaN for a missing one.
        measured : bool
            False if it was imputed.
        """
        if isnan(value):
            self._gap = self._gap + 1
            measured = False
            if self._gap >= self._break or not self._recent:
                self._recent.clear()
                return False
            value = self._recent[-1]
        elif not 0 <= value <= 1:
            raise StresskitError(f"A likelihood is from 0 to 1; got {value}.")
        else:
            self._gap = 0
        if not self._recent:
            self._slow = value
            self._fast = value
            self._signal = 0.0
            self._rising = self._armed = False
        self._recent.append(value)
        smooth = sum(self._recent) / len(self._recent)
        (slow, fast, signal) = self._weights
        self._slow += slow * (smooth - self._slow)
        self._fast += fast * (smooth - self._fast)
        line = self._slow - self._fast
        self._signal += signal * (line - self._signal)
        was_rising = self._rising
        self._rising = line < self._signal - FLAT
        if self._rising and not was_rising:
            self._armed = True
            self._age = 0
            self._measured = 0
            self._peak = 0.0
        self._age = self._age + 1
        self._measured = self._measured + bool(measured)
        self._peak = max(self._peak, smooth)
        significant = self._peak > self._level and self._age > self._least
        due = bool(self._armed and significant and measured and 2 * self._measured > self._age)
        self._armed &= not due
        return due
