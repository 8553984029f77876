"""The lab experiments: Tables 3 to 5, and Figures 5 and 8."""

import functools
from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from stresskit import metrics, pipeline
from stresskit.book.rows import confusion, estimate, gain, lead, scores
from stresskit.evaluation import evaluate
from stresskit.models import make_classifier
from stresskit.papers.adaptation import adapt
from stresskit.papers.chest import chest_study, simulated_lab
from stresskit.papers.cstress2015 import FEATURE_SETS, RECIPE
from stresskit.papers.cstress2015.mkl import simple_mkl
from stresskit.papers.studies import Data
from stresskit.recipe import Recipe
from stresskit.recording import Study
from stresskit.result import Result
from stresskit.results import recorded
from stresskit.stats import best_threshold

PUBLIC = ("gudb", "wearable-stress", "stress-predict", "office-tasks")
TUNINGS = ("published", "nested")
MKL_CS = (1.0, 8.0)
MKL_FOLDS = 3


@functools.lru_cache(maxsize=8)
def _result(data: Data, features: str, tuning: str) -> Result:
    study = chest_study(data, breaths=features in ("All", "RIP"))
    recipe = _recipe_for(study).replace(features=FEATURE_SETS[features], tuning=tuning)
    return evaluate(recipe, study)


def _recipe_for(*studies: Study) -> Recipe:
    return adapt("cstress2015", RECIPE, *studies).recipe


@recorded(
    {"data": PUBLIC, "features": ("ECG", "HRV"), "tuning": TUNINGS},
    {"data": ("office-tasks",), "features": ("All", "RIP"), "tuning": TUNINGS},
    {"data": ("simulated",), "features": tuple(FEATURE_SETS), "tuning": TUNINGS},
)
def classifier(data: Data, features: str, tuning: str) -> dict[str, Any]:
    """Table 3, for one feature set and one way of tuning.

    `f1_gain` is over the fullest set that the data has, but for HRV on public data, over ECG.
    `optimism` is what tuning as published adds to the nested F1.
    """
    result = _result(data, features, tuning)
    row = scores(result, metrics.METRICS) | confusion(result)
    row |= result.choices.median(numeric_only=True).to_dict()
    row["stress_share"] = result.scored["label"].mean()
    breathing = data not in PUBLIC or (data == "office-tasks" and features != "HRV")
    row |= gain(result, _result(data, "All" if breathing else "ECG", tuning))
    row |= lead("clock_auc_gain", result, result.clock, "auc")
    if tuning == "nested":
        row |= lead("optimism", _result(data, features, "published"), result, "f1")
    return row


@recorded(data=("stress-predict", "office-tasks", "simulated"))
def separate_cohort(data: str) -> dict[str, Any]:
    """Table 5 and Figure 5: fit on one cohort, and score each person of another.

    The simulated cohorts have 21 and 26 people. For a public set, the model is fitted on
    wearable-stress, which used the same wristband as stress-predict in another laboratory.
    """
    train = chest_study("simulated" if data == "simulated" else "wearable-stress")
    study = simulated_lab(26, seed=1).study if data == "simulated" else chest_study(data)
    result = evaluate(_recipe_for(study, train), study, train=train)
    row = scores(result, metrics.METRICS) | confusion(result)
    people = result.per_person()
    for name in ("auc", "accuracy", "kappa", "mcc", "f1"):
        row |= estimate(f"median_{name}", people[name], np.median)
        row[f"each_{name}"] = people[name].round(3).tolist()
    return row


@recorded(data=("gudb", "wearable-stress", "simulated"))
def ranking(data: Data) -> dict[str, Any]:
    """Figure 8: each feature's kernel weight, with C chosen on F1 over three folds of people."""
    study = chest_study(data)
    extraction = pipeline.run(_recipe_for(study), study)
    windows = extraction.windows[pipeline.is_scored(extraction.windows)]
    raw = windows[extraction.features].to_numpy()
    y = windows["label"].to_numpy()
    fold = pd.factorize(windows["person"])[0] % MKL_FOLDS
    scaler = make_classifier("svm", feature_scaling="minmax")[:-1]
    tried = []
    for c in MKL_CS:
        margins = np.empty(len(y))
        for number in range(MKL_FOLDS):
            test = fold == number
            mix = simple_mkl(scaler.fit_transform(raw[~test]), y[~test], c=c)
            margins[test] = mix.decision_function(scaler.transform(raw[test]))
        _, f1 = best_threshold(y, margins)
        tried.append((f1, roc_auc_score(y, margins), c))
    f1, auc, c = max(tried)
    mix = simple_mkl(scaler.fit_transform(raw), y, c=c)
    weights = pd.Series(mix.weights, extraction.features)
    levels = [name for name in FEATURE_SETS["ECG"] if name not in FEATURE_SETS["HRV"]]
    return {
        "f1": f1,
        "auc": auc,
        "C": c,
        "level_weight": weights.filter(levels).sum(),
        "ie_weight": weights.filter(like="ie_").sum(min_count=1),
        "weights": weights.to_dict(),
    }
