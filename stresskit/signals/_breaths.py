"""Breath cycles in a respiration signal, by our method, cStress's or Plarre's."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d, uniform_filter1d
from scipy.signal import find_peaks

from stresskit.errors import StresskitError, check_choice
from stresskit.recording import Array, Signal
from stresskit.signals._arrays import (
    Indices,
    blocks,
    bridge,
    check_range,
    reduce_spans,
    running_median,
    runs,
    spaced,
    vertex,
    waveform,
)

BREATH_METHODS = ("prominence", "cstress", "plarre")
LOWEST_RESP_HZ = 3.0
WORKING_HZ = 20.0  # Faster signals are averaged down to one to two times this rate.
SMOOTHING_S = 5 / (64 / 3)  # Five samples of AutoSense.
CURVE_S = 8.0
RIPPLE_S = 0.25  # The SD of a Gaussian filter that leaves a sixth of the heart's ripple at 72 bpm.
DEPTH_S = 21  # The usual depth is the median over this time.
PAUSE_S = 121  # A pause in breathing is well short of this.
SPAN_S = 4.0  # Depth is the range within this time, which holds a breath in or a breath out.
PAUSE_SHARE = 0.5  # Of the depth over the longer time: the least that counts as the usual depth.
SURE_SHARE = 0.5  # Of the usual depth. Breaths this deep set the rhythm.
RHYTHM_BREATHS = 9
WAIT_PERIODS = (0.6, 0.25)  # From its neighbours: for the shallowest breath, and for a usual one.
AMPLITUDE_BREATHS = 31
ROUNDING_SHARE = 1e-9
PLARRE_WINDOW_S = 60.0
PLARRE_PERCENTILE = 75
PLARRE_APART_S = 1.5


def slow_down(samples: Array, fs: float) -> Signal:
    """Means of neighbouring samples, at the working rate. A mean with a sample missing is NaN."""
    step = max(int(fs // WORKING_HZ), 1)
    rows = samples[: len(samples) // step * step].reshape(-1, step)
    sums = np.einsum("ij->i", rows)  # Over rows this short, `sum` takes four times as long.
    return Signal(sums / step, fs / step, start=(step - 1) / 2 / fs)


def _moving_average(values: Array, width: float) -> Array:
    """Centred means over `width` samples, made odd; shorter at the ends."""
    reach = int(width // 2)
    at = np.arange(len(values))
    low = np.maximum(at - reach, 0)
    high = np.minimum(at + reach + 1, len(values))
    sums = np.r_[0.0, np.cumsum(values - values[0])]
    return (sums[high] - sums[low]) / (high - low) + values[0]


def _tops(values: Array, edges: Indices) -> Indices:
    """Where `values` is highest between each edge and the next; the middle of a level top."""
    span = values[edges[0] : edges[-1]]
    highest = np.maximum.reduceat(span, edges[:-1] - edges[0])
    at = edges[0] + np.flatnonzero(span == np.repeat(highest, np.diff(edges)))
    first = np.searchsorted(at, edges)
    return at[(first[:-1] + first[1:]) // 2]


def _valleys(smooth: Array, peaks: Indices) -> Indices:
    """The lowest point before each peak, and after the last."""
    return _tops(-smooth, np.r_[0, peaks, len(smooth)])


def _prominent_peaks(
    smooth: Array, curve: Array, fs: float, share: float, shortest_s: float
) -> Indices:
    """The peaks that stand out by `share` of the usual depth; weak ones only where one is due."""
    calm = gaussian_filter1d(smooth, RIPPLE_S * fs)
    second = round(fs)
    least = ROUNDING_SHARE * np.abs(smooth).max()
    reach = round(CURVE_S * fs)
    peaks, found = find_peaks(calm, prominence=least, wlen=3 * reach)
    swing = calm - curve
    span = round(SPAN_S * fs)
    depth = (maximum_filter1d(swing, span) - minimum_filter1d(swing, span))[::second]
    usual = np.maximum(running_median(depth, DEPTH_S), PAUSE_SHARE * running_median(depth, PAUSE_S))
    strength = found["prominences"] / np.maximum(usual[peaks // second], least)
    peaks = peaks[strength > share]
    strength = strength[strength > share]
    sure = peaks[strength > SURE_SHARE]
    apart = np.full(len(peaks), shortest_s * fs)
    if len(sure) > 1:
        period = np.interp(peaks, sure[1:], running_median(np.diff(sure), RHYTHM_BREATHS))
        wait = np.interp(strength, [share, 1], WAIT_PERIODS) * np.minimum(period, reach)
        apart = np.maximum(apart, wait)
    peaks = peaks[spaced(peaks, strength, apart)]
    # The filter has moved the top of a lopsided breath towards its slower side.
    near = peaks[:, None] + np.arange(-round(RIPPLE_S * fs), round(RIPPLE_S * fs) + 1)
    near = np.clip(near, 1, len(smooth) - 2)
    tops = near[np.arange(len(peaks)), np.argmax(smooth[near], axis=1)]
    return np.unique(np.where(smooth[tops] > smooth[peaks], tops, peaks))


def _peaks_over_curve(smooth: Array, curve: Array, fs: float) -> Indices:
    """The highest point of each stretch above the curve."""
    calm = gaussian_filter1d(smooth, RIPPLE_S * fs)
    rises, falls = runs(calm - curve > ROUNDING_SHARE * np.abs(smooth).max())
    if not len(rises):
        return rises
    peaks = _tops(smooth, np.unique(np.r_[rises, falls]))[::2]
    return peaks[(peaks > 0) & (peaks < len(smooth) - 1)]


def _without_bumps(smooth: Array, peaks: Indices, share: float, shortest: float) -> Indices:
    """Delete the pairs of peak and valley that are too shallow, or too brief, to be breaths."""
    depth = smooth[peaks] - smooth[_valleys(smooth, peaks)[:-1]]
    least = share * uniform_filter1d(depth, AMPLITUDE_BREATHS)
    while len(peaks) > 1:
        valleys = _valleys(smooth, peaks)
        swing = smooth[peaks] - np.maximum(smooth[valleys[:-1]], smooth[valleys[1:]])
        bump = (swing <= least) | (np.diff(valleys) < shortest)
        # Of two neighbouring bumps only the lesser goes: the other may then be a whole breath.
        rank = np.r_[np.inf, np.where(bump, swing, np.inf), np.inf]
        bump &= (swing < rank[:-2]) & (swing <= rank[2:])
        if not bump.any():
            break
        peaks = peaks[~bump]
        least = least[~bump]
    return peaks


def _plarre_peaks(smooth: Array, fs: float) -> Indices:
    size = round(PLARRE_WINDOW_S * fs)
    heights = np.percentile(blocks(smooth, size), PLARRE_PERCENTILE, axis=1)
    return find_peaks(
        smooth, height=np.repeat(heights, size)[: len(smooth)], distance=PLARRE_APART_S * fs
    )[0]


def _smooth(slow: Signal) -> Array:
    width = round(SMOOTHING_S * slow.fs) | 1
    return np.convolve(
        np.pad(bridge(slow.values), width // 2, "edge"), np.ones(width) / width, "valid"
    )


def breath_curves(resp: ArrayLike, fs: float, *, curve_s: float = CURVE_S) -> tuple[Signal, Signal]:
    """The smoothed signal and the moving-average curve that `detect_breaths` works from.

    Parameters
    ----------
    resp : array
        Respiration in any unit, at 3 Hz or more. NaN marks missing samples.
    fs : float
        The sampling rate in Hz.
    curve_s : float
        The width of the moving average, in seconds.

    Returns
    -------
    tuple of Signal
        Both in the input's unit, at under 40 Hz.
    """
    slow = slow_down(waveform(resp, fs, "respiration signal", LOWEST_RESP_HZ), fs)
    check_range("curve_s", curve_s, 1, 120)
    if not len(slow.values):
        return slow, slow
    smooth = _smooth(slow)
    gaps = 0 * slow.values
    curve = _moving_average(smooth, curve_s * slow.fs)
    return (
        Signal(smooth + gaps, slow.fs, start=slow.start),
        Signal(curve + gaps, slow.fs, start=slow.start),
    )


def detect_breaths(
    resp: ArrayLike,
    fs: float,
    *,
    method: str = "prominence",
    curve_s: float = CURVE_S,
    amplitude_share: float = 0.2,
    duration_s: tuple[float, float] = (0.9, 12.5),
) -> pd.DataFrame:
    """A row per breath: `start`, `peak` and `end` in seconds, and the `amplitude` breathed in.

    A breath runs from valley to valley, lasts within `duration_s`, and never spans a NaN. The
    signal must rise on breathing in. Its quality is not judged here: see `find_breaths`.

    "prominence" is ours. It takes the peaks that stand out from their surroundings by more than
    `amplitude_share` of the usual depth, which is measured about a moving average `curve_s` wide.
    The shallower a peak is, the further it must lie from a deeper one.

    "cstress" (Hovsepian 2015, Respiration features) takes a peak from each stretch above a moving
    average `curve_s` wide, and deletes those that rise or fall by no more than `amplitude_share`
    of the mean. Departures: that mean is of the 31 breaths around, and crossings are found after
    smoothing over about half a second, so that the heart's ripple makes none.

    "plarre" (Plarre 2011, section 4.1) takes the peaks above each minute's 75th percentile that
    are 1.5 s apart or more. It ignores `curve_s` and `amplitude_share`.

    Parameters
    ----------
    resp : array
        Respiration in any unit, at 3 Hz or more. NaN marks missing samples.
    fs : float
        The sampling rate in Hz.
    method : {"prominence", "cstress", "plarre"}
        The detector: ours, or a paper's.
    curve_s : float
        The width of the moving average, in seconds.
    amplitude_share : float
        The least depth of a breath, as a share of the usual one.
    duration_s : tuple of float
        The shortest and the longest breath, in seconds.

    Returns
    -------
    DataFrame
        Times in seconds from the first sample, and `amplitude` in the signal's unit.

    Examples
    --------
    >>> import numpy as np
    >>> from stresskit.signals import detect_breaths
    >>> chest = np.sin(2 * np.pi * np.arange(0, 60, 0.04) / 4)  # A breath every 4 s.
    >>> detect_breaths(chest, fs=25).iloc[1].round(1).to_dict()
    {'start': 7.0, 'peak': 9.0, 'end': 11.0, 'amplitude': 2.0}
    """
    check_choice("breath detector", method, BREATH_METHODS)
    check_range("amplitude_share", amplitude_share, 0, 1)
    if np.shape(duration_s) != (2,) or not 0 <= duration_s[0] < duration_s[1]:
        raise StresskitError(f"duration_s must be (shortest, longest) seconds; got {duration_s!r}.")
    signal, curve = breath_curves(resp, fs, curve_s=curve_s)
    smooth = bridge(signal.values)
    rate = signal.fs
    if len(smooth) < 3:
        peaks = np.empty(0, dtype=np.intp)
    elif method == "plarre":
        peaks = _plarre_peaks(smooth, rate)
    elif method == "prominence":
        peaks = _prominent_peaks(smooth, bridge(curve.values), rate, amplitude_share, duration_s[0])
    else:
        peaks = _peaks_over_curve(smooth, bridge(curve.values), rate)
        if len(peaks):
            peaks = _without_bumps(smooth, peaks, amplitude_share, duration_s[0] * rate)
    if not len(peaks):
        return pd.DataFrame(columns=["start", "peak", "end", "amplitude"], dtype=np.float64)

    valleys = _valleys(smooth, peaks)
    turns = signal.start + vertex(smooth, valleys) / rate
    breaths = pd.DataFrame(
        {
            "start": turns[:-1],
            "peak": signal.start + vertex(smooth, peaks) / rate,
            "end": turns[1:],
            "amplitude": smooth[peaks] - smooth[valleys[:-1]],
        }
    )
    # A valley next to a gap, or to an end of the signal, may not be the true one.
    padded = np.r_[np.nan, signal.values, np.nan]
    whole = ~np.isnan(reduce_spans(np.add, padded, valleys[:-1], valleys[1:] + 3))
    ordered = (breaths.start < breaths.peak) & (breaths.peak < breaths.end)
    lasts = (breaths.end - breaths.start).between(*duration_s)
    return breaths[whole & ordered & lasts].reset_index(drop=True)
