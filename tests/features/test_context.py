"""Features that compare a window with others, on heart rates that can be worked by hand."""

import numpy as np
import pytest

import stresskit as sk
from stresskit.papers import ours
from stresskit.recording import excerpt

PLAIN = sk.Recipe(outliers="none", scaling="none")


def feature(name, bpm, **changes):
    ripple = np.tile([-0.5, 0.5], 30 * len(bpm))
    rate = sk.Signal(np.repeat(bpm, 60) + ripple, 1, "bpm")
    recipe = PLAIN.replace(features=[name], **changes)
    return sk.extract(recipe, sk.Recording("A", signals={"hr": rate}))[name].tolist()


@pytest.mark.parametrize(
    ("ending", "expected"),
    [
        ("before", [0, 4, 16, -10, -8]),
        ("after", [-4, -16, 10, 8, 0]),
        ("local", [-4, 0, 16, 6, -2]),  # The median is 64.
        ("calm", [-1, 3, 19, 9, 1]),  # The slowest two are 60 and 62.
    ],
)
def test_each_context_subtracts_its_own_reference(ending, expected):
    assert feature(f"hr_mean_{ending}", [60, 64, 80, 70, 62]) == pytest.approx(expected)


def test_a_gap_is_no_neighbour_and_leaves_no_mark():
    found = feature("hr_mean_before", [60, np.nan, 80, 70])
    assert found == pytest.approx([0, np.nan, 0, -10], nan_ok=True)


def test_calm_is_sought_within_four_hours():
    found = feature("hr_mean_calm", [60] * 300 + [75] * 300)
    assert (found[0], found[305], found[-1]) == pytest.approx((0, 15, 0))


def test_the_causal_recipe_gives_the_same_when_the_future_is_cut_off(lab):
    names = list(ours.CAUSAL.features)
    whole, early = (
        sk.extract(ours.CAUSAL, recording)[names][:19].to_numpy()
        for recording in (lab[0], excerpt(lab[0], 0, 20 * 60))
    )
    assert np.isfinite(early).mean() > 0.9
    np.testing.assert_allclose(early, whole, atol=1e-9)
    seeing = (
        sk.extract(ours.RECIPE, r)["hr_mean_local"][18] for r in (lab[0], excerpt(lab[0], 0, 1200))
    )
    assert len(set(seeing)) == 2
