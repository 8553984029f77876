"""Skin conductance: where the electrodes lost contact, the level, and the responses.

Responses follow the rules of EDA Explorer (Taylor et al. 2015), which Mishra 2020 uses (§5.4.1).
Departure: a response that touches missing or rejected signal is not reported.
"""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.ndimage import maximum_filter1d, minimum_filter1d
from scipy.signal import butter, sosfiltfilt

from stresskit.recording import Array, Signal
from stresskit.signals._arrays import bridge, check_range, waveform

LOWEST_HZ = 2.0
WORKING_HZ = 8
LOW_PASS = butter(6, 1.0, fs=WORKING_HZ, output="sos")
NOISE_BAND = butter(3, (1.0, 2.0), "bandpass", fs=WORKING_HZ, output="sos")
NOISE_MEDIANS = 10  # From trough to crest, noise seldom spans this many of its median size.
VALID_MICROSIEMENS = (0.02, 100.0)
STEEPEST_MICROSIEMENS_PER_S = 10.0
MARGIN_S = 3.0  # Electrodes lift and settle gradually.
LEAST_MICROSIEMENS = 0.05
MONOTONE_S = 1  # A peak rises for this long, and then falls for this long.
LONGEST_RISE_S = LONGEST_FALL_S = 4
ONSET_SLOPE_SHARE = 0.01
COLUMNS = ["start", "peak", "end", "amplitude", "area"]


def clean_conductance(eda: ArrayLike, fs: float) -> Array:
    """Skin conductance in µS, with NaN where it cannot be the skin's, and for 3 s either side.

    That is outside 0.02–100 µS, or changing by more than 10 µS a second.

    Parameters
    ----------
    eda : array
        Skin conductance in µS, at 2 Hz or more.
    fs : float
        The sampling rate in Hz.

    Returns
    -------
    ndarray
        In µS, at the same rate.
    """
    x = waveform(eda, fs, "skin conductance", LOWEST_HZ)
    x = np.where(np.isfinite(x), x, np.nan)
    if not len(x):
        return x
    low, high = VALID_MICROSIEMENS
    # Measured over a quarter of a second, so that a fast sensor's noise is not a jump.
    lag = min(max(round(fs / 4), 1), len(x))
    wrong = (x < low) | (x > high)
    change = np.abs(x[lag:] - x[:-lag])
    wrong[lag:] |= change * fs / lag > STEEPEST_MICROSIEMENS_PER_S
    return np.where(maximum_filter1d(wrong, 2 * round(MARGIN_S * fs) + 1), np.nan, x)


def _resampled(eda: ArrayLike, fs: float, filter_: Array) -> Array:
    """The cleaned signal at the working rate, through a filter."""
    x = clean_conductance(eda, fs)
    grid = np.arange(int(len(x) * WORKING_HZ / fs)) * fs / WORKING_HZ
    if len(grid) < 4 * WORKING_HZ:
        return np.full(len(grid), np.nan)
    filled = bridge(x)
    samples = np.arange(len(x))
    if fs > WORKING_HZ:  # Or noise above 4 Hz would fold into the band that is kept.
        filled = sosfiltfilt(butter(4, 3.0, fs=fs, output="sos"), filled)
    smooth = sosfiltfilt(filter_, np.interp(grid, samples, filled))
    return np.where(np.interp(grid, samples, np.isnan(x)) > 0, np.nan, smooth)


def smooth_conductance(eda: ArrayLike, fs: float) -> Array:
    """The cleaned signal at 8 Hz, after a sixth-order 1 Hz low-pass filter.

    Parameters
    ----------
    eda : array
        Skin conductance in µS, at 2 Hz or more.
    fs : float
        The sampling rate in Hz.

    Returns
    -------
    ndarray
        In µS, at 8 Hz.
    """
    return _resampled(eda, fs, LOW_PASS)


def too_noisy_for_responses(eda: Signal, window_s: float) -> pd.Series:
    """By each window's number, whether noise alone could rise as far as the least response.

    The skin is too slow to fill 1–2 Hz, and noise there is about as strong as that below 1 Hz.
    """
    noise = pd.Series(np.abs(_resampled(eda.values, eda.fs, NOISE_BAND)))
    windows = (eda.start + np.arange(len(noise)) / WORKING_HZ) // window_s
    return NOISE_MEDIANS * noise.groupby(windows.astype(int)).median() > LEAST_MICROSIEMENS


def detect_skin_responses(
    eda: ArrayLike, fs: float, *, threshold: float = LEAST_MICROSIEMENS
) -> pd.DataFrame:
    """A row per skin conductance response that rises by at least `threshold` µS.

    `start`, `peak` and `end` are in seconds. A response starts where its slope was last under 1%
    of its steepest, and ends at half recovery, each within 4 s of the peak. If it does not recover
    by half before then, or before the next one starts, it ends at its lowest. `amplitude` is in
    µS, and `area` is amplitude × width at half height, in µS·s.

    Parameters
    ----------
    eda : array
        Skin conductance in µS, at 2 Hz or more.
    fs : float
        The sampling rate in Hz.
    threshold : float
        The least rise, in µS.

    Returns
    -------
    DataFrame
        `start`, `peak`, `end`, `amplitude` and `area`.
    """
    check_range("threshold", threshold, 0, 100)
    return responses_in(smooth_conductance(eda, fs), threshold)


def responses_in(x: Array, threshold: float = LEAST_MICROSIEMENS) -> pd.DataFrame:
    slope = np.diff(x)
    run = MONOTONE_S * WORKING_HZ
    # A peak that is not this far above the 4 s before it cannot pass, and noise has many.
    reach = LONGEST_RISE_S * WORKING_HZ
    floor = minimum_filter1d(np.nan_to_num(x), reach + 1, origin=reach // 2) if len(x) else x
    rising = np.append(0, np.cumsum(slope > 0))  # How many steps so far went up.
    falling = np.append(0, np.cumsum(slope < 0))
    at = np.arange(run, len(x) - run)
    peaks = at[(rising[at] - rising[at - run] == run) & (falling[at + run] - falling[at] == run)]

    rises = []
    for peak in peaks[x[peaks] - floor[peaks] >= threshold].tolist():
        first = max(peak - reach, 0)
        if np.isnan(x[first : peak + LONGEST_FALL_S * WORKING_HZ + 1]).any():
            continue
        # The steepest point of this rise, not of an earlier one within the 4 s.
        first += int(np.flatnonzero(np.r_[True, slope[first:peak] <= 0])[-1])
        steepest = first + int(np.argmax(slope[first:peak]))
        flat = slope[first:steepest] < ONSET_SLOPE_SHARE * slope[steepest]
        start = first + int(np.flatnonzero(np.r_[True, flat])[-1])
        if x[peak] - x[start] >= threshold:
            rises.append((start, peak))

    rows = []
    for (start, peak), (following, _) in zip(rises, [*rises[1:], (len(x), 0)], strict=False):
        half = (x[start] + x[peak]) / 2
        fall = x[peak : min(peak + LONGEST_FALL_S * WORKING_HZ, following) + 1]
        end = peak + int(np.argmax(fall <= half) if fall.min() <= half else np.argmin(fall))
        width = end - start - np.searchsorted(x[start : peak + 1], half)
        amplitude = x[peak] - x[start]
        rows.append((start, peak, end, amplitude, amplitude * width))
    per_second = [WORKING_HZ, WORKING_HZ, WORKING_HZ, 1, WORKING_HZ]
    return pd.DataFrame(np.reshape(rows, (-1, len(COLUMNS))) / per_second, columns=COLUMNS)
