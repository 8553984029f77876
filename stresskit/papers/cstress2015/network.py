"""The Bayesian network, fitted to each person's self-reports."""

import contextlib
import functools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stresskit import metrics
from stresskit.evaluation import evaluate
from stresskit.labels import CannotLabelError, label_reports
from stresskit.papers.adaptation import adapt
from stresskit.papers.chest import chest_study, chest_training_study, report_days, report_minutes
from stresskit.papers.ratings import NOBODY, RatedPerson, score_beside_null
from stresskit.papers.recipes import VARIANTS
from stresskit.papers.studies import Data
from stresskit.recording import Array, Recording, as_numbers
from stresskit.stats import f1
from stresskit.temporal import cstress_network

STEPS = np.linspace(0, 1, 21).round(2)
# Every pair of steps.
ALPHA = np.tile(STEPS, len(STEPS))
BETA = np.repeat(STEPS, len(STEPS))
THRESHOLD = 0.5
LEAST_REPORTS = 4  # After each day's first, which only starts the network.


def network_over_days(
    recording: Recording, probability: ArrayLike, alpha: ArrayLike, beta: ArrayLike
) -> Array:
    """The chance of reporting stress after 0, 1, 2… minutes, restarted at each day's first report.

    `probability` has the classifier's value for each minute. The result is NaN outside each day's
    first and last report.
    """
    x = np.append(as_numbers(probability, "probability"), np.nan)
    labels = label_reports(recording.reports, "mean")
    minute = report_minutes(recording, len(x) - 1)
    y = np.full((*np.broadcast_shapes(np.shape(alpha), np.shape(beta)), len(x)), np.nan)
    for day in report_days(recording):
        span = slice(minute[day[0]], minute[day[-1]] + 1)
        y[..., span] = cstress_network(x[span], alpha, beta, labels[day[0]])
    return y


def score_network(
    recording: Recording, probability: ArrayLike, alpha: float, beta: float
) -> tuple[int, int]:
    """How many reports one α and β predict, and of how many. Each day's first does not count."""
    y = network_over_days(recording, probability, alpha, beta)
    predicted = y[report_minutes(recording, len(y) - 1)] > THRESHOLD
    right = predicted == label_reports(recording.reports, "mean")
    scored = np.concatenate([day[1:] for day in report_days(recording)])
    return int(right[scored].sum()), len(scored)


class Reports(NamedTuple):
    """A person's scored reports. `chances` has a row for each point of the grid of α and β."""

    times: Array
    labels: Array
    chances: Array


def _choose(chances: Array, labels: Array) -> int:
    """The grid point with the best F1; of equals, that with the least squared error."""
    quality = np.nan_to_num(f1(labels, chances > THRESHOLD))
    error = ((chances - labels) ** 2).sum(axis=1)
    return int(np.lexsort((error, -quality))[0])


def _at_reports(recording: Recording, probability: ArrayLike) -> Reports:
    y = network_over_days(recording, probability, ALPHA, BETA)
    scored = np.concatenate([day[1:] for day in report_days(recording)])
    if len(scored) < LEAST_REPORTS:
        raise CannotLabelError(f"under {LEAST_REPORTS} self-reports after each day's first")
    if np.isnan(as_numbers(probability, "probability")).all():
        raise CannotLabelError("no usable minute")
    times = np.array([report.end for report in recording.reports])
    minutes = report_minutes(recording, y.shape[1] - 1)[scored]
    labels = label_reports(recording.reports, "mean")
    return Reports(times[scored], labels[scored], y[:, minutes])


def _held_out(chances: Array, labels: Array) -> Array:
    """Each report's chance at the grid point that suits the others."""
    found = np.empty(len(labels))
    for report in range(len(labels)):
        others = np.arange(len(labels)) != report
        found[report] = chances[_choose(chances[:, others], labels[others]), report]
    return found


def fit_network(recording: Recording, probability: ArrayLike) -> pd.DataFrame:
    """Search α and β for one person, and give a row for each report but each day's first.

    `label` is whether the rating is above the person's mean. `fitted` is the network's chance of
    that with the `alpha` and `beta` that suit all their reports, as in the paper. `held_out` is
    its chance with the α and β that suit their other reports.
    """
    times, labels, chances = _at_reports(recording, probability)
    best = _choose(chances, labels)
    table = pd.DataFrame({"time_s": times, "label": labels})
    table = table.assign(alpha=ALPHA[best], beta=BETA[best])
    return table.assign(fitted=chances[best], held_out=_held_out(chances, labels))


@functools.lru_cache(maxsize=4)
def lab_minutes(data: Data, train: Data | None = None) -> list[tuple[Recording, Array]]:
    """Each recording, and its minutes' probabilities from a model of other people."""
    study = chest_study(data)
    source = chest_training_study(data, train)
    recipe = VARIANTS["cstress2015"]["fixed settings"]
    recipe = adapt("cstress2015", recipe, study, source or study).recipe
    minutes = evaluate(recipe, study, train=source).predictions
    return [(r, minutes["probability"][minutes["person"] == r.person].to_numpy()) for r in study]


def _metrics(orders: Array, chances: Array) -> pd.DataFrame:
    """F1, AUC and accuracy in each order. To score all at once, each order counts as a person."""
    count, reports = orders.shape
    table = pd.DataFrame({"label": orders.ravel(), "probability": chances.ravel()})
    table["person"] = np.repeat(np.arange(count), reports)
    table["predicted"] = table["probability"] > THRESHOLD
    scores = metrics.weighted_scores(table, np.eye(count))
    return pd.DataFrame(scores)[["f1", "auc", "accuracy"]]


def _rated_person(own: Reports, others: Sequence[Reports]) -> RatedPerson:
    shared = {}
    if others:
        chances = np.hstack([other.chances for other in others])
        labels = np.hstack([other.labels for other in others])
        shared["shared"] = own.chances[_choose(chances, labels)]

    def predict(labels: Array) -> dict[str, Array]:
        fitted = own.chances[_choose(own.chances, labels)]
        return {"fitted": fitted, "held out": _held_out(own.chances, labels), **shared}

    return RatedPerson(own.labels, predict)


def scores_beside_nulls(minutes: Iterable[tuple[Recording, Array]]) -> pd.DataFrame:
    """Each person's F1, AUC and accuracy in each way, from their minutes' probabilities.

    `majority` is the accuracy of always giving the commoner of the person's `reports`.
    """
    rated = []
    for recording, probability in minutes:
        with contextlib.suppress(CannotLabelError):
            rated.append(_at_reports(recording, probability))
    if not rated:
        raise CannotLabelError(NOBODY)
    people = [_rated_person(own, [r for r in rated if r is not own]) for own in rated]
    stressed = np.array([own.labels.mean() for own in rated])
    about = pd.DataFrame({"reports": [len(own.labels) for own in rated]})
    about["majority"] = np.maximum(stressed, 1 - stressed)
    return score_beside_null(people, _metrics).join(about, on="person")
