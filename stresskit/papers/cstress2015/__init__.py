"""Hovsepian et al. 2015: cStress, from raw ECG and respiration to stress in daily life.

`replicate` scores the classifier against the tasks, and the network against any ratings.
"""

from typing import Any

from stresskit.papers import ratings
from stresskit.papers.chest import chest_study, chest_training_study
from stresskit.papers.cstress2015 import network
from stresskit.papers.cstress2015.released import ReleasedModel
from stresskit.papers.recipes import CSTRESS_FEATURES, VARIANTS
from stresskit.papers.replication import Paper
from stresskit.papers.studies import Data, with_movement
from stresskit.recording import Study

__all__ = ["AS_PUBLISHED", "FEATURE_SETS", "FIXED_SETTINGS", "RECIPE", "replicate"]

RECIPE = VARIANTS["cstress2015"]["recipe"]
AS_PUBLISHED = VARIANTS["cstress2015"]["as published"]
FIXED_SETTINGS = VARIANTS["cstress2015"]["fixed settings"]
FEATURE_SETS = CSTRESS_FEATURES


class CStress(Paper):
    def study(self, data: Data) -> Study:
        return with_movement(data, chest_study(data, breaths=True))

    def training_study(self, data: Data, train: Data | None) -> Study | None:
        if train is None:
            return chest_training_study(data, None)
        return with_movement(train, chest_study(train))

    def completed(self, summary: dict[str, Any], data: Data, train: Data | None) -> dict[str, Any]:
        def scores() -> Any:
            return network.scores_beside_nulls(network.lab_minutes(data, train))

        return summary | {"second_layer": ratings.described("accuracy", self.study(data), scores)}


replicate = CStress("cstress2015").replicate
