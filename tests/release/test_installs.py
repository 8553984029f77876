"""Ways of installing, each into a new environment outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def run(*command, cwd):
    done = subprocess.run([*map(str, command)], cwd=cwd, env=CLEAN, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


@pytest.mark.parametrize("way", ["wheel", "git"])
def test_an_installed_package_replicates_and_has_its_ledger(way, tmp_path):
    run(sys.executable, "-m", "venv", "env", cwd=tmp_path)
    pip, source = tmp_path / "env/bin/pip", f"git+{ROOT.as_uri()}"
    if way == "wheel":
        run(pip, "wheel", "--no-deps", ROOT, cwd=tmp_path)
        source = next(tmp_path.glob("*.whl"))
    run(pip, "install", source, cwd=tmp_path)
    printed = run(tmp_path / "env/bin/stresskit", "replicate", "mishra2020", "--json", cwd=tmp_path)
    assert json.loads(printed)["people"] == 24
    code = "import stresskit; print(len(stresskit.ledger.rows('mishra2020')))"
    assert int(run(tmp_path / "env/bin/python", "-c", code, cwd=tmp_path)) > 10


def test_the_conda_environment_runs_a_notebook(tmp_path):
    if not shutil.which("micromamba"):
        pytest.skip("needs micromamba on PATH")
    run("git", "clone", ROOT, "clone", cwd=tmp_path)
    clone, prefix = tmp_path / "clone", tmp_path / "env"
    run("micromamba", "create", "-y", "-p", prefix, "-f", "environment.yml", cwd=clone)
    notebook = "notebooks/mishra2020/01-normalize.ipynb"
    before = json.loads((clone / notebook).read_text())
    run("micromamba", "run", "-p", prefix, "python", "-m", "tools.notebooks", notebook, cwd=clone)
    assert json.loads((clone / notebook).read_text())["cells"] == before["cells"]
