"""The heart pipeline by the paper's own protocol, and its two classifiers by ours."""

from typing import Any

import pandas as pd

from stresskit.book.mishra2020.lab import DATA
from stresskit.book.mishra2020.normalize import OUTLIERS, SCALINGS
from stresskit.book.rows import gain, scores
from stresskit.evaluation import evaluate
from stresskit.papers.mishra2020 import AS_PUBLISHED, RECIPE
from stresskit.papers.studies import Data, study_of
from stresskit.result import Result
from stresskit.results import recorded


def as_published(data: Data, baseline: str, **changes: Any) -> Result:
    """One layer by the paper's protocol, with the "whole" baseline or its "last 4 min" as rest."""
    labels = {"whole": "protocol", "last 4 min": "late_baseline"}[baseline]
    return evaluate(AS_PUBLISHED.replace(temporal="none", labels=labels, **changes), study_of(data))


def _classifier(name: str) -> dict[str, Any]:
    return {} if name == "svm" else {"classifier": name, "grid": None}


@recorded(
    {
        "data": DATA,
        "baseline": ["last 4 min"],
        "classifier": ["svm", "forest"],
        "outliers": OUTLIERS,
        "scaling": SCALINGS,
    },
    {
        "data": DATA,
        "baseline": ["whole"],
        "classifier": ["svm", "forest"],
        "outliers": OUTLIERS[1:],
        "scaling": SCALINGS[1:],
    },
)
def published_tables(
    data: Data, baseline: str, classifier: str, outliers: str, scaling: str
) -> dict[str, Any]:
    """A cell of Table 8 or 9 by the paper's protocol: no rests, tuned on the reported folds."""
    changes = {"outliers": outliers, "scaling": scaling, **_classifier(classifier)}
    return scores(as_published(data, baseline, **changes))


@recorded(data=DATA[1:])  # gudb's baseline is shorter than four minutes.
def baseline_length(data: Data) -> dict[str, Any]:
    """Table 9's labels against Table 8's: each on its own windows, and on those that they share."""
    late = as_published(data, "last 4 min")
    whole = as_published(data, "whole")
    row = {}
    for name, result in (("whole", whole), ("late", late)):
        row[f"{name}_f1"] = result.metrics["f1"]
        row[f"{name}_always"] = result.always_stress.metrics["f1"]
    return row | gain(late, whole)


@recorded(data=DATA)
def classifiers(data: Data) -> pd.DataFrame:
    """The first layer with nested tuning: SVM and forest, and each one's gain over the other."""
    one_layer = RECIPE.replace(temporal="none")
    svm = evaluate(one_layer, study_of(data))
    forest = evaluate(one_layer.replace(**_classifier("forest")), study_of(data))
    svm_row = {"classifier": "svm", **scores(svm), **gain(svm, forest)}
    forest_row = {"classifier": "forest", **scores(forest), **gain(forest, svm)}
    return pd.DataFrame([svm_row, forest_row])
