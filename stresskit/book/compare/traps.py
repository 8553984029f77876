"""Ways in which a stress classifier's score can mislead, each measured on the labelled sets.

Several of these make the mistake on purpose.
"""

import functools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, StratifiedKFold

from stresskit import pipeline
from stresskit.book.rows import estimate, gain, scores
from stresskit.evaluation import cross_validate, evaluate
from stresskit.features import whole_windows
from stresskit.labels import covered_share
from stresskit.papers.recipes import EQUAL_CLASSES
from stresskit.papers.studies import LAB_SETS, Data, study_of, with_movement
from stresskit.recipe import Recipe
from stresskit.recording import Array, Beats, Recording, Study
from stresskit.result import Result
from stresskit.results import recorded
from stresskit.training import Model, fit

# Mishra's features and a logistic regression, with nothing tuned.
PLAIN = Recipe(min_coverage=0.0, classifier="logistic", grid=EQUAL_CLASSES, tuning="none")
FOLDS = 5
# Twelve small trees, which differ by little more than luck.
LOTTERY = {
    "max_depth": (2, 4),
    "max_features": (1,),
    "random_state": tuple(range(6)),
    **EQUAL_CLASSES,
}
DAILY_SHARE = 0.05


@functools.lru_cache(maxsize=8)
def _plain_result(data: Data) -> Result:
    return evaluate(PLAIN, study_of(data))


def _mixed_and_apart(recipe: Recipe, windows: pipeline.Extraction, study: Study) -> dict[str, Any]:
    """AUC over folds of windows and over as many folds of people, and the first's gain."""
    by_window = StratifiedKFold(FOLDS, shuffle=True, random_state=0)
    mixed = cross_validate(recipe, windows, study, by_window)
    apart = cross_validate(recipe, windows, study, GroupKFold(FOLDS))
    both = {"mixed": mixed.metrics["auc"], "apart": apart.metrics["auc"]}
    return {"windows": mixed.windows, **both, **gain(mixed, apart, ["auc"])}


@recorded(data=LAB_SETS, classifier=("logistic", "forest"), scaling=("none", "zscore"))
def mixing(data: Data, classifier: str, scaling: str) -> dict[str, Any]:
    """What it is worth to have a person's other windows in the training folds."""
    recipe = PLAIN.replace(classifier=classifier, grid={}, scaling=scaling)
    study = study_of(data)
    return _mixed_and_apart(recipe, pipeline.run(recipe, study), study)


@recorded(data=LAB_SETS, step_s=(60, 30, 10))
def overlap(data: Data, step_s: float) -> dict[str, Any]:
    """The same for nearest neighbours, when a minute's window starts every `step_s` seconds."""
    recipe = PLAIN.replace(classifier="knn", grid={})
    study = study_of(data)

    def starts(recording: Recording) -> Array:
        parts = []
        for offset in np.arange(0, recipe.window_s, step_s):
            parts.append(offset + whole_windows(recording.duration - offset, recipe.window_s))
        return np.concatenate(parts)

    return _mixed_and_apart(recipe, pipeline.run(recipe, study, starts), study)


def _in_groups(recipe: Recipe, study: Study, people: int) -> Result:
    """Separate studies of about this many people each, with their predictions pooled."""
    count = max(len(study) // people, 1)
    parts = [
        evaluate(recipe, replace(study, recordings=study.recordings[n::count]))
        for n in range(count)
    ]
    return replace(
        parts[0], predictions=pd.concat([p.predictions for p in parts], ignore_index=True)
    )


@recorded(
    {"data": ("noneeg", "gudb", *LAB_SETS[2:4]), "people": (5, 16)},
    {"data": LAB_SETS[4:], "people": (16,)},  # Five of them do not always have both classes.
)
def tuning(data: Data, people: int) -> dict[str, Any]:
    """What choosing a tree and its threshold on the reported folds adds, in small studies."""
    recipe = PLAIN.replace(classifier="tree", grid=LOTTERY, tuning="nested")
    study = study_of(data)
    published = _in_groups(recipe.replace(tuning="published"), study, people)
    nested = _in_groups(recipe, study, people)
    size = len(study) // max(len(study) // people, 1)
    return {
        "size": size,
        "published": published.metrics["f1"],
        "nested": nested.metrics["f1"],
        **gain(published, nested, ["f1"]),
    }


def _only_rest(recording: Recording) -> Recording:
    """The recording as if the sensor had been off during everything but its rests."""
    rests = [
        (task.start, task.end) for task in recording.tasks if task.kind in ("baseline", "rest")
    ]

    def kept(values: Array, times: Array) -> Array:
        return np.where(covered_share(rests, times, 1e-3) > 0.5, values, np.nan)

    signals = {}
    if "hr" in recording.signals:
        rate = recording.signals["hr"]
        signals["hr"] = replace(rate, values=kept(rate.values, rate.times))
    beats = recording.beats
    if beats:
        beats = Beats(beats.times, kept(beats.intervals, beats.times))
    return replace(recording, signals=signals, beats=beats)


def _called_at_rest(model: Model, people: Iterable[Recording]) -> pd.Series:
    """The model's call on each usable rest window, by person and start."""
    windows = model.predict(Study("", tuple(people))).set_index(["person", "start_s"])
    return windows["predicted"][windows["label"] == 0].dropna()


@recorded(data=LAB_SETS)
def class_balance(data: Data) -> dict[str, Any]:
    """False alarms on the same rest windows, normalized with the stress tasks and without them."""
    study = study_of(data)
    rates = []
    for fold in range(FOLDS):
        test = study.recordings[fold::FOLDS]
        train = tuple(recording for recording in study if recording not in test)
        model = fit(PLAIN, replace(study, recordings=train))
        whole = _called_at_rest(model, test).rename("with_stress")
        rests_only = _called_at_rest(model, map(_only_rest, test)).rename("without")
        both = pd.concat([whole, rests_only], axis=1, join="inner")
        rates.append(both.groupby("person").mean())
    people = pd.concat(rates)
    row = estimate("with_stress", people["with_stress"])
    row |= estimate("without", people["without"])
    row |= estimate("rise", people["without"] - people["with_stress"])
    return row


@recorded(data=LAB_SETS)
def clock(data: Data) -> dict[str, Any]:
    """The heart's AUC, the clock's, and the heart's gain over the clock."""
    result = _plain_result(data)
    low, high = result.clock.intervals["auc"]
    row = scores(result, ["auc"])
    row |= {"clock_auc_low": low, "clock_auc_high": high}
    return row | gain(result, result.clock, ["auc"])


def noise(window: Mapping[str, Array]) -> float:
    """A feature that knows nothing: digits from far down a sum."""
    return float(np.round(window["hr"].sum(), 6) * 1e4 % 1)


@recorded(data=LAB_SETS, sensor=("noise", "heart"), rests=("dropped", "kept"))
def smoothing(data: Data, sensor: str, rests: str) -> dict[str, Any]:
    """What a second layer that rarely lets go of stress adds to the heart, and to pure noise."""
    recipe = PLAIN.replace(temporal="mishra", alpha=0.7, beta=0.05)
    if sensor == "noise":
        recipe = recipe.replace(features=[noise])
    if rests == "dropped":
        recipe = recipe.replace(labels="late_baseline", rests=False, smooth_over="labelled")
    result = evaluate(recipe, study_of(data))
    alone = result.first_layer
    return {
        "alone": alone.metrics["auc"],
        **scores(result, ["auc"]),
        **gain(result, alone, ["auc"]),
    }


@recorded(data=LAB_SETS)
def accuracy(data: Data) -> pd.DataFrame:
    """One classifier's scores, with its stress windows weighted to make three class balances."""
    result = _plain_result(data)
    found = result.metrics["recall"]
    alarms = result.metrics["false_positive_rate"]
    shares = {"equal": 0.5, "as recorded": result.scored["label"].mean(), "daily life": DAILY_SHARE}
    rows = []
    for balance, share in shares.items():
        right = share * found + (1 - share) * (1 - alarms)
        called = share * found + (1 - share) * alarms
        chance = called * share + (1 - called) * (1 - share)
        rows.append(
            {
                "balance": balance,
                "stress_share": share,
                "accuracy": right,
                "always_rest": 1 - share,
                "precision": share * found / called,
                "f1": 2 * share * found / (called + share),
                "kappa": (right - chance) / (1 - chance),
                "auc": result.metrics["auc"],
            }
        )
    return pd.DataFrame(rows)


@recorded(data=LAB_SETS)
def rivals(data: Data) -> pd.DataFrame:
    """The plain recipe's AUC, each baseline's, and the recipe's gain over it."""
    result = evaluate(PLAIN, with_movement(data, study_of(data)))
    found: dict[str, Result | None] = {"heart": result}
    for name in ("missing", "movement", "clock"):
        found[name] = result._baseline(name)
    imputed = result.to_dict()["imputed_share"]
    rows = []
    for name, other in found.items():
        if other:
            row = {"sees": name, **other._draws["auc"].columns("auc")}
            row |= gain(result, other, ["auc"])
            row["imputed"] = imputed
            rows.append(row)
    return pd.DataFrame(rows)
