"""How well a phone's camera measures the pulse: on simulated frames, and beside a strap."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from stresskit import signals, simulate, stats
from stresskit.book.rows import estimate
from stresskit.errors import StresskitError, check_choice
from stresskit.features import INSTANT_S
from stresskit.papers.cho2019.measurements import FINGER_HZ, filmed
from stresskit.papers.studies import Data, study_of
from stresskit.recording import Array, Beats, Recording, Signal, Study
from stresskit.results import recorded

LENGTHS_S = (10, 15, 20, 30, 45, 60)
LEAST_STRAP_SHARE = 0.8


@functools.cache
def filmed_minutes(people: int = 8) -> Study:
    """Two minutes of each simulated person's fingertip at rest, beside their true beats."""
    recordings = []
    for person, truth in simulate.camera_study(people).truth.items():
        video = simulate.finger_video(truth.body, 120, seconds=120, size=(24, 32))
        traces = signals.finger_traces(video.frames)
        red = Signal.from_uneven(video.times, -traces["red"], fs=FINGER_HZ)
        beats = Beats.from_peaks(video.pulses)
        recordings.append(Recording(person, signals={"ppg": red}, beats=beats))
    return Study("simulated", tuple(recordings), simulated=True)


def measurements_of(signal: Signal) -> Array:
    return signal.values.reshape(-1, int(INSTANT_S * signal.fs))


def paired_figures(
    data: str, measure: Callable[[Recording], dict[str, list[float]]]
) -> dict[str, Any]:
    """The mean and SD of two figures, and the first's `lead`.

    `measure` gives each figure, by name, for each of a filmed person's measurements.
    """
    check_choice("data with frames", data, ["simulated"])
    people = {recording.person: pd.DataFrame(measure(recording)) for recording in filmed()}
    table = pd.concat(people, names=["person"])
    row: dict[str, Any] = {"measurements": len(table)}
    for name, figures in table.items():
        row |= {str(name): figures.mean(), f"{name}_sd": figures.std()}
    first, second = table.columns
    leads = (table[first] - table[second]).groupby("person", sort=False).mean()
    return row | estimate("lead", leads)


@recorded(data=("simulated",))
def pulse_quality(data: str) -> dict[str, Any]:
    """Figure 6: the quality index of the entropy trace and of the mean."""

    def qualities(trace: Signal) -> list[float]:
        return [signals.measure_pulse(wave, trace.fs).quality for wave in measurements_of(trace)]

    def measure(recording: Recording) -> dict[str, list[float]]:
        traces = recording.signals
        return {"entropy": qualities(traces["ppg"]), "mean": qualities(traces["red"])}

    return paired_figures(data, measure)


def _rmssd(intervals: Array) -> float:
    if len(intervals) < 3:
        return np.nan
    steps_ms = 1000 * np.diff(intervals)
    return float(np.sqrt(np.mean(steps_ms**2)))


def _strap(recording: Recording, start: float, seconds: float) -> Array:
    """The reference's intervals within a window, or none if they leave much of it uncovered."""
    beats = recording.beats
    if not beats:
        return np.empty(0)
    inside = (beats.times - beats.intervals >= start) & (beats.times <= start + seconds)
    intervals = beats.intervals[inside]
    if intervals.sum() < LEAST_STRAP_SHARE * seconds - 1:
        return np.empty(0)
    return intervals


def _pairs(data: Data) -> Study:
    if data != "simulated":
        return study_of(data, ["ppg", "beats"])
    return filmed_minutes()


def camera_windows(data: Data, seconds: float = INSTANT_S, detector: str = "rises") -> pd.DataFrame:
    """Each whole window of a pulse wave, judged by the wave alone, beside the reference's beats.

    The `minute_` columns are the reference over the minute that is centred nearest the window.
    """
    rows = []
    for recording in _pairs(data):
        ppg = recording.signals.get("ppg")
        if not (ppg and recording.beats):
            continue
        size = round(seconds * ppg.fs)
        for first in range(0, len(ppg.values) - size + 1, size):
            pulse = signals.measure_pulse(ppg.values[first : first + size], ppg.fs, method=detector)
            start = ppg.start + first / ppg.fs
            middle = min(max(start + seconds / 2, 30), recording.beats.times[-1] - 30)
            row = {"person": recording.person, "start_s": start, "reason": pulse.reason}
            row |= {"quality": pulse.quality, "bpm": pulse.bpm, "rmssd": _rmssd(pulse.intervals)}
            for name, span in (("strap", (start, seconds)), ("minute", (middle - 30, 60))):
                intervals = _strap(recording, *span)
                bpm = 60 / intervals.mean() if len(intervals) else np.nan
                row |= {f"{name}_bpm": bpm, f"{name}_rmssd": _rmssd(intervals)}
            rows.append(row)
    if not rows:
        raise StresskitError(
            f"This needs {seconds:g} s of pulse wave (ppg) beside reference beats."
        )
    return pd.DataFrame(rows)


def _pooled(table: pd.DataFrame, values: pd.Series, statistic: Any) -> stats.Draws:
    """A statistic of all windows, with an interval from drawing recordings again."""
    groups = [group.dropna().to_numpy(float) for _, group in values.groupby(table["person"])]

    def of(drawn: Array) -> float:
        pooled = np.concatenate([groups[int(number)] for number in drawn])
        return statistic(pooled) if len(pooled) else np.nan

    return stats.draws_of(np.arange(len(groups)), of)


@recorded(data=("welltory",), detector=("rises", "cho"))
def camera_accuracy(data: Data, detector: str) -> dict[str, Any]:
    """At 20 s: the usable share, the quality index, and median absolute errors where usable."""
    table = camera_windows(data, INSTANT_S, detector)
    bpm = table["bpm"] - table["strap_bpm"]
    rmssd = table["rmssd"] - table["strap_rmssd"]
    return {
        "recordings": table["person"].nunique(),
        "windows": len(table),
        "compared": bpm.count(),
        **_pooled(table, table["reason"] == "", np.mean).columns("usable"),
        **_pooled(table, table["quality"], np.mean).columns("quality"),
        **_pooled(table, bpm.abs(), np.median).columns("bpm_error"),
        "worst_bpm_error": bpm.abs().max(),
        **_pooled(table, rmssd.abs(), np.median).columns("rmssd_error"),
        "rmssd_bias": rmssd.median(),
        "strap_rmssd": table["strap_rmssd"][rmssd.notna()].median(),
    }


def _median_size(errors: pd.Series) -> float:
    return errors.dropna().abs().median()


@recorded(data=("welltory", "simulated"))
def length_errors(data: Data) -> pd.DataFrame:
    """Median absolute errors for each length of measurement.

    `sensor` is the camera against the reference in the same window, `sampling` is the reference
    against its own whole minute, and `total` is the camera against that minute.
    """
    rows = []
    for seconds in LENGTHS_S:
        table = camera_windows(data, seconds)
        for feature in ("bpm", "rmssd"):
            camera = table[feature]
            strap = table[f"strap_{feature}"]
            minute = table[f"minute_{feature}"]
            row = {
                "seconds": seconds,
                "feature": feature,
                "windows": len(table),
                "usable": (table["reason"] == "").mean(),
                "sensor": _median_size(camera - strap),
                "sampling": _median_size(strap - minute),
                "total": _median_size(camera - minute),
            }
            rows.append(row)
    return pd.DataFrame(rows)
