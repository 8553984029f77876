"""Our own recipe, which sets each minute beside those around it, and the search that chose it.

The candidates and the rule were committed before any was scored:

1. Four ideas, each on or off, under two scalings, make 32 candidates, all logistic regressions.
2. For a set, the one with the best mean AUC on the other four sets is taken.
3. That one is tried as an SVM too, which replaces it if it is better on those four sets.
4. The recipe that ships is chosen in the same way on all five, so its own scores are optimistic.
"""

import itertools
from typing import Any

from stresskit.evaluation import evaluate
from stresskit.papers.common import ALL_LAB_SETS, Data, study_of
from stresskit.papers.recipes import EQUAL_CLASSES
from stresskit.recipe import Recipe
from stresskit.results import recorded

LEVEL = ("hr_mean", "hr_sd", "rr_mean", "rr_sd", "rr_rmssd")
IDEAS = {
    "shape": ("hr_change", "hr_min", "hr_max"),
    "neighbours": ("hr_mean_before", "hr_mean_after", "rr_mean_before", "rr_mean_after"),
    "local": ("hr_mean_local", "hr_sd_local", "rr_mean_local", "rr_rmssd_local"),
    "calm": ("hr_mean_calm", "hr_sd_calm", "rr_rmssd_calm"),
}
SCALINGS = ("winsorized", "center")
CLASSIFIERS: dict[str, dict[str, Any]] = {
    "logistic": {"classifier": "logistic", "grid": {"C": (0.1,), **EQUAL_CLASSES}},
    "SVM": {"classifier": "svm", "grid": {"C": (1.0,), "gamma": (0.02,), **EQUAL_CLASSES}},
}
CANDIDATES = tuple(
    " + ".join(["level", *ideas]) + f"; {scaling}; logistic"
    for count in range(len(IDEAS) + 1)
    for ideas in itertools.combinations(IDEAS, count)
    for scaling in SCALINGS
)


def recipe_of(candidate: str) -> Recipe:
    """The recipe of a name such as "level + shape; center; logistic"."""
    ideas, scaling, classifier = candidate.split("; ")
    added = (feature for idea in ideas.split(" + ")[1:] for feature in IDEAS[idea])
    return Recipe(
        beat_rule="adaptive",
        outliers="none",
        scaling=scaling,
        features=(*LEVEL, *added),
        **CLASSIFIERS[classifier],
    )


@recorded(data=ALL_LAB_SETS, candidate=CANDIDATES)
def search(data: Data, candidate: str) -> dict[str, float]:
    """One candidate's AUC on one set, leaving one person out at a time."""
    untuned = recipe_of(candidate).replace(tuning="none")
    return {"auc": evaluate(untuned, study_of(data)).metrics["auc"]}
