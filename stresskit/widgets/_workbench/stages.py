"""One person's signal at each stage of the starting recipe, and of the changed one."""

import functools
from typing import Any

import numpy as np

from stresskit.book.compare.workbench import curve_of
from stresskit.errors import StresskitError
from stresskit.papers.choices import idle, study_for
from stresskit.papers.studies import Data, study_of
from stresskit.pipeline import prepare
from stresskit.plots import PALETTE, UNUSABLE, Chart, outline
from stresskit.recipe import Recipe
from stresskit.recording import Array
from stresskit.widgets._workbench.bench import Bench, has_own_code

COLUMNS = 60  # Stretches of a signal whose lowest and highest values are drawn.
STREAMS = {"hr": ("heart rate", "bpm"), "rr": ("RR intervals", "ms"), "pp": ("pulses", "ms")}
UNITS = {"minmax": "0–1", "zscore": "SDs", "winsorized": "SDs"}
UNSCALED: dict[str, Any] = {"scaling": "none", "scope": "recording"}
UNCLEANED: dict[str, Any] = {"valid_bpm": None, "beat_rule": "none", "outliers": "none"}
Line = tuple[Array, Array]


@functools.lru_cache(maxsize=64)
def _streams(recipe: Recipe, data: Data, person: str) -> dict[str, Line]:
    streams = prepare(recipe, study_for(data, recipe)[person])
    return {n: outline(s.times / 60, s.values, COLUMNS) for n, s in streams.items() if len(s.times)}


@functools.lru_cache(maxsize=256)
def _until(recipe: Recipe, stage: str) -> Recipe:
    """The recipe without the stages that come later."""
    return recipe.replace(**{"raw": UNCLEANED | UNSCALED, "cleaned": UNSCALED}.get(stage, {}))


def _signal(base: Recipe, data: Data, person: str, cleaning: str) -> str:
    """Heart rate, unless the recipe reads none, or a rule for beats is what changes."""
    streams = _streams(_until(base, "raw"), data, person)
    by_rate = not cleaning and any(str(name).startswith("hr_") for name in base.features)
    preferred = ("hr", "rr", "pp") if by_rate else ("rr", "pp", "hr")
    names = [name for name in preferred if name in streams]
    if not names:
        raise StresskitError(f"{person} has no heart signal that this recipe can read.")
    return names[0]


def _chart(title: str, y: str, data: Data, person: str, **limits: Any) -> Chart:
    recording = study_of(data)[person]
    xlim = 0, recording.duration / 60
    chart = Chart(
        f"{person}: {title}", x="Minutes", y=y, data=data, xlim=xlim, height=140, **limits
    )
    return chart.tasks(recording)


def _both(chart: Chart, start: Line | None, variant: Line | None) -> Chart:
    """The start's line under the variant's, or one line where they are the same."""
    if start and variant and np.array_equal(start, variant, equal_nan=True):
        return chart.line(*start, "start and variant alike", colour=PALETTE[0])
    if start:
        chart.line(*start, "start", colour=UNUSABLE, width=3)
    return chart.line(*variant, "variant", colour=PALETTE[0]) if variant else chart


def raw(bench: Bench, data: Data, start: str, person: str, cleaning: str) -> Chart:
    base = bench.base(data, start)
    name = _signal(base, data, person, cleaning)
    chart = _chart(f"{STREAMS[name][0]}, raw", STREAMS[name][1], data, person)
    return chart.line(*_streams(_until(base, "raw"), data, person)[name], colour=PALETTE[0])


def _stage(
    stage: str, bench: Bench, data: Data, start: str, person: str, **taken: str
) -> list[Any]:
    base = bench.base(data, start)
    why = idle("scaling", base)
    if why:
        return [f"Not {stage}: {why}."]
    try:
        name = _signal(base, data, person, taken["cleaning"])
    except StresskitError:  # The panel of the raw signal says why.
        return []
    recipe = bench.recipe(data, start, **taken)
    if has_own_code(recipe) and bench.row(recipe, base, data)["reason"]:  # The scores say why.
        return []
    recipes = _until(base, stage), _until(recipe, stage)
    lines = [_streams(each, data, person).get(name) for each in recipes]
    units = [
        UNITS.get(r.scaling, STREAMS[name][1]) if isinstance(r.scaling, str) else "your unit"
        for r in recipes
    ]
    if units[0] == units[1]:
        return [_both(_chart(stage, units[0], data, person), *lines)]
    return [
        _both(_chart(f"{stage} by the start", units[0], data, person), lines[0], None),
        _both(_chart(f"{stage} by the variant", units[1], data, person), None, lines[1]),
    ]


cleaned = functools.partial(_stage, "cleaned")
normalized = functools.partial(_stage, "normalized")


def _recorded_curve(row: Any, person: str) -> Any:
    curves = row.get("curves")
    return curves.get(person) if isinstance(curves, dict) else None


def drawn_on_site(bench: Bench, data: Data, start: str, person: str, **taken: str) -> bool:
    """Not where only the scores are recorded, since the build would have to fit it again."""
    row = bench.recorded(bench.recipe(data, start, **taken), bench.base(data, start), data)
    return row is None or isinstance(row.get("curves"), dict)


def probability(bench: Bench, data: Data, start: str, person: str, **taken: str) -> Any:
    title = "probability of stress, by a model of the other people"
    chart = _chart(title, "Probability", data, person, ylim=(0, 1))
    base = bench.base(data, start)
    lines = []
    for recipe in (base, bench.recipe(data, start, **taken)):
        row = bench.row(recipe, base, data)
        if row["reason"]:  # The scores' panel says why.
            return None
        curve = np.array(_recorded_curve(row, person) or curve_of(recipe, data, person))
        lines.append(((np.arange(len(curve)) + 0.5) * recipe.window_s / 60, curve))
    return _both(chart, *lines)
