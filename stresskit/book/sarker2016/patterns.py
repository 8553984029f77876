"""Patterns of stress density: Figures 7 to 9."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stresskit.book.sarker2016.episodes import around_onsets, shuffled
from stresskit.book.sarker2016.paired import DATA, mean, paired
from stresskit.papers.sarker2016.cohorts import timelines
from stresskit.papers.sarker2016.days import STEP_S, Timeline
from stresskit.papers.studies import Data
from stresskit.recording import DAY_S, Array, Mask
from stresskit.results import recorded
from stresskit.stats import Draws, draws_of, draws_of_r

MINUTE = 60 // STEP_S
LEAST_SAMPLES = 10 * MINUTE  # For a person to have a density in some context.
# The first context, the second, and the paper's alternative hypothesis.
CONTRASTS = (
    ("weekday", "weekend", "two-sided"),
    ("midday", "morning", "greater"),
    ("midday", "night", "greater"),
    ("night", "morning", "greater"),
    ("after a walk", "after an hour still", "greater"),
)


def hours_of(line: Timeline) -> Array:
    """The hour of the day at each sample, if it is known."""
    if not line.knows_clock:
        return np.full(len(line.raw.times), np.nan)
    return (line.raw.times + line.week_s) % DAY_S / 3600


def within(event: Mask, minutes: int) -> Mask:
    """The samples that have the event in the minutes up to them."""
    return pd.Series(event).rolling(minutes * MINUTE, 1).max().to_numpy() == 1


def contexts(line: Timeline) -> dict[str, Mask]:
    """A walk is two minutes of activity; an hour still has under two minutes of it."""
    hour = hours_of(line)
    weekday = (line.raw.times + line.week_s) // DAY_S % 7
    active = pd.Series(line.state == "activity")
    walking = active.rolling(2 * MINUTE).min().to_numpy() == 1
    while_worn = active.astype(float).where(line.state != "not worn")
    still = while_worn.rolling(60 * MINUTE).sum() < 2 * MINUTE
    return {
        "weekday": (weekday < 5) & line.knows_weekday,
        "weekend": (weekday >= 5) & line.knows_weekday,
        "morning": (hour >= 4) & (hour < 8),
        "midday": (hour >= 8) & (hour < 19),
        "night": (hour >= 19) | (hour < 4),
        "after a walk": within(walking, 15),
        "after an hour still": within(still.to_numpy(), 60) & ~within(walking, 15),
    }


@recorded(data=DATA)
def contrasts(data: Data) -> pd.DataFrame:
    """Figure 9: density in one context against another, over measured samples, paired by person."""
    densities = []
    for line in timelines(data):
        own = {}
        for name, inside in contexts(line).items():
            own[name] = mean(line.raw.values[inside], LEAST_SAMPLES)
        densities.append(own)
    people = pd.DataFrame(densities)
    rows = []
    for first, second, alternative in CONTRASTS:
        test = paired(people[[first, second]], alternative)
        rows.append({"contrast": f"{first} − {second}", **test})
    return pd.DataFrame(rows)


def successive(table: pd.DataFrame) -> Array:
    """The minutes of each episode and of the next, where under three hours lie between them."""
    minutes = table["duration_s"].to_numpy() / 60
    close = (table["start_s"].to_numpy()[1:] - table["end_s"].to_numpy()[:-1]) < 3 * 3600
    return np.c_[minutes[:-1], minutes[1:]][close]


@recorded(data=DATA)
def succession(data: Data) -> dict[str, Any]:
    """Figure 7: Pearson's r of successive durations, pooled, and within people."""
    pairs = [successive(line.episodes.table) for line in timelines(data)]
    pairs = [pair for pair in pairs if len(pair) > 1]
    people = np.repeat(np.arange(len(pairs)), [len(p) for p in pairs])
    summary: dict[str, Any] = {"pairs": len(people)}
    for name, groups in {"r": pairs, "within": [p - p.mean(axis=0) for p in pairs]}.items():
        first, second = np.concatenate([np.empty((0, 2)), *groups]).T
        summary |= draws_of_r(first, second, people).columns(name)
    return summary


def successive_r(episodes: Sequence[pd.DataFrame]) -> Draws:
    """Pearson's r of `successive` durations, pooled over these people's episodes."""
    pairs = [successive(table) for table in episodes]
    people = np.repeat(np.arange(len(pairs)), [len(pair) for pair in pairs])
    first, second = np.vstack(pairs).T
    return draws_of_r(first, second, people)


def onset_rise(lines: Sequence[Timeline], *, smoothed: bool = True) -> Draws:
    """The mean, over people, of the density after an onset less that before."""
    rises = []
    for line in lines:
        after, before = around_onsets(line.likelihood, smoothed=smoothed).T
        rises.append(mean(after - before))
    return draws_of(rises)


def _findings(lines: Sequence[Timeline]) -> dict[str, Draws]:
    succession = successive_r([line.episodes.table for line in lines])
    return {"succession": succession, "onsets": onset_rise(lines)}


@recorded(data=DATA)
def beyond_the_detector(data: Data) -> pd.DataFrame:
    """Two findings beside what the episode detector gives for each day's minutes in random order.

    They are Figure 7's r, and how much higher the density is in the minute after an onset.
    """
    rng = np.random.default_rng(0)
    lines = [line for line in timelines(data) if len(successive(line.episodes.table)) > 1]
    real = _findings(lines)
    null = _findings([replace(line, likelihood=shuffled(line, rng, 60)) for line in lines])
    rows = []
    for name in real:
        row = {"finding": name, "value": real[name].value, "null": null[name].value}
        rows.append(row | (real[name] - null[name]).columns("surplus"))
    return pd.DataFrame(rows)


def _hourly_density(line: Timeline) -> list[float]:
    hour_of_day = np.floor(hours_of(line))
    return [mean(line.raw.values[hour_of_day == hour], LEAST_SAMPLES) for hour in range(24)]


@recorded(data=DATA)
def spread(data: Data) -> dict[str, Any]:
    """Figure 8: density by person, by day for the most stressed, and by hour of the day."""
    lines = [line for line in timelines(data) if line.measured.any()]
    lines.sort(key=lambda line: mean(line.raw.values))
    people = [mean(line.raw.values) for line in lines]
    top = lines[-1]
    day = (top.raw.times + top.week_s - 4 * 3600) // DAY_S  # A day ends at 4 in the morning.
    days = [mean(top.raw.values[day == number], 12 * LEAST_SAMPLES) for number in np.unique(day)]
    days = [density for density in days if density > 0]  # NaN is a day of under two hours.
    hours = pd.DataFrame([_hourly_density(line) for line in lines])
    return {
        "people": people,
        "ratio": np.mean(people[-2:]) / np.mean(people[:2]),
        "days": days,
        "day_ratio": max(days) / np.mean(days) if len(days) > 1 else np.nan,
        "hours": hours.mean().where(hours.count() >= 3).to_numpy(),
        "hours_sem": hours.sem().to_numpy(),
    }
