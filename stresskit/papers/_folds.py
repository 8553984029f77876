"""Predictions on folds of any kind, for the pages that show what the wrong kind is worth."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from scipy.special import expit
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import Pipeline

from stresskit.evaluation.result import Result
from stresskit.models import CLOCK, make_classifier
from stresskit.recipe import WINDOW_COLUMNS, Recipe
from stresskit.recording import Study


def _predict(
    model: Pipeline, windows: pd.DataFrame, features: list[str], splits: Sequence[Any]
) -> pd.DataFrame:
    method = "predict_proba" if hasattr(model, "predict_proba") else "decision_function"
    x, y = windows[features].to_numpy(), windows["label"].to_numpy()
    score = cross_val_predict(model, x, y, cv=splits, method=method)
    p = score[:, 1] if method == "predict_proba" else expit(score)
    return windows[list(WINDOW_COLUMNS)].assign(
        sensed=p, probability=p, threshold=0.5, predicted=1.0 * (p > 0.5)
    )


def cross_validate(
    model: Pipeline, windows: pd.DataFrame, splits: Sequence[Any], recipe: Recipe, study: Study
) -> Result:
    """Predict usable, labelled `windows` over (training rows, test rows), with nothing tuned."""
    used = [name for name in map(str, recipe.features) if windows[name].notna().any()]
    return Result(
        recipe=recipe,
        data=study.name,
        simulated=study.simulated,
        trained_on=None,
        predictions=_predict(model, windows, used, splits),
        choices=pd.DataFrame(),
        left_out=[name for name in map(str, recipe.features) if name not in used],
        skipped=dict.fromkeys(
            sorted(set(study.people) - set(windows["person"])), "no window in the sample"
        ),
        _clock=_predict(make_classifier(CLOCK), windows, ["start_s"], splits),
        _incomplete=windows[used].isna().any(axis=1).to_numpy(),
    )
