"""Which stressors are detected, whether they can be told apart, and what counts as rest."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
from sklearn.metrics import precision_recall_fscore_support
from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

from stresskit import stats
from stresskit.book.mishra2020.lab import (
    PLAIN,
    SKIN_SETS,
    lab_of,
    result_of,
    scored_windows,
    stressors_of,
)
from stresskit.book.rows import gain, scores
from stresskit.errors import StresskitError
from stresskit.evaluation import evaluate
from stresskit.models import make_classifier
from stresskit.papers.studies import Data
from stresskit.recording import Recording
from stresskit.results import recorded

BASELINES = {
    "whole baseline": PLAIN.replace(labels="protocol"),
    "last 4 min": PLAIN,
    "last 2 min": PLAIN.replace(label_threshold=2),
    "baseline and rests": PLAIN.replace(labels="protocol", rests=True),
}


def _stress_windows(data: Data) -> tuple[pd.DataFrame, list[str], list[str]]:
    windows, features = scored_windows(PLAIN, data)
    windows = windows.assign(stressor=stressors_of(windows)).dropna(subset="stressor")
    order = windows.groupby("stressor")["start_s"].median().sort_values().index
    return windows, features, list(order)


def _spans(tasks: set[str], recording: Recording) -> list[tuple[float, float, float]]:
    """These tasks labelled as stress, and the baseline's last four minutes as rest."""
    spans = []
    for task in recording.tasks:
        if task.name in tasks:
            spans.append((task.start, task.end, 1.0))
        elif task.kind == "baseline":
            spans.append((max(task.start, task.end - 240), task.end, 0.0))
    return spans


@recorded(data=SKIN_SETS)
def against_rest(data: Data) -> pd.DataFrame:
    """For each stressor, a model of it alone against the last four minutes of the baseline."""
    windows, _, stressors = _stress_windows(data)
    rows = []
    for stressor in stressors:
        tasks = set(windows["task"][windows["stressor"] == stressor])
        recipe = PLAIN.replace(labels=partial(_spans, tasks))
        rows.append({"stressor": stressor, **scores(evaluate(recipe, lab_of(data)))})
    return pd.DataFrame(rows)


def _mean_recall(counts: np.ndarray) -> float:
    """From a row a person: the windows of each class that were right, and then all of each."""
    right, total = np.split(counts.sum(axis=0), 2)
    return float((right / total).mean()) if total.all() else np.nan


@recorded(data=SKIN_SETS)
def told_apart(data: Data) -> pd.DataFrame:
    """Table 13: name the stressor of a minute that is known to be stress, one person held out.

    A row for each stressor `among` all of them, and within each pair. `above_chance` is the mean
    recall of that comparison minus one over its number of stressors.
    """
    windows, features, stressors = _stress_windows(data)
    if len(stressors) < 2 or windows["person"].nunique() < 3:
        raise StresskitError("Telling stressors apart needs two of them, and three people.")
    jobs = [("all", stressors, "linear_svm"), ("all", stressors, "forest")]
    jobs += [(" – ".join(pair), list(pair), "linear_svm") for pair in combinations(stressors, 2)]
    rows = []
    for among, names, classifier in jobs:
        kept = windows[windows["stressor"].isin(names)]
        truth = kept["stressor"].to_numpy()
        people = kept["person"].to_numpy()
        model = make_classifier(classifier, class_weight="balanced")
        x = kept[features].to_numpy()
        named = cross_val_predict(model, x, truth, groups=people, cv=LeaveOneGroupOut())
        classes = truth[:, None] == np.array(names)
        right = classes & (named == truth)[:, None]
        counts = pd.DataFrame(np.hstack([right, classes])).groupby(people).sum()
        above_chance = stats.draws_of(counts, _mean_recall) - 1 / len(names)
        precision, recall, f1, support = precision_recall_fscore_support(
            truth, named, labels=names, average=None, zero_division=0
        )
        for place, name in enumerate(names):
            row = {
                "among": among,
                "classifier": classifier,
                "stressor": name,
                "first": place == 0,
                "precision": precision[place],
                "recall": recall[place],
                "f1": f1[place],
                "windows": support[place],
                "mean_f1": f1.mean(),
            }
            rows.append(row | above_chance.columns("above_chance"))
    return pd.DataFrame(rows)


@recorded(data=SKIN_SETS)
def choice_of_baseline(data: Data) -> pd.DataFrame:
    """Scores under each meaning of rest.

    The gain is over the whole baseline, on the windows that both score: what the model gains, as
    opposed to what the test gains by losing its hardest minutes.
    """
    results = {name: result_of(recipe, data) for name, recipe in BASELINES.items()}
    return pd.DataFrame(
        {"rest": name, **scores(result), **gain(result, results["whole baseline"])}
        for name, result in results.items()
    )
