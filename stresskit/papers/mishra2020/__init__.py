"""Mishra et al. 2020: continuous detection of physiological stress with commodity hardware."""

from typing import Any

from stresskit.evaluation import evaluate
from stresskit.papers.common import Data, study_of
from stresskit.recipe import Recipe

__all__ = ["AS_PUBLISHED", "RECIPE", "UNTUNED", "replicate"]

# The paper's best heart pipeline (trim, z-score, SVM, network), scored with nothing learned
# from the test person and with every rest kept.
# The paper has no coverage rule. It does not give its grid either; ours weights the classes
# equally, because with the rests kept as little as a sixth of the windows are stress.
RECIPE = Recipe(
    min_coverage=0.0,
    grid={"C": (0.3, 3.0), "gamma": (0.01, 0.1), "class_weight": ("balanced",)},
    temporal="mishra",
)
# The first layer with scikit-learn's own C and γ: a quarter of the work, for comparing variants.
UNTUNED = RECIPE.replace(grid={"class_weight": ("balanced",)}, temporal="none")
# The paper's own protocol: only the end of the baseline is rest, the network runs over the
# labelled windows joined end to end, and everything is tuned on the scores that are reported.
AS_PUBLISHED = RECIPE.replace(
    labels="late_baseline", rests=False, smooth_over="labelled", tuning="published"
)


def replicate(data: Data, *, train: Data | None = None) -> dict[str, Any]:
    """Score `RECIPE`, leaving one person out at a time, or after fitting it on `train`."""
    source = None if train is None else study_of(train)
    return evaluate(RECIPE, study_of(data), train=source).to_dict()
