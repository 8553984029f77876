import numpy as np
import pytest

from stresskit import Recipe, Recording, Signal, StresskitError, extract, signals, simulate
from stresskit.features import SKIN_FEATURES


def bumps(fs, heights=(0.3, 0.03, 0.1), seconds=120):
    """Gaussian responses with an SD of 1 s, at 20, 50 and 80 s, on a level of 2 µS."""
    t = np.arange(seconds * fs) / fs
    return 2 + sum(h * np.exp(-((t - 20 - 30 * i) ** 2) / 2) for i, h in enumerate(heights))


@pytest.mark.parametrize("fs", [4, 8, 250])
def test_a_known_response_is_measured(fs):
    found = signals.detect_skin_responses(bumps(fs), fs)
    assert found["peak"].tolist() == [20, 80]
    assert found["amplitude"].tolist() == pytest.approx([0.3, 0.1], rel=0.03)
    half_width = np.sqrt(2 * np.log(2))
    assert found["end"][0] == pytest.approx(20 + half_width, abs=0.13)
    assert found["area"][0] == pytest.approx(0.3 * 2 * half_width, rel=0.06)
    assert len(signals.detect_skin_responses(bumps(fs), fs, threshold=0.02)) == 3


def test_lost_contact_is_rejected_and_gives_no_response():
    study, truth = simulate.lab_study(4, sensors=[simulate.skin_conductance])
    losses = [(r, f) for r in study for f in truth[r.person].faults if f.channel == "eda"]
    assert losses
    for recording, loss in losses:
        eda = recording.signals["eda"]
        inside = (eda.times >= loss.start) & (eda.times <= loss.end)
        assert np.isnan(signals.clean_conductance(eda.values, eda.fs)[inside]).all()
        peaks = signals.detect_skin_responses(eda.values, eda.fs)["peak"]
        assert not peaks.between(loss.start - 3, loss.end + 3).any()


@pytest.mark.parametrize("eda", [[], [1.0], np.ones(400), np.full(400, np.nan), np.zeros(400)])
def test_no_signal_has_no_response(eda):
    assert signals.detect_skin_responses(eda, 4).empty


def test_a_slow_sensor_is_refused():
    with pytest.raises(StresskitError, match="2 Hz or more"):
        signals.detect_skin_responses(np.ones(100), 1)


def test_the_eight_features_by_hand():
    eda = np.r_[bumps(4, seconds=180), np.zeros(240)]
    recipe = Recipe(features=SKIN_FEATURES, outliers="none", scaling="none")
    table = extract(recipe, Recording("A", signals={"eda": Signal(eda, 4.0)}))
    assert table["scr_count"][:3].tolist() == [1, 1, 0]
    assert table["scl_max"][:3].tolist() == pytest.approx([2.3, 2.1, 2], abs=0.01)
    assert table["scr_amplitude"][0] == pytest.approx(0.3 / eda[:708].std(), rel=0.02)
    assert table["reason"][3] == "too little skin conductance (no contact)"
