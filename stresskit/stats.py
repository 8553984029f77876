"""Small statistics that several chapters share. NaN is missing, and is left out.

Each takes independent observations. Windows of one person are not: give one value a person.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from stresskit.errors import StresskitError
from stresskit.recording import Array, as_numbers

__all__ = [
    "Agreement",
    "Estimate",
    "Significance",
    "anova",
    "bland_altman",
    "bootstrap",
    "cronbach_alpha",
    "paired_t",
    "pearson",
    "pooled_r",
    "repeated_anova",
    "welch",
]

DRAWS = 2000


class Estimate(NamedTuple):
    """A value, its 95% interval, and how many observations it rests on."""

    value: float
    low: float
    high: float
    n: int


class Significance(NamedTuple):
    """A statistic, its two-sided p-value (both NaN if undefined), and the observations used."""

    statistic: float
    p: float
    n: int


class Agreement(NamedTuple):
    """The mean difference, and the limits within which 95% of normal differences fall."""

    bias: float
    low: float
    high: float
    n: int


class Drawn(float):
    """A value that keeps its bootstrap `draws`, and what it is `without` each person in turn."""

    draws: Array
    without: Array


def columns(name: str, estimate: tuple[float, ...]) -> dict[str, float]:
    """A value and its interval, as the columns that the book's tables and ledger read."""
    return dict(zip((name, f"{name}_low", f"{name}_high"), estimate, strict=False))


@functools.lru_cache(maxsize=16)
def weightings(people: int) -> Array:
    """How often each person (a column) counts: the bootstrap over people, as weights.

    The first row has everyone once. Then come the draws, which are always the same, and then a row
    without each person. `summarize` turns a statistic of each row into an estimate.
    """
    draws = np.random.default_rng(0).multinomial(people, np.full(people, 1 / people), DRAWS)
    weights = np.vstack([np.ones(people), draws, 1 - np.eye(people)])
    weights.flags.writeable = False
    return weights


def summarize(values: Array) -> Estimate:
    """A statistic of each row of `weightings`, as the first row's and the draws' central 95%."""
    value, people = Drawn(values[0]), len(values) - DRAWS - 1
    value.draws, value.without = _known(values[1 : DRAWS + 1]), _known(values[DRAWS + 1 :])
    if people < 2 or not len(value.draws):
        return Estimate(float(value), np.nan, np.nan, people)
    low, high = np.percentile(value.draws, [2.5, 97.5]).tolist()
    return Estimate(value, low, high, people)


def _known(values: ArrayLike) -> Array:
    """The rows that have no NaN."""
    array = np.atleast_1d(as_numbers(values, "Observations"))
    return array[~np.isnan(array).any(axis=tuple(range(1, array.ndim)))]


def _pairs(first: ArrayLike, second: ArrayLike) -> Array:
    a, b = as_numbers(first, "Observations"), as_numbers(second, "Observations")
    if a.ndim != 1 or a.shape != b.shape:
        raise StresskitError(f"Pairs need two series of one length; got {a.shape} and {b.shape}.")
    return _known(np.column_stack([a, b])).T


def _table(values: ArrayLike, columns: str) -> Array:
    table = _known(values)
    if table.ndim != 2 or table.shape[1] < 2:
        raise StresskitError(f"Give a table of two or more {columns}; got shape {table.shape}.")
    return table


def _varies(values: Array) -> bool:
    return len(values) > 1 and bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def bootstrap(values: ArrayLike, statistic: Callable[[Array], float] = np.mean) -> Estimate:
    """`statistic` of one value or row a person, with its interval from drawing people again.

    The draws are always the same. With fewer than two people the interval is NaN.
    """
    people = _known(values)
    if len(people) < 2:
        return Estimate(
            float(statistic(people)) if len(people) else np.nan, np.nan, np.nan, len(people)
        )
    weights = weightings(len(people))
    if statistic is np.mean and people.ndim == 1:
        return summarize(weights @ people / weights.sum(axis=1))
    return summarize(np.array([statistic(people.repeat(w, axis=0)) for w in weights.astype(int)]))


def ratio(top: Array, bottom: Array, otherwise: float = np.nan) -> Array:
    return np.divide(top, bottom, out=np.full(np.shape(top), otherwise), where=bottom > 0)


def f1(labels: Array, predicted: np.ndarray) -> Array:
    """F1 along the last axis of `predicted`."""
    return ratio(2.0 * (predicted @ labels), predicted.sum(axis=-1) + labels.sum())


def best_threshold(labels: Array, probability: Array) -> tuple[float, float]:
    """The threshold with the best F1, midway between two probabilities, and that F1."""
    levels, level_of = np.unique(-probability, return_inverse=True)
    found = np.cumsum(np.bincount(level_of, labels))
    scores = 2 * found / (np.cumsum(np.bincount(level_of)) + labels.sum())
    best = int(np.argmax(scores))
    below = -levels[best + 1] if best + 1 < len(levels) else -1e-9
    return float((below - levels[best]) / 2), float(scores[best])


def welch(first: ArrayLike, second: ArrayLike) -> Significance:
    """Welch's t for two groups with unequal variances; positive if the first is higher."""
    a, b = _known(first), _known(second)
    if min(len(a), len(b)) < 2 or not (_varies(a) or _varies(b)):
        return Significance(np.nan, np.nan, len(a) + len(b))
    t, p = stats.ttest_ind_from_stats(
        a.mean(), a.std(ddof=1), len(a), b.mean(), b.std(ddof=1), len(b), equal_var=False
    )
    return Significance(float(t), float(p), len(a) + len(b))


def paired_t(first: ArrayLike, second: ArrayLike) -> Significance:
    """The t-test on each person's difference; positive if the first is higher."""
    differences = np.subtract(*_pairs(first, second))
    t, p = stats.ttest_1samp(differences, 0) if _varies(differences) else (np.nan, np.nan)
    return Significance(float(t), float(p), len(differences))


def anova(*groups: ArrayLike) -> Significance:
    """One-way ANOVA's F for independent groups."""
    if len(groups) < 2:
        raise StresskitError(f"ANOVA compares two or more groups; got {len(groups)}.")
    known = [_known(group) for group in groups]
    defined = min(map(len, known)) > 1 and any(map(_varies, known))
    f, p = stats.f_oneway(*known) if defined else (np.nan, np.nan)
    return Significance(float(f), float(p), sum(map(len, known)))


def repeated_anova(table: ArrayLike) -> Significance:
    """One-way repeated-measures F for a row a person and a column a condition.

    People who lack a condition are left out. The p-value assumes sphericity.
    """
    x = _table(table, "conditions")
    people, conditions = x.shape
    if people < 2:
        return Significance(np.nan, np.nan, people)
    within = x - x.mean(axis=1, keepdims=True)
    effect, error = people * (within.mean(axis=0) ** 2).sum(), people * within.var(axis=0).sum()
    if error <= 1e-12 * effect:
        return Significance(np.nan, np.nan, people)
    f = effect / error * (people - 1)
    p = stats.f.sf(f, conditions - 1, (conditions - 1) * (people - 1))
    return Significance(float(f), float(p), people)


def pearson(first: ArrayLike, second: ArrayLike) -> Significance:
    """Pearson's r. NaN for fewer than three pairs, or a series that never varies."""
    a, b = _pairs(first, second)
    r, p = stats.pearsonr(a, b) if len(a) > 2 and _varies(a) and _varies(b) else (np.nan, np.nan)
    return Significance(float(r), float(p), len(a))


def pooled_r(first: ArrayLike, second: ArrayLike, people: ArrayLike) -> Estimate:
    """Pearson's r over everyone's pairs, with its interval from drawing `people` again."""
    a, b, person = _known(
        np.column_stack([first, second, np.unique(people, return_inverse=True)[1]])
    ).T
    if not (len(a) > 2 and _varies(a) and _varies(b)):
        return Estimate(np.nan, np.nan, np.nan, len(np.unique(person)))
    a, b, person = a - a.mean(), b - b.mean(), np.unique(person, return_inverse=True)[1]
    terms = (np.ones(len(a)), a, b, a * a, b * b, a * b)
    n, x, y, xx, yy, xy = (weightings(person.max() + 1) @ np.bincount(person, t) for t in terms)
    spread = np.maximum((n * xx - x * x) * (n * yy - y * y), 0)
    return summarize(ratio(n * xy - x * y, np.sqrt(spread)))


def bland_altman(measured: ArrayLike, reference: ArrayLike) -> Agreement:
    """How far one device is from another, in their unit: a correlation cannot see a bias."""
    differences = np.subtract(*_pairs(measured, reference))
    if len(differences) < 2:
        return Agreement(np.nan, np.nan, np.nan, len(differences))
    bias, reach = float(differences.mean()), 1.96 * float(differences.std(ddof=1))
    return Agreement(bias, bias - reach, bias + reach, len(differences))


def cronbach_alpha(answers: ArrayLike, *, standardized: bool = False) -> float:
    """How well items (columns) agree over reports (rows). Reverse-code them first.

    `standardized` gives every item the same variance; for two items α is then 2r / (1 + r).

    >>> from stresskit.stats import cronbach_alpha
    >>> round(cronbach_alpha([[1, 1], [2, 3], [3, 2]]), 2)
    0.67
    """
    x = _table(answers, "items")
    if standardized:
        if not all(map(_varies, x.T)):
            return np.nan
        x = x / x.std(axis=0)
    if not _varies(x.sum(axis=1)):
        return np.nan
    items = x.shape[1]
    return float(items / (items - 1) * (1 - x.var(axis=0).sum() / x.sum(axis=1).var()))
