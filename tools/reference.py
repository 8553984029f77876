"""The parts of the book that are written from the package: its API, and its data's citations."""

import importlib
import inspect
import pkgutil
import re
from collections.abc import Iterator
from typing import Any

import stresskit
from stresskit import datasets
from stresskit._aliases import ALIASES

# Private modules, and those that exist to make the book's own pages.
INTERNAL = re.compile(
    r"\._|\.(cli|results)$|\.(evaluation|training)\.|\.papers\.(\w+\.|(?!choices)[a-z]+$)"
)


def public_names() -> dict[str, dict[str, Any]]:
    """What users are promised: each name once, under the first module whose `__all__` has it."""
    inner = [found.name for found in pkgutil.walk_packages(stresskit.__path__, "stresskit.")]
    names, seen = {}, set()
    for path in ["stresskit", *sorted([*ALIASES, *(n for n in inner if not INTERNAL.search(n))])]:
        module = importlib.import_module(path)
        values = {name: getattr(module, name) for name in getattr(module, "__all__", ())}
        if new := {name: value for name, value in values.items() if (name, id(value)) not in seen}:
            names[path] = new
            seen |= {(name, id(value)) for name, value in new.items()}
    return names


def _signature(value: Any) -> str:
    try:
        signature = inspect.signature(value)
    except (TypeError, ValueError):
        return ""
    bare = [
        p.replace(annotation=p.empty)
        for p in signature.parameters.values()
        if p.name != "self" and not p.name.startswith("_")
    ]
    text = str(signature.replace(parameters=bare, return_annotation=signature.empty))
    return re.sub(r"<function (\w+)[^>]*>|<factory>", lambda found: found[1] or "...", text)


def _prose(value: Any) -> str:
    """A docstring as Markdown, with its examples in code blocks."""
    blocks = (inspect.getdoc(value) or "").split("\n\n")
    return "\n\n".join(f"```pycon\n{b}\n```" if b.startswith(">>>") else b for b in blocks)


def _entry(name: str, value: Any) -> Iterator[str]:
    if not (inspect.isclass(value) or inspect.isfunction(value)):
        yield f"**`{name}`** is a constant, of the type `{type(value).__name__}`."
        return
    signature = _signature(value)
    yield f"**`{name}`**" + f"`{signature}`" * bool(signature)
    yield _prose(value)
    for member, part in vars(value).items() if inspect.isclass(value) else ():
        inner = getattr(part, "__func__", part)
        if (
            not member.startswith("_")
            and (inner.__doc__ or "").strip()
            and hasattr(part, "__get__")
            and not inner.__doc__.startswith("Alias for")
        ):
            call = _signature(getattr(value, member)) if inspect.isfunction(inner) else ""
            yield f"- `{member}{call}`: " + _prose(inner).replace("\n", "\n  ")


def api() -> str:
    """Every public name, with its arguments and its docstring."""
    parts = []
    for module, values in public_names().items():
        parts += [f"## `{module}`", _prose(importlib.import_module(module))]
        parts += [part for name, value in values.items() for part in _entry(name, value)]
    return "\n\n".join(parts)


def data_citations() -> str:
    """A list with each data set's citation and home."""
    return "\n".join(
        f"- **`{d.name}`.** {d.citation.rstrip('.')}. <{d.homepage}>"
        for d in map(datasets.describe, datasets.names())
    )
