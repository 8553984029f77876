"""The chapter's claims again, each time with one of our own choices changed."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stresskit import metrics
from stresskit.book.rows import effects
from stresskit.book.sarker2016 import patterns
from stresskit.book.sarker2016.episodes import shuffled
from stresskit.book.sarker2016.paired import mean
from stresskit.book.sarker2016.replication import examples
from stresskit.papers.sarker2016 import FIXED_SETTINGS
from stresskit.papers.sarker2016.cohorts import timelines
from stresskit.papers.sarker2016.days import STEP_S, Timeline
from stresskit.papers.sarker2016.prediction import held_out
from stresskit.recording import Array
from stresskit.results import recorded
from stresskit.stats import Draws, draws_of

PER_DAY = (0.5, 1, 2)
CONTRASTS = {
    "morning": ("midday", "morning"),
    "night": ("midday", "night"),
    "walk": ("after a walk", "after an hour still"),
}


def _contrast(lines: Sequence[Timeline], claim: str, series: Callable[[Timeline], Array]) -> Draws:
    """One of Figure 9's differences, in the values that `series` gives for each person."""
    one, other = CONTRASTS[claim]
    differences = []
    for line in lines:
        values = series(line)
        contexts = patterns.contexts(line)
        first = mean(values[contexts[one]], patterns.LEAST_SAMPLES)
        second = mean(values[contexts[other]], patterns.LEAST_SAMPLES)
        differences.append(first - second)
    return draws_of(differences)


def _with_an_svm(data: str) -> dict[str, Draws]:
    lines = timelines(data, FIXED_SETTINGS)
    found = {claim: _contrast(lines, claim, lambda line: line.raw.values) for claim in CONTRASTS}
    found["onset"] = patterns.onset_rise(lines)
    found["succession"] = patterns.successive_r([line.episodes.table for line in lines])
    for per_day in PER_DAY:
        scored = held_out(examples(data, per_day, FIXED_SETTINGS))
        found[f"prediction {per_day}"] = metrics.draws(scored)["kappa"]
    return found


def _beyond_shuffled(data: str, seconds: int, smoothed: bool) -> Draws:
    """The rise at an onset, less that in the same likelihood shuffled in pieces of this length."""
    rng = np.random.default_rng(0)
    lines = timelines(data)
    null = [replace(line, likelihood=shuffled(line, rng, seconds)) for line in lines]
    real = patterns.onset_rise(lines, smoothed=smoothed)
    return real - patterns.onset_rise(null, smoothed=smoothed)


def _unsmoothed(data: str) -> dict[str, Draws]:
    return {
        "onset": patterns.onset_rise(timelines(data), smoothed=False),
        "beyond": _beyond_shuffled(data, 60, smoothed=False),
    }


def _with_samples_shuffled(data: str) -> dict[str, Draws]:
    return {"beyond": _beyond_shuffled(data, STEP_S, smoothed=True)}


def _with_imputed(data: str) -> dict[str, Draws]:
    return {"succession": patterns.successive_r([line.every_episode for line in timelines(data)])}


def _less_daily_wave(line: Timeline) -> Array:
    """The likelihood less its best 24-hour sine wave, whether the body clock or stress made it."""
    angle = 2 * np.pi * patterns.hours_of(line) / 24
    wave = np.column_stack([np.ones(len(angle)), np.sin(angle), np.cos(angle)])
    weights = np.linalg.lstsq(wave[line.measured], line.raw.values[line.measured])[0]
    return line.raw.values - wave @ weights


def _without_daily_rhythm(data: str) -> dict[str, Draws]:
    lines = timelines(data)
    return {claim: _contrast(lines, claim, _less_daily_wave) for claim in ("morning", "night")}


def _after_five_still_minutes(data: str) -> dict[str, Draws]:
    def settled(line: Timeline) -> Array:
        just_active = patterns.within(np.asarray(line.state == "activity"), minutes=5)
        return np.where(just_active, np.nan, line.raw.values)

    return {"walk": _contrast(timelines(data), "walk", settled)}


def _with_a_lower_threshold(data: str) -> dict[str, Draws]:
    """An unweighted forest, which says "significant" above that class's share in other people."""
    found = {}
    for per_day in PER_DAY:
        scored = held_out(examples(data, per_day), class_weight=None)
        for person, own in scored.groupby("person"):
            share = scored["label"][scored["person"] != person].mean()
            scored.loc[own.index, "predicted"] = 1.0 * (own["probability"] > share)
        found[f"prediction {per_day}"] = metrics.draws(scored)["kappa"]
    return found


ALTERNATIVES = {
    "the unsmoothed likelihood": _unsmoothed,
    "single samples": _with_samples_shuffled,
    "an SVM": _with_an_svm,
    "the mostly imputed ones too": _with_imputed,
    "removed": _without_daily_rhythm,
    "five still minutes first": _after_five_still_minutes,
    "a lower threshold, and no class weights": _with_a_lower_threshold,
}


@recorded(data=("mmash",), alternative=tuple(ALTERNATIVES))
def alternatives(data: str, alternative: str) -> pd.DataFrame:
    """The effect of each claim that this alternative bears on."""
    return effects(ALTERNATIVES[alternative](data))
