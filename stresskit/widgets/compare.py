"""The widgets that span the papers: the workbench, and the whole ledger."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from stresskit import ledger as _ledger
from stresskit.errors import StresskitError
from stresskit.papers.choices import classifier_changes
from stresskit.papers.common import ALL_LAB_SETS, Data
from stresskit.recipe import Recipe
from stresskit.recording import Study
from stresskit.widgets._panels import Choice
from stresskit.widgets._sources import checked, takes_folder
from stresskit.widgets._widget import Widget
from stresskit.widgets._workbench import Bench

__all__ = ["ledger", "workbench"]


@takes_folder
def workbench(
    study: Study | None = None,
    *,
    recipes: Mapping[str, Recipe] | None = None,
    scalings: Mapping[str, Callable[..., Any]] | None = None,
    features: Mapping[str, Sequence[Any]] | None = None,
    labels: Mapping[str, Callable[..., Any]] | None = None,
    classifiers: Mapping[str, Any] | None = None,
) -> Widget:
    """Start from a recipe, change its choices, and see each variant's paired gain over it.

    The papers' recipes start untuned.

    Parameters
    ----------
    study : Study or path, optional
        Your own, in place of the public and simulated sets.
    recipes : dict, optional
        Your own recipes to start from, by name.
    scalings, features, labels, classifiers : dict, optional
        Your own values for a recipe's `scaling`, `features`, `labels` and `classifier`, by name.

    Returns
    -------
    Widget
        Show it as the last line of a cell.
    """
    given = {
        "recipes": recipes,
        "scalings": scalings,
        "features": features,
        "labels": labels,
        "classifiers": classifiers,
    }
    for name, options in given.items():
        if options is not None and not (
            isinstance(options, Mapping) and all(isinstance(k, str) and k for k in options)
        ):
            raise StresskitError(f"{name} must map names to your options, as in {{'mine': ...}}.")
    if not all(isinstance(recipe, Recipe) for recipe in (recipes or {}).values()):
        raise StresskitError("Each of recipes must be a Recipe.")
    own: dict[str, dict[str, Any]] = {
        field: {name: {field: value} for name, value in (options or {}).items()}
        for field, options in (("scaling", scalings), ("features", features), ("labels", labels))
    }
    own["classifier"] = {
        name: {**classifier_changes(c), "balance": False} for name, c in (classifiers or {}).items()
    }
    named: dict[str, Data] = {
        name: name
        for name in sorted((*ALL_LAB_SETS, "simulated"), key=lambda n: n != "wearable-stress")
    }
    bench = Bench(named if study is None else {checked(study).name: study}, recipes or {}, own)
    return bench.widget("workbench" if study or any(given.values()) else "compare.workbench")


def ledger() -> Widget:
    """Every claim of every paper, filtered by paper, verdict and kind.

    Returns
    -------
    Widget
        Show it as the last line of a cell.
    """
    rows = _ledger.claims().rename(columns={"low": "ours_low", "high": "ours_high"})
    rows["kind"] = np.select([rows["headline"], rows["own"]], ["headline", "our test"], "other")
    rows["note"] = [" ".join([*_ledger.cautions(row), row.note]) for row in rows.itertuples()]
    rows["claim"] += " (" + rows["chapter"] + ", " + rows["source"] + ")"
    columns = ["claim", "verdict", "paper", "ours", "ours_low", "ours_high", "sets", "note"]

    def panel(paper: str, verdict: str, kind: str) -> Any:
        shown = rows
        for column, value in {"chapter": paper, "verdict": verdict, "kind": kind}.items():
            shown = shown if value == "all" else shown[shown[column] == value]
        if shown.empty:
            return "No claim fits these filters."
        return {"Claims": len(shown)}, shown[columns].reset_index(drop=True)

    def among(label: str, column: str) -> Choice:
        return Choice(label, ["all", *sorted(set(rows[column]) - {""})])

    controls = {
        "paper": among("Paper", "chapter"),
        "verdict": among("Verdict", "verdict"),
        "kind": among("Kind", "kind"),
    }
    return Widget("compare.ledger", controls=controls, panels=[panel])
