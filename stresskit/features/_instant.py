"""Cho 2019's instant measurements: each 20 s from time 0 is processed with no other in sight.

They need no baseline, so no recipe's outlier rule or scaling applies. The streams are "pp"
(peak-to-peak intervals, ms), "nose" (°C at 1 Hz, without breathing) and "tv" (the same, scaled to
0–1 within each measurement: the paper's thermal variability sequence).
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from stresskit import normalize
from stresskit.cache import cached
from stresskit.features._ecg import ecg_beats
from stresskit.features._statistics import PLACES
from stresskit.features._stream import Flaw, Kind, Reading, Sensor, Stream
from stresskit.recording import Array, Beats, Recording, Signal
from stresskit.signals import bridge, judge_pulse, remove_breathing, screen_beats

INSTANT_S = 20.0
MOST_LOST_SHARE = 0.15
# The paper's F1 to F6, and F1 to F3.
PULSE_FEATURES = ("pp_lowband", "pp_highband", "pp_bandratio", "pp_sd", "pp_rmssd", "pp_over50")
THERMAL_FEATURES = ("nose_change", "tv_sdsd", "tv_sd")
PULSE_SEQUENCE, THERMAL_SEQUENCE = (
    tuple(f"{stream}_at{place}" for place in range(1, PLACES + 1)) for stream in ("pp", "tv")
)

Measured = tuple[Array, Array, Array] | str  # Times, values and seconds; or why there are none.


def _measurements(signal: Signal) -> Iterator[tuple[float, Array]]:
    for number in range(int(signal.end / INSTANT_S + 1e-9)):
        first = round((number * INSTANT_S - signal.start) * signal.fs)
        if first >= 0:
            yield number * INSTANT_S, signal.values[first : first + round(INSTANT_S * signal.fs)]


def _stream(signal: Signal, measure: Callable[[Array, float], Measured]) -> Stream:
    parts = [np.empty((4, 0))]
    flaws = list[Flaw]()
    for start, values in _measurements(signal):
        measured = measure(values, signal.fs) if np.isfinite(values).any() else "not measured"
        if isinstance(measured, str):
            flaws.append((start, start + INSTANT_S, measured))
        else:
            times, x, seconds = measured
            parts.append(np.array([start + times, x, seconds, np.arange(len(x))]))
    times, x, seconds, order = np.hstack(parts)
    return Stream(times, x, seconds, order > 0, tuple(flaws))


def _intervals(ppg: Array, fs: float) -> Measured:
    pulse = judge_pulse(ppg, fs)
    return pulse.reason or (pulse.peaks[1:], 1000 * pulse.intervals, pulse.intervals)


@cached
def _pulses(ppg: Signal) -> Stream:
    return _stream(ppg, _intervals)


def _temperatures(nose: Array, fs: float) -> Measured:
    if np.isnan(nose).mean() > MOST_LOST_SHARE:
        return "the nose was lost"
    if np.nanmax(nose) == np.nanmin(nose):
        return "the reading never changes"
    seconds = np.arange(INSTANT_S) + 0.5
    smooth = remove_breathing(bridge(nose), fs)
    return seconds, np.interp(seconds, np.arange(len(nose)) / fs, smooth), np.ones(len(seconds))


def _from_beats(beats: Beats, duration: float) -> Stream:
    """A device's intervals in place of the pulse's, for each 20 s that has no gap and no stray."""
    number = beats.times // INSTANT_S
    rr = screen_beats(beats, "cbd").intervals
    seconds = pd.Series(rr).groupby(number).sum().reindex(np.arange(duration // INSTANT_S))
    lacking = seconds.index[~(seconds >= (1 - MOST_LOST_SHARE) * INSTANT_S)].to_numpy()
    kept = ~np.isin(number, lacking) & ~np.isnan(rr)
    sound = Beats(beats.times[kept], rr[kept])
    flaws = tuple((n * INSTANT_S, (n + 1) * INSTANT_S, "missing beats") for n in lacking.tolist())
    return Stream(sound.times, 1000 * sound.intervals, sound.intervals, sound.adjacent, flaws)


def _read_pulse(recording: Recording, reading: Reading) -> dict[str, Stream]:
    ppg = recording.signals.get("ppg")
    if ppg is None and reading.source == "intervals":
        ecg = recording.signals.get("ecg")
        beats = recording.beats or (ecg and ecg_beats(ecg, reading.fill_samples)[0])
        if beats:
            return {"pp": _from_beats(beats, recording.duration)}
    return {} if ppg is None else {"pp": _pulses(ppg)}


def _read_nose(recording: Recording, _: Reading) -> dict[str, Stream]:
    if "nose" not in recording.signals:
        return {}
    nose = _stream(recording.signals["nose"], _temperatures)
    scaled = [normalize.scale(row, "minmax") for row in nose.values.reshape(-1, int(INSTANT_S))]
    return {
        "nose": nose,
        "tv": Stream(nose.times, np.ravel(scaled), nose.seconds, nose.adjacent, nose.flaws),
    }


PULSE = Sensor(channels=("ppg",), streams={"pp": Kind("pulse", normalized=False)}, read=_read_pulse)
NOSE = Sensor(
    channels=("nose",),
    streams=dict.fromkeys(("nose", "tv"), Kind("nose temperature", normalized=False)),
    read=_read_nose,
)
