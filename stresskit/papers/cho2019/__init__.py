"""Cho, Julier and Bianchi-Berthouze 2019: stress in 20 seconds from a phone's two cameras."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stresskit.evaluation import evaluate
from stresskit.evaluation.result import Baselines, Result
from stresskit.features import PULSE_SEQUENCE, THERMAL_SEQUENCE
from stresskit.labels import CLUSTERINGS, cluster_cut, scaled_ratings
from stresskit.papers.chest import summary
from stresskit.papers.cho2019._yours import nose_from_thermal, pulse_from_video
from stresskit.papers.cho2019.measurements import instants
from stresskit.papers.common import Data, opened
from stresskit.papers.recipes import VARIANTS
from stresskit.recipe import Recipe
from stresskit.recording import Study

__all__ = ["RECIPE", "evaluate_strictly", "nose_from_thermal", "pulse_from_video", "replicate"]

RECIPE = VARIANTS["cho2019"]["recipe"]


def _own_rows(results: dict[str, Result], baseline: str | None = None) -> pd.DataFrame | None:
    """Each person's predictions, or a baseline's, from the result that was made for them."""
    parts = []
    for person, result in results.items():
        table = result.predictions if baseline is None else result._baselines[baseline]
        if table is None:
            return None
        parts.append(table[result.predictions["person"] == person])
    return pd.concat(parts)


def evaluate_strictly(recipe: Recipe, study: Study) -> Result:
    """`evaluate`, but the cut of L1 to L3 is learned without the test person's ratings too."""
    if recipe.labels not in CLUSTERINGS or recipe.label_threshold is not None:
        return evaluate(recipe, study)
    ratings = np.concatenate([scaled_ratings(recording.reports) for recording in study])
    results: dict[bytes, Result] = {}  # Cuts that label every rating alike can share one run.
    own = {}
    for person in study.people:
        cut = cluster_cut((r.reports for r in study if r.person != person), str(recipe.labels))
        if (classes := (ratings > cut).tobytes()) not in results:
            given = None if np.isnan(cut) else cut
            results[classes] = evaluate(recipe.replace(label_threshold=given), study)
        own[person] = results[classes]
    baselines = Baselines(functools.partial(_own_rows, own))
    return replace(
        own[study.people[0]], recipe=recipe, predictions=_own_rows(own), _baselines=baselines
    )


def replicate(data: Data, *, train: Data | None = None) -> dict[str, Any]:
    """Score `RECIPE` on one measurement for each task; on the pulse alone without a thermal camera.

    Where a study has tasks but no ratings, the protocol gives the labels.
    """
    study, source = instants(opened(data)), None if train is None else instants(opened(train))
    taught = [s for s in (study, source) if s and any(r.tasks or r.reports for r in s)]
    rated = all(any(recording.reports for recording in s) for s in taught)
    recipe = RECIPE if rated else RECIPE.replace(labels="protocol")
    if any(r.beats for s in (study, source) if s for r in s if "ppg" not in r.signals):
        recipe = recipe.replace(source="intervals")
    if source is not None or not taught:
        return summary(recipe, study, source)
    return evaluate_strictly(recipe, study).to_dict()
