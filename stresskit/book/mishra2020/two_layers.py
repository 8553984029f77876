"""What the Bayesian network adds to the classifier (Table 11)."""

from typing import Any

import numpy as np
from sklearn.metrics import roc_curve

from stresskit.book.mishra2020.lab import DATA, WINDOWS, one_layer
from stresskit.book.rows import gain, scores
from stresskit.evaluation import evaluate
from stresskit.papers.mishra2020 import RECIPE
from stresskit.papers.studies import Data, study_of
from stresskit.recipe import Recipe
from stresskit.result import Result
from stresskit.results import recorded
from stresskit.stats import f1
from stresskit.training import STEPS, smooth


@recorded(data=DATA, rests=tuple(WINDOWS), tuning=("published", "nested"))
def layers(data: Data, rests: str, tuning: str) -> dict[str, Any]:
    """The two-layer model's scores, its gain over the first layer, and the median α and β."""
    result = evaluate(RECIPE.replace(tuning=tuning, **WINDOWS[rests]), study_of(data))
    first = result.first_layer
    chosen = result.choices[["alpha", "beta"]].median().to_dict()
    return scores(result) | {"first_f1": first.metrics["f1"]} | gain(result, first) | chosen


@recorded(data=DATA)
def curves(data: Data) -> dict[str, Any]:
    """`RECIPE`'s ROC curves at evenly spaced false-positive rates, and each person's F1."""
    result = evaluate(RECIPE, study_of(data))
    rates = np.linspace(0, 1, 51)
    parts = {"one layer": result.first_layer, "two layers": result, "clock": result.clock}
    found = {}
    for name, part in parts.items():
        false, true, _ = roc_curve(part.scored["label"], part.scored["probability"])
        found[name] = np.interp(rates, false, true)
    return {
        "false_positive_rate": rates,
        "true_positive_rate": found,
        "f1": result.per_person()["f1"].to_numpy(),
        "always_f1": result.always_stress.metrics["f1"],
        "clock_f1": result.clock.metrics["f1"],
    }


def first_layer(data: Data, rests: str) -> tuple[Recipe, Result]:
    """Held-out probabilities for the network to smooth, with one threshold tuned on everyone."""
    recipe = one_layer(data, tuning="published", **WINDOWS[rests])
    return recipe, evaluate(recipe, study_of(data))


@recorded({"data": DATA, "rests": tuple(WINDOWS)}, data=["nurse"], rests=["kept"])
def surface(data: Data, rests: str) -> dict[str, Any]:
    """Pooled F1 for every β (rows) and α (columns) from 0 to 1 in steps of 0.1."""
    recipe, result = first_layer(data, rests)
    windows = result.predictions
    sensed = windows["sensed"].to_numpy()
    labels = windows["label"].to_numpy()
    scored = ~np.isnan(sensed + labels)
    alpha, beta = np.meshgrid(STEPS, STEPS)
    smoothed = smooth(recipe.replace(temporal="mishra"), windows, sensed, alpha, beta)
    called = (smoothed > windows["threshold"].to_numpy())[..., scored]
    return scores(result, ()) | {"f1": f1(labels[scored], called)}
