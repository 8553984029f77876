"""Physical activity in blocks of 10 s (Hovsepian 2015, with its released software's threshold)."""

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.recording import Array, Recording, Signal
from stresskit.signals._arrays import check_range

BLOCK_S = 10.0
ACTIVITY_CHANNELS = ("acc", "counts")
ACTIVITY_SHARE = 0.21
# The published threshold is relative, so it would call the least still moments of someone who
# never leaves their chair activity. These floors are ours: g, and counts a second.
FLOORS = {"acc": 0.03, "counts": 100 / 60}
LEAST_KNOWN_SHARE = 0.25


def _channel(recording: Recording) -> str:
    for name in ACTIVITY_CHANNELS:
        if name in recording.signals:
            return name
    raise StresskitError(f"{recording.person} has neither an 'acc' nor a 'counts' channel.")


def activity_level(recording: Recording) -> Signal:
    """For each 10 s from time 0, the SD of the acceleration's magnitude, or else counts a second.

    A block with under a quarter of its samples is NaN.

    Parameters
    ----------
    recording : Recording
        With the channel "acc" (g) or "counts".

    Returns
    -------
    Signal
        At 0.1 Hz, in g or in counts a second.
    """
    name = _channel(recording)
    signal = recording.signals[name]
    size = signal.values if signal.values.ndim == 1 else np.linalg.norm(signal.values, axis=1)
    blocks = np.arange(max(np.ceil(signal.end / BLOCK_S), 0))
    if signal.fs * BLOCK_S < 1:  # Each sample spans several blocks.
        sample = np.floor(((blocks + 0.5) * BLOCK_S - signal.start) * signal.fs)
        level = pd.Series(size * (signal.fs if name == "counts" else np.nan)).reindex(sample)
    else:
        groups = pd.Series(size).groupby(signal.times // BLOCK_S)
        level = groups.std() if name == "acc" else groups.mean() * signal.fs
        level = level[groups.count() >= LEAST_KNOWN_SHARE * BLOCK_S * signal.fs].reindex(blocks)
    return Signal(level.to_numpy(), 1 / BLOCK_S, "g" if name == "acc" else "counts/s")


def activity_threshold(level: Signal, share: float = ACTIVITY_SHARE) -> float:
    """`share` of the way from the 1st to the 99th percentile of an `activity_level`.

    Departure: it is never under 0.03 g, or 100 counts a minute.

    Parameters
    ----------
    level : Signal
        From `activity_level`.
    share : float
        From 0 to 1: where the threshold lies between the lowest and the highest level.

    Returns
    -------
    float
        In the level's unit.
    """
    check_range("share", share, 0, 1)
    floor = FLOORS["acc" if level.unit == "g" else "counts"]
    if np.isnan(level.values).all():
        return floor
    low, high = np.nanpercentile(level.values, [1, 99])
    return max(float(low + share * (high - low)), floor)


def detect_activity(recording: Recording, *, share: float = ACTIVITY_SHARE) -> Signal:
    """For each 10 s from time 0: 1 if the wearer was active, 0 if still, NaN if unknown.

    Parameters
    ----------
    recording : Recording
        With the channel "acc" (g) or "counts".
    share : float
        From 0 to 1: where the threshold lies between the lowest and the highest level.

    Returns
    -------
    Signal
        At 0.1 Hz.
    """
    level = activity_level(recording)
    active = level.values > activity_threshold(level, share)
    return Signal(np.where(np.isnan(level.values), np.nan, active), level.fs)


def active_share(active: Signal, starts: Array, window_s: float) -> Array:
    """The share of each window's known time that is active; 0 where none is known."""
    edges = np.append(active.times, active.end)

    def seconds(blocks: np.ndarray) -> Array:
        so_far = np.r_[0, np.cumsum(blocks)] / active.fs
        return np.interp(starts + window_s, edges, so_far) - np.interp(starts, edges, so_far)

    return seconds(active.values == 1) / np.maximum(seconds(~np.isnan(active.values)), 1e-9)
