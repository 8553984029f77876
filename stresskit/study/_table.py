"""The fair table: each row on its own windows and on the shared ones, with paired differences."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import pandas as pd

from stresskit.errors import StresskitError
from stresskit.result import Result, on_shared_windows
from stresskit.study import _intervals
from stresskit.study._intervals import LEAST_PEOPLE
from stresskit.study._trials import CONFOUNDS, Trial, confound_of

LEAST_OF_EACH_CLASS = 15  # Among shared windows, for a score to be shown.
BOTH = ("auc", "f1")
OWN = (*BOTH, "precision", "recall", "false_positive_rate")

Row = dict[str, Any]


def _with_ends(*names: str) -> list[str]:
    return [name + end for name in names for end in ("", "_low", "_high")]


PAIRED = [
    *("versus", "paired_people", "paired_windows"),
    *_with_ends("auc_difference", "f1_difference"),
    "auc_difference_p",
]
COLUMNS = [
    *("recipe", "kind", "simulated", "people", "windows", "window_s", "stress_share"),
    *_with_ends(*OWN),
    *("auc_p", "within_person_auc"),
    *(f"{name}_auc" for name in CONFOUNDS),
    *("shared_people", "shared_windows"),
    *_with_ends("shared_auc", "shared_f1"),
    *PAIRED,
    "reason",
]


@dataclass(frozen=True, eq=False)
class Shared:
    """Several results on the windows that all score, counted in the longest of their lengths."""

    tables: list[pd.DataFrame]
    people: int
    windows: int
    enough: bool


def shared(*results: Result) -> Shared:
    try:
        tables, piece_s = on_shared_windows(*results)
    except StresskitError:  # Their lengths have no simple ratio.
        return Shared([], 0, 0, False)
    windows_a_piece = piece_s / max(result.recipe.window_s for result in results) + 1e-12
    people = tables[0]["person"].nunique()
    rarest = min((table["label"] == label).sum() for table in tables for label in (0, 1))
    enough = people >= LEAST_PEOPLE and windows_a_piece * rarest >= LEAST_OF_EACH_CLASS
    return Shared(tables, people, int(windows_a_piece * len(tables[0])), bool(enough))


def _paired(result: Result, versus: str, other: Result) -> Row:
    both = shared(result, other)
    row: Row = {"versus": versus, "paired_people": both.people, "paired_windows": both.windows}
    if both.enough:
        found = _intervals.differences(both.tables[0], both.tables[1], BOTH)
        for name in BOTH:
            row |= found[name].columns(f"{name}_difference")
        row["auc_difference_p"] = found["auc"].p
    return row


def _own(result: Result) -> Row:
    found = _intervals.scores(result.scored, OWN)
    row = {
        "people": result.people,
        "windows": result.windows,
        "window_s": result.recipe.window_s,
        "stress_share": result.scored["label"].mean(),
        "auc_p": found["auc"].p,
        "within_person_auc": result.within_person_auc,
    }
    for name in OWN:
        row |= found[name].columns(name)
    return row


def _frame(rows: list[Row], names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=names)
    for name in names:
        if name.endswith(("people", "windows")):
            table[name] = table[name].astype("Int64")
        elif name in ("versus", "reason"):
            table[name] = table[name].astype(object).where(table[name].notna(), "")
    return table


def differences(results: dict[str, Result]) -> pd.DataFrame:
    """Each recipe less each earlier one."""
    rows = [
        {"recipe": later, **_paired(results[later], earlier, results[earlier])}
        for earlier, later in combinations(results, 2)
    ]
    return _frame(rows, ["recipe", *PAIRED])


def _baselines(first: Result | None) -> dict[str, Result | str]:
    """Each baseline on the first recipe's windows, or why there is none."""
    if first is None:
        names = ["always_stress", *(name for name in CONFOUNDS if name != "time_of_day")]
        return dict.fromkeys(names, "No recipe was scored.")
    found: dict[str, Result | str] = {"always_stress": first.always_stress}
    for name in CONFOUNDS:
        result = confound_of(first, name)
        if result or name != "time_of_day":  # Most lab files have no clock, and need no such row.
            found[name] = result or "Too few of the recordings measure it."
    return found


def fair_table(trials: list[Trial], pairs: pd.DataFrame, simulated: bool) -> pd.DataFrame:
    """The baselines have the windows of the first recipe that ran, and differences are from it."""
    rows: dict[str, Row] = {}
    scored = {}
    for trial in trials:
        row: Row = {"kind": "recipe", "reason": trial.entry.reason}
        if trial.result:
            scored[trial.entry.name] = trial.result
            for name in CONFOUNDS:
                confound = confound_of(trial.result, name)
                if confound:
                    row[f"{name}_auc"] = confound.metrics["auc"]
        rows[trial.entry.name] = row

    versus = next(iter(scored), "")
    for pair in pairs[pairs["versus"] == versus].to_dict("records"):
        rows[pair.pop("recipe")] |= pair
    for name, baseline in _baselines(scored.get(versus)).items():
        if isinstance(baseline, str):
            rows[name] = {"kind": "baseline", "reason": baseline}
        else:
            rows[name] = {"kind": "baseline", **_paired(baseline, versus, scored[versus])}
            scored[name] = baseline

    if scored:
        common = shared(*scored.values())
        for place, (name, result) in enumerate(scored.items()):
            rows[name] |= _own(result)
            rows[name] |= {"shared_people": common.people, "shared_windows": common.windows}
            if common.enough:
                for metric, found in _intervals.scores(common.tables[place], BOTH).items():
                    rows[name] |= found.columns(f"shared_{metric}")
    listed = [{"recipe": name, "simulated": simulated, **row} for name, row in rows.items()]
    return _frame(listed, COLUMNS)
