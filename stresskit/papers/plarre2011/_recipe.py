"""The paper as a recipe."""

from typing import Any

import pandas as pd

from stresskit.features import BREATH_FEATURES, RSA_FEATURES
from stresskit.papers.chest import chest_study, has, summary
from stresskit.papers.common import Data
from stresskit.pipeline import extract
from stresskit.recipe import Recipe
from stresskit.recording import Study
from stresskit.results import recorded

# The paper counts nine ECG features and names eight. We take the ninth to be the variance.
_ECG = tuple(
    f"rr_{s}" for s in ("mean", "median", "qd", "p80", "variance", "lf", "mf", "hf", "lfhf")
)
FEATURE_SETS = {
    "All": _ECG + BREATH_FEATURES + RSA_FEATURES,
    "ECG": _ECG,
    "RIP": BREATH_FEATURES,
    "The paper's 13": (
        *("minute_ventilation", "inspiration_mean", "inspiration_median", "breath_qd"),
        *("ie_median", "stretch_median", "stretch_p80"),
        *("rr_lf", "rr_hf", "rr_mean", "rr_median", "rr_p80", "rsa_p80"),
    ),
}
CLASSIFIERS = {"tree": "tree", "AdaBoost": "adaboost", "SVM": "linear_svm"}

RECIPE = Recipe(
    source="intervals",
    fill_samples=5,
    beat_rule="quartile",
    breaths="plarre",
    after_report_s=60,
    outliers="none",
    scaling="center",
    min_coverage=0.0,
    min_beats=30,
    min_breathing=0.85,
    features=FEATURE_SETS["All"],
    balance=True,
    feature_scaling="minmax",
    classifier="adaboost",
    grid={},
    threshold=0.5,
)
# Section 7's screening rules, and the features that the authors ran on the phone.
FIELD_RECIPE = RECIPE.replace(
    activity=0.21, after_activity_s=120, min_breathing=0.66, features=FEATURE_SETS["The paper's 13"]
)


def recipe_for(*studies: Study) -> Recipe:
    return RECIPE.replace(source="ecg") if all(has(study, "ecg") for study in studies) else RECIPE


def replicate(data: Data, *, train: Data | None = None) -> dict[str, Any]:
    """Score `RECIPE`, leaving one person out at a time, or after fitting it on `train`."""
    study, source = chest_study(data), None if train is None else chest_study(train)
    return summary(recipe_for(study, source or study), study, source)


@recorded(data=("autosense",), rules=("lab", "field"))
def autosense_features(data: str, rules: str) -> dict[str, Any]:
    """The 35 features' quartiles in their own units, and the fate of every minute."""
    recipe = {"lab": RECIPE, "field": FIELD_RECIPE}[rules]
    minutes = extract(recipe.replace(scaling="none", features=RECIPE.features), chest_study(data))
    kept: pd.DataFrame = minutes.loc[minutes["usable"], list(FEATURE_SETS["All"])]
    return {
        "minutes": minutes["reason"].replace("", "kept").value_counts().to_dict(),
        "quartiles": kept.quantile([0.25, 0.5, 0.75]).to_dict("list"),
    }
