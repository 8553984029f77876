"""R peaks, after Pan and Tompkins (1985), doi:10.1109/TBME.1985.325532."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import correlate1d, maximum_filter1d
from scipy.signal import butter, find_peaks, resample_poly, sosfiltfilt

from stresskit.recording import Array
from stresskit.signals._arrays import (
    Indices,
    blocks,
    filter_in_chunks,
    running_median,
    vertex,
    waveform,
)

LOWEST_ECG_HZ = 45.0
WORKING_HZ = 120.0  # Every stage after the filter runs at one to two times this rate.
BAND_HZ = (5.0, 18.0)
FILTER_REACH_S = 3.0
INTEGRATION_S = 0.12
REFRACTORY_S = 0.2
T_WAVE_S = 0.36
LATEST_T_WAVE_S = 0.45
BLUNT = 0.85  # A tall T wave's mean frequency is under this share of its QRS complex's.
LEVEL_BLOCK_S = 1.5
LEVEL_BLOCKS = 7
# Shares below are of amplitudes: square roots of the integrated signal.
THRESHOLD_SHARE = 0.3  # Of the way from the noise level to the signal level.
SEARCH_BACK_SHARE = 0.4  # Of that.
T_WAVE_SHARE = 0.6  # Of the beat before.
LEAST_CONTRAST = 2.5  # Signal level over noise level. Noise alone has about 2.
CLEAR_CONTRAST = 4.0
LEAST_LIKENESS = 0.75  # With less, and no clear contrast, peaks are noise.
ROUNDING_SHARE = 1e-10  # Of the signal's value: smaller ripples are arithmetic.
RINGING_SHARE = 0.01  # Of the tallest peak in the blocks around: smaller ripples are the filter's.
MISSED_RR = 1.5  # In local median intervals.
INTRUDED_RR = 1.3
RHYTHM_BEATS = 17
HABIT_BEATS = 301
SLOWEST_RHYTHM = 1.25  # Times the habitual interval; beyond it, every other beat may be lost.
ALIKE = 0.85  # The correlation between two beats of one shape.
TWIN = 0.95  # The same, between slopes, for a beat that its height alone would lose.
TWIN_REACH_S = 0.1
TWIN_SHARE = 0.1  # Of the signal level: the least height of such a beat.
QRS_REACH_S = 0.07
SHAPE_REACH_S = 0.2
TEMPLATE_BEATS = 40
POLARITY_BEATS = 61
POLARITY_RATIO = 1.5


@dataclass(frozen=True, eq=False, kw_only=True)
class PanTompkins:
    """Each stage of R-peak detection, sampled at `fs` Hz, and the `peaks` in seconds.

    `likeness` is how well each beat's shape correlates with the median beat around it.
    """

    fs: float
    filtered: Array
    derivative: Array
    integrated: Array
    peaks: Array
    likeness: Array
    _thresholds: Array

    @property
    def times(self) -> Array:
        """When each sample of a stage lies."""
        return np.arange(len(self.filtered), dtype=np.float64) / self.fs

    @property
    def squared(self) -> Array:
        """The stage between `derivative` and `integrated`."""
        return self.derivative**2

    @property
    def threshold(self) -> Array:
        """What `integrated` must pass, outside a search-back."""
        return np.repeat(self._thresholds**2, round(LEVEL_BLOCK_S * self.fs))[: len(self.filtered)]


@lru_cache
def _filter(fs: float) -> Array:
    return butter(3, BAND_HZ, "bandpass", fs=fs, output="sos")


def _band_pass(ecg: Array, fs: float) -> tuple[Array, float]:
    """The QRS band without delay, and its rate."""
    sos = _filter(fs)
    step = max(int(fs // WORKING_HZ), 1)
    margin = int(FILTER_REACH_S * fs)

    def apply(chunk: Array) -> Array:
        return sosfiltfilt(sos, chunk, padtype="even", padlen=min(margin, len(chunk) - 1))

    filtered = filter_in_chunks(ecg, apply, margin=margin, step=step)
    if fs >= WORKING_HZ:
        return filtered, fs / step
    factor = ceil(WORKING_HZ / fs)
    return resample_poly(filtered, factor, 1), fs * factor


def _levels(integrated: Array, fs: float) -> tuple[Array, Array, Array]:
    """For each block, the typical height of a beat and of the lull between; and the tallest."""
    rows = blocks(integrated, round(LEVEL_BLOCK_S * fs))
    lulls = np.sort(rows[:, ::3], axis=1)[:, rows.shape[1] // 12]
    tops = np.sqrt(rows.max(axis=1))
    signal = running_median(tops, LEVEL_BLOCKS)
    noise = running_median(np.sqrt(lulls), LEVEL_BLOCKS)
    return signal, noise, maximum_filter1d(tops, 3)


def shapes(filtered: Array, fs: float, positions: Array, reach_s: float = SHAPE_REACH_S) -> Array:
    """The filtered ECG around each position, in samples: a row each, of length 1."""
    reach = round(reach_s * fs)
    whole = positions.astype(np.intp)
    around = whole[:, None] + np.arange(-reach, reach + 1, 2)
    part = (positions - whole)[:, None]
    rows = filtered.take(around, mode="clip") * (1 - part)
    rows += filtered.take(around + 1, mode="clip") * part
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 0, lengths, 1)


def _typical_shapes(groups: Array) -> Array:
    """The median of each group's `shapes`, of length 1."""
    ordered = np.sort(groups, axis=1)  # Three times as quick as `np.median` on groups so small.
    count = groups.shape[1]
    typical = (ordered[:, (count - 1) // 2] + ordered[:, count // 2]) / 2
    return typical / np.maximum(np.linalg.norm(typical, axis=1, keepdims=True), 1e-12)


def _likeness(filtered: Array, fs: float, positions: Array) -> Array:
    if not len(positions):
        return np.empty(0)
    rows = blocks(shapes(filtered, fs, positions), TEMPLATE_BEATS)
    typical = _typical_shapes(rows)
    # A neighbouring group's median serves where noise fills most of a beat's own.
    nearby = typical.take(np.arange(len(rows))[:, None] + np.arange(-1, 2), axis=0, mode="clip")
    return (rows @ nearby.transpose(0, 2, 1)).max(axis=2).ravel()[: len(positions)]


def _without_tall_t_waves(beats: Indices, times: Array, sharpness: Array) -> Indices:
    """Drop a peak that closely follows a sharper one, where most beats have such a follower."""
    wave = np.zeros(len(beats))
    wave[1:] = (np.diff(times[beats]) < LATEST_T_WAVE_S) & (sharpness[1:] < BLUNT * sharpness[:-1])
    habit = running_median(np.maximum(wave, np.roll(wave, -1)), RHYTHM_BEATS)
    return beats[wave * habit == 0]


def _without_t_waves(beats: Indices, times: Array, heights: Array) -> Indices:
    """Drop a beat that is close to a much taller one: a T wave, or a tall P wave."""
    close = np.diff(times[beats]) < T_WAVE_S
    ratio = heights[beats[1:]] / heights[beats[:-1]]
    wave = np.zeros(len(beats), dtype=bool)
    wave[1:] |= close & (ratio < T_WAVE_SHARE)
    wave[:-1] |= close & (1 / ratio < T_WAVE_SHARE)
    return beats[~wave]


def _with_twins(
    beats: Indices, possible: Indices, centres: Indices, derivative: Array, fs: float
) -> Indices:
    """Add each lesser peak that lies amid two beats and has their shape, however low it is."""
    possible = possible[(possible > beats[0]) & (possible < beats[-1])]
    slot = np.searchsorted(beats, possible)
    before = centres[beats[slot - 1]]
    at = centres[possible]
    after = centres[beats[slot]]
    amid = np.minimum(at - before, after - at) > 0.3 * (after - before)
    if not amid.any():
        return beats
    reach = np.arange(-round(QRS_REACH_S * fs), round(QRS_REACH_S * fs) + 1)
    model = shapes(derivative, fs, before[amid], TWIN_REACH_S)
    lags = (at[amid, None] + reach).ravel()
    own = shapes(derivative, fs, np.r_[lags, lags + 0.5], TWIN_REACH_S)
    own = own.reshape(2, len(model), len(reach), -1)
    alike = np.einsum("hijk,ik->hij", own, model).max(axis=(0, 2)) > TWIN
    return np.union1d(beats, possible[amid][alike])


def _search_back(beats: Indices, times: Array, heights: Array, possible: Indices) -> Indices:
    """In each interval that is too long for the rhythm, take the tallest lesser peak."""
    while len(beats) > 2:
        intervals = np.diff(times[beats])
        usual = np.minimum(
            running_median(intervals, RHYTHM_BEATS),
            SLOWEST_RHYTHM * running_median(intervals, HABIT_BEATS),
        )
        possible = possible[(possible > beats[0]) & (possible < beats[-1])]
        slot = np.searchsorted(beats, possible) - 1
        room = np.minimum(
            times[possible] - times[beats[slot]], times[beats[slot + 1]] - times[possible]
        )
        fits = (intervals[slot] > MISSED_RR * usual[slot]) & (
            room > np.minimum(T_WAVE_S, 0.6 * usual[slot])
        )
        if not fits.any():
            break
        possible = possible[fits]
        slot = slot[fits]
        tallest_first = np.argsort(-heights[possible], kind="stable")
        chosen = tallest_first[np.unique(slot[tallest_first], return_index=True)[1]]
        beats = np.union1d(beats, possible[chosen])
    return beats


def _locate(filtered: Array, fs: float, centres: Indices) -> Array:
    """Each complex's main deflection, in fractions of a sample.

    Complexes that go about as far up as down must all be timed on one side, or intervals would
    jitter. So the recording's usual side wins unless the other is clearly taller.
    """
    reach = round(QRS_REACH_S * fs)
    rows = filtered.take(centres[:, None] + np.arange(-reach, reach + 1), mode="clip")
    up = np.maximum(rows.max(axis=1), 1e-300)
    down = np.maximum(-rows.min(axis=1), 1e-300)
    lean = np.log(up) - np.log(down)
    side = np.full(len(centres), 1.0 if np.median(lean) >= 0 else -1.0)
    local = running_median(lean, POLARITY_BEATS)
    side = np.where(np.abs(local) > np.log(POLARITY_RATIO) / 2, np.sign(local), side)
    side = np.where(np.abs(lean) > np.log(POLARITY_RATIO), np.sign(lean), side)
    tips = centres - reach + np.argmax(rows * side[:, None], axis=1)
    return vertex(filtered, np.clip(tips, 0, len(filtered) - 1))


def _without_intruders(positions: Array, filtered: Array, fs: float) -> Array:
    """Drop a peak that splits an ordinary interval and is less like a beat than those around it."""
    while len(positions) > 4:
        intervals = np.diff(positions)
        pairs = positions[2:] - positions[:-2]
        usual = running_median(intervals, RHYTHM_BEATS)[1:]
        # Where true beats come in couples, the median interval may be the long one.
        couple = np.minimum(intervals[:-1], intervals[1:]) > T_WAVE_S * fs
        mean = running_median(pairs, RHYTHM_BEATS) / 2
        usual = np.where(couple, np.minimum(usual, SLOWEST_RHYTHM * mean), usual)
        suspects = 1 + np.flatnonzero(pairs < INTRUDED_RR * usual)
        nearby = np.clip(suspects[:, None] + np.arange(-8, 9), 0, len(positions) - 1)
        needed, rows = np.unique(nearby, return_inverse=True)
        if not len(needed):
            break
        around = shapes(filtered, fs, positions[needed])[rows.reshape(nearby.shape)]
        typical = _typical_shapes(around)
        before, own, after = np.einsum("ijk,ik->ji", around[:, 7:10], typical)
        intruders = suspects[(own < ALIKE) & (own < before) & (own < after)]
        if not len(intruders):
            break
        positions = np.delete(positions, intruders)
    return positions


def pan_tompkins(ecg: ArrayLike, fs: float) -> PanTompkins:
    """Detect R peaks, and keep each stage: band-pass, derivative, square, integral, threshold.

    Departures from the paper, whose detector ran live at 200 Hz:

    - The filters have no delay, the band is 5–18 Hz, and the integral spans 120 ms.
    - Signal and noise levels are medians over the 10 s around a peak, not running means of the
      past, so there is no learning phase and an artefact cannot blind the detector.
    - Where the two levels are close and the peaks share no shape, there is only noise, and no
      beat is reported.
    - A peak that splits an ordinary interval and has a shape of its own is dropped. That loses
      interpolated ventricular beats.
    - A T wave is also known by being blunter than its QRS complex, and a low beat by having its
      neighbours' shape, so that neither needs to have the usual height.
    - Peaks are timed between samples, on the filtered signal, whichever way up the lead is.

    Parameters
    ----------
    ecg : array
        An ECG in any unit, at 45 Hz or more. NaN marks missing samples.
    fs : float
        The sampling rate in Hz.
    """
    samples = waveform(ecg, fs, "ECG", LOWEST_ECG_HZ)
    if len(samples) < REFRACTORY_S * fs:
        none = np.empty(0)
        return PanTompkins(
            fs=fs,
            filtered=none,
            derivative=none,
            integrated=none,
            peaks=none,
            likeness=none,
            _thresholds=none,
        )

    # The paper's four stages: band-pass, derivative, square and moving integral.
    filtered, rate = _band_pass(samples, float(fs))
    derivative = np.correlate(filtered, np.array([-1, -2, 0, 2, 1]) * rate / 8, "same")
    width = round(INTEGRATION_S * rate) | 1
    # Not a running sum, whose rounding would carry one huge artefact through all that follows.
    integrated = correlate1d(derivative**2, np.full(width, 1 / width), mode="constant")

    # Every peak of the integral is a candidate, unless it is only rounding or the filter's ringing.
    signal, noise, tallest = _levels(integrated, rate)
    reach = THRESHOLD_SHARE * (signal - noise)
    candidates = find_peaks(integrated, distance=REFRACTORY_S * rate)[0]
    block = candidates // round(LEVEL_BLOCK_S * rate)
    times = candidates / rate
    heights = np.sqrt(integrated[candidates])
    around = times[:, None] + QRS_REACH_S * np.array([-1, 0, 1])
    before, raw, after = samples.take(np.round(around * fs).astype(np.intp), mode="clip").T
    least = np.maximum(ROUNDING_SHARE * rate * abs(raw), RINGING_SHARE * tallest[block])
    real = (signal > LEAST_CONTRAST * noise)[block] & (heights > least)
    real &= (before != raw) | (after != raw) | (heights > THRESHOLD_SHARE * tallest[block])
    excess = np.where(real, heights - noise[block], -1.0)

    # Those above the threshold are beats. Take out the T waves, and put back the low beats.
    beats = np.flatnonzero(excess > reach[block])
    waves = filtered.take(candidates[beats, None] + np.arange(width) - width // 2, mode="clip")
    beats = _without_tall_t_waves(beats, times, heights[beats] / np.linalg.norm(waves, axis=1))
    beats = _without_t_waves(beats, times, heights)
    if len(beats) > 1:
        low = real & (heights > TWIN_SHARE * signal[block]) & (excess <= reach[block])
        beats = _with_twins(beats, np.flatnonzero(low), candidates, derivative, rate)
    lesser = np.flatnonzero(excess > SEARCH_BACK_SHARE * reach[block])
    beats = _search_back(beats, times, heights, lesser)

    # Time each beat on the filtered signal, and keep it if it stands out or has the usual shape.
    positions = _locate(filtered, rate, candidates[beats]) if len(beats) else np.empty(0)
    positions = _without_intruders(positions, filtered, rate)
    likeness = _likeness(filtered, rate, positions)
    clear = (signal > CLEAR_CONTRAST * noise)[positions.astype(int) // round(LEVEL_BLOCK_S * rate)]
    kept = clear | (running_median(likeness, RHYTHM_BEATS) > LEAST_LIKENESS)
    return PanTompkins(
        fs=rate,
        filtered=filtered,
        derivative=derivative,
        integrated=integrated,
        peaks=positions[kept] / rate,
        likeness=likeness[kept],
        _thresholds=noise + reach,
    )


def detect_r_peaks(ecg: ArrayLike, fs: float) -> Array:
    """The times of the R peaks, in seconds from the first sample. NaN marks missing samples.

    Any unit and either polarity will do; `pan_tompkins` gives the method. Neighbouring peaks may
    have a gap between them, so take intervals from `find_beats`, not from differences of these.

    Parameters
    ----------
    ecg : array
        An ECG in any unit, at 45 Hz or more. NaN marks missing samples.
    fs : float
        The sampling rate in Hz.

    Returns
    -------
    ndarray
        Seconds from the first sample.

    Examples
    --------
    >>> from stresskit import signals, simulate
    >>> ecg = simulate.ecg_waveform([0.5, 1.3, 2.2, 3.0, 3.9, 4.7], duration=5.5, fs=250)
    >>> signals.detect_r_peaks(ecg, fs=250).round(2).tolist()
    [0.5, 1.3, 2.2, 3.0, 3.9, 4.7]
    """
    return pan_tompkins(ecg, fs).peaks
