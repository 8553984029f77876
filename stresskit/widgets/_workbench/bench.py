"""The workbench's controls, as changes to a recipe."""

import functools
import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from stresskit.book.compare.workbench import key_of, recorded_rows, row_of
from stresskit.errors import StresskitError
from stresskit.grid import Changes
from stresskit.models import CLASSIFIERS
from stresskit.papers.choices import (
    GRID,
    STARTS,
    idle,
    options_of,
    paper_recipe,
    unsupported,
    untuned,
)
from stresskit.papers.studies import Data
from stresskit.recipe import Recipe
from stresskit.study import duplicates
from stresskit.widgets._panels import Unavailable

LABELS = {
    "tuning": "Tuning",
    "cleaning": "Cleaning",
    "outliers": "Outlier rule",
    "scaling": "Scaling",
    "scope": "Scaled over",
    "window": "Window",
    "features": "Features",
    "labels": "Labels",
    "classifier": "Classifier",
    "temporal": "Temporal layer",
    "alpha": "α",
    "beta": "β",
}
KEPT = ""  # The value of a control that leaves the starting recipe as it is.


def has_own_code(*recipes: Recipe) -> bool:
    return any(recipe._own_code() for recipe in recipes)


def _offered(options: Mapping[str, str], reasons: Mapping[str, str]) -> dict[str, Any]:
    """The options by label. Those whose value has a reason are disabled, and say it."""
    offered: dict[str, Any] = {}
    for label, value in options.items():
        why = reasons.get(value)
        if why:
            offered[f"{label}: {why}"] = Unavailable(why)
        else:
            offered[label] = value
    return offered


def _copies(data: Data) -> list[str]:
    """A warning for each recording of a user's study that repeats another."""
    if isinstance(data, str):
        return []
    return [
        f"{row.person}'s recording repeats {row.copy_of}'s, which flatters these scores."
        for row in duplicates(data).itertuples()
    ]


class Bench:
    """The state behind one workbench: its data, its starting recipes, and each choice's options.

    `folder` is where the user's study was read from, if that is known.
    """

    def __init__(
        self,
        data: Mapping[str, Data],
        recipes: Mapping[str, Recipe],
        own: Mapping[str, Mapping[str, Changes]],
        folder: str | None = None,
    ) -> None:
        self.data = data
        self.recipes = recipes
        self.own = own
        self.folder = folder
        self.row = functools.cache(self._row)
        self.base = functools.cache(self._base)
        self.tuned = functools.cache(self._tuned)
        self.options = functools.cache(self._options)
        self.variant = functools.cache(self._variant)
        self.copies = functools.cache(_copies)
        self.key = functools.cache(key_of)

    def _tuned(self, data: Data, start: str) -> Recipe:
        return self.recipes[start] if start in self.recipes else paper_recipe(STARTS[start], data)

    def _base(self, data: Data, start: str) -> Recipe:
        return self.recipes[start] if start in self.recipes else untuned(self.tuned(data, start))

    def changes(self, choice: str, data: Data, start: str) -> Mapping[str, Changes]:
        return {**options_of(choice, self.tuned(data, start)), **self.own.get(choice, {})}

    def starts(self, data: Data) -> dict[str, Any]:
        reasons = {n: unsupported(self.base(data, n), data) for n in (*self.recipes, *STARTS)}
        if all(reasons.values()):
            raise StresskitError(f"No recipe can use this data, which has {reasons['Mishra']}.")
        usable_first = sorted(reasons, key=lambda name: bool(reasons[name]))
        return _offered({name: name for name in usable_first}, reasons)

    def explorable(self, data: Data, start: str) -> dict[str, Any]:
        reasons = {choice: idle(choice, self.base(data, start)) for choice in LABELS}
        return _offered({label: choice for choice, label in LABELS.items()}, reasons)

    def first_choice(self, data: Data, start: str) -> str:
        return "temporal" if idle("scaling", self.base(data, start)) else "scaling"

    def _options(self, choice: str, data: Data, start: str) -> dict[str, Any]:
        """The starting recipe's own option, and then the others."""
        base = self.base(data, start)
        own = ""
        reasons = {}
        for label, changes in self.changes(choice, data, start).items():
            recipe = self.recipe(data, start, **{choice: label})
            if recipe == base or changes.get("classifier") == base.classifier:
                own = own or label
            else:
                failed = (self.recorded(recipe, base, data) or {}).get("reason")
                reasons[label] = unsupported(recipe, data) or ("too few windows" if failed else "")
        if choice in ("alpha", "beta"):
            own = own or "0.5, or tuned"
        first = f"{own} ({start})" if own else f"as in {start}"
        return {first: KEPT, **_offered({label: label for label in reasons}, reasons)}

    def available(self, choice: str, data: Data, start: str) -> list[str]:
        return [o for o in self.options(choice, data, start).values() if isinstance(o, str)]

    def recipe(self, data: Data, start: str, **taken: str) -> Recipe:
        """The starting recipe with these options."""
        return self.variant(data, start, *((c, taken[c]) for c in LABELS if taken.get(c)))

    def _variant(self, data: Data, start: str, *taken: tuple[str, str]) -> Recipe:
        changes: dict[str, Any] = {}
        for choice, option in taken:
            changes |= self.changes(choice, data, start)[option]
        recipe = self.base(data, start).replace(**changes)
        named = "classifier" in changes and isinstance(recipe.classifier, str)
        if named and recipe.tuning != "none":
            return recipe.replace(grid={**CLASSIFIERS[recipe.classifier][1], **dict(recipe.grid)})
        return recipe

    def recorded(self, recipe: Recipe, base: Recipe, data: Data) -> dict[str, Any] | None:
        if not isinstance(data, str):
            return None
        return recorded_rows().get((data, self.key(base), self.key(recipe)))

    def _row(self, recipe: Recipe, base: Recipe, data: Data) -> dict[str, Any]:
        try:
            return self.recorded(recipe, base, data) or row_of(recipe, base, data)
        except StresskitError:
            raise
        except Exception as error:  # JupyterLab would hide it, and leave the panel blank.
            if not has_own_code(recipe, base):
                raise
            return {
                "reason": f"With your own code, this failed with {type(error).__name__}: {error}. "
                "Run the Python below to see where."
            }

    def scores(self, data: Data, start: str, **taken: str) -> dict[str, Any]:
        row = self.row(self.recipe(data, start, **taken), self.base(data, start), data)
        if row["reason"]:
            raise StresskitError(row["reason"])
        return row

    def opening(self) -> tuple[Data, str]:
        """The data and the start that are shown first."""
        data = next(iter(self.data.values()))
        return data, next(iter(self.starts(data).values()))

    def on_site(self) -> Iterator[dict[str, Any]]:
        """The settings whose scores are recorded, and each of your own options on its own."""
        for data in self.data.values():
            for start in self.starts(data).values():
                if isinstance(start, Unavailable):
                    continue
                settings = list(self._recorded_settings(data, start))
                if (data, start) == self.opening():
                    settings += self._own_settings(data, start)
                for taken in settings:
                    yield {"data": data, "start": start, **taken}

    def _own_settings(self, data: Data, start: str) -> Iterator[dict[str, str]]:
        """No change; each of your own options; and their rivals, in the choice that opens."""
        yield {}
        for choice, own in self.own.items():
            for option in self.available(choice, data, start):
                if option in own or choice == self.first_choice(data, start):
                    yield {choice: option}

    def _recorded_settings(self, data: Data, start: str) -> Iterator[dict[str, str]]:
        """Of the single changes, and the grid about Mishra, those that the record holds."""
        if not isinstance(data, str):
            return
        offered = {choice: self.available(choice, data, start) for choice in LABELS}
        settings = [{choice: option} for choice in offered for option in offered[choice]]
        if start == "Mishra":
            picks = []
            for choice, options in GRID.items():
                picks.append([option if option in offered[choice] else KEPT for option in options])
            for combination in itertools.product(*picks):
                settings.append(dict(zip(GRID, combination, strict=True)))
        for taken in settings:
            if self.recorded(self.recipe(data, start, **taken), self.base(data, start), data):
                yield taken
