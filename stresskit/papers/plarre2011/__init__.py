"""Plarre et al. 2011: physiological stress and perceived stress, from a chest band."""

from stresskit.models import CorrelationSelector
from stresskit.papers.chest import simulated_field, simulated_lab
from stresskit.papers.plarre2011._classifier import (
    classifiers,
    feature_sets,
    per_stressor,
    selection,
    validate,
)
from stresskit.papers.plarre2011._field import field_people, field_summary
from stresskit.papers.plarre2011._perceived import (
    fit_perceived,
    lab_verdicts,
    perceived,
    perceived_over_days,
    ratings_of,
)
from stresskit.papers.plarre2011._recipe import (
    CLASSIFIERS,
    FEATURE_SETS,
    FIELD_RECIPE,
    RECIPE,
    autosense_features,
    replicate,
)
from stresskit.papers.plarre2011._reports import report_classifier, report_features

__all__ = ["FEATURE_SETS", "FIELD_RECIPE", "RECIPE", "replicate"]
