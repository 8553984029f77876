"""Heart rate and RR intervals as streams, after the range check (Mishra 2020, §4.2).

Departure: the paper checks only the heart rate, and drops the intervals of the same second. We
also check each interval's own rate, because a device's heart rate is smoothed and hides them.
"""

from collections.abc import Callable, Collection

import numpy as np
from numpy.typing import ArrayLike

from stresskit.errors import StresskitError, check_choice
from stresskit.features._stream import BeatRule, Flaw, Kind, Reading, Sensor, Stream
from stresskit.features._waveforms import WAVEFORMS
from stresskit.recording import Array, Beats, Mask, Recording, Signal, as_numbers
from stresskit.signals import doubtful_intervals, screen_beats

_LEVELS = ("mean", "median", "max", "min", "sd", "p80", "p20")
HEART_RATE_FEATURES = tuple(f"hr_{statistic}" for statistic in _LEVELS)
RR_FEATURES = tuple(f"rr_{statistic}" for statistic in (*_LEVELS, "rmssd"))
# Hovsepian 2015, Table 1, in the order of its released software.
CSTRESS_HEART_FEATURES = (
    *(f"rr_{s}" for s in ("variance", "lfhf", "hf", "mf", "lf", "mean", "median", "qd")),
    *("rr_p80", "rr_p20", "hr_mean"),
)

DEVICE_CHANNELS = {
    "device": ("hr", "beats"),
    "heart_rate": ("hr", "beats"),
    "intervals": ("beats",),
}
SOURCES = (*DEVICE_CHANNELS, *WAVEFORMS)
VALID_BPM = (30.0, 220.0)


def _outside(bpm: Array, valid_bpm: tuple[float, float] | None) -> Mask:
    low, high = valid_bpm or (-np.inf, np.inf)
    return (bpm < low - 1e-6) | (bpm > high + 1e-6)  # Rounding must not decide at a limit.


def _rate_from(rr: Stream) -> Stream:
    """Once a second, the rate of the interval that is under way; NaN where none is known."""
    seconds = np.arange(np.ceil(rr.times[-1]))
    middles = seconds + 0.5
    index = np.minimum(np.searchsorted(rr.times, middles), len(rr.times) - 1)
    ends = rr.times[index]
    intervals = rr.seconds[index]
    inside = (middles <= ends) & (middles >= ends - intervals)
    bpm = np.where(inside & ~np.isnan(rr.values[index]), 60 / intervals, np.nan)
    doubtful = None if rr.doubtful is None else rr.doubtful[index] & inside
    return Stream(seconds, bpm, np.ones(len(bpm)), seconds > 0, rr.flaws, doubtful=doubtful)


def _device_rate(
    rate: Signal, valid_bpm: tuple[float, float] | None, flaws: tuple[Flaw, ...]
) -> Stream:
    bpm = np.where(_outside(rate.values, valid_bpm), np.nan, rate.values)
    seconds = np.full(len(bpm), 1 / rate.fs)
    adjacent = np.arange(len(bpm)) > 0
    return Stream(rate.times, bpm, seconds, adjacent, flaws, readings=rate.readings)


def _by_own_rule(rule: Callable[[Beats], Beats | ArrayLike], beats: Beats) -> Beats:
    """A user's rule may drop intervals, mend them, or return other beats altogether."""
    returned = rule(beats)
    if isinstance(returned, Beats):
        return returned if len(returned) else Beats(beats.times, np.full(len(beats), np.nan))
    intervals = as_numbers(returned, "What your beat rule returns")
    if intervals.shape != beats.intervals.shape:
        raise StresskitError(
            f"Your beat rule turned {len(beats)} intervals into {intervals.size}. Return Beats, or "
            "one interval for each, in seconds, with NaN for those to drop."
        )
    if np.asarray(returned).dtype == bool:  # Which to keep.
        intervals = np.where(intervals, beats.intervals, np.nan)
    return Beats(beats.times, intervals)


def _intervals(beats: Beats, invalid: Mask, beat_rule: BeatRule, flaws: tuple[Flaw, ...]) -> Stream:
    """In ms, without those that are `invalid` or that the rule rejects."""
    in_range = Beats(beats.times, np.where(invalid, np.nan, beats.intervals))
    if callable(beat_rule):
        screened = _by_own_rule(beat_rule, in_range)
        # What it mended stands as measured, and what it dropped still took its time.
        measured = np.interp(screened.times, beats.times, beats.intervals)
        lengths = np.where(np.isnan(screened.intervals), measured, screened.intervals)
        adjacent = Beats(screened.times, lengths).adjacent
        if np.array_equal(screened.times, beats.times):
            adjacent = beats.adjacent
        return Stream(screened.times, 1000 * screened.intervals, lengths, adjacent, flaws)
    screened = screen_beats(in_range, beat_rule)
    if beat_rule != "none":
        lost = np.isnan(screened.intervals) & ~np.isnan(beats.intervals)
        spans = np.c_[beats.times - beats.intervals, beats.times][lost].tolist()
        flaws += tuple((start, end, "irregular beats") for start, end in spans)
    # The papers' rules give variability however much they remove, as the papers do.
    doubtful = doubtful_intervals(beats, screened) if beat_rule == "adaptive" else None
    milliseconds = 1000 * screened.intervals
    return Stream(
        beats.times, milliseconds, beats.intervals, beats.adjacent, flaws, doubtful=doubtful
    )


def heart_channels(source: str, available: Collection[str] | None = None) -> tuple[str, ...]:
    """The channels that `source` reads. Without a device's own, it falls back on a waveform."""
    if source in WAVEFORMS:
        return (WAVEFORMS[source][0],)
    if available is None or "hr" in available or "beats" in available:
        return DEVICE_CHANNELS[source]
    return tuple(channel for channel, _ in WAVEFORMS.values() if channel in available)[:1]


def _beats(
    recording: Recording, source: str, fill_samples: int
) -> tuple[Beats | None, tuple[Flaw, ...]]:
    channels = heart_channels(source, [*recording.signals, *(["beats"] if recording.beats else [])])
    for channel, find in WAVEFORMS.values():
        if channel in channels and channel in recording.signals:
            return find(recording.signals[channel], fill_samples)
    return recording.beats if "beats" in channels else None, ()


def heart_streams(
    recording: Recording,
    *,
    source: str = "device",
    valid_bpm: tuple[float, float] | None = VALID_BPM,
    beat_rule: BeatRule = "none",
    fill_samples: int = 0,
) -> dict[str, Stream]:
    """A recording's heart rate and intervals, after the range check.

    Parameters
    ----------
    source : str
        With "device", heart rate is the device's own where it reports one, and comes from the
        intervals otherwise. "heart_rate" leaves out "rr". "intervals" ignores the device's heart
        rate. The name of a waveform, such as "ecg", finds the beats in it; so do the others if the
        device reports neither.
    valid_bpm : tuple of float or None
        Values outside this range become NaN.
    beat_rule : str or callable
        The intervals that it rejects become NaN: see `signals.screen_beats`. Under "adaptive", a
        window in which it removes or distrusts over a third has no measure of variability.
        Your own function takes `Beats` and returns them, with NaN for the intervals to drop.
    fill_samples : int
        An ECG's gaps of up to this many samples are filled first.

    Returns
    -------
    dict of str to Stream
        "hr" (bpm) and "rr" (ms), as far as the recording has them.
    """
    check_choice("source of beats", source, SOURCES)
    rate = recording.signals.get("hr") if source in ("device", "heart_rate") else None
    beats, flaws = _beats(recording, source, fill_samples)
    streams = {}
    if beats:
        invalid = _outside(60 / beats.intervals, valid_bpm)
        if rate is not None:
            sample = np.floor((beats.times - rate.start) * rate.fs)
            invalid |= np.isin(sample, np.flatnonzero(_outside(rate.values, valid_bpm)))
        rr = _intervals(beats, invalid, beat_rule, flaws)
        flaws = rr.flaws
        if rate is None:
            streams["hr"] = _rate_from(rr)
        if source != "heart_rate":
            streams["rr"] = rr
    elif flaws:
        none = np.empty(0)
        streams = dict.fromkeys(("hr", "rr"), Stream(none, none, none, none > 0, flaws))
    if rate is not None:
        streams["hr"] = _device_rate(rate, valid_bpm, flaws)
    return dict(sorted(streams.items()))


def _read(recording: Recording, reading: Reading) -> dict[str, Stream]:
    return heart_streams(
        recording,
        source=reading.source,
        valid_bpm=reading.valid_bpm,
        beat_rule=reading.beat_rule,
        fill_samples=reading.fill_samples,
    )


SENSOR = Sensor(
    channels=(),  # They depend on the source: see `heart_channels`.
    streams={"hr": Kind("heart rate"), "rr": Kind("RR intervals", optional=True)},
    read=_read,
)
