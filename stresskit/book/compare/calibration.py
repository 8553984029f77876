"""Whether a probability means what it says, and whether a model carries to another set."""

from typing import Any

import numpy as np

from stresskit.book.compare.traps import PLAIN
from stresskit.book.rows import gain, scores
from stresskit.evaluation import evaluate
from stresskit.features import HEART_RATE_FEATURES
from stresskit.papers.studies import LAB_SETS, Data, study_of
from stresskit.results import recorded

BIN_EDGES = np.linspace(0, 1, 11)


@recorded(data=LAB_SETS, model=("classes weighted equally", "unweighted", "from another set"))
def calibration(data: Data, model: str) -> dict[str, Any]:
    """How often each tenth of the probability is stress, and the mean gap between the two.

    The other set is stress-predict, or wearable-stress for stress-predict itself.
    """
    recipe = PLAIN.replace(features=HEART_RATE_FEATURES)
    train = None
    if model != "classes weighted equally":
        recipe = recipe.replace(grid={})
    if model == "from another set":
        train = study_of("wearable-stress" if data == "stress-predict" else "stress-predict")
    result = evaluate(recipe, study_of(data), train=train)
    scored = result.scored
    tenth = np.digitize(scored["probability"], BIN_EDGES[1:-1])
    bins = scored.groupby(tenth).agg(
        said=("probability", "mean"), true=("label", "mean"), windows=("label", "size")
    )
    error = np.average((bins["said"] - bins["true"]).abs(), weights=bins["windows"])
    return {"auc": result.metrics["auc"], "error": error, **bins.to_dict("list")}


@recorded(data=LAB_SETS, train=("noneeg", "gudb", *LAB_SETS[2:]))
def transfer(data: str, train: str) -> dict[str, Any]:
    """Fit on one set's heart rate and score another. On its own set, this is LOSO.

    `mean_only` is the AUC when the mean is the only feature.
    """
    recipe = PLAIN.replace(features=HEART_RATE_FEATURES)
    study = study_of(data)
    source = None if train == data else study_of(train)
    result = evaluate(recipe, study, train=source)
    simplest = evaluate(recipe.replace(features=["hr_mean"]), study, train=source)
    row = scores(result, ["auc", "f1"])
    row |= gain(result, evaluate(recipe, study), ["auc"])
    row["mean_only"] = simplest.metrics["auc"]
    return row
