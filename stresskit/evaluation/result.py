"""Held-out predictions, the scores that follow from them, and paired comparisons."""

import json
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.evaluation import metrics
from stresskit.pipeline import is_scored
from stresskit.recipe import Recipe

__all__ = ["Difference", "Result", "compare"]

FORMAT = 1
MOST_PIECES = 12


def _plain(value: Any) -> Any:
    """As JSON can hold it, with null for an undefined score."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and np.isnan(value) else value


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """What `evaluate` found.

    `predictions` has a row per window; `choices`, what tuning chose for each person; `left_out`,
    the features that the data could not give; and `skipped`, why each missing person is missing.
    """

    recipe: Recipe
    data: str
    simulated: bool
    trained_on: str | None
    predictions: pd.DataFrame
    choices: pd.DataFrame
    left_out: list[str]
    skipped: dict[str, str]
    _clock: pd.DataFrame = field(repr=False)
    _incomplete: np.ndarray = field(repr=False)

    @cached_property
    def scored(self) -> pd.DataFrame:
        """The predictions for windows that are usable and labelled."""
        return self.predictions[is_scored(self.predictions)]

    @property
    def people(self) -> int:
        """How many people are scored."""
        return int(self.scored["person"].nunique())

    @property
    def windows(self) -> int:
        """How many windows are scored."""
        return len(self.scored)

    @cached_property
    def metrics(self) -> dict[str, float]:
        """Precision, recall, F1, AUC and more, pooled over windows. NaN without labels."""
        return metrics.scores(self.scored)

    @cached_property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Each metric's 95% interval, from a bootstrap over people. NaN for fewer than two."""
        if self.people < 2:
            return dict.fromkeys(metrics.METRICS, (np.nan, np.nan))
        draws = metrics.weighted_scores(self.scored, metrics.draw_people(self.people))
        return {name: metrics.interval(values) for name, values in draws.items()}

    @property
    def baselines(self) -> dict[str, dict[str, float]]:
        """The metrics of `always_stress` and of `clock`, on the same windows."""
        return {"always_stress": self.always_stress.metrics, "clock": self.clock.metrics}

    def _with(self, **columns: Any) -> "Result":
        return replace(self, predictions=self.predictions.assign(**columns))

    @property
    def always_stress(self) -> "Result":
        """The result of answering "stress" every time."""
        yes = np.where(self.predictions["usable"], 1.0, np.nan)
        return self._with(sensed=yes, probability=yes, threshold=0.5, predicted=yes)

    @property
    def clock(self) -> "Result":
        """The result of a classifier that sees only the time since the recording began."""
        return self._with(**self._clock[["sensed", "probability", "threshold", "predicted"]])

    @property
    def first_layer(self) -> "Result":
        """The result of the classifier alone, before any temporal layer."""
        sensed = self.predictions["sensed"]
        predicted = (sensed > self.predictions["threshold"]).astype(float).where(sensed.notna())
        return self._with(probability=sensed, predicted=predicted)

    @property
    def against_protocol(self) -> "Result":
        """The same predictions, scored against the protocol's labels."""
        return self._with(label=self.predictions["protocol"])

    def per_person(self) -> pd.DataFrame:
        """A row of metrics for each scored person."""
        people = self.scored.groupby("person").size()
        scores = metrics.weighted_scores(self.scored, np.eye(len(people)))
        return pd.DataFrame({"windows": people, **scores})

    def to_dict(self) -> dict[str, Any]:
        """A versioned summary that JSON can hold: what `stresskit replicate --json` prints."""
        try:
            recipe = json.loads(self.recipe.to_json())
        except StresskitError:
            recipe = None
        scores = {
            "stress_share": float(self.scored["label"].mean()),
            "metrics": self.metrics,
            "intervals": self.intervals,
            "first_layer": self.first_layer.metrics,
            "baselines": self.baselines,
        }
        usable = self.predictions[self.predictions["usable"]]
        summary = {
            "format": FORMAT,
            "data": self.data,
            "simulated": self.simulated,
            "trained_on": self.trained_on,
            "people": self.people or int(usable["person"].nunique()),
            "windows": self.windows or len(usable),
            **(scores if self.windows else dict.fromkeys(scores)),
            "reason": None if self.windows else "No usable window has a label to score against.",
            "called_stress_share": float(usable["predicted"].mean()),
            "unusable_windows": len(self.predictions) - len(usable),
            "incomplete_windows": int(self._incomplete[is_scored(self.predictions)].sum()),
            "features_left_out": self.left_out,
            "people_skipped": self.skipped,
            "recipe": recipe,
        }
        return _plain(summary)

    def __repr__(self) -> str:
        f1, auc = self.metrics["f1"], self.metrics["auc"]
        return (
            f"<Result on {self.data}: F1 {f1:.2f}, AUC {auc:.2f}; "
            f"{self.people} {'simulated ' * self.simulated}people, {self.windows} windows>"
        )


class Difference(NamedTuple):
    """One result minus another, with its 95% interval, and what the two had in common."""

    value: float
    low: float
    high: float
    people: int
    windows: int


def _pieces(result: Result, piece_ms: int) -> pd.DataFrame:
    """The scored windows, a row for each piece of one, indexed by person and piece."""
    count, scored = round(1000 * result.recipe.window_s / piece_ms), result.scored
    rows = scored.iloc[np.repeat(np.arange(len(scored)), count)]
    first = np.round(1000 * rows["start_s"].to_numpy() / piece_ms).astype(int)
    return rows.assign(piece=first + np.arange(len(rows)) % count).set_index(["person", "piece"])


def compare(first: Result, second: Result, metric: str = "f1") -> Difference:
    """`first` minus `second`, on the windows that both score, with a paired interval over people.

    Comparing on shared windows stops a variant from winning by dropping the hard ones. Windows of
    two lengths are cut into pieces that both divide into, and `windows` counts those.
    """
    check_choice("metric", metric, metrics.METRICS)
    if first.data != second.data:
        raise StresskitError("Two results can be paired only on the same data.")
    lengths = [round(1000 * result.recipe.window_s) for result in (first, second)]
    if min(lengths) > MOST_PIECES * math.gcd(*lengths):
        raise StresskitError(
            "To be paired, two window lengths must have a simple ratio, such as 2 to 3."
        )
    a, b = (_pieces(result, math.gcd(*lengths)) for result in (first, second))
    shared = a.index.intersection(b.index)
    people = shared.get_level_values("person").nunique()
    if people < 2:
        raise StresskitError("The two results share scored windows of fewer than two people.")
    weights = np.vstack([np.ones(people), metrics.draw_people(people)])
    one, other = (metrics.weighted_scores(t.loc[shared].reset_index(), weights) for t in (a, b))
    draws = one[metric] - other[metric]
    return Difference(float(draws[0]), *metrics.interval(draws[1:]), people, len(shared))
