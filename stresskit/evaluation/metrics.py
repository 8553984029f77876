"""Scores pooled over windows, with intervals from a bootstrap over people.

Windows of one person are not independent, so it is people who are drawn again. Each score is
computed from per-person counts and weights, which makes a draw cost almost nothing.
"""

import numpy as np
import pandas as pd

from stresskit.recording import Array
from stresskit.stats import ratio

METRICS = ("precision", "recall", "f1", "auc", "accuracy", "kappa", "mcc", "false_positive_rate")
DRAWS = 2000


def weighted_scores(windows: pd.DataFrame, weights: Array | None = None) -> dict[str, Array]:
    """Every metric, for each row of `weights`, which has a column per person in sorted order.

    `windows` has `person`, `label`, `probability` and `predicted`. A score that is undefined,
    such as AUC with one class, is NaN; precision without a positive prediction is 0.
    """
    person, people = pd.factorize(windows["person"], sort=True)
    weights = np.ones((1, len(people))) if weights is None else weights
    stress, called = windows["label"].to_numpy() == 1, windows["predicted"].to_numpy() == 1
    tp, fp, fn, tn = (
        weights @ np.bincount(person, cell, len(people))
        for cell in (stress & called, ~stress & called, stress & ~called, ~stress & ~called)
    )
    # wins[i, j]: how many pairs of i's stress and j's rest are in the right order; a tie is half.
    probability, wins = windows["probability"].to_numpy(), np.zeros((len(people), len(people)))
    for j in range(len(people)):
        rest = np.sort(probability[~stress & (person == j)])
        beaten = sum(np.searchsorted(rest, probability[stress], side) for side in ("left", "right"))
        wins[:, j] = np.bincount(person[stress], beaten, len(people)) / 2
    agreement = tp * tn - fp * fn
    return {
        "precision": ratio(tp, tp + fp, 0.0),
        "recall": ratio(tp, tp + fn),
        "f1": ratio(2 * tp, 2 * tp + fp + fn),
        "auc": ratio(((weights @ wins) * weights).sum(axis=1), (tp + fn) * (fp + tn)),
        "accuracy": ratio(tp + tn, tp + fp + fn + tn),
        "kappa": ratio(2 * agreement, (tp + fp) * (fp + tn) + (tp + fn) * (fn + tn)),
        "mcc": ratio(agreement, np.sqrt((tp + fp) * (tp + fn) * (tn + fp) * (tn + fn)), 0.0),
        "false_positive_rate": ratio(fp, fp + tn),
    }


def scores(windows: pd.DataFrame) -> dict[str, float]:
    """Every metric, with each person counted once."""
    return {name: float(value[0]) for name, value in weighted_scores(windows).items()}


def draw_people(count: int) -> Array:
    """How often each person is drawn, in each of the bootstrap's draws. Always the same draws."""
    return (
        np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), DRAWS).astype(float)
    )


def interval(draws: Array) -> tuple[float, float]:
    """The central 95% of the draws in which the score is defined."""
    known = draws[~np.isnan(draws)]
    low, high = np.percentile(known, [2.5, 97.5]) if known.size else (np.nan, np.nan)
    return float(low), float(high)
