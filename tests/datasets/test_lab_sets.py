"""The four labelled sets, against their raw files and their publishers' notes."""

import numpy as np
import pandas as pd
import pytest

from stresskit import StresskitError, datasets
from stresskit.datasets._download import obtain


@pytest.mark.data("wearable-stress")
def test_wearable_stress_and_its_quirks():
    study = datasets.load("wearable-stress", ["hr", "beats", "eda"])
    assert len(study) == 36
    assert [len(study[person].tasks) for person in ("S01", "f01")] == [8, 7]
    assert study["S01"].signals["hr"].start == 10
    doubled = study["S02"]
    assert doubled.beats is None
    assert doubled.signals["hr"].end == pytest.approx(doubled.signals["eda"].end, abs=2)
    assert list(study["f07"].signals) == ["eda"]
    assert np.isnan(study["f14"].signals["hr"].values).any()  # The gap between its two folders.
    assert all(len(r.reports) == len(r.tasks) for r in study)
    assert not study["S01"].beats.adjacent.all()


@pytest.mark.data("stress-predict")
def test_stress_predict_follows_the_publishers_labels():
    study = datasets.load("stress-predict", ["hr"])
    assert len(study) == 34
    assert "S01" in study.excluded
    files = obtain(datasets.describe("stress-predict"), ["hr"])
    labels = pd.read_csv(next(path for name, path in files.items() if "binary" in name))
    for number in (6, 17, 30):  # Their button presses are wrong.
        seconds = sum(t.end - t.start for t in study[f"S{number:02d}"].tasks if t.kind == "stress")
        assert seconds == pytest.approx(
            labels.query("Participant == @number")["Label"].sum(), abs=3
        )


@pytest.mark.data("noneeg")
def test_noneeg_has_no_beats_and_exercise_is_not_stress():
    study = datasets.load("noneeg")
    assert len(study) == 20
    assert {name: s.fs for name, s in study[0].signals.items()} == {
        "hr": 1,
        "spo2": 1,
        "acc": 8,
        "temp": 8,
        "eda": 8,
    }
    assert study[0].beats is None
    assert [t.name for t in study[0].tasks if t.kind == "stress"] == ["cognitive", "emotional"]
    assert (
        50
        < np.median(study[0].signals["hr"].values)
        < 110
        > np.median(study[0].signals["spo2"].values)
        > 90
    )


@pytest.mark.data("gudb")
def test_gudb_joins_two_recordings_with_a_gap():
    study = datasets.load("gudb")
    assert len(study) == 25
    for recording in study:
        assert [t.end - t.start for t in recording.tasks] == [120, 120]
        assert (~recording.beats.adjacent).sum() == 2
        assert recording.beats.intervals.max() < 3


def test_unknown_names_list_the_known():
    with pytest.raises(StresskitError, match=r"Unknown data set 'swell'.*gudb"):
        datasets.load("swell")
    with pytest.raises(StresskitError, match=r"Unknown gudb channel 'eda'.*beats"):
        datasets.load("gudb", ["eda"])
