"""The reference pages' examples run."""

import re
from pathlib import Path

import pytest

PAGES = {
    path.stem: blocks
    for path in sorted((Path(__file__).parent.parent / "notebooks/reference").glob("*.md"))
    if (blocks := re.findall(r"```python\n(.*?)```", path.read_text(encoding="utf-8"), re.S))
}


@pytest.mark.parametrize("name", PAGES)
def test_the_examples_of_a_page_run_in_order(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(compile("\n".join(PAGES[name]), name, "exec"), {"__name__": "example"})
