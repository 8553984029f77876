"""Fit a recipe to a study, and predict for anyone."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from stresskit import pipeline
from stresskit.errors import StresskitError
from stresskit.io import write_all
from stresskit.recipe import WINDOW_COLUMNS, Recipe
from stresskit.recording import Array, Recording, Study
from stresskit.training import _files, _tuning
from stresskit.training._smoothing import choose_network, smooth

__all__ = ["Model", "fit"]


def examples_of(windows: pd.DataFrame, features: list[str]) -> _tuning.Examples:
    usable = windows[windows["usable"]]
    return _tuning.Examples(
        np.ascontiguousarray(usable[features], dtype=float),
        usable["label"].to_numpy(dtype=float, copy=True),
        pd.factorize(usable["person"])[0],
    )


def search_of(recipe: Recipe) -> _tuning.Search:
    return _tuning.Search(
        recipe.classifier,
        recipe._search,
        recipe.threshold,
        recipe.feature_scaling,
        recipe.balance,
        recipe.tuning != "none",
    )


def per_window(windows: pd.DataFrame, of_usable: Array) -> Array:
    """Values for the usable windows, spread over all windows with NaN between."""
    values = np.full(len(windows), np.nan)
    values[windows["usable"].to_numpy()] = of_usable
    return values


def check_people(extraction: pipeline.Extraction, study: Study, least: int) -> None:
    """Refuse a study with too few people to learn from, and say what became of the rest."""
    count = extraction.windows["person"][pipeline.is_scored(extraction.windows)].nunique()
    if count < least:
        reasons = pd.Series(extraction.skipped, dtype=str).value_counts()
        others = "; ".join(f"{number}: {reason}" for reason, number in reasons.items())
        raise StresskitError(
            f"This needs at least {least} people with usable, labelled windows, and "
            f"{study.name!r} has {count}" + (f" (left out, {others})." if others else ".")
        )


def decide(
    recipe: Recipe, choice: _tuning.Choice, windows: pd.DataFrame, sensed: Array
) -> dict[str, Any]:
    """Everything that was tuned: the first layer's choice, and the network's on these windows."""
    chosen = {**choice.settings, "threshold": choice.threshold}
    if recipe.temporal != "none" and recipe.tuning == "none":
        given = {"alpha": recipe.alpha, "beta": recipe.beta}
        chosen |= {name: _tuning.UNTUNED if v is None else v for name, v in given.items()}
    elif recipe.temporal != "none":
        chosen["alpha"], chosen["beta"] = choose_network(recipe, windows, sensed, choice.threshold)
    return chosen


def predictions(
    recipe: Recipe, chosen: dict[str, Any], windows: pd.DataFrame, sensed: Array
) -> pd.DataFrame:
    """The windows with `sensed` (first layer), `probability`, `threshold` and `predicted`."""
    probability = sensed
    if recipe.temporal != "none":
        probability = smooth(recipe, windows, sensed, chosen["alpha"], chosen["beta"])
    return windows[list(WINDOW_COLUMNS)].assign(
        sensed=sensed,
        probability=probability,
        threshold=chosen["threshold"],
        predicted=np.where(np.isnan(probability), np.nan, probability > chosen["threshold"]),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(_files.Parts):
    """A fitted recipe: the `features` that it uses, and the `choices` that tuning made.

    One from `train` has a `card`: what it learned from, and its scores on people left out.
    """

    def predict(self, data: Study | Recording) -> pd.DataFrame:
        """A row per window, with `probability` and `predicted`: NaN where it is unusable."""
        windows = pipeline.extract(self.recipe, data)
        usable = windows[windows["usable"]]
        if lacking := [f for f in self._never_missing if len(usable) and usable[f].isna().all()]:
            raise StresskitError(
                f"The model needs {', '.join(lacking)}, which this data cannot give. "
                "Fit one with fewer features."
            )
        return self._predict(windows, self.recipe.replace(smooth_over="recording"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as versioned JSON. Your own functions and estimators cannot be stored."""
        write_all({Path(path).expanduser(): _files.to_json(self)})

    @classmethod
    def load(cls, path: str | os.PathLike[str] | None = None) -> "Model":
        """The model that `save` wrote; with no path, the default model. No code is run."""
        return cls(**vars(_files.load(path)))

    def _predict(self, windows: pd.DataFrame, recipe: Recipe) -> pd.DataFrame:
        x = examples_of(windows, self.features).x
        p = _tuning.probability(self._pipeline, self._platt, x) if len(x) else np.array([])
        return predictions(recipe, self.choices, windows, per_window(windows, p))


def fit_windows(recipe: Recipe, windows: pd.DataFrame, features: list[str]) -> Model:
    examples = examples_of(windows, features)
    folds = _tuning.INNER_FOLDS if recipe.tuning == "nested" else None
    choice = _tuning.choose(search_of(recipe), examples, folds)
    complete = [not np.isnan(column).any() for column in examples.x.T]
    return Model(
        recipe=recipe,
        features=features,
        choices=decide(recipe, choice, windows, per_window(windows, choice.probability)),
        _pipeline=_tuning.train(search_of(recipe), choice.settings, examples),
        _platt=choice.platt,
        _never_missing=[name for name, kept in zip(features, complete, strict=True) if kept],
    )


def fit(recipe: Recipe, study: Study) -> Model:
    """Tune a recipe on folds of the study's people, then train it on all of them."""
    extraction = pipeline.run(recipe, study)
    check_people(extraction, study, _tuning.LEAST_TRAINING_PEOPLE)
    return fit_windows(recipe, extraction.windows, extraction.features)
