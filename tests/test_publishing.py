"""The repository's address comes from one setting, and each published file fits the package."""

import shutil
import subprocess
import sys
import tomllib
from itertools import chain
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement

import stresskit
from tools.notebooks import KERNEL

ROOT = Path(__file__).parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def read_yaml(name):
    return yaml.safe_load((ROOT / name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("url", ["", "https://github.com/some-teacher/some-course"])
def test_the_buttons_follow_the_repositorys_address(url, tmp_path):
    for folder in ("tools", "notebooks/_static"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    config = read_yaml("_config.yml")
    config["repository"]["url"], config["execute"]["execute_notebooks"] = url, "off"
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config))
    (tmp_path / "_toc.yml").write_text("format: jb-book\nroot: notebooks/page\n")
    cells = [nbformat.v4.new_markdown_cell("# A page")]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
    nbformat.write(notebook, tmp_path / "notebooks/page.ipynb")
    subprocess.run([sys.executable, "-m", "tools.build"], cwd=tmp_path, check=True)
    html = (tmp_path / "_build/html/notebooks/page.html").read_text(encoding="utf-8")
    binder = (
        "mybinder.org/v2/gh/some-teacher/some-course/main?urlpath=lab/tree/notebooks/page.ipynb"
    )
    assert (binder in html, "mybinder" in html, "github.com" in html) == (bool(url),) * 3


def test_the_version_is_the_same_everywhere():
    assert read_yaml("CITATION.cff")["version"] == PROJECT["version"] == stresskit.__version__


def test_conda_asks_for_the_versions_that_the_package_does():
    declared = chain(PROJECT["dependencies"], *PROJECT["optional-dependencies"].values())
    wanted = {r.name: r.specifier for r in map(Requirement, declared)}
    *conda, pip = read_yaml("environment.yml")["dependencies"]
    listed = [line for line in conda + pip["pip"] if ">" in line]
    assert len(listed) > 10
    for requirement in map(Requirement, listed):
        assert requirement.specifier == wanted[requirement.name.removesuffix("-base")]
