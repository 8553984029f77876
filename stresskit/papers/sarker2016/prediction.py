"""Predict, as an episode crosses the stress threshold, whether it will be significant."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.feature_selection import SelectKBest
from sklearn.pipeline import make_pipeline

from stresskit.evaluation import predict, splits_of
from stresskit.papers.sarker2016.days import STEP_S, Timeline
from stresskit.recipe import Recipe
from stresskit.recording import DAY_S, Array

Indices = NDArray[np.intp]

MINUTE = 60 // STEP_S
SELECTED = 100
BINS = 8
FLAT = 1e-3  # A likelihood with a smaller SD has no skew but that of rounding errors.


def _totals(series: ArrayLike, now: Indices, samples: Indices | int) -> Array:
    """The sum of a series over so many samples up to each `now`. NaN counts as 0."""
    values = np.nan_to_num(np.asarray(series, dtype=float))
    running = np.append(0, np.cumsum(values))
    first = np.maximum(now + 1 - samples, 0)
    return running[now + 1] - running[first]


def _line(y: pd.Series, now: Indices, samples: Indices | int) -> tuple[Array, Array]:
    """The slope and intercept of the least-squares line through the samples up to each `now`."""
    x = pd.Series(y.index, dtype=float).where(y.notna())
    count = _totals(y.notna(), now, samples)

    def mean(series: pd.Series) -> Array:
        return _totals(series, now, samples) / np.maximum(count, 1)

    covariance = np.where(count > 1, mean(x * y) - mean(x) * mean(y), 0)
    variance = np.maximum(mean(x * x) - mean(x) ** 2, 0.25)
    slope = covariance / variance
    return slope, mean(y) + slope * (now - samples - mean(x))


def features_at_crossing(line: Timeline) -> pd.DataFrame:
    """The paper's features but place, a row for each episode, from samples up to its crossing."""
    table = line.episodes.table
    y = pd.Series(line.likelihood.values)
    now = np.round(table["crossed_s"].to_numpy() / STEP_S).astype(int)
    clock = table["crossed_s"] + line.week_s
    rise_s = table["crossed_s"] - table["start_s"]
    columns = {
        "time of day": clock % DAY_S,
        "time hour": clock % DAY_S // 3600,
        "time weekday": clock // DAY_S % 7 if line.knows_weekday else 0,
        "previous duration": table["duration_s"].shift(fill_value=0),
        "previous ended": table["start_s"] - table["end_s"].shift(fill_value=0),
        "previous time to cross": rise_s,
    }

    spans = {"the rise": (rise_s.to_numpy() // STEP_S).astype(int) + 1, "30 s": MINUTE // 2}
    for minutes in range(1, 11):
        spans[f"{minutes} min"] = minutes * MINUTE
    for name, samples in spans.items():
        slope, intercept = _line(y, now, samples)
        columns[f"line slope {name}"] = slope
        columns[f"line intercept {name}"] = intercept

    for minutes in range(1, 31):
        rolling = y.rolling(minutes * MINUTE, min_periods=1)
        skew = rolling.skew().where(rolling.std() > FLAT)
        columns[f"density {minutes} min"] = rolling.mean().to_numpy()[now]
        columns[f"skew {minutes} min"] = skew.to_numpy()[now]

    active = np.asarray(line.state == "activity")
    changed = np.diff(active, prepend=False)
    for minutes in range(5, 31, 5):
        samples = minutes * MINUTE
        share = _totals(active, now, samples) / samples
        columns[f"activity all {minutes} min"] = share == 1
        columns[f"activity any {minutes} min"] = share > 0
        columns[f"activity duration {minutes} min"] = minutes * share
        columns[f"activity changes {minutes} min"] = _totals(changed, now, samples)
    return pd.DataFrame(columns, dtype=float).fillna(0)


def information_gain(x: Array, y: Array) -> Array:
    """The bits of the label's entropy that each column removes, once cut into eight quantiles."""

    def entropy(stress: np.ndarray, count: np.ndarray) -> Array:
        p = np.clip(stress / np.maximum(count, 1), 1e-12, 1 - 1e-12)
        return -count * (p * np.log2(p) + (1 - p) * np.log2(1 - p)) / len(y)

    edges = np.quantile(x, np.arange(1, BINS) / BINS, axis=0)
    left = []
    for values, cuts in zip(x.T, edges.T, strict=True):
        bins = np.searchsorted(cuts, values)
        left.append(entropy(np.bincount(bins, y), np.bincount(bins) * 1.0).sum())
    return entropy(np.array(y.sum()), np.array(len(y))) - np.array(left)


def held_out(table: pd.DataFrame, class_weight: str | None = "balanced") -> pd.DataFrame:
    """Leave one person out. Features are selected inside each fold.

    The paper makes the rare class count with MetaCost; we weigh the two classes equally.
    """
    features = [*table.columns.drop(["person", "label"])]
    episodes = table.assign(usable=True)
    model = make_pipeline(
        SelectKBest(information_gain, k=min(SELECTED, len(features))),
        RandomForestClassifier(40, min_samples_leaf=10, class_weight=class_weight, random_state=0),
    )
    splits = splits_of("person", episodes, features)
    found, _ = predict(Recipe(classifier=model, tuning="none"), episodes, features, splits)
    return table[["person", "label"]].join(found[["probability", "predicted"]])
