import numpy as np
import pytest
from scipy.signal import welch

from stresskit import Signal, datasets


def test_uneven_frames_keep_their_times_and_a_long_wait_is_a_gap():
    times = np.array([0, 0.02, 0.09, 0.11, 0.59, 0.62, 0.71])
    even = Signal.from_uneven(times, np.column_stack([times, 2 * times]), fs=30).values
    grid = np.arange(22) / 30
    gap = (grid > 0.11) & (grid < 0.59)
    assert np.isnan(even[gap]).all()
    assert even[~gap, 1] == pytest.approx(2 * grid[~gap])


@pytest.mark.data("welltory")
def test_the_camera_pulses_at_the_straps_rate():
    study = datasets.load("welltory")
    assert len(study) == 21
    assert [r.person for r in study if "green" in " ".join(r.notes)] == ["R20", "R21"]
    for recording in study:
        assert recording.beats.adjacent[1:].all()
        slope = np.nan_to_num(np.diff(recording.signals["ppg"].values))
        assert np.percentile(slope, 95) > -np.percentile(slope, 5)  # A pulse rises fastest.
        hz, power = welch(np.clip(slope, *np.percentile(slope, [1, 99])), 30, nfft=4096)
        band = (hz > 0.7) & (hz < 1.8)
        expected = 1 / np.median(recording.beats.intervals)
        assert hz[band][power[band].argmax()] == pytest.approx(expected, rel=0.1)
