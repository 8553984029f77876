import os
from pathlib import Path

import numpy as np
import pytest

from stresskit import simulate

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def devices():
    """Real exports, which other people own, so they lie outside the repository."""
    folder = Path(os.environ.get("STRESSKIT_DEVICES", ROOT.parent / "shared" / "devices"))
    if not folder.is_dir():
        pytest.skip("needs real devices' exports: see the contributing page")
    return folder


@pytest.fixture(scope="session")
def rr():
    """Five minutes of intervals in whole ms, on both sides of 1,000."""
    rng = np.random.default_rng(0)
    return np.round(950 + 70 * np.sin(np.arange(320) * 1.3) + rng.normal(0, 20, 320))


@pytest.fixture(scope="session")
def ecg():
    """Three minutes at 250 Hz, and its true beats."""
    band = simulate.ChestBand(ecg_fs=250, artefacts=0, lost=0, late=0)
    study, truth = simulate.lab_study(1, sensors=[band])
    times = truth["P01"].body.beat_times
    return study[0].signals["ecg"].values[: 180 * 250].round(4), times[times < 180]


@pytest.fixture
def saved(tmp_path):
    def save(content, name="file.csv", encoding="utf-8"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save
