"""Tune a recipe, fit it, store the model, and score a recording with it."""

from stresskit.training._model import (
    Model,
    check_people,
    decide,
    examples_of,
    fit,
    fit_windows,
    per_window,
    predictions,
    search_of,
)
from stresskit.training._smoothing import STEPS, smooth
from stresskit.training._tuning import LEAST_TRAINING_PEOPLE, balanced, leave_each_out, probability
from stresskit.training.scoring import Scores, minute_features, score

__all__ = ["Model", "fit"]
