import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture
def run(tmp_path):
    """Run a command outside the checkout, and give what it printed."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command, cwd=tmp_path):
        done = subprocess.run(
            [*map(str, command)], cwd=cwd, env=env, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout[-6000:] + done.stderr[-2000:]
        return done.stdout

    return run


@pytest.fixture
def clone(run, tmp_path):
    """The last commit, without what lies uncommitted or built beside it."""
    run("git", "clone", ROOT, "a clone")
    return tmp_path / "a clone"
