"""The papers' recipes and their variants, on the five labelled sets."""

import functools
import hashlib
from typing import Any

import pandas as pd

from stresskit.book.rows import lead
from stresskit.errors import DataUnavailableError, StresskitError
from stresskit.evaluation import evaluate
from stresskit.grid import run_grid, score_variant, variants
from stresskit.papers.choices import (
    CHOICES,
    GRID,
    PAPERS,
    STARTS,
    idle,
    options_of,
    paper_recipe,
    study_for,
    unsupported,
    untuned,
)
from stresskit.papers.studies import LAB_SETS, Data, study_of
from stresskit.recipe import Recipe
from stresskit.result import Result
from stresskit.results import recorded

PEOPLE_SHOWN = 2  # Of each set, whose curves are recorded.
_DEFAULT = Recipe()


def changes_of(recipe: Recipe) -> dict[str, Any]:
    """The fields in which a recipe differs from `Recipe()`."""
    default = vars(_DEFAULT)
    changes = {name: value for name, value in vars(recipe).items() if value != default[name]}
    if "grid" in changes:
        changes["grid"] = dict(recipe.grid)
    return changes


def key_of(recipe: Recipe) -> str:
    """A short name for a recipe, which a new field with a default does not change."""
    changes = sorted(changes_of(recipe).items())
    digest = hashlib.sha256(repr(changes).encode()).hexdigest()
    return f"r{digest[:10]}"


@functools.lru_cache(maxsize=16)
def result_of(recipe: Recipe, data: Data) -> Result:
    reason = unsupported(recipe, data)
    if reason:
        raise StresskitError(f"This data has {reason}.")
    return evaluate(recipe, study_for(data, recipe))


def row_of(recipe: Recipe, base: Recipe, data: Data) -> dict[str, Any]:
    """A variant's scores and its gains over `base`, or the reason why it has none."""
    try:
        row = score_variant(result_of(recipe, data), result_of(base, data)) | {"reason": ""}
    except DataUnavailableError:
        raise
    except StresskitError as error:
        row = {"reason": str(error)}
    return {"key": key_of(recipe), **row}


@recorded(data=LAB_SETS, paper=("Sarker", "Plarre", "Mishra", "cStress", "Cho"))
def five_recipes(data: Data, paper: str) -> dict[str, Any]:
    """A paper's recipe, tuned as in its chapter. The gains are over the same recipe untuned.

    `over_mishra` is its gain in AUC over Mishra's, on the windows that both keep.
    """
    recipe = paper_recipe(PAPERS[paper], data)
    mishra = paper_recipe(PAPERS["Mishra"], data)
    row = row_of(recipe, untuned(recipe), data)
    if not row["reason"]:
        row |= lead("over_mishra", result_of(recipe, data), result_of(mishra, data), "auc")
    return row


def curve_of(recipe: Recipe, data: Data, person: str) -> list[float]:
    """A person's held-out probability of stress in each window, from the recording's start."""
    windows = result_of(recipe, data).predictions
    own = windows[windows["person"] == person]
    return own["probability"].where(own["usable"]).round(3).tolist()


def _with_curves(recipe: Recipe, base: Recipe, data: Data) -> dict[str, Any]:
    row = row_of(recipe, base, data)
    people = [] if row["reason"] else study_of(data).people[:PEOPLE_SHOWN]
    return row | {"curves": {person: curve_of(recipe, data, person) for person in people}}


@recorded(
    {
        "data": LAB_SETS,
        "paper": tuple(STARTS),
        "choice": sorted((*CHOICES, "tuning"), key=lambda choice: choice != "temporal"),
    },
    {"data": ("simulated",), "paper": tuple(STARTS), "choice": ("temporal", "scaling")},
)
def one_change(data: Data, paper: str, choice: str) -> pd.DataFrame:
    """An untuned recipe with one choice changed, for each option that the data supports.

    `curves` holds the first people's probabilities of stress, window by window.
    """
    tuned = paper_recipe(STARTS[paper], data)
    base = untuned(tuned)
    if unsupported(base, data) or idle(choice, base):
        return pd.DataFrame()
    rows = []
    for option, changes in options_of(choice, tuned).items():
        recipe = base.replace(**changes)
        if changes.get("classifier") == base.classifier:  # It keeps its own settings.
            recipe = base
        if not unsupported(recipe, data):
            rows.append({"option": option, **_with_curves(recipe, base, data)})
    return pd.DataFrame(rows)


@recorded(
    data=LAB_SETS, **{c: tuple(GRID[c]) for c in ("outliers", "scaling", "window", "features")}
)
def specifications(data: Data, **taken: str) -> pd.DataFrame:
    """The part of the book's grid that has these options, about Mishra's recipe untuned."""
    base = untuned(paper_recipe(PAPERS["Mishra"], data))
    part = GRID | {choice: {option: GRID[choice][option]} for choice, option in taken.items()}
    table = run_grid(base, part, study_for(data, base)).drop(columns=list(taken))
    return table.assign(key=[key_of(recipe) for _, recipe in variants(base, part)])


@functools.cache
def recorded_rows() -> dict[tuple[Data, str, str], dict[str, Any]]:
    """Every recorded variant, by its data and the keys of its starting recipe and of itself."""
    tables = (
        five_recipes.table(),
        specifications.table().assign(paper="Mishra"),
        one_change.table(),  # Last, so that a variant which is in two of them has its curves.
    )
    rows = {}
    for (data, paper), table in pd.concat(tables).groupby(["data", "paper"], sort=False):
        start = key_of(untuned(paper_recipe(STARTS[paper], data)))
        for row in table.to_dict("records"):
            rows[data, start, row["key"]] = row
    return rows
