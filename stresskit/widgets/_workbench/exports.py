"""What the workbench hands over: the recipe, and a script that gives the scores again."""

import pprint
from typing import Any

from stresskit.book.compare.workbench import changes_of
from stresskit.errors import StresskitError
from stresskit.papers.studies import Data
from stresskit.plots import Code, Download
from stresskit.recipe import Recipe
from stresskit.widgets._workbench.bench import Bench, has_own_code

# A study that came as an object has no address. The script takes it, and refuses any other.
GIVEN = """\
data = globals().get("study")  # Or read it here: data = sk.read_study("its folder")
if not isinstance(data, sk.Study) or (data.name, data.people) != {who}:
    raise SystemExit({refusal!r})
"""


def _source(value: Any) -> str:
    """A value as Python writes it, with your own functions by name."""
    if isinstance(value, tuple) and any(map(callable, value)):
        return f"[{', '.join(map(_source, value))}]"
    if callable(value):
        return getattr(value, "__name__", repr(value))
    return pprint.pformat(value, width=80, compact=True).replace("\n", "\n" + 8 * " ")


def _loading(data: Data) -> str:
    """The lines that give the script its `data`."""
    if isinstance(data, str):
        return f"data = {data!r}\n"
    refusal = f"Set `data` to the study that the workbench scored: {data.name}."
    return GIVEN.format(who=repr((data.name, data.people)), refusal=refusal)


def _keywords(fields: dict[str, Any]) -> str:
    return "".join(f"    {name}={_source(value)},\n" for name, value in fields.items())


def python_of(recipe: Recipe, base: Recipe, data: Data) -> str:
    """A script that scores `recipe` and compares it with `base`."""
    own = changes_of(recipe)
    changed = {
        name: own.get(name, value)
        for name, value in vars(recipe).items()
        if value != getattr(base, name)
    }
    start = _keywords(changes_of(base))
    change = _keywords(changed)
    yours = "# Define or import your own code here.\n" if has_own_code(recipe, base) else ""
    return (
        "import stresskit as sk\n"
        "from stresskit.grid import score_variant\n"
        "from stresskit.papers.choices import study_for\n\n"
        f"{yours}start = sk.Recipe(\n{start})\nrecipe = start.replace(\n{change})\n"
        f"{_loading(data)}people = study_for(data, start, recipe)\n"
        "scores = score_variant(sk.evaluate(recipe, people), sk.evaluate(start, people))\n"
        "print(scores)\n"
    )


def files(bench: Bench, data: Data, start: str, **taken: str) -> list[Any]:
    recipe = bench.recipe(data, start, **taken)
    script = python_of(recipe, bench.base(data, start), bench.folder or data)
    try:
        stored: Any = Download("recipe.json", recipe.to_json())
    except StresskitError as error:
        stored = str(error)
    return [stored, Download("variant.py", script), Code("The Python that reproduces this", script)]
