"""Fit a recipe to a study, and predict for anyone."""

import os
from dataclasses import dataclass, replace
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
from stresskit.training._smoothing import LAYERS, choose_layer, smooth

OUTPUTS = ["sensed", "probability", "threshold", "predicted"]


def examples_of(windows: pd.DataFrame, features: list[str]) -> _tuning.Examples:
    usable = windows[windows["usable"]]
    return _tuning.Examples(
        np.ascontiguousarray(usable[features], dtype=float),
        usable["label"].to_numpy(dtype=float, copy=True),
        pd.factorize(usable["person"])[0],
    )


def search_of(recipe: Recipe) -> _tuning.Search:
    return _tuning.Search(
        classifier=recipe.classifier,
        grid=recipe._search,
        threshold=recipe.threshold,
        feature_scaling=recipe.feature_scaling,
        balance=recipe.balance,
        tuned=recipe.tuning != "none",
        folds=None if recipe.tuning == "published" else _tuning.INNER_FOLDS,
        most_examples=recipe.most_examples,
    )


def per_window(windows: pd.DataFrame, of_usable: Array) -> Array:
    """Values for the usable windows, spread over all windows with NaN between."""
    values = np.full(len(windows), np.nan)
    values[windows["usable"].to_numpy()] = of_usable
    return values


def check_people(extraction: pipeline.Extraction, study: Study, least: int) -> None:
    """Refuse a study with too few people to learn from, and say what became of the rest."""
    windows = extraction.windows
    count = windows["person"][pipeline.is_scored(windows)].nunique()
    if count >= least:
        return
    reasons = pd.Series(extraction.skipped, dtype=str).value_counts()
    others = "; ".join(f"{number}: {reason}" for reason, number in reasons.items())
    left_out = f" (left out, {others})" if others else ""
    raise StresskitError(
        f"This needs at least {least} people with usable, labelled windows, and "
        f"{study.name!r} has {count}{left_out}."
    )


def decide(
    recipe: Recipe, choice: _tuning.Choice, windows: pd.DataFrame, sensed: Array
) -> dict[str, Any]:
    """Everything that was tuned: the first layer's choice, and the network's on these windows."""
    layer = choose_layer(recipe, windows, sensed, choice.threshold)
    chosen = {**choice.settings, "threshold": choice.threshold, **layer}
    rate = recipe.false_positive_rate
    if rate is not None and recipe.threshold is None and recipe.tuning != "none":
        probability = smooth(recipe, windows, sensed, *layer.values())
        at_rest = probability[windows["label"].to_numpy() == 0]
        chosen["threshold"] = float(np.nanquantile(at_rest, 1 - rate))
        chosen["calm_below"] = float(np.nanquantile(at_rest, 1 - 2 * rate))
    return chosen


def outputs(recipe: Recipe, chosen: dict[str, Any], windows: pd.DataFrame, sensed: Array) -> Array:
    """A row of `OUTPUTS` for each window. `sensed` is the first layer's probability."""
    parameters = [chosen[name] for name in LAYERS[recipe.temporal].parameters]
    probability = smooth(recipe, windows, sensed, *parameters)
    threshold = np.full(len(probability), chosen["threshold"])
    predicted = np.where(np.isnan(probability), np.nan, probability > threshold)
    return np.column_stack([sensed, probability, threshold, predicted])


@dataclass(frozen=True, eq=False, kw_only=True)
class Model(_files.Parts):
    """A fitted recipe: the `features` that it uses, and the `choices` that tuning made.

    One from `train` has a `card`: what it learned from, and its scores on people left out.
    """

    def predict(self, data: Study | Recording) -> pd.DataFrame:
        """Score each window.

        Returns
        -------
        DataFrame
            A row a window, with `probability` (0 to 1) and `predicted` (1 or 0), which are NaN
            where it is unusable.
        """
        return self._predict(pipeline.extract(self.recipe, data))

    def _predict(self, windows: pd.DataFrame) -> pd.DataFrame:
        usable = windows[windows["usable"]]
        lacking = []
        if len(usable):
            lacking = [name for name in self._never_missing if usable[name].isna().all()]
        if lacking:
            raise StresskitError(
                f"The model needs {', '.join(lacking)}, which this data cannot give. "
                "Fit one with fewer features."
            )
        x = examples_of(windows, self.features).x
        p = _tuning.probability(self._pipeline, self._platt, x) if len(x) else np.array([])
        recipe = self.recipe.replace(smooth_over="recording")
        found = outputs(recipe, self.choices, windows, per_window(windows, p))
        return windows[list(WINDOW_COLUMNS)].join(pd.DataFrame(found, windows.index, OUTPUTS))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model as versioned JSON. Your own functions and estimators cannot be stored."""
        write_all({Path(path).expanduser(): _files.to_json(self)})

    @classmethod
    def load(cls, path: str | os.PathLike[str] | None = None) -> "Model":
        """Read a model that `save` wrote. No code is run.

        Parameters
        ----------
        path : str or path, optional
            By default, the lab model, which comes with the package.
        """
        return cls(**vars(_files.load(path)))


def fit(recipe: Recipe, study: Study) -> Model:
    """Tune a recipe on folds of the study's people, then train it on all of them.

    Parameters
    ----------
    study : Study
        At least two people with usable, labelled windows.
    """
    extraction = pipeline.run(recipe, study)
    check_people(extraction, study, _tuning.LEAST_TRAINING_PEOPLE)
    windows = extraction.windows
    features = extraction.features
    search = search_of(recipe)
    examples = examples_of(windows, features)
    choice = _tuning.choose(search, examples)
    complete = windows.loc[windows["usable"], features].dropna(axis="columns")
    return Model(
        recipe=recipe,
        features=features,
        choices=decide(recipe, choice, windows, per_window(windows, choice.probability)),
        _pipeline=_tuning.fit_classifier(search, choice.settings, examples),
        _platt=choice.platt,
        _never_missing=list(complete),
    )


def first_layer_at(model: Model, recording: Recording, starts: Array, **changes: Any) -> Array:
    """The classifier's probability for windows that start at these times, and may overlap."""
    recipe = model.recipe.replace(temporal="none", **changes)
    windows = pipeline.run(recipe, Study("", (recording,)), lambda _: starts).windows
    return replace(model, recipe=recipe)._predict(windows)["sensed"].to_numpy(copy=True)
