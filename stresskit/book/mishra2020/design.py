"""What a study needs: which features, which classifier, and how many people."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, LeaveOneGroupOut, cross_val_predict

from stresskit import metrics
from stresskit.book.mishra2020.lab import (
    CLASSIFIERS,
    PLAIN,
    SENSORS,
    SKIN_SETS,
    lab_of,
    result_of,
    scored_windows,
    with_sensors,
)
from stresskit.book.rows import gain, scores
from stresskit.errors import StresskitError
from stresskit.models import make_classifier
from stresskit.papers.studies import Data
from stresskit.results import recorded
from stresskit.stats import Draws, columns, f1, weightings

SIZES = (3, 5, 8, 12, 15, 19, 24, 27)
FOLDS = 5
DRAWS = 8
REFITS = 20


@recorded(data=SKIN_SETS, sensors=tuple(SENSORS))
def importances(data: Data, sensors: str) -> pd.DataFrame:
    """Figures 5 and 8: each feature's share of a forest's importance and of a linear SVM's weights.

    `heart_share` is the forest's total for the heart. Its interval is the range of 20 refits on
    people drawn again, which covers about 90%.
    """
    windows, features = scored_windows(with_sensors(PLAIN, sensors, lab_of(data)), data)
    x = windows[features].to_numpy()
    y = windows["label"].to_numpy()
    person, people = pd.factorize(windows["person"])

    def forest(rows: np.ndarray) -> np.ndarray:
        model = make_classifier("forest", class_weight="balanced").fit(x[rows], y[rows])
        return model[-1].feature_importances_

    svm = make_classifier("linear_svm", class_weight="balanced").fit(x, y)
    weights = np.abs(svm[-1].coef_[0])
    everyone = np.arange(len(y))
    heart = np.isin(features, SENSORS["heart"])
    table = pd.DataFrame(
        {"feature": features, "forest": forest(everyone), "linear_svm": weights / weights.sum()}
    )

    def heart_share(times_drawn: np.ndarray) -> float:
        if heart.all():
            return 1.0
        rows = np.repeat(everyone, times_drawn[person])
        return forest(rows)[heart].sum()

    draws = weightings(len(people))[1 : REFITS + 1].astype(int)
    refitted = [heart_share(times_drawn) for times_drawn in draws]
    share = columns("heart_share", (table["forest"][heart].sum(), min(refitted), max(refitted)))
    table = table.assign(**share).sort_values("forest", ascending=False, ignore_index=True)
    return table.assign(rank=table.index + 1)


@recorded(data=SKIN_SETS, sensors=tuple(SENSORS))
def five_classifiers(data: Data, sensors: str) -> pd.DataFrame:
    """Figure 10. The gains are the SVM's over the row's classifier."""
    recipe = with_sensors(PLAIN, sensors, lab_of(data))
    results = {
        name: result_of(recipe.replace(classifier=classifier), data)
        for name, classifier in CLASSIFIERS.items()
    }
    return pd.DataFrame(
        {"classifier": name, **scores(result), **gain(results["SVM"], result)}
        for name, result in results.items()
    )


@recorded(data=SKIN_SETS)
def cohort_size(data: Data) -> pd.DataFrame:
    """Figure 9: the score against the number of people, as the mean and SD of eight draws.

    `paper_f1` is the paper's: leave one out within a drawn group, so that the test people change
    too. The rest always test everyone, in five folds, on a model of that many other people.
    `auc_gain` is what the largest training set adds to the row's.
    """
    windows, features = scored_windows(PLAIN, data)
    x = windows[features].to_numpy()
    y = windows["label"].to_numpy()
    person, people = pd.factorize(windows["person"], sort=True)
    both = np.flatnonzero(pd.Series(y).groupby(person).nunique() == 2)  # Any few can then train.
    if len(both) < 2 * FOLDS:
        raise StresskitError(f"This needs 10 people with both rest and stress; got {len(both)}.")
    folds = [test for _, test in GroupKFold(FOLDS).split(x, groups=person)]
    pools = [np.setdiff1d(both, person[test]) for test in folds]
    most = min(map(len, pools))
    rng = np.random.default_rng(0)
    model = make_classifier("svm", class_weight="balanced")
    weights = weightings(len(people))

    def everyone(size: int) -> dict[str, np.ndarray]:
        p = np.empty(len(y))
        for test, pool in zip(folds, pools, strict=True):
            train = np.isin(person, rng.choice(pool, size, replace=False))
            p[test] = model.fit(x[train], y[train]).decision_function(x[test])
        return metrics.weighted_scores(windows.assign(probability=p, predicted=p > 0), weights)

    def within(size: int) -> float:
        rows = np.isin(person, rng.choice(both, size, replace=False))
        named = cross_val_predict(
            model, x[rows], y[rows], groups=person[rows], cv=LeaveOneGroupOut()
        )
        return float(f1(y[rows], named))

    sizes = [size for size in SIZES if size < most]
    drawn = {}
    for size in [*sizes, most]:
        drawn[size] = [everyone(size) for _ in range(DRAWS)]

    def mean_auc(size: int) -> Draws:
        return Draws(np.mean([draw["auc"] for draw in drawn[size]], axis=0))

    rows = []
    for size, draws in drawn.items():
        row: dict[str, Any] = {"people": size}
        # Under the first of the weightings, everyone counts once.
        found = pd.DataFrame(pd.DataFrame(draw).iloc[0] for draw in draws)
        for name in ("f1", "auc"):
            row[f"{name}_sd"] = found[name].std()
        for name in ("precision", "recall", "f1", "auc"):
            row[name] = found[name].mean()
        paper = [within(size) for _ in range(DRAWS)]
        row["paper_f1"] = np.mean(paper)
        row["paper_f1_sd"] = np.std(paper, ddof=1)
        row["always_f1"] = float(f1(y, np.ones(len(y))))
        row["most"] = most
        row |= (mean_auc(most) - mean_auc(size)).columns("auc_gain")
        rows.append(row)
    return pd.DataFrame(rows)
