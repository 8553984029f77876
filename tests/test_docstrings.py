"""Every public function and method documents its parameters and what it returns, as numpydoc."""

import dataclasses
import inspect

import pytest
from numpydoc.docscrape import NumpyDocString

from tools import reference


def callables():
    for module, values in reference.public_names().items():
        for name, value in values.items():
            if inspect.isclass(value) or inspect.isfunction(value):
                for title, part in {name: value, **reference.members(name, value)}.items():
                    if callable(part):
                        yield pytest.param(part, id=f"{module}.{title}")


def is_record(value):
    """A class that only holds fields, or an error. Its docstring may describe those in prose."""
    return inspect.isclass(value) and (
        dataclasses.is_dataclass(value) or issubclass(value, tuple | Exception)
    )


@pytest.mark.parametrize("value", list(callables()))
def test_a_docstring_matches_its_signature(value):
    doc = NumpyDocString(inspect.getdoc(value) or "")
    assert doc["Summary"]
    if is_record(value) and not doc["Parameters"]:
        return
    documented = [name.strip("* ") for entry in doc["Parameters"] for name in entry.name.split(",")]
    assert sorted(documented) == sorted(p.name for p in reference.parameters(value))
    if not inspect.isclass(value):
        gives = inspect.signature(value).return_annotation not in (None, "None")
        assert bool(doc["Returns"] or doc["Yields"]) == gives
    assert [entry for entry in (*doc["Parameters"], *doc["Returns"]) if not entry.desc] == []
