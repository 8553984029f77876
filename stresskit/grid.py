"""Score every combination of several choices, and ask which of them matter."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import joblib
import numpy as np
import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.evaluation import evaluate
from stresskit.io import Steps
from stresskit.progress import progress
from stresskit.recipe import Recipe
from stresskit.recording import Study
from stresskit.result import Result, compare, never_varying
from stresskit.stored import as_json

__all__ = ["run_grid", "score_variant", "variance_explained"]

METRICS = ("auc", "f1")
SCORES = (
    *("people", "windows"),
    *(
        f"{m}{part}{end}"
        for part in ("", "_gain")
        for m in METRICS
        for end in ("", "_low", "_high")
    ),
    *("shared_windows", "always_f1", "clock_f1", "clock_auc"),
)
Changes = Mapping[str, Any]
# A recipe's field and its values; or any name, and a named set of changes for each of its options.
Choices = Mapping[str, Sequence[Any] | Mapping[str, Changes]]


def score_variant(result: Result, reference: Result | None) -> dict[str, Any]:
    """A result as one row: AUC and F1, their paired gains over `reference`, and the baselines.

    The gains are on the time that both keep. If the two label windows differently, the gains are
    against the protocol's labels.

    Parameters
    ----------
    reference : Result or None
        What the gains are over.

    Returns
    -------
    dict
        The columns of `scores.csv`.
    """
    row: dict[str, Any] = dict.fromkeys(SCORES, np.nan) | {
        "people": result.people,
        "windows": result.windows,
    }
    for name in METRICS:
        low, high = result.intervals[name]
        row |= {name: result.metrics[name], f"{name}_low": low, f"{name}_high": high}
    clock = result.clock.metrics
    row |= {
        "always_f1": result.always_stress.metrics["f1"],
        "clock_f1": clock["f1"],
        "clock_auc": clock["auc"],
    }
    if reference is not None:
        pair = result, reference
        if len({(r.recipe.labels, r.recipe.label_threshold, r.recipe.rests) for r in pair}) > 1:
            pair = result.against_protocol, reference.against_protocol
        try:
            for name in METRICS:
                value, low, high, _, row["shared_windows"] = compare(*pair, name)
                row |= {f"{name}_gain": value, f"{name}_gain_low": low, f"{name}_gain_high": high}
        except StresskitError:  # They have too few people in common.
            row["shared_windows"] = 0
    return row


def variants(base: Recipe, choices: Choices) -> list[tuple[dict[str, Any], Recipe]]:
    """Every combination: the option taken for each choice, and the recipe."""
    options: list[list[tuple[Any, Changes]]] = []
    for name, values in choices.items():
        if isinstance(values, str) or not isinstance(values, Sequence | Mapping) or not values:
            raise StresskitError(f"List one or more options for {name}; got {values!r}.")
        if name in (*SCORES, "reason"):
            raise StresskitError(f"The name {name!r} is taken by a score.")
        if isinstance(values, Mapping):
            options.append(list(values.items()))
        else:
            options.append([(value, {name: value}) for value in values])

    combinations = []
    for picks in itertools.product(*options):
        taken = {}
        fields: dict[str, Any] = {}
        for name, (label, changes) in zip(choices, picks, strict=True):
            taken[name] = label
            fields |= changes
        combinations.append((taken, base.replace(**fields)))
    return combinations


def _score(
    number: int, recipe: Recipe, study: Study, reference: Result
) -> tuple[int, dict[str, Any]]:
    try:
        with joblib.parallel_config(backend="sequential"):  # The variants are what is shared out.
            result = evaluate(recipe, study)
            row = score_variant(result, reference)
        return number, row | {"reason": "", "warnings": never_varying(result)}
    except StresskitError as error:
        return number, dict.fromkeys(SCORES, np.nan) | {"reason": str(error)}


def _row_of(stored: dict[str, Any] | None) -> dict[str, Any] | None:
    """A finished variant's scores, or None if they are not whole."""
    if stored is None:
        return None
    try:
        row = {name: stored["row"][name] for name in (*SCORES, "reason")}
    except (KeyError, TypeError):
        return None
    row = {name: np.nan if value is None else value for name, value in row.items()}
    if stored["row"].get("warnings"):
        row["warnings"] = stored["row"]["warnings"]
    return row


def run_grid(
    base: Recipe, choices: Choices, study: Study, *, folder: str | Path | None = None
) -> pd.DataFrame:
    """Score every combination of some choices.

    Variants run through joblib: choose workers or a cluster with `joblib.parallel_config`.

    Parameters
    ----------
    base : Recipe
        What is varied, and what the gains are over.
    choices : mapping
        A recipe's fields and the values to try, as in {"scaling": ["none", "zscore"]}; or any name
        and named sets of changes.
    folder : str or path, optional
        Where each variant is saved as it finishes. A later call skips those that are there, unless
        the data or our code has changed. That needs recipes without your own code.

    Returns
    -------
    DataFrame
        A row a variant, with its scores and paired gains, or the `reason` why the study cannot
        support it. `attrs["reused"]` counts those that were skipped, and `attrs["warnings"]` names
        any feature that never varies.
    """
    picks, recipes = map(list, zip(*variants(base, choices), strict=True))
    steps = None
    rows = {}
    if folder is not None:
        steps = Steps(Path(folder), joblib.hash((study, base.to_json())))
        for number, recipe in enumerate(recipes):
            row = _row_of(steps.load(recipe.to_json()))
            if row:
                rows[number] = row
    todo = [number for number in range(len(recipes)) if number not in rows]
    if todo:
        reference = evaluate(base, study)
        jobs = (joblib.delayed(_score)(n, recipes[n], study, reference) for n in todo)
        finished = joblib.Parallel(return_as="generator_unordered")(jobs)
        for number, row in progress(finished, len(todo)):
            rows[number] = row
            if steps:
                steps.save(recipes[number].to_json(), {"row": as_json(row)})
    warnings = [text for number in sorted(rows) for text in rows[number].pop("warnings", [])]
    table = pd.DataFrame([pick | rows[number] for number, pick in enumerate(picks)])
    table.attrs["warnings"] = list(dict.fromkeys(warnings))
    table.attrs["reused"] = len(recipes) - len(todo)
    return table


def variance_explained(
    table: pd.DataFrame, choices: Sequence[str], metric: str = "auc"
) -> pd.Series:
    """The share of a score's variance over a grid's variants that each choice explains alone.

    That is what an additive model loses without the choice. The rest, "interactions", is what no
    additive model explains. All are NaN if the score does not vary.

    Parameters
    ----------
    table : DataFrame
        From `run_grid`.
    choices : sequence of str
        Its columns that hold the choices.
    metric : str
        Its column that holds the score.

    Returns
    -------
    Series
        Shares from 0 to 1, by choice.
    """
    for name in (*choices, metric):
        check_choice("column", name, table.columns)
    table = table.dropna(subset=metric)
    y = table[metric].to_numpy(dtype=float)

    def unexplained(names: Sequence[str]) -> float:
        """The sum of squares that is left after fitting a level to each of their options."""
        options = [pd.get_dummies(table[name].map(repr)) for name in names]
        x = np.column_stack([np.ones(len(y)), *options])
        levels, *_ = np.linalg.lstsq(x, y)
        return float(np.sum((y - x @ levels) ** 2))

    if len(y) < 2 or np.ptp(y) < 1e-12:
        return pd.Series(np.nan, [*choices, "interactions"])
    left = unexplained(choices)
    squares = {}
    for name in choices:
        others = [other for other in choices if other != name]
        squares[name] = unexplained(others) - left
    squares["interactions"] = left
    return pd.Series(squares).clip(lower=0) / unexplained([])
