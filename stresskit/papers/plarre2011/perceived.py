"""The perceived-stress model (section 5): accumulation and decay, fitted to each person."""

import contextlib
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stresskit.errors import StresskitError
from stresskit.evaluation import evaluate
from stresskit.papers.chest import chest_study, chest_training_study, report_days, report_minutes
from stresskit.papers.plarre2011.validation import published_recipe
from stresskit.papers.ratings import NOBODY, RatedPerson, score_beside_null
from stresskit.papers.studies import Data
from stresskit.recording import Array, Recording, as_numbers
from stresskit.temporal import plarre_accumulation

ALPHAS = np.linspace(0, 1, 201).round(3)
TOP_RATING = 3.0
LEAST_REPORTS = 4


class CannotFitError(StresskitError):
    """A person has too little to fit α and β to."""


class Visit(NamedTuple):
    """A person's ratings, and the model's two parts at each (columns) for each α (rows).

    The model is linear: the first rating times what is `left` of it, plus β times what was `added`.
    """

    ratings: Array
    left: Array
    added: Array

    @property
    def unexplained(self) -> Array:
        """The part of each rating that β has to account for."""
        return self.ratings - self.ratings[0] * self.left

    def model(self, alpha_row: int, beta: float) -> Array:
        return self.ratings[0] * self.left[alpha_row] + beta * self.added[alpha_row]


@dataclass(frozen=True, eq=False)
class PerceivedFit:
    """One person's least-squares α and β, their `ratings`, and the model's value at each.

    `fitted` uses all the ratings, as the paper does. `held_out` uses, for each, the α and β that
    suit the others; it is NaN for the first, which starts the model.
    """

    alpha: float
    beta: float
    ratings: Array
    fitted: Array
    held_out: Array


def ratings_of(recording: Recording) -> Array:
    """The recording's ratings, stretched onto the paper's scale of 0 to 3."""
    shares = []
    for report in recording.reports:
        low, high = report.scale
        shares.append((report.rating - low) / (high - low))
    return TOP_RATING * np.array(shares)


def _since_start(verdicts: ArrayLike) -> Array:
    """Place k holds the verdict on the minute that ended k minutes into the recording."""
    return np.append(np.nan, as_numbers(verdicts, "verdicts"))


def perceived_over_days(
    recording: Recording, verdicts: ArrayLike, alpha: float, beta: float
) -> Array:
    """Perceived stress after 0, 1, 2… minutes, restarted at each day's first rating.

    `verdicts` has the classifier's 0, 1 or NaN for each minute. The result is NaN outside each
    day's first and last report.
    """
    x = _since_start(verdicts)
    y = np.full(len(x), np.nan)
    minute = report_minutes(recording, len(x) - 1)
    for day in report_days(recording):
        span = slice(minute[day[0]], minute[day[-1]] + 1)
        y[span] = plarre_accumulation(x[span], alpha, beta, ratings_of(recording)[day[0]])
    return y


def _visit(recording: Recording, verdicts: ArrayLike) -> Visit:
    x = _since_start(verdicts)
    if len(recording.reports) < LEAST_REPORTS or len(report_days(recording)) > 1:
        raise CannotFitError(f"The fit needs {LEAST_REPORTS} or more self-reports from one visit.")
    minute = report_minutes(recording, len(x) - 1)
    if np.isnan(x[minute[0] + 1 : minute[-1] + 1]).all():
        raise CannotFitError("No minute between the self-reports is usable.")
    left = plarre_accumulation(x[minute[0] :], ALPHAS, beta=0, initial=1)
    added = plarre_accumulation(x[minute[0] :], ALPHAS, beta=1, initial=0)
    reports = minute - minute[0]
    return Visit(ratings_of(recording), left[:, reports], added[:, reports])


def _least_squares(unexplained: Array, added: Array) -> tuple[int, float]:
    """The row of the best α, and its β, which is 0 or more."""
    product = np.maximum((unexplained * added).sum(axis=1), 0)
    beta = product / np.maximum((added**2).sum(axis=1), 1e-12)
    error = ((unexplained - beta[:, None] * added) ** 2).sum(axis=1)
    best = int(np.argmin(error.round(12)))  # Rounding errors must not break a tie.
    return best, float(beta[best])


def _fit(visit: Visit) -> PerceivedFit:
    unexplained = visit.unexplained
    reports = np.arange(len(visit.ratings))

    def without(report: int) -> tuple[int, float]:
        others = reports != report
        return _least_squares(unexplained[:, others], visit.added[:, others])

    alpha_row, beta = without(0)  # The first rating starts the model, so it cannot be missed.
    held_out = np.full(len(reports), np.nan)
    for report in reports[1:].tolist():
        held_out[report] = visit.model(*without(report))[report]
    fitted = visit.model(alpha_row, beta)
    return PerceivedFit(float(ALPHAS[alpha_row]), beta, visit.ratings, fitted, held_out)


def fit_perceived(recording: Recording, verdicts: ArrayLike) -> PerceivedFit:
    """Fit α (in steps of 0.005) and β to one visit's ratings, from its minutes' `verdicts`."""
    return _fit(_visit(recording, verdicts))


@functools.lru_cache(maxsize=4)
def lab_verdicts(data: Data, train: Data | None = None) -> dict[str, Array]:
    """For each person, the verdict on each minute by a classifier of other people."""
    study = chest_study(data)
    source = chest_training_study(data, train)
    # The recipe tunes nothing, so inner folds would only cost time.
    recipe = published_recipe(study, source or study).replace(tuning="none")
    minutes = evaluate(recipe, study, train=source).predictions
    return {p: minutes["predicted"][minutes["person"] == p].to_numpy() for p in study.people}


def _correlations(orders: Array, predictions: Array) -> pd.DataFrame:
    """Pearson's r in each order, with 0 for a model that never varies: it explains nothing."""
    found = []
    for ratings, model in zip(orders, predictions, strict=True):
        predicted = ~np.isnan(model)
        both = np.array([ratings[predicted], model[predicted]])
        varies = np.ptp(both, axis=1).min() > 1e-9
        found.append(np.corrcoef(both)[0, 1] if varies else 0.0)
    return pd.DataFrame({"correlation": found})


def _rated_person(visit: Visit, others: Sequence[Visit]) -> RatedPerson:
    shared = None
    if others:
        unexplained = np.hstack([other.unexplained[:, 1:] for other in others])
        added = np.hstack([other.added[:, 1:] for other in others])
        shared = _least_squares(unexplained, added)

    def predict(ratings: Array) -> dict[str, Array]:
        reordered = visit._replace(ratings=ratings)
        fit = _fit(reordered)
        ways = {"fitted": fit.fitted, "held out": fit.held_out}
        if shared:
            ways["shared"] = np.append(np.nan, reordered.model(*shared)[1:])
        return ways

    return RatedPerson(visit.ratings, predict)


@functools.lru_cache(maxsize=2)
def scores_beside_nulls(data: Data, train: Data | None = None) -> pd.DataFrame:
    """Each person's `correlation` with the model in each way, and their own `alpha` and `beta`."""
    visits = []
    for recording in chest_study(data):
        with contextlib.suppress(CannotFitError):
            visit = _visit(recording, lab_verdicts(data, train)[recording.person])
            if np.ptp(visit.ratings) > 0:  # Ratings that never change have no correlation.
                visits.append(visit)
    if not visits:
        raise CannotFitError(NOBODY)
    people = [_rated_person(one, [v for v in visits if v is not one]) for one in visits]
    fits = pd.DataFrame({"alpha": fit.alpha, "beta": fit.beta} for fit in map(_fit, visits))
    return score_beside_null(people, _correlations).join(fits, on="person")
