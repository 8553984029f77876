"""The workbench: its controls, as changes to a recipe, and what it shows of the result."""

import functools
import itertools
import pprint
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from stresskit.errors import StresskitError
from stresskit.evaluation.grid import Changes
from stresskit.models import CLASSIFIERS
from stresskit.papers.choices import (
    CHOICES,
    GRID,
    PAPERS,
    marked_name,
    paper_recipe,
    unsupported,
    untuned,
)
from stresskit.papers.common import Data
from stresskit.papers.multiverse import changes_of, key_of, recorded_rows, row_of
from stresskit.plots import PALETTE, UNUSABLE, markup
from stresskit.recipe import Recipe
from stresskit.widgets._chart import Chart
from stresskit.widgets._files import Code, Download
from stresskit.widgets._panels import Choice, Unavailable, reading
from stresskit.widgets._widget import Widget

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
EVERY = ("data", "start", *LABELS)
KEPT = ""  # The value of a control that leaves the starting recipe as it is.
NESTED = "nested"


def _source(value: Any) -> str:
    """A value as Python writes it, with your own functions by name."""
    if isinstance(value, tuple) and any(map(callable, value)):
        return f"[{', '.join(map(_source, value))}]"
    if callable(value):
        return getattr(value, "__name__", repr(value))
    return pprint.pformat(value, width=80, compact=True).replace("\n", "\n" + 8 * " ")


def _has_own_code(*recipes: Recipe) -> bool:
    try:
        for recipe in recipes:
            recipe.to_json()
    except StresskitError:
        return True
    return False


def python_of(recipe: Recipe, base: Recipe, data: Data) -> str:
    """A script that scores `recipe` and compares it with `base`."""
    own = changes_of(recipe)
    changed = {
        name: own.get(name, value)
        for name, value in vars(recipe).items()
        if value != getattr(base, name)
    }
    start, change = (
        "".join(f"    {k}={_source(v)},\n" for k, v in c.items())
        for c in (changes_of(base), changed)
    )
    name = repr(data) if isinstance(data, str) else "study"
    yours = "# Define or import your own code here.\n" * _has_own_code(recipe, base)
    return (
        "import stresskit as sk\n"
        "from stresskit.grid import score_variant\n"
        "from stresskit.papers.choices import study_for\n\n"
        f"{yours}start = sk.Recipe(\n{start})\nrecipe = start.replace(\n{change})\n"
        + ("" if isinstance(data, str) else "# `study` is your own Study.\n")
        + f"study = study_for({name}, start, recipe)\n"
        "scores = score_variant(sk.evaluate(recipe, study), sk.evaluate(start, study))\n"
        "print(scores)\n"
    )


def _keys(recipe: Recipe, base: Recipe, data: str) -> tuple[str, str, str]:
    return data, key_of(base), key_of(recipe)


def _known_to_fail(recipe: Recipe, base: Recipe, data: Data) -> str:
    row = isinstance(data, str) and recorded_rows().get(_keys(recipe, base, data))
    return "too few windows" if row and row["reason"] else ""


def _chart(row: Mapping[str, Any], data: Data) -> Chart:
    title = "Gain over the starting recipe, with its 95% interval over people"

    middle, low, high = (
        [row[f"{m}_gain{end}"] for m in ("auc", "f1")] for end in ("", "_low", "_high")
    )
    reach = 1.1 * max(0.1, *map(abs, low + high))
    chart = Chart(
        title, x="", y="Gain", data=data, categories=["AUC", "F1"], ylim=(-reach, reach), height=170
    )
    chart.rule(y=0, colour=UNUSABLE).bars([0, 1], high, bottom=low, width=0.02, colour=PALETTE[0])
    return chart.points([0, 1], middle, colour=PALETTE[0], size=10)


class Bench:
    """The state behind one workbench: its data, its starting recipes, and each choice's options."""

    def __init__(
        self,
        data: Mapping[str, Data],
        recipes: Mapping[str, Recipe],
        own: Mapping[str, Mapping[str, Changes]],
    ) -> None:
        self.data, self.recipes, self.own = data, recipes, own
        self.choices = {
            name: options | dict(own.get(name, {})) for name, options in CHOICES.items()
        }
        self.row = functools.cache(self._row)
        self.base = functools.cache(self._base)
        self.recipe = functools.cache(self._recipe)
        self.tuned = functools.cache(self._tuned)

    def _tuned(self, data: Data, start: str) -> Recipe:
        return self.recipes[start] if start in self.recipes else paper_recipe(PAPERS[start], data)

    def _base(self, data: Data, start: str) -> Recipe:
        return self.recipes[start] if start in self.recipes else untuned(self.tuned(data, start))

    def changes(self, choice: str, data: Data, start: str) -> Mapping[str, Changes]:
        if choice != "tuning":
            return self.choices[choice]
        grid = self.tuned(data, start).grid
        return {
            "none": {"tuning": "none", "grid": untuned(self.base(data, start)).grid},
            NESTED: {"tuning": "nested", "grid": grid},
            "on the reported folds": {"tuning": "published", "grid": grid},
        }

    def starts(self, data: Data) -> dict[str, Any]:
        names = dict.fromkeys([*self.recipes, *PAPERS])
        reasons = {name: unsupported(self.base(data, name), data) for name in names}
        options = {name: name for name in names if not reasons[name]}
        if not options:
            raise StresskitError("No recipe can use this data.")
        return options | {
            f"{name}: {why}": Unavailable(why) for name, why in reasons.items() if why
        }

    def options(self, choice: str, data: Data, start: str) -> dict[str, Any]:
        """The starting recipe's own option, and then the others."""
        base, held, options = self.base(data, start), "", dict[str, Any]()
        for label, changes in self.changes(choice, data, start).items():
            recipe = base.replace(**changes)
            if recipe == base or (choice == "classifier" and recipe.classifier == base.classifier):
                held = held or label
            elif why := unsupported(recipe, data) or _known_to_fail(recipe, base, data):
                options[f"{label}: {why}"] = Unavailable(why)
            else:
                options[label] = label
        if choice in ("alpha", "beta"):
            held = held or "0.5, or tuned"
        return {f"{held} ({start})" if held else f"as in {start}": KEPT, **options}

    def _recipe(self, data: Data, start: str, **taken: str) -> Recipe:
        changes: dict[str, Any] = {}
        for choice in LABELS:
            if option := taken.get(choice, KEPT):
                changes |= self.changes(choice, data, start)[option]
        recipe = self.base(data, start).replace(**changes)
        if (
            taken.get("classifier")
            and isinstance(recipe.classifier, str)
            and recipe.tuning != "none"
        ):
            searched = CLASSIFIERS[recipe.classifier][1]
            return recipe.replace(grid={**searched, **dict(recipe.grid)})
        return recipe

    def _row(self, recipe: Recipe, base: Recipe, data: Data) -> dict[str, Any]:
        recorded = isinstance(data, str) and recorded_rows().get(_keys(recipe, base, data))
        try:
            return recorded or row_of(recipe, base, data)
        except StresskitError:
            raise
        except Exception as error:  # JupyterLab would hide it, and leave the panel blank.
            if not _has_own_code(recipe, base):
                raise
            raise StresskitError(
                f"With your own code, this failed with {type(error).__name__}: {error}. "
                "Run the Python below to see where."
            ) from error

    def scores(self, data: Data, start: str, **taken: str) -> dict[str, Any]:
        row = self.row(self.recipe(data, start, **taken), self.base(data, start), data)
        if row["reason"]:
            raise StresskitError(row["reason"])
        return row

    def result(self, data: Data, start: str, **taken: str) -> list[Any]:
        row, recipe = self.scores(data, start, **taken), self.recipe(data, start, **taken)
        names = {"AUC": "auc", "F1": "f1", "Gain in AUC": "auc_gain", "Gain in F1": "f1_gain"}
        spans = {title: markup.interval_of(row, name) for title, name in names.items()}
        counts = {
            "People": "people",
            "Windows": "windows",
            "Shared with the start": "shared_windows",
        }
        baselines = {
            "Clock AUC": row["clock_auc"],
            "Clock F1": row["clock_f1"],
            "Always stress F1": row["always_f1"],
        }
        notes = []
        if recipe.tuning == "published":
            notes.append("Tuned on the folds that are reported, so these scores are flattered.")
        if taken["labels"]:
            notes.append(
                "AUC and F1 are against these labels; the gains are against the protocol's."
            )
        if (taken["alpha"] or taken["beta"]) and recipe.temporal == "none":
            notes.append("α and β do nothing without a temporal layer.")
        return [
            spans,
            {title: int(row[name]) for title, name in counts.items()} | baselines,
            _chart(row, data),
            *notes,
        ]

    def export(self, data: Data, start: str, **taken: str) -> list[Any]:
        recipe = self.recipe(data, start, **taken)
        script = python_of(recipe, self.base(data, start), data)
        try:
            stored: Any = Download("recipe.json", recipe.to_json())
        except StresskitError as error:
            stored = str(error)
        return [
            stored,
            Download("variant.py", script),
            Code("The Python that reproduces this", script),
        ]

    def pin(self, data: Data, start: str, **taken: str) -> pd.DataFrame:
        row = self.scores(data, start, **taken)
        name = marked_name(data)
        changes = "; ".join(
            f"{LABELS[choice]}: {option}" for choice, option in taken.items() if option
        )
        numbers = {
            f"{n}{end}": round(row[n + end], 3)
            for n in ("auc", "auc_gain", "f1", "f1_gain")
            for end in ("", "_low", "_high")
        }
        counts = {count: int(row[count]) for count in ("people", "windows")}
        return pd.DataFrame(
            [{"data": name, "start": start, "changes": changes or "none", **numbers, **counts}]
        )

    def on_site(self) -> Iterator[dict[str, Any]]:
        """The settings whose scores are recorded, and each of your own options on its own."""
        for number, data in enumerate(self.data.values()):
            starts = [start for start in self.starts(data).values() if isinstance(start, str)]
            for start in starts:
                offered = {
                    c: [o for o in self.options(c, data, start).values() if isinstance(o, str)]
                    for c in LABELS
                }
                settings = list(self._recorded(data, start, offered))
                if (number, start) == (0, starts[0]):
                    own = ({c: o} for c in self.own for o in self.own[c] if o in offered[c])
                    settings += [{}, *own]
                yield from ({"data": data, "start": start, **taken} for taken in settings)

    def _recorded(
        self, data: Data, start: str, offered: Mapping[str, list[str]]
    ) -> Iterator[dict[str, str]]:
        """Of the single changes, and the grid about Mishra, those that the record holds."""
        if not isinstance(data, str):
            return
        settings = [{choice: option} for choice in offered for option in offered[choice]]
        if start == "Mishra":
            picks = ([o if o in offered[c] else KEPT for o in GRID[c]] for c in GRID)
            settings += [dict(zip(GRID, p, strict=True)) for p in itertools.product(*picks)]
        for taken in settings:
            recipe = self.recipe(data, start, **taken)
            if _keys(recipe, self.base(data, start), data) in recorded_rows():
                yield taken

    def widget(self, name: str) -> Widget:
        controls = {"data": Choice("Data", self.data), "start": Choice("Start from", self.starts)}
        for choice, label in LABELS.items():
            controls[choice] = Choice(label, functools.partial(self.options, choice))
        return Widget(
            name,
            controls=controls,
            panels=[reading(EVERY, self.result), reading(EVERY, self.export)],
            pin=reading(EVERY, self.pin),
            on_site=self.on_site,
        )
