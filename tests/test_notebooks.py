"""How notebooks are stored, and that they run where the public data is absent."""

from pathlib import Path

import nbformat
import pytest
import yaml

from tools import notebooks

ROOT = Path(__file__).parent.parent
ALL = sorted(ROOT.glob("notebooks/*/*.ipynb"))
# A sample of the pages that use public data. `make release-check` builds them all without it.
PUBLIC = [path for path in ALL if path.stem in ("replication", "gudb", "workbench", "04-labels")]


def name(path):
    return f"{path.parent.name}/{path.stem}"


@pytest.mark.parametrize("path", ALL, ids=name)
def test_only_key_numbers_are_stored_and_every_notebook_has_some(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    checked = [notebooks.CHECKED in cell.metadata.get("tags", []) for cell in cells]
    assert [bool(cell.outputs) for cell in cells] == checked
    assert any(checked)


def test_every_page_is_in_the_table_of_contents():
    def files(node):
        children = [
            child for key in ("parts", "chapters", "sections") for child in node.get(key, [])
        ]
        return {node.get("file") or node.get("root")}.union(*map(files, children)) - {None}

    pages = {f"notebooks/{name(path)}" for path in [*ALL, *ROOT.glob("notebooks/*/*.md")]}
    assert files(yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))) == pages


@pytest.mark.parametrize("path", PUBLIC, ids=name)
def test_a_public_data_page_runs_without_the_data_and_says_so(path, tmp_path, monkeypatch):
    from stresskit.cache import cache_folder

    (cache_folder() / "stages").mkdir(parents=True, exist_ok=True)
    (tmp_path / "stages").symlink_to(cache_folder() / "stages")  # Saves refitting simulated data.
    monkeypatch.setenv("STRESSKIT_DATA", str(tmp_path))
    monkeypatch.setenv("STRESSKIT_CACHE", str(tmp_path))
    outputs = [output for cell in notebooks.run(path).cells for output in cell.get("outputs", [])]
    assert "made without the recordings" in str(outputs)
