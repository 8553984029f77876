"""A study by name, from its folder or as given, with the channels that a paper reads."""

import contextlib
import functools
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from stresskit import datasets, simulate
from stresskit.errors import DataUnavailableError, StresskitError
from stresskit.features import WAVEFORMS, heart_channels
from stresskit.io import read_study
from stresskit.recording import Recording, Study
from stresskit.signals import ACTIVITY_CHANNELS

Data = str | Study
# From quickest to slowest.
LAB_SETS = ("gudb", "noneeg", "wearable-stress", "stress-predict", "office-tasks")
RATED = ("simulated", "wearable-stress")  # The named lab studies that have self-reports.
LAB_OF_NURSES = "wearable-stress"  # It has their wristband, and ratings.
HEART = ("hr", "beats")


@functools.lru_cache(maxsize=8)
def _load(name: str, channels: tuple[str, ...] | None) -> Study:
    return simulate.lab_study().study if name == "simulated" else datasets.load(name, channels)


def is_named(data: Data | os.PathLike[str]) -> bool:
    """Whether this is the name of a public set, or "simulated"."""
    return isinstance(data, str) and data in ("simulated", *datasets.names())


def opened(data: Data | os.PathLike[str], channels: Iterable[str] = ()) -> Data:
    """A study folder, read; anything else as it is. A data set's name outranks a folder's."""
    if isinstance(data, os.PathLike):
        return read_study(data, channels=tuple(channels))
    if isinstance(data, str) and data and not is_named(data) and Path(data).expanduser().exists():
        return read_study(data, channels=tuple(channels))
    return data


def _with_beats(recording: Recording) -> Recording:
    if recording.beats:
        return recording
    for channel, find_beats in WAVEFORMS.values():
        if channel in recording.signals:
            beats, _ = find_beats(recording.signals[channel], 0)
            return replace(recording, beats=beats)
    return recording


def with_beats(study: Study) -> Study:
    """With beats found in the waveform of each recording whose device reports none."""
    people = tuple(_with_beats(recording) for recording in study)
    return study if people == study.recordings else replace(study, recordings=people)


def study_of(data: Data, channels: Iterable[str] | None = HEART) -> Study:
    """A study as given, from its folder, or by name.

    Parameters
    ----------
    data : str or Study
        A public set's name, "simulated", a study folder or a study.
    channels : iterable of str, optional
        Those to load, as far as a public set has them. None loads all.
    """
    data = opened(data, channels or ())
    if isinstance(data, Study):
        return data
    names = ["simulated", *datasets.names()]
    if data not in names:
        raise StresskitError(
            f"Unknown data set {data!r}, and there is no such study folder. Choose from: "
            f"{', '.join(names)}."
        )
    if data == "simulated" or channels is None:
        return _load(data, None)
    wanted = list(channels)
    available = datasets.describe(data).channels
    if set(wanted) & set(HEART) and not set(available) & set(HEART):  # Its beats are in a waveform.
        wanted += heart_channels("device", available)
    shared = tuple(channel for channel in available if channel in wanted)
    if not shared:
        has = ", ".join(available) or "no recordings"
        raise StresskitError(f"This needs {' or '.join(wanted)}; {data} has {has}.")
    return _load(data, shared)


def has(study: Study, channel: str) -> bool:
    return any(channel in recording.signals for recording in study)


def channels_of_each(data: Data) -> list[set[str]]:
    """Each person's channels, with "beats" and "reports" if they have any.

    A named set is not loaded: one entry stands for all of its people.
    """
    if is_named(data):
        named = set(HEART if data == "simulated" else datasets.describe(str(data)).channels)
        if data in RATED:
            named.add("reports")
        return [named]
    people = []
    for recording in study_of(data, None):
        channels = set(recording.signals)
        if recording.beats:
            channels.add("beats")
        if recording.reports:
            channels.add("reports")
        people.append(channels)
    return people


def holdings(data: Data) -> set[str]:
    """All that anyone in a study has, of `channels_of_each`."""
    return set().union(*channels_of_each(data))


def with_movement(data: Data, study: Study) -> Study:
    """A public set with its movement too, for the baseline that reads it."""
    if isinstance(data, str) and data in datasets.names() and not has(study, "ecg"):
        available = {*HEART, *(name for recording in study for name in recording.signals)}
        if set(ACTIVITY_CHANNELS) & set(datasets.describe(data).channels) - available:
            with contextlib.suppress(DataUnavailableError):  # Then that baseline is null.
                return study_of(data, [*available, *ACTIVITY_CHANNELS])
    return study
