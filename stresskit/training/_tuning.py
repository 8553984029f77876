"""Fit a classifier, and choose its settings and threshold on held-out people."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from scipy.special import expit
from sklearn.model_selection import ParameterGrid
from sklearn.pipeline import Pipeline

from stresskit.cache import cached
from stresskit.errors import StresskitError
from stresskit.models import make_classifier
from stresskit.progress import progress
from stresskit.recording import Array
from stresskit.stats import best_threshold, f1

INNER_FOLDS = 5
LEAST_TRAINING_PEOPLE = 2
UNTUNED = 0.5  # The threshold, α and β, where they are neither given nor tuned.


@dataclass(frozen=True, eq=False)
class Examples:
    """Usable windows: features, labels (NaN where there is none) and a number for each person."""

    x: Array
    y: Array
    person: np.ndarray

    def __getitem__(self, rows: np.ndarray) -> "Examples":
        return Examples(self.x[rows], self.y[rows], self.person[rows])

    @property
    def labelled(self) -> "Examples":
        return self[~np.isnan(self.y)]


@dataclass(frozen=True, eq=False)
class Search:
    """A classifier, the settings to try, and its threshold (None to tune it)."""

    classifier: Any
    grid: Mapping[str, Sequence[Any]]
    threshold: float | None
    feature_scaling: str = "standard"
    balance: bool = False
    tuned: bool = True  # If not, the grid has one point, and no folds are run to choose anything.


@dataclass(frozen=True, eq=False)
class Choice:
    """The winner of a search, and its held-out probability for every example."""

    settings: dict[str, Any]
    platt: tuple[float, float] | None  # Slope and intercept, if the classifier gives margins.
    threshold: float
    probability: Array


def balanced(y: Array, seed: int = 0) -> np.ndarray:
    """The rows of the smaller class, and as many drawn at random from the larger, in order."""
    rng, classes = np.random.default_rng(seed), [np.flatnonzero(y == label) for label in (0, 1)]
    size = min(map(len, classes))
    return np.sort(np.concatenate([rng.choice(rows, size, replace=False) for rows in classes]))


def train(search: Search, settings: Mapping[str, Any], examples: Examples) -> Pipeline:
    known = examples.labelled
    if len(np.unique(known.y)) < 2:
        raise StresskitError(
            "With some people held out, the others do not have both rest and stress windows. "
            "Add people, or choose labels that give more of them both classes."
        )
    if search.balance:
        known = known[balanced(known.y)]
    model = make_classifier(search.classifier, feature_scaling=search.feature_scaling, **settings)
    if getattr(model[-1], "n_neighbors", 0) > len(known.y):
        model[-1].set_params(n_neighbors=len(known.y))
    return model.fit(known.x, known.y)


def probability(pipeline: Pipeline, platt: tuple[float, float] | None, x: Array) -> Array:
    if platt is None:
        return pipeline.predict_proba(x)[:, 1]
    return expit(platt[0] * pipeline.decision_function(x) + platt[1])


def _fold_scores(search: Search, settings: Any, examples: Examples, held: np.ndarray) -> Array:
    pipeline = train(search, settings, examples[~held])
    if hasattr(pipeline, "predict_proba"):
        return probability(pipeline, None, examples.x[held])
    return pipeline.decision_function(examples.x[held])


def _platt(margins: Array, y: Array) -> tuple[float, float]:
    """Platt's sigmoid. His targets stop short of 0 and 1, which keeps its slope finite."""
    stress, rest = y.sum(), (1 - y).sum()
    target = np.where(y == 1, (stress + 1) / (stress + 2), 1 / (rest + 2))
    spread = float(margins.std()) or 1.0
    sigmoid = make_classifier("logistic", C=1e6, tol=1e-8)[-1].fit(
        np.tile(margins / spread, 2)[:, None], np.repeat([1, 0], len(y)), np.r_[target, 1 - target]
    )
    return float(sigmoid.coef_[0, 0] / spread), float(sigmoid.intercept_[0])


def choose(search: Search, examples: Examples, folds: int | None = INNER_FOLDS) -> Choice:
    """The settings with the best F1 over `folds` folds of people (None: one fold each).

    One pass of held-out scores serves the settings, Platt scaling and the threshold alike.
    """
    known = ~np.isnan(examples.y)
    y, people = examples.y[known], np.unique(examples.person[known])
    fold = np.searchsorted(people, examples.person) % min(folds or len(people), len(people))
    gives_probabilities = hasattr(make_classifier(search.classifier), "predict_proba")
    if not search.tuned:
        platt = None if gives_probabilities else (1.0, 0.0)
        threshold = UNTUNED if search.threshold is None else search.threshold
        return Choice(
            ParameterGrid(dict(search.grid))[0], platt, threshold, np.full(len(fold), np.nan)
        )
    candidates = []
    for settings in ParameterGrid(dict(search.grid)):
        held = [fold == number for number in np.unique(fold)]
        parts = Parallel()(delayed(_fold_scores)(search, settings, examples, h) for h in held)
        scores = np.empty(len(fold))
        scores[np.argsort(fold, kind="stable")] = np.concatenate(parts)
        platt = None if gives_probabilities else _platt(scores[known], y)
        p = scores if platt is None else expit(platt[0] * scores + platt[1])
        threshold, quality = best_threshold(y, p[known])
        if search.threshold is not None:
            threshold, quality = search.threshold, float(f1(y, p[known] > search.threshold))
        candidates.append((quality, Choice(settings, platt, threshold, p)))
    return max(candidates, key=lambda candidate: candidate[0])[1]


def _leave_out(search: Search, examples: Examples, person: int) -> Choice:
    test = examples.person == person
    inner = choose(search, examples[~test])
    pipeline = train(search, inner.settings, examples[~test])
    p = np.empty(len(test))
    p[~test], p[test] = inner.probability, probability(pipeline, inner.platt, examples.x[test])
    return Choice(inner.settings, inner.platt, inner.threshold, p)


@cached
def leave_each_out(search: Search, examples: Examples, nested: bool) -> list[Choice]:
    """For each person, what is chosen to predict them.

    Nested, their labels play no part in it, and the other people's probabilities come from the
    inner folds. Otherwise one choice, made on everyone's held-out scores, serves all.
    """
    people = np.unique(examples.person)
    if not nested:
        return [choose(search, examples, folds=None)] * len(people)
    jobs = (delayed(_leave_out)(search, examples, person) for person in people)
    folds = Parallel(return_as="generator")(jobs)
    return list(progress(folds, len(people)))
