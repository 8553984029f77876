"""One 20 s measurement for each task: from simulated frames, or cut from a longer recording."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from stresskit import signals, simulate
from stresskit.cache import cached
from stresskit.errors import StresskitError
from stresskit.features import INSTANT_S
from stresskit.papers.studies import Data, study_of, with_beats
from stresskit.recording import Array, Beats, Recording, Signal, Study, Task

FINGER_HZ = 30.0
THERMAL_HZ = 8.0
SEARCH_STEP_S = 2.0
SEARCH_S = 120.0
CHANNELS = ("ppg", "nose")
_NO_PULSE = ("office-tasks", "nurse")  # Their beat intervals stand in for it.
LEAST_BEATS_S = 18.0  # Of a measurement, that a device's intervals should cover.
Measurement = Mapping[str, Signal]


def _end_to_end(recording: Recording, measurements: Sequence[Measurement]) -> Recording:
    """A recording in which the nth 20 s is the nth task's measurement, with its rating."""
    tasks = []
    reports = []
    parts = dict[str, list[Signal]]()
    for number, (task, measured) in enumerate(zip(recording.tasks, measurements, strict=True)):
        start = number * INSTANT_S
        end = (number + 1) * INSTANT_S
        tasks.append(replace(task, start=start, end=end))
        rated = [r for r in recording.reports if r.start < (task.start + task.end) / 2 < r.end]
        reports += [replace(report, start=start, end=end) for report in rated[:1]]
        for name, signal in measured.items():
            values = signal.values[: int(INSTANT_S * signal.fs)]
            parts.setdefault(name, []).append(replace(signal, values=values, start=start))
    joined = {name: Signal.join(pieces) for name, pieces in parts.items()}
    return Recording(recording.person, signals=joined, tasks=tuple(tasks), reports=tuple(reports))


@cached
def _film(people: int) -> list[list[dict[str, Signal]]]:
    study, truth = simulate.camera_study(people)
    films = []
    for recording in study:
        measurements = []
        for task in recording.tasks:
            body = truth[recording.person].body
            finger = simulate.finger_video(body, task.end)
            face = simulate.thermal_video(body, task.end)
            traces = signals.finger_traces(finger.frames)
            nose = signals.track_nose(face.frames, face.tip[0])["temperature"]
            measurements.append(
                {
                    "ppg": Signal.from_uneven(finger.times, -traces["entropy"], fs=FINGER_HZ),
                    "red": Signal.from_uneven(finger.times, -traces["red"], fs=FINGER_HZ),
                    "nose": Signal.from_uneven(face.times, nose, fs=THERMAL_HZ, unit="°C"),
                }
            )
        films.append(measurements)
    return films


@functools.cache
def filmed(people: int = 17) -> Study:
    """Simulated people, each filmed with both cameras after six tasks, and reduced from pixels.

    "ppg" is the red channel's entropy and "red" its mean, both negated; "nose" is the tracked tip.
    """
    study = simulate.camera_study(people).study
    return replace(study, recordings=tuple(map(_end_to_end, study, _film(people))))


def _cut(signal: Signal, start: float) -> Signal:
    """The 20 s from `start`, with NaN beyond the signal's ends."""
    index = round((start - signal.start) * signal.fs) + np.arange(int(INSTANT_S * signal.fs))
    inside = (index >= 0) & (index < len(signal.values))
    values: Array = np.full(len(index), np.nan)
    values[inside] = signal.values[index[inside]]
    return replace(signal, values=values)


def _beats_in(beats: Beats, start: float) -> Beats:
    inside = (beats.times >= start) & (beats.times < start + INSTANT_S - 1e-6)
    return Beats(beats.times[inside] - start, beats.intervals[inside])


def _candidates(task: Task, recording: Recording) -> list[float]:
    """When a task's measurement may start, from the best moment on."""
    if task.end - task.start == INSTANT_S:  # It is a measurement already.
        return [task.start]
    earliest = max(task.start, task.end - SEARCH_S)
    within = np.arange(task.end - INSTANT_S, earliest - 1e-9, -SEARCH_STEP_S).tolist()
    stressors = [other for other in recording.tasks if other.kind == "stress" and other is not task]
    stressor_follows = any(abs(other.start - task.end) < INSTANT_S for other in stressors)
    if stressor_follows and within:
        return within
    return [task.end, *within]  # Straight after the task, as in the paper.


def _is_usable(recording: Recording, start: float) -> bool:
    ppg = recording.signals.get("ppg")
    if ppg:
        return not signals.judge_pulse(_cut(ppg, start).values, ppg.fs).reason
    if recording.beats:
        return bool(np.nansum(_beats_in(recording.beats, start).intervals) > LEAST_BEATS_S)
    return True


def _measure_tasks(recording: Recording) -> Recording:
    if not recording.tasks:
        return recording
    channels = {name: recording.signals[name] for name in CHANNELS if name in recording.signals}
    measurements = []
    runs = []
    for number, task in enumerate(recording.tasks):
        candidates = _candidates(task, recording)
        usable = (start for start in candidates if _is_usable(recording, start))
        start = next(usable, candidates[0])
        measurements.append({name: _cut(signal, start) for name, signal in channels.items()})
        if recording.beats and "ppg" not in channels:
            run = _beats_in(recording.beats, start)
            runs.append(Beats(run.times + number * INSTANT_S, run.intervals))
    return replace(_end_to_end(recording, measurements), beats=Beats.join(runs) if runs else None)


def _sweat_as_nose(recording: Recording) -> Recording:
    sweat = recording.signals.get("perspiration")
    return replace(recording, signals={"nose": sweat} if sweat else {})


@functools.lru_cache(maxsize=4)
def instants(data: Data) -> Study:
    """A study as the paper would have measured it: 20 s for each task, laid end to end.

    Those are the 20 s after the task, unless a stressor begins in them or their pulse is unusable.
    Then they are the latest usable 20 s of the task's last two minutes. Only the signal's quality
    decides. A task of exactly 20 s is its own measurement, and a recording with no tasks
    is left whole. In your own study without a pulse wave, beat intervals stand in for it.
    """
    if data == "simulated":
        return filmed()
    study = study_of(data, (*CHANNELS, "perspiration", "beats") if data in _NO_PULSE else CHANNELS)
    if data == "office-tasks":  # Its thermal camera measures sweat, which only resembles the nose.
        study = replace(study, recordings=tuple(map(_sweat_as_nose, study)))
    if not any(name in recording.signals for recording in study for name in CHANNELS):
        study = with_beats(study)
        if not any(recording.beats for recording in study):
            raise StresskitError(
                f"The study {study.name!r} has no pulse wave (ppg), beats or nose temperature."
            )
    return replace(study, recordings=tuple(map(_measure_tasks, study)))
