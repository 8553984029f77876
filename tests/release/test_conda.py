"""Binder's environment, and the workflow, with programs from conda-forge."""

import json
import shutil

import pytest

pytestmark = pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba on PATH")

NOTEBOOKS = ["mishra2020/01-normalize", "cho2019/05-yours", "yours/recording"]


def test_binders_environment_runs_notebooks_and_widgets(run, clone, tmp_path):
    run("micromamba", "create", "-y", "-p", tmp_path / "env", "-f", "environment.yml", cwd=clone)
    inside = ("micromamba", "run", "-p", tmp_path / "env")
    assert run(*inside, "./postBuild", cwd=clone).startswith("The image holds")
    for path in (clone / f"notebooks/{name}.ipynb" for name in NOTEBOOKS):
        before = json.loads(path.read_text(encoding="utf-8"))
        run(*inside, "python", "-m", "tools.notebooks", path, cwd=clone)
        assert json.loads(path.read_text(encoding="utf-8"))["cells"] == before["cells"]
    run(*inside, "python", "-m", "pip", "install", "playwright", "pytest")
    test = "tests/browser/test_jupyterlab.py"
    assert "skipped" not in run(*inside, "python", "-m", "pytest", "-q", test, cwd=clone)


def test_actionlint_accepts_the_workflow(run, clone, tmp_path):
    run("micromamba", "create", "-y", "-p", tmp_path / "env", "-c", "conda-forge", "actionlint")
    assert run(tmp_path / "env/bin/actionlint", cwd=clone) == ""
