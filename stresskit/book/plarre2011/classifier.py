"""The physiological classifier's experiments (section 4.2), on a balanced sample of minutes."""

import functools
from typing import Any

import pandas as pd

from stresskit.book.rows import gain, lead, scores
from stresskit.models import CorrelationSelector
from stresskit.papers.chest import chest_study
from stresskit.papers.plarre2011 import CLASSIFIERS, FEATURE_SETS
from stresskit.papers.plarre2011.validation import (
    FOLDS,
    SCHEMES,
    balanced_sample,
    extraction_of,
    published_recipe,
    validate,
)
from stresskit.papers.studies import Data
from stresskit.results import recorded

DATA = ("gudb", "wearable-stress", "stress-predict", "office-tasks", "simulated")
SCALINGS = ("none", "center", "zscore")
SCALING_BEFORE = {"none": "none", "center": "none", "zscore": "center"}
METRICS = ("accuracy", "kappa", "precision", "recall", "f1", "auc")


@recorded(data=DATA, classifier=tuple(CLASSIFIERS))
def classifiers(data: Data, classifier: str) -> pd.DataFrame:
    """Tables 1 and 2, by 10-fold and by LOSO, under each normalization.

    In accuracy: `scaling_gain` is over the normalization before (none, then the mean, then the
    mean and SD), `mixing_gain` is 10-fold's over LOSO, and `clock_gain` is over the clock.
    """
    study = chest_study(data)
    run = functools.partial(validate, study, classifier=CLASSIFIERS[classifier])
    results = {}
    for scheme in SCHEMES:
        for scaling in SCALINGS:
            results[scheme, scaling] = run(scheme=scheme, scaling=scaling)
    rows = []
    for (scheme, scaling), result in results.items():
        others = {
            "scaling_gain": results[scheme, SCALING_BEFORE[scaling]],
            "mixing_gain": results["LOSO", scaling],
            "clock_gain": result.clock,
        }
        row = {"scheme": scheme, "scaling": scaling, **scores(result, METRICS)}
        for name, other in others.items():
            row |= lead(name, result, other, "accuracy")
        rows.append(row)
    return pd.DataFrame(rows)


@recorded(data=DATA, scheme=tuple(SCHEMES))
def feature_sets(data: Data, scheme: str) -> pd.DataFrame:
    """Figures 7 and 8 with the SVM: each sensor alone, and selected features, against all.

    `over_ecg` is the gain in accuracy over the ECG's features.
    """
    study = chest_study(data, breaths=True)
    run = functools.partial(validate, study, scheme=scheme, classifier=CLASSIFIERS["SVM"])
    results = {"All": run(), "Selected": run(select=True)}
    if "breath_rate" not in results["All"].left_out:
        results |= {name: run(features=chosen) for name, chosen in list(FEATURE_SETS.items())[1:]}
    heart = results.get("ECG", results["All"])
    rows = []
    for name, result in results.items():
        row = {"features": name, **scores(result, METRICS)}
        row |= gain(result, results["All"], ["accuracy"])
        row |= lead("over_ecg", result, heart, "accuracy")
        rows.append(row)
    return pd.DataFrame(rows)


@recorded(data=DATA)
def selection(data: Data) -> dict[str, Any]:
    """The features that `CorrelationSelector` keeps when it sees the whole sample."""
    study = chest_study(data)
    sample = balanced_sample(published_recipe(study), study)
    names = extraction_of(published_recipe(study), study).features
    selector = CorrelationSelector().fit(
        sample[names].fillna(sample[names].median()), sample["label"]
    )
    kept = [names[place] for place in selector.order_[: selector.get_support().sum()]]
    return {"offered": len(names), "kept": len(kept), "features": ", ".join(kept)}


@recorded(data=DATA[1:], scheme=tuple(SCHEMES))
def per_stressor(data: Data, scheme: str) -> pd.DataFrame:
    """Figure 7 with the SVM: trained and tested on one stressor, if it has 20 minutes or more."""
    study = chest_study(data, breaths=True)
    sample = balanced_sample(published_recipe(study), study)
    minutes = sample["task"][sample["label"] == 1].value_counts(sort=False)
    run = functools.partial(validate, study, scheme=scheme, classifier=CLASSIFIERS["SVM"])
    sets = ["All", "ECG", "RIP"] if sample["breath_rate"].notna().any() else ["All"]
    rows = []
    for task in minutes.index[minutes >= 2 * FOLDS]:
        for name in sets:
            result = run(task=task, features=FEATURE_SETS[name])
            rows.append({"task": task, "features": name, **scores(result, METRICS)})
    return pd.DataFrame(rows)
