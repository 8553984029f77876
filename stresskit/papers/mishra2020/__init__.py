"""Mishra et al. 2020: continuous detection of physiological stress with commodity hardware."""

from typing import Any

from stresskit.evaluation import evaluate
from stresskit.papers.common import Data, study_of
from stresskit.papers.recipes import VARIANTS

__all__ = ["AS_PUBLISHED", "RECIPE", "UNTUNED", "replicate"]

RECIPE, AS_PUBLISHED = VARIANTS["mishra2020"]["recipe"], VARIANTS["mishra2020"]["as published"]
FIXED_SETTINGS = UNTUNED = VARIANTS["mishra2020"]["fixed settings"]  # The second is its old name.


def replicate(data: Data, *, train: Data | None = None) -> dict[str, Any]:
    """Score `RECIPE`, leaving one person out at a time, or after fitting it on `train`."""
    source = None if train is None else study_of(train)
    return evaluate(RECIPE, study_of(data), train=source).to_dict()
