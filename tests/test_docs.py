"""The reference pages' examples run."""

import doctest
import re
from pathlib import Path

import pytest

from tools import reference

PAGES = {
    path.stem: blocks
    for path in sorted((Path(__file__).parent.parent / "notebooks/reference").glob("*.md"))
    if (blocks := re.findall(r"```python\n(.*?)```", path.read_text(encoding="utf-8"), re.S))
}


@pytest.mark.parametrize("name", PAGES)
def test_the_examples_of_a_page_run_in_order(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(PAGES[name]), name, "exec"), {"__name__": "example"})


def test_the_examples_of_the_public_names_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```pycon\n(.*?)\n *```", reference.api(), re.S)
    runner = doctest.DocTestRunner()
    for text in examples:  # Each in an empty namespace, as a reader would paste it.
        runner.run(doctest.DocTestParser().get_doctest(text, {}, text[:60], None, 0))
    assert len(examples) >= 10
    assert runner.failures == 0
