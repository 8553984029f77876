"""Simulated days with the chest band, for the chapters of Plarre and cStress."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from stresskit import self_reports, simulate
from stresskit.papers.chest import CHANNELS, simulated_lab
from stresskit.recording import Recording, Signal, Study

FIELD = "simulated field"
FIELD_DAYS = 2
FIELD_HOURS = 8.0


def simulated_field(people: int, *, seed: int = 0) -> Iterator[Recording]:
    """Two simulated days of eight hours with the chest band, one person at a time.

    A whole cohort's waveforms would not fit in memory. The same `seed` gives the same people as
    in `simulated_lab`.
    """
    study, truth = simulate.field_study(people, days=FIELD_DAYS, hours=FIELD_HOURS, seed=seed)
    for recording in self_reports.rate_by_five_items(self_reports.keep_valid(study)):
        days: dict[str, list[Signal]] = {channel: [] for channel in CHANNELS}
        for day in truth[recording.person].days:
            worn, _ = simulate.ChestBand()(day.body())
            for channel in CHANNELS:
                signal = worn[channel]
                days[channel].append(replace(signal, start=signal.start + day.start))
        signals = {channel: Signal.join(parts) for channel, parts in days.items()}
        yield replace(recording, signals=signals, beats=None)


def is_worn(windows: pd.DataFrame) -> pd.Series:
    """Which windows of a `simulated_field` recording are not in its night."""
    last_day = windows["start_s"].max() + 60 - 3600 * FIELD_HOURS
    return (windows["start_s"] < 3600 * FIELD_HOURS) | (windows["start_s"] >= last_day)


def lab_or(study: Study | None) -> Study:
    """The study given, or else the simulated lab study."""
    return simulated_lab().study if study is None else study
