"""The two commands in a new clone, at each end of the range of Pythons."""

import json
import shutil
import sys

import pytest

REPLICATE = ("-m", "stresskit", "replicate", "mishra2020", "--data", "stress-predict", "--json")


@pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba on PATH")
@pytest.mark.parametrize("python", ["3.11", "3.14"])
def test_the_book_builds_its_tests_pass_and_the_scores_agree(python, run, clone, tmp_path):
    run(
        "micromamba", "create", "-y", "-p", tmp_path / "py", "-c", "conda-forge", f"python={python}"
    )
    assert "Building without" not in run(
        "make", "book", f"PYTHON={tmp_path}/py/bin/python", cwd=clone
    )
    run("make", "test", cwd=clone)
    there, here = (
        json.loads(run(p, *REPLICATE)) for p in (clone / ".venv/bin/python", sys.executable)
    )
    assert there["metrics"] == pytest.approx(here["metrics"], abs=0.01)
