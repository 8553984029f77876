"""What the chest band's papers share: their channels, and self-reports beside minutes."""

import functools
from dataclasses import replace

import numpy as np

from stresskit import datasets, self_reports, simulate
from stresskit.papers.studies import HEART, LAB_OF_NURSES, Data, study_of
from stresskit.recording import Array, Recording, Study

NIGHT_S = 4 * 3600  # Reports further apart than this belong to different days.
CHANNELS = ("ecg", "resp", "acc")


@functools.lru_cache(maxsize=2)
def simulated_lab(people: int = 21, *, seed: int = 0) -> simulate.Simulation:
    """A simulated lab study with only the chest band, rated by the five-item score."""
    study, truth = simulate.lab_study(people, seed=seed, sensors=[simulate.ChestBand()])
    worn = []
    for recording in study:
        signals = {channel: recording.signals[channel] for channel in CHANNELS}
        worn.append(replace(recording, beats=None, signals=signals))
    study = self_reports.rate_by_five_items(replace(study, recordings=tuple(worn)))
    return simulate.Simulation(study, truth)


def chest_study(data: Data, *, breaths: bool = False) -> Study:
    """A study as given, or by name, with the channels that these papers can use.

    `breaths` adds a strap's breath intervals, which give only some of the respiration features.
    """
    if data == "simulated":
        return simulated_lab().study
    if data in datasets.names() and "ecg" in datasets.describe(str(data)).channels:
        return study_of(data, CHANNELS)
    return study_of(data, (*HEART, "breath") if breaths else HEART)


def chest_training_study(data: Data, train: Data | None) -> Study | None:
    """The study that a classifier learns from, if not from `data`'s other people."""
    if train:
        return chest_study(train)
    if data == "nurse":
        return chest_study(LAB_OF_NURSES)
    return None


def report_minutes(recording: Recording, minutes: int) -> np.ndarray:
    """For each report, how many of the recording's `minutes` lie mostly before it."""
    return np.clip(np.round([r.end / 60 for r in recording.reports]), 0, minutes).astype(int)


def report_days(recording: Recording) -> list[np.ndarray]:
    """The places of each day's reports among the recording's."""
    times: Array = np.array([report.end for report in recording.reports])
    days = np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) > NIGHT_S) + 1)
    return [day for day in days if len(day)]
