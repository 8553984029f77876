"""Heart rate and RR intervals as streams, after the range check (Mishra 2020, §4.2).

Departure: the paper checks only the heart rate, and drops the intervals of the same second. We
also check each interval's own rate, because a device's heart rate is smoothed and hides them.
"""

import numpy as np

from stresskit.errors import check_choice
from stresskit.features._stream import Stream
from stresskit.recording import Array, Beats, Mask, Recording, Signal

_LEVELS = ("mean", "median", "max", "min", "sd", "p80", "p20")
HEART_RATE_FEATURES = tuple(f"hr_{statistic}" for statistic in _LEVELS)
RR_FEATURES = tuple(f"rr_{statistic}" for statistic in (*_LEVELS, "rmssd"))

SOURCES = ("device", "heart_rate", "intervals")
VALID_BPM = (30.0, 220.0)


def _outside(bpm: Array, valid_bpm: tuple[float, float] | None) -> Mask:
    low, high = valid_bpm or (-np.inf, np.inf)
    return (bpm < low) | (bpm > high)


def _rate_from(beats: Beats) -> Signal:
    """Once a second, the rate of the interval that is under way; NaN where none is known."""
    middles = np.arange(np.ceil(beats.times[-1])) + 0.5
    index = np.minimum(np.searchsorted(beats.times, middles), len(beats) - 1)
    ends, intervals = beats.times[index], beats.intervals[index]
    inside = (middles <= ends) & (middles >= ends - intervals)
    return Signal(np.where(inside, 60 / intervals, np.nan), 1.0, "bpm")


def heart_streams(
    recording: Recording,
    *,
    source: str = "device",
    valid_bpm: tuple[float, float] | None = VALID_BPM,
) -> dict[str, Stream]:
    """The streams "hr" (bpm) and "rr" (ms), as far as the recording has them.

    With `source="device"`, heart rate is the device's own where it reports one, and comes from
    the intervals otherwise. "heart_rate" leaves out "rr". "intervals" ignores the device's heart
    rate. Values outside `valid_bpm` become NaN; None skips that check.
    """
    check_choice("source of beats", source, SOURCES)
    rate = recording.signals.get("hr") if source != "intervals" else None
    beats, streams = recording.beats, {}
    if beats:
        invalid = _outside(60 / beats.intervals, valid_bpm)
        if rate is not None:
            sample = np.floor((beats.times - rate.start) * rate.fs)
            invalid |= np.isin(sample, np.flatnonzero(_outside(rate.values, valid_bpm)))
        checked = Beats(beats.times, np.where(invalid, np.nan, beats.intervals))
        rate = _rate_from(checked) if rate is None else rate
        if source != "heart_rate":
            milliseconds = 1000 * checked.intervals
            streams["rr"] = Stream(beats.times, milliseconds, beats.intervals, beats.adjacent)
    if rate is not None:
        bpm = np.where(_outside(rate.values, valid_bpm), np.nan, rate.values)
        seconds, adjacent = np.full(len(bpm), 1 / rate.fs), np.arange(len(bpm)) > 0
        streams = {"hr": Stream(rate.times, bpm, seconds, adjacent), **streams}
    return streams
