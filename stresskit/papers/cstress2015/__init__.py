"""Hovsepian et al. 2015: cStress, from raw ECG and respiration to stress in daily life."""

from stresskit.papers.chest import simulated_field, simulated_lab
from stresskit.papers.cstress2015._classifier import classifier, ranking, separate_cohort
from stresskit.papers.cstress2015._mkl import simple_mkl
from stresskit.papers.cstress2015._recipe import (
    AS_PUBLISHED,
    FEATURE_SETS,
    FIXED_SETTINGS,
    RECIPE,
    UNTUNED,
    recipe_for,
    replicate,
)
from stresskit.papers.cstress2015._released import ReleasedModel
from stresskit.papers.cstress2015._reports import (
    agreement,
    fit_network,
    lab_minutes,
    network_over_days,
    score_network,
)
from stresskit.papers.cstress2015._signals import (
    autosense_beats,
    autosense_minutes,
    detector_accuracy,
    match_events,
    released_verdicts,
)

__all__ = ["AS_PUBLISHED", "FEATURE_SETS", "RECIPE", "UNTUNED", "replicate"]
