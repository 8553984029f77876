import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stresskit import StresskitError
from stresskit.normalize import handle_outliers, mad_bounds, scale

X = [1, 2, 3, 4, 100, np.nan]  # Median 3, MAD 1.


def test_outlier_rules_by_hand():
    assert mad_bounds(X) == pytest.approx((3 - 4.4478, 3 + 4.4478))
    np.testing.assert_allclose(handle_outliers(X, "none"), X)
    np.testing.assert_allclose(handle_outliers(X, "winsorize"), [1, 2, 3, 4, 7.4478, np.nan])
    np.testing.assert_allclose(handle_outliers(X, "trim"), [1, 2, 3, 4, np.nan, np.nan])


def test_trimming_keeps_what_the_paper_says_of_normal_data():
    values = np.random.default_rng(0).normal(size=200_000)
    assert np.isfinite(handle_outliers(values, "trim")).mean() == pytest.approx(0.9973, abs=5e-4)


def test_a_mad_of_zero_trims_nothing():
    np.testing.assert_array_equal(handle_outliers([70, 70, 70, 71], "trim"), [70, 70, 70, 71])


def test_scalings_by_hand():
    np.testing.assert_allclose(scale([2, 4, 10, np.nan], "minmax"), [0, 0.25, 1, np.nan])
    np.testing.assert_allclose(scale([1, 3, np.nan], "zscore"), [-1, 1, np.nan])
    assert np.isnan(scale([5, 5, 5], "zscore")).all()


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.floats(0.01, 1000), st.floats(-100, 100), st.sampled_from(["minmax", "zscore"]))
def test_scaling_removes_a_persons_level_and_range(gain, offset, method):
    values = np.random.default_rng(1).normal(size=50)
    np.testing.assert_allclose(
        scale(gain * values + offset, method), scale(values, method), atol=1e-8
    )


def test_errors_name_the_cause():
    with pytest.raises(StresskitError, match=r"Unknown scaling 'z'.*zscore"):
        scale(X, "z")
    with pytest.raises(StresskitError, match="turned 6 values into 2"):
        scale(X, lambda values: values[:2])
