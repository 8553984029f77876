"""Normalizing as the data arrives, against normalizing the whole recording."""

import functools

import pandas as pd

from stresskit.book.compare.traps import PLAIN
from stresskit.book.rows import gain
from stresskit.evaluation import evaluate
from stresskit.papers.studies import LAB_SETS, Data, study_of
from stresskit.recipe import Recipe
from stresskit.result import Result
from stresskit.results import recorded

MINUTES = (1, 2, 3, 5, 10, 15, 20)
# cStress's robust z-score. Trimming would not do: beside a quiet start, stress is the outlier.
STREAMED = PLAIN.replace(outliers="none", scaling="winsorized")


@functools.lru_cache(maxsize=4)
def _result(recipe: Recipe, data: Data) -> Result:
    return evaluate(recipe, study_of(data))


def _after(result: Result, seconds: float) -> Result:
    windows = result.predictions
    return result._with(label=windows["label"].where(windows["start_s"] >= seconds))


# The clock of office-tasks is set by its slot, so it has no first minutes to calibrate on.
@recorded(
    {"data": LAB_SETS[:4], "scope": ("past", "start"), "scaling": ("winsorized", "center")},
    {"data": LAB_SETS[4:], "scope": ("past",), "scaling": ("winsorized",)},
)
def streaming(data: Data, scope: str, scaling: str) -> pd.DataFrame:
    """AUC after some minutes of calibration, and its gain over normalizing the whole recording.

    Both are scored on the windows that begin after those minutes, if those hold both classes.
    """
    recipe = STREAMED.replace(scaling=scaling)
    whole = _result(recipe, data)
    rows = []
    for minutes in MINUTES:
        reference = _after(whole, 60 * minutes)
        if reference.scored["label"].nunique() == 2:
            warm_up_s = 60 * (minutes if scope == "start" else 1)
            causal = _result(recipe.replace(scope=scope, warm_up_s=warm_up_s), data)
            result = _after(causal, 60 * minutes)
            row = {
                "minutes": minutes,
                "windows": result.windows,
                "auc": result.metrics["auc"],
                "whole": reference.metrics["auc"],
            }
            rows.append(row | gain(result, reference, ["auc"]))
    return pd.DataFrame(rows)
