"""From a respiration signal to the breaths that can be trusted, and where there are none."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stresskit.recording import Array
from stresskit.signals._arrays import blocks, bridge, reduce_spans, running_median, waveform
from stresskit.signals._breaths import LOWEST_RESP_HZ, breath_curves, detect_breaths, slow_down
from stresskit.signals._flaws import Flaw, flaws_of, stuck, touches
from stresskit.signals._gaps import fill_gaps

# As in cStress's software: a window of 4 s fails if over 34% of its samples are stuck.
WINDOW_S = 4.0
MOST_STUCK_SHARE = 0.34
STUCK_S = 0.75  # Shorter plateaus are the turns of a coarsely measured breath.
NEIGHBOURS = 3  # Windows, so that the pause after a slow breath is not a fault.
LEAST_SPAN_SHARE = 0.1  # Of the span that a quarter of the wearer's windows exceed.
MOST_ROUGHNESS = 0.7  # Sample-to-sample scatter over the signal's SD. White noise has 1.
CAUSES = ("missing samples", "flat or saturated band", "noisy band", "loose band")


class FoundBreaths(NamedTuple):
    """The breaths in good signal, and (start, end, cause) for each stretch that is not good."""

    breaths: pd.DataFrame
    flaws: tuple[Flaw, ...]


def _causes(slow: Array, fs: float) -> np.ndarray:
    """For each sample, the place in `CAUSES` of what is wrong with it, from 1; or 0."""
    size = round(WINDOW_S * fs)
    missing = np.isnan(slow)
    times = np.arange(len(slow)) / fs
    is_stuck = touches(stuck(slow, fs, STUCK_S), times, times + 1 / fs)
    flat = blocks(is_stuck.astype(float), size).mean(axis=1) > MOST_STUCK_SHARE
    rows = blocks(bridge(slow), size)
    scatter = np.diff(rows, 2, axis=1).std(axis=1) / np.sqrt(6)
    roughness = scatter / np.maximum(rows.std(axis=1), 1e-300)
    noisy = running_median(roughness, NEIGHBOURS) > MOST_ROUGHNESS
    span = running_median(np.ptp(rows, axis=1), NEIGHBOURS)
    fair = ~(flat | noisy | blocks(missing.astype(float), size).all(axis=1))
    loose = span < LEAST_SPAN_SHARE * (np.percentile(span[fair], 75) if fair.any() else 0)
    by_window = np.select([flat, noisy, loose], [2, 3, 4], 0)
    return np.where(missing, 1, np.repeat(by_window, size)[: len(slow)])


def find_breaths(
    resp: ArrayLike, fs: float, *, method: str = "prominence", fill_samples: int = 0
) -> FoundBreaths:
    """Judge a respiration signal's quality, and run `detect_breaths` on what is good.

    Gaps of up to `fill_samples` are first filled by `fill_gaps`. Each breath also has its
    `stretch`, from its highest point to its lowest, and its `area` above its start while breathing
    in. Departure: the rules use no unit, where cStress's software uses its sensor's range.

    Parameters
    ----------
    resp : array
        Respiration in any unit, at 3 Hz or more. NaN marks missing samples.
    fs : float
        The sampling rate in Hz.
    method : {"prominence", "cstress", "plarre"}
        The detector: ours, or a paper's.
    fill_samples : int
        The most samples in a gap that is filled first.

    Returns
    -------
    FoundBreaths
        `breaths`, and `flaws` as (start, end, cause), in seconds from the first sample.
    """
    samples = waveform(resp, fs, "respiration signal", LOWEST_RESP_HZ)
    slow = slow_down(fill_gaps(samples, longest=fill_samples) if fill_samples else samples, fs)
    causes = _causes(slow.values, slow.fs) if len(slow.values) else np.zeros(0, dtype=int)
    good = np.where(causes == 0, slow.values, np.nan)
    breaths = detect_breaths(good, slow.fs, method=method)

    smooth = bridge(breath_curves(good, slow.fs)[0].values)
    turns_s = breaths[["start", "peak", "end"]].to_numpy()
    start, peak, end = np.round(turns_s.T * slow.fs).astype(int)
    top = reduce_spans(np.maximum, smooth, start, end + 1)
    bottom = reduce_spans(np.minimum, smooth, start, end + 1)
    total = reduce_spans(np.add, smooth, start, peak + 1) - (smooth[start] + smooth[peak]) / 2
    area = (total - (peak - start) * smooth[start]) / slow.fs
    start_s, peak_s, end_s = slow.start + turns_s.T
    breaths = breaths.assign(start=start_s, peak=peak_s, end=end_s, stretch=top - bottom, area=area)

    first = np.flatnonzero(np.diff(causes, prepend=-1))
    names = np.array(["", *CAUSES], dtype=object)[causes[first]]
    return FoundBreaths(breaths, flaws_of(np.append(first, len(causes)) / slow.fs, names))
