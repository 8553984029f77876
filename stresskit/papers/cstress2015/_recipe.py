"""The paper as a recipe."""

from typing import Any

from stresskit.features import BREATH_FEATURES, CSTRESS_HEART_FEATURES, RSA_FEATURES
from stresskit.papers.chest import chest_study, has, summary
from stresskit.papers.common import Data
from stresskit.recipe import Recipe
from stresskit.recording import Study

# Tables 1 and 2. "All" is in the order of the released model.
FEATURE_SETS = {
    "All": CSTRESS_HEART_FEATURES + BREATH_FEATURES + RSA_FEATURES,
    "ECG": CSTRESS_HEART_FEATURES,
    "HRV": ("rr_variance", "rr_lfhf", "rr_hf", "rr_mf", "rr_lf", "rr_qd"),
    "RIP": BREATH_FEATURES,
}

# The paper does not give its grid. Ours is small, since nested tuning fits each point five times
# for every person.
RECIPE = Recipe(
    source="intervals",
    fill_samples=5,
    beat_rule="cbd",
    activity=0.21,
    outliers="none",
    scaling="winsorized",
    min_coverage=2 / 3,
    features=FEATURE_SETS["All"],
    feature_scaling="minmax",
    grid={"C": (2.0, 32.0), "gamma": (0.01, 0.1, 1.0)},
)
# C, γ and the threshold are chosen on the very folds that are reported.
AS_PUBLISHED = RECIPE.replace(tuning="published")
# The middle of the grid: a sixth of the work, for what only needs a probability per minute.
UNTUNED = RECIPE.replace(grid={"C": (8.0,), "gamma": (0.1,)})
WRISTBAND = {"source": "device", "min_coverage": 0.25}


def recipe_for(*studies: Study, recipe: Recipe = RECIPE) -> Recipe:
    """`recipe`, adapted to the studies' sensors.

    An ECG is preferred to a device's intervals. A wristband reports too few intervals for the
    two-thirds rule, so where there is a device's heart rate and no ECG, a minute needs only a
    quarter of that rate, and takes its RR features from intervals where there are as many.
    """
    if all(has(study, "ecg") for study in studies):
        return recipe.replace(source="ecg")
    if any(has(study, "hr") and not has(study, "ecg") for study in studies):
        return recipe.replace(**WRISTBAND)
    return recipe


def replicate(data: Data, *, train: Data | None = None) -> dict[str, Any]:
    """Score `RECIPE`, leaving one person out at a time, or after fitting it on `train`."""
    study, source = chest_study(data), None if train is None else chest_study(train)
    return summary(recipe_for(study, source or study), study, source)
