"""What the chapter's analyses share: their data, sensors and classifiers."""

import functools
from typing import Any

import pandas as pd

from stresskit import simulate
from stresskit.errors import StresskitError, check_choice
from stresskit.evaluation import evaluate
from stresskit.features import HEART_RATE_FEATURES, RR_FEATURES, SKIN_FEATURES
from stresskit.papers.mishra2020 import AS_PUBLISHED, FIXED_SETTINGS
from stresskit.papers.recipes import VARIANTS
from stresskit.papers.studies import HEART, LAB_SETS, Data, study_of
from stresskit.pipeline import extract, is_scored
from stresskit.recipe import WINDOW_COLUMNS, Recipe
from stresskit.recording import Study
from stresskit.result import Result

SKIN_SETS = ("noneeg", "wearable-stress", "stress-predict", "office-tasks", "simulated")
CHANNELS = (*HEART, "eda")
HEART_FEATURES = HEART_RATE_FEATURES + RR_FEATURES
SENSORS = {"heart": HEART_FEATURES, "heart and skin": HEART_FEATURES + SKIN_FEATURES}
PROTOCOLS = {"as published": AS_PUBLISHED, "ours": FIXED_SETTINGS.replace(temporal="mishra")}
CLASSIFIERS = {
    "SVM": "svm",
    "random forest": "forest",
    "decision tree": "tree",
    "nearest neighbours": "knn",
    "perceptron": "mlp",
}
PLAIN = VARIANTS["mishra2020"]["untuned"]
DATA = (*LAB_SETS, "simulated")
WIDGETS = (*DATA, "nurse")
# Which windows are scored and smoothed: the paper's, or all that the protocol labels.
WINDOWS = {
    "dropped": {"labels": "late_baseline", "rests": False, "smooth_over": "labelled"},
    "kept": {"labels": "protocol", "rests": True, "smooth_over": "recording"},
}


@functools.cache
def _simulated() -> Study:
    return simulate.lab_study(sensors=[simulate.skin_conductance]).study


def lab_of(data: Data) -> Study:
    """A lab study with its heart and skin channels."""
    return _simulated() if data == "simulated" else study_of(data, CHANNELS)


def with_sensors(recipe: Recipe, sensors: str, study: Study | None = None) -> Recipe:
    """The recipe with the features of "heart" or of "heart and skin", which `study` must have."""
    check_choice("set of sensors", sensors, SENSORS)
    if study and sensors != "heart" and not any("eda" in r.signals for r in study):
        raise StresskitError(f"The study {study.name!r} has no skin conductance (the channel eda).")
    return recipe.replace(features=SENSORS[sensors])


@functools.lru_cache(maxsize=16)
def result_of(recipe: Recipe, data: Data) -> Result:
    return evaluate(recipe, lab_of(data))


@functools.lru_cache(maxsize=8)
def scored_windows(recipe: Recipe, data: Data) -> tuple[pd.DataFrame, list[str]]:
    """The usable, labelled windows, and the features that they have."""
    windows = extract(recipe, lab_of(data))
    windows = windows[is_scored(windows)].dropna(axis=1, how="all")
    if windows.empty:
        raise StresskitError("No window of this study is both usable and labelled.")
    return windows, [name for name in windows if name not in WINDOW_COLUMNS]


def stressors_of(windows: pd.DataFrame) -> pd.Series:
    """Each window's stressor; NaN at rest, and for one that under a third of the people have.

    Two opinion tasks of half a minute count as one stressor.
    """
    names = windows["task"].where(windows["label"] == 1)
    names = names.replace(r".* opinion", "opinion", regex=True)
    people = windows["person"].groupby(names).nunique()
    common = people.index[people >= windows["person"].nunique() / 3]
    return names.where(names.isin(common))


def one_layer(data: Data, **changes: Any) -> Recipe:
    """`FIXED_SETTINGS`; on the nurses' thousands of minutes, with a quicker classifier."""
    return FIXED_SETTINGS.replace(classifier="logistic" if data == "nurse" else "svm", **changes)
