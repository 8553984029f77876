from dataclasses import replace

import numpy as np
import pytest

from stresskit import StresskitError
from stresskit.features import (
    CSTRESS_HEART_FEATURES,
    heart_streams,
    sliding_features,
    window_features,
)
from stresskit.simulate import lab_study

FEATURES = [*CSTRESS_HEART_FEATURES, "hr_sd", "hr_max", "hr_min", "hr_median", "rr_rmssd"]


@pytest.mark.parametrize("shift", [0, 5, 35])
def test_overlapping_windows_equal_separate_ones_of_a_shifted_stream(shift):
    recording = lab_study(1, artefacts=6).study[0]
    streams = heart_streams(recording)
    sliding = sliding_features(streams, FEATURES, duration=recording.duration).set_index("end_s")
    earlier = {name: replace(s, times=s.times - shift) for name, s in streams.items()}
    scratch = window_features(earlier, FEATURES, duration=recording.duration - shift).dropna()
    assert 25 < len(scratch) < recording.duration // 60
    ours = sliding.loc[scratch["start_s"] + 60 + shift, FEATURES]
    np.testing.assert_allclose(ours, scratch[FEATURES], rtol=1e-6)


def test_without_the_stream_nothing_is_usable():
    table = sliding_features({}, ["rr_mean"], duration=20)
    assert table["end_s"].tolist() == [0, 5, 10, 15, 20]
    assert not table["usable"].any()
    with pytest.raises(StresskitError, match="Unknown feature"):
        sliding_features({}, ["rr_mode"], duration=20)
