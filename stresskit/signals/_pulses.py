"""Pulses in a photoplethysmogram (PPG), from a finger clip, a wristband or a phone's camera.

Cho 2019 subtracts a one-second moving average (equation 2) and takes each maximum of a half-second
window. Departure: our average is centred, where the paper's trails, so that peaks keep their time.
"""

import functools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline
from scipy.ndimage import map_coordinates, maximum_filter1d, uniform_filter1d
from scipy.signal import butter, find_peaks, periodogram, sosfiltfilt

from stresskit.errors import StresskitError, check_choice
from stresskit.recording import Array, Beats, Mask, Signal
from stresskit.signals._arrays import (
    Indices,
    blocks,
    bridge,
    running_median,
    runs,
    spaced,
    vertex,
    waveform,
)

LOWEST_HZ = 10.0
LEAST_IN_BAND = 0.005  # Of the signal's SD. Less is only what leaks through, as of mains hum.
FINE_HZ = 256.0
PULSE_BAND_HZ = (0.8, 2.0)
QUALITY_FILTER_HZ = (0.7, 4.0)
PASS_BAND_HZ = (0.5, 5.0)
SHORTEST_RUN_S = 2.0
LONGEST_BRIDGE_S = 0.1
STUCK_S = 1.5
SHORTEST_INTERVAL_S = 0.27
LONGEST_INTERVAL_S = 2.0
WEAK_RISE = 0.2  # Of the steepest rises nearby.
SURE_RISE = 0.6
WAIT_PERIODS = (0.7, 0.5)
ECHO_S = 0.5  # A second wave comes this soon,
ECHO_DROP = 0.2  # and is lower by this share.
INVERTED_STEEPNESS = 1.15
LEAST_LIKENESS = 0.85
LONGEST_RISE_S = 0.25
LEAST_MEASUREMENT_S = 5.0
BLOCK_S = 10.0
UNLIKE = "no repeating pulse"
IRREGULAR = "a pulse is missed or extra"
LARGEST_STRAY = 0.35  # Of the median interval. A missed or extra pulse is 0.5 or more off.


@functools.lru_cache
def _filter(fs: float, band: tuple[float, float]) -> Array:
    return butter(2, [band[0], min(band[1], 0.45 * fs)], "bandpass", fs=fs, output="sos")


def _band_pass(x: Array, fs: float, band: tuple[float, float]) -> Array:
    return sosfiltfilt(_filter(fs, band), x - x.mean(), padlen=min(len(x) - 1, int(2 * fs)))


def detrend_pulse(ppg: ArrayLike, fs: float) -> Array:
    """Cho's equation 2: the wave at 256 Hz, by a spline, minus its one-second moving average.

    Parameters
    ----------
    ppg : array
        A pulse wave in any unit, at 10 Hz or more.
    fs : float
        The sampling rate in Hz.

    Returns
    -------
    ndarray
        At 256 Hz, in the wave's unit.
    """
    x = waveform(ppg, fs, "pulse wave", LOWEST_HZ)
    if len(x) < fs or not np.isfinite(x).all():
        raise StresskitError("Detrending needs at least 1 s of pulse wave with no missing sample.")
    times = np.arange(len(x)) / fs
    fine = CubicSpline(times, x)(np.arange(0, times[-1], 1 / FINE_HZ))
    return fine - uniform_filter1d(fine, int(FINE_HZ))


def _window_maxima(x: Array, fs: float) -> Array:
    wave = detrend_pulse(x, fs)
    peaks = find_peaks(wave)[0]
    highest_nearby = maximum_filter1d(wave, int(FINE_HZ / 2) + 1)
    return peaks[wave[peaks] == highest_nearby[peaks]] / FINE_HZ


def _second_waves(times: Array, tops: Array) -> Mask:
    """The peaks that closely follow another, and are clearly lower than those on both sides."""
    echo = np.zeros(len(times), dtype=bool)
    low = tops[1:-1] < (1 - ECHO_DROP) * np.minimum(tops[:-2], tops[2:])
    echo[1:-1] = low & (np.diff(times[:-1]) < ECHO_S)
    # One low pulse of a fast heart is no second wave: most pulses around must have one.
    return echo & (running_median((echo | np.roll(echo, -1)).astype(float), 15) > 0)


def _steep_rises(x: Array, fs: float) -> Array:
    """The peaks that follow the steepest rises. Weaker ones count only where a pulse is due."""
    wave = _band_pass(x, fs, PASS_BAND_HZ)
    slope = np.gradient(wave)
    second = round(fs)
    peaks: Indices = find_peaks(wave)[0]
    if not len(peaks):
        return np.empty(0)
    steepness = np.maximum.reduceat(slope[: peaks[-1] + 1], np.r_[0, peaks[:-1]])
    steepest_each_second = maximum_filter1d(slope, int(1.5 * fs))[::second]
    usual = running_median(steepest_each_second, 5)[peaks // second]
    strength = steepness / np.maximum(usual, np.finfo(float).tiny)
    peaks = peaks[strength > WEAK_RISE]
    strength = strength[strength > WEAK_RISE]
    times = vertex(wave, peaks) / fs
    tops = wave[peaks]
    spacing = np.full(len(times), SHORTEST_INTERVAL_S)
    strong = np.flatnonzero((strength > SURE_RISE) | (tops > SURE_RISE * maximum_filter1d(tops, 3)))
    strength[strong[_second_waves(times[strong], tops[strong])]] = WEAK_RISE
    sure = times[spaced(times, strength, spacing) & (strength > SURE_RISE)]
    if len(sure) > 1:
        period = np.interp(times, sure[1:], running_median(np.diff(sure), 15))
        # A weak rise must wait longer than a strong one, or it is the reflected wave.
        wait = np.interp(strength, [WEAK_RISE, 1], WAIT_PERIODS)
        spacing = np.maximum(spacing, wait * np.minimum(period, LONGEST_INTERVAL_S))
    return times[spaced(times, strength, spacing)]


def _points_down(x: Array, fs: float) -> bool:
    """A pulse rises quickly and falls slowly. A camera's brightness does the reverse."""
    if len(x) < SHORTEST_RUN_S * fs:
        return False
    slopes = blocks(np.gradient(_band_pass(x, fs, PASS_BAND_HZ)), int(SHORTEST_RUN_S * fs))
    up = slopes.max(axis=1)
    down = -slopes.min(axis=1)
    return bool(np.mean(down > INVERTED_STEEPNESS * up) > 0.5)


def _long_runs(mask: Mask, least: float) -> list[tuple[int, int]]:
    return [(a, b) for a, b in np.column_stack(runs(mask)).tolist() if b - a >= least]


def detect_pulses(ppg: ArrayLike, fs: float, *, method: str = "rises") -> Array:
    """The time of each pulse's peak, in seconds. NaN marks missing samples.

    A wave that is upside down, as a camera's brightness is, is turned over first.
    "rises" keeps the peaks that follow a steep rise. "cho" is the paper's rule, which also counts
    a strong reflected wave. Neither finds anything in missing or stuck signal, but both find
    peaks in noise: `measure_pulse` says whether they are pulses.

    Parameters
    ----------
    ppg : array
        A pulse wave in any unit, at 10 Hz or more.
    fs : float
        The sampling rate in Hz.
    method : {"rises", "cho"}
        The detector: ours, or the paper's.

    Returns
    -------
    ndarray
        Seconds from the first sample.

    Examples
    --------
    >>> import numpy as np
    >>> from stresskit.signals import detect_pulses
    >>> wave = np.sin(2 * np.pi * np.arange(0, 20, 1 / 64) / 0.8)
    >>> print(np.median(np.diff(detect_pulses(wave, fs=64))).round(2))
    0.8
    """
    check_choice("pulse detector", method, ("rises", "cho"))
    x = waveform(ppg, fs, "pulse wave", LOWEST_HZ)
    alive = np.ones(len(x), dtype=bool)
    filled = bridge(x)
    for start, stop in _long_runs(~np.isfinite(x), LONGEST_BRIDGE_S * fs):
        alive[start:stop] = False
    for start, stop in _long_runs(np.diff(filled) == 0, STUCK_S * fs):
        alive[start : stop + 1] = False
    if _points_down(filled, fs):
        filled = -filled
    detect = _steep_rises if method == "rises" else _window_maxima
    found = [a / fs + detect(filled[a:b], fs) for a, b in _long_runs(alive, SHORTEST_RUN_S * fs)]
    return np.concatenate([np.empty(0), *found])


def band_share(values: ArrayLike, fs: float, band: tuple[float, float]) -> float:
    """Cho's equation 3, the quality index: the share of power in `band` (Hz). NaN if flat.

    Parameters
    ----------
    values : array
        One channel, in any unit.
    fs : float
        The sampling rate in Hz.
    band : tuple of float
        The lowest and the highest frequency, in Hz.

    Returns
    -------
    float
        From 0 to 1.
    """
    x = waveform(values, fs, "signal", 0.01)
    if not 0 <= band[0] < band[1]:
        raise StresskitError(f"A band is (lowest, highest) in Hz; got {band}.")
    if len(x) < 2 or not np.isfinite(x).all() or np.ptp(x) == 0:
        return np.nan
    hz, power = periodogram(x, fs, window="hann")
    return float(power[(hz >= band[0]) & (hz <= band[1])].sum() / power.sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Pulse:
    """A short measurement of the pulse. If it is unusable, `reason` says why and it has no peaks.

    `quality` is the paper's index. `likeness` is how well a typical pulse correlates with the mean
    of the others, which tells a pulse from noise where that index cannot.
    """

    peaks: Array
    quality: float
    likeness: float
    reason: str

    @property
    def intervals(self) -> Array:
        """Seconds from each peak to the next."""
        return np.diff(self.peaks)

    @property
    def bpm(self) -> float:
        """The mean heart rate; NaN if the measurement is not usable."""
        return np.nan if self.reason else float(60 / self.intervals.mean())


def _likeness(wave: Array, fs: float, peaks: Array) -> float:
    """Compared over most of an interval either side: a peak of smooth noise resembles any other."""
    offsets = np.linspace(-1, 1, 41) * np.median(np.diff(peaks)) * 0.75
    inside = peaks[(peaks + offsets[0] >= 0) & (peaks + offsets[-1] <= len(wave) / fs)]
    if len(inside) < 3:
        return np.nan
    shapes = map_coordinates(wave, [(inside[:, None] + offsets) * fs], order=1, mode="nearest")
    shapes = (shapes - shapes.mean(axis=1, keepdims=True)) / shapes.std(axis=1, keepdims=True)
    others = shapes.sum(axis=0) - shapes
    return float(np.median((shapes * others).mean(axis=1) / others.std(axis=1)))


def _regular(intervals: Array) -> Mask:
    return np.abs(intervals / np.median(intervals) - 1) <= LARGEST_STRAY


def judge_pulse(x: Array, fs: float, method: str = "rises") -> Pulse:
    """`measure_pulse` without the quality index, which decides nothing and takes half the time."""
    peaks = detect_pulses(x, fs, method=method)
    seconds = len(x) / fs
    # A filter distorts the wave's two ends, and may cut a pulse in half there.
    peaks = peaks[(peaks > 0.3) & (peaks < seconds - 0.3)]
    longest_wait = np.diff(peaks, prepend=0, append=seconds).max()
    likeness = np.nan
    reason = ""
    if seconds < LEAST_MEASUREMENT_S:
        reason = f"shorter than {LEAST_MEASUREMENT_S:g} s"
    elif _long_runs(~np.isfinite(x), LONGEST_BRIDGE_S * fs):
        reason = "samples are missing"
    elif len(peaks) < 4 or longest_wait > LONGEST_INTERVAL_S + 0.3:
        reason = "no pulse for part or all of it"
    else:
        likeness = _likeness(_band_pass(bridge(x), fs, PASS_BAND_HZ), fs, peaks)
        if not likeness >= LEAST_LIKENESS:
            reason = UNLIKE
        elif not _regular(np.diff(peaks)).all():
            reason = IRREGULAR
    if reason:
        peaks = np.empty(0)
    return Pulse(peaks=peaks, quality=np.nan, likeness=likeness, reason=reason)


def measure_pulse(ppg: ArrayLike, fs: float, *, method: str = "rises") -> Pulse:
    """Find the pulses in a short, still measurement, and judge it by the wave alone.

    It is usable if it has no gap, its pulses resemble each other, and no interval strays by more
    than 35% from the median. A very irregular heart is therefore refused too.

    Parameters
    ----------
    ppg : array
        A pulse wave in any unit, at 10 Hz or more.
    fs : float
        The sampling rate in Hz.
    method : {"rises", "cho"}
        The detector: ours, or the paper's.

    Returns
    -------
    Pulse
        Its peaks in seconds, its quality, and the reason if it is unusable.
    """
    x = waveform(ppg, fs, "pulse wave", LOWEST_HZ)
    pulse = judge_pulse(x, fs, method)
    if pulse.reason not in ("", UNLIKE, IRREGULAR):
        return pulse
    detrended = _band_pass(detrend_pulse(bridge(x), fs), FINE_HZ, QUALITY_FILTER_HZ)
    return replace(pulse, quality=band_share(detrended, FINE_HZ, PULSE_BAND_HZ))


def pulse_beats(ppg: Signal) -> tuple[Beats, tuple[tuple[float, float, str], ...]]:
    """The intervals of a long wave that can be trusted, and the stretches that have none.

    Each 10 s must pass `measure_pulse`'s test of likeness. A stray interval costs only itself.
    """
    peaks = detect_pulses(ppg.values, ppg.fs)
    intervals = np.diff(peaks)
    kept = np.zeros(max(len(peaks) - 1, 0), dtype=bool)
    flaws = []
    raw = bridge(ppg.values.ravel())
    wave = _band_pass(raw, ppg.fs, PASS_BAND_HZ) if len(peaks) else peaks
    for start in np.arange(0, len(ppg.values) / ppg.fs, BLOCK_S).tolist():
        first, last = np.searchsorted(peaks[1:], [start, start + BLOCK_S])
        block = slice(int(start * ppg.fs), int((start + BLOCK_S) * ppg.fs))
        found = last - first > 3 and wave[block].std() > LEAST_IN_BAND * raw[block].std()
        if found and _likeness(wave, ppg.fs, peaks[first : last + 1]) >= LEAST_LIKENESS:
            kept[first:last] = _regular(intervals[first:last])
        else:
            flaws.append((ppg.start + start, ppg.start + start + BLOCK_S, "no repeating pulse"))
    return Beats(ppg.start + peaks[1:][kept], intervals[kept]), tuple(flaws)


def pulse_jitter(ppg: Signal, beats: Beats, window_s: float) -> pd.Series:
    """By each window's number, the RMSSD in seconds that errors in timing these peaks would give.

    A clean pulse keeps its shape, so what varies in the time from its steepest rise to its peak
    is such error.
    """
    x = bridge(ppg.values.ravel())
    wave = _band_pass(-x if _points_down(x, ppg.fs) else x, ppg.fs, PASS_BAND_HZ)
    slope = np.gradient(wave)
    at = (beats.times - ppg.start) * ppg.fs
    before = np.maximum(at.astype(int)[:, None] - np.arange(round(LONGEST_RISE_S * ppg.fs)), 0)
    steepest = before[np.arange(len(at)), np.argmax(slope[before], axis=1)]
    rise = pd.Series((at - vertex(slope, steepest)) / ppg.fs).where(beats.adjacent)
    return (rise.diff().diff() ** 2).groupby((beats.times // window_s).astype(int)).mean() ** 0.5
