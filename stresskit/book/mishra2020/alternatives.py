"""The chapter's claims again, each time with one of our own choices changed."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stresskit import metrics
from stresskit.book.mishra2020.lab import (
    PLAIN,
    PROTOCOLS,
    SKIN_SETS,
    lab_of,
    result_of,
    with_sensors,
)
from stresskit.book.mishra2020.replication import as_published
from stresskit.book.mishra2020.skin import with_part
from stresskit.book.rows import effects
from stresskit.evaluation import evaluate
from stresskit.normalize import MAD_TO_SD, Step, mad_bounds
from stresskit.papers import cstress2015
from stresskit.papers.adaptation import adapt
from stresskit.papers.mishra2020 import AS_PUBLISHED, FIXED_SETTINGS, RECIPE
from stresskit.papers.recipes import VARIANTS
from stresskit.papers.studies import LAB_SETS, study_of
from stresskit.recipe import Recipe
from stresskit.recording import Array
from stresskit.result import gain_draws
from stresskit.results import recorded
from stresskit.stats import Draws

LATE_BASELINE = {"labels": "late_baseline", "rests": False}
FOREST = {"classifier": "forest", "grid": None}


def _trim_unscaled(values: Array) -> Array:
    low, high = mad_bounds(values, width=3 / MAD_TO_SD)
    return np.where((values < low) | (values > high), np.nan, values)


def _winsorize_unscaled(values: Array) -> Array:
    return np.clip(values, *mad_bounds(values, width=3 / MAD_TO_SD))


def _preprocessing(
    data: str, recipe: Recipe, trim: Step = "trim", winsorize: Step = "winsorize"
) -> dict[str, Draws]:
    """What trimming with z-scores gains over each of its three rivals."""
    best = recipe.replace(outliers=trim)
    rivals = {
        "trim": best.replace(outliers=winsorize),
        "zscore": best.replace(scaling="minmax"),
        "outliers": best.replace(outliers="none"),
    }
    return {
        claim: gain_draws(result_of(best, data), result_of(rival, data), "f1")
        for claim, rival in rivals.items()
    }


def _over_cstress(data: str, ours: Recipe, theirs: Recipe) -> dict[str, Draws]:
    study = study_of(data)
    theirs = adapt("cstress2015", theirs, study).recipe
    theirs = theirs.replace(features=cstress2015.FEATURE_SETS["ECG"])
    return {"cstress": gain_draws(evaluate(ours, study), evaluate(theirs, study), "f1")}


def _with_the_end_of_the_baseline(data: str) -> dict[str, Draws]:
    ours = PROTOCOLS["ours"].replace(**LATE_BASELINE, smooth_over="labelled")
    theirs = cstress2015.FIXED_SETTINGS.replace(**LATE_BASELINE)
    found = _preprocessing(data, FIXED_SETTINGS.replace(**LATE_BASELINE))
    return found | _over_cstress(data, ours, theirs)


def _with_the_unscaled_mad(data: str) -> dict[str, Draws]:
    return _preprocessing(data, FIXED_SETTINGS, _trim_unscaled, _winsorize_unscaled)


def _searched_as_published(data: str) -> dict[str, Draws]:
    ours = RECIPE.replace(tuning="published")
    found = _preprocessing(data, ours.replace(temporal="none"))
    return found | _over_cstress(data, ours, VARIANTS["cstress2015"]["as published"])


def _on_each_labelings_own_windows(data: str) -> dict[str, Draws]:
    late = as_published(data, "last 4 min").scored
    whole = as_published(data, "whole").scored
    both = set(late["person"]) & set(whole["person"])
    late_f1 = metrics.draws(late[late["person"].isin(both)])["f1"]
    whole_f1 = metrics.draws(whole[whole["person"].isin(both)])["f1"]
    return {"baseline": late_f1 - whole_f1}


def _with_a_forest(data: str) -> dict[str, Draws]:
    late = as_published(data, "last 4 min", **FOREST)
    whole = as_published(data, "whole", **FOREST)
    heart = result_of(AS_PUBLISHED.replace(**FOREST), data)
    both = result_of(with_sensors(AS_PUBLISHED.replace(**FOREST), "heart and skin"), data)
    return {
        "baseline": gain_draws(late, whole, "f1"),
        "skin": gain_draws(both.first_layer, heart.first_layer, "f1"),
        "skin layer": gain_draws(both, both.first_layer, "f1"),
    }


def _with_the_drift_removed(data: str) -> dict[str, Draws]:
    one_layer = AS_PUBLISHED.replace(temporal="none")
    both = evaluate(with_sensors(one_layer, "heart and skin"), with_part(lab_of(data), "detrended"))
    return {"skin": gain_draws(both, result_of(one_layer, data), "f1")}


def _over_a_perceptron(data: str, recipe: Recipe, metric: str) -> dict[str, Draws]:
    perceptron = result_of(recipe.replace(classifier="mlp"), data)
    return {"perceptron": gain_draws(result_of(recipe, data), perceptron, metric)}


def _by_f1(data: str) -> dict[str, Draws]:
    return _over_a_perceptron(data, PLAIN, "f1")


def _with_every_rest(data: str) -> dict[str, Draws]:
    return _over_a_perceptron(data, PLAIN.replace(labels="protocol", rests=True), "auc")


Alternative = Callable[[str], dict[str, Draws]]
ON_EVERY_SET: dict[str, Alternative] = {
    "the end of the baseline": _with_the_end_of_the_baseline,
    "the unscaled MAD": _with_the_unscaled_mad,
    "searched, as published": _searched_as_published,
}
# gudb has no skin conductance, and a baseline of under four minutes.
WITHOUT_GUDB: dict[str, Alternative] = {
    "each labeling's own, as published": _on_each_labelings_own_windows,
    "a random forest": _with_a_forest,
    "removed": _with_the_drift_removed,
    "F1": _by_f1,
    "every rest": _with_every_rest,
}


@recorded(
    {"data": LAB_SETS, "alternative": tuple(ON_EVERY_SET)},
    {"data": SKIN_SETS[:4], "alternative": tuple(WITHOUT_GUDB)},
)
def alternatives(data: str, alternative: str) -> pd.DataFrame:
    """The effect of each claim that this alternative bears on."""
    return effects((ON_EVERY_SET | WITHOUT_GUDB)[alternative](data))
