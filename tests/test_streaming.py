from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stresskit import Beats, Recipe, StresskitError, Study, fit, normalize

PLAIN = {"outliers": "none", "scaling": "center", "step_s": 2}


def test_by_hand():
    times, values = np.arange(6), [1, 3, 5, 7, 20, 24]
    learning = normalize.streaming(times, values, warm_up_s=4, **PLAIN)
    assert learning == pytest.approx([np.nan, np.nan, 1, 3, 10, 14], nan_ok=True)
    fixed = normalize.streaming(times, values, warm_up_s=2, keep_learning=False, **PLAIN)
    assert fixed == pytest.approx([-1, 1, 3, 5, 18, 22])


def test_the_distant_past_is_forgotten():
    times = [0, 1, 20_000, 20_001]
    assert normalize.streaming(times, [0, 2, 50, 54], warm_up_s=1, **PLAIN).tolist() == [
        -1,
        1,
        -2,
        2,
    ]


@pytest.mark.parametrize("scaling", normalize.SCALINGS)
@pytest.mark.parametrize("keep_learning", [True, False])
def test_later_samples_never_change_earlier_values(scaling, keep_learning):
    rng = np.random.default_rng(0)
    times, values = np.cumsum(rng.uniform(0.5, 1.5, 600)), rng.standard_t(2, 600)
    options = {"scaling": scaling, "warm_up_s": 100, "keep_learning": keep_learning}
    whole = normalize.streaming(times, values, **options)
    for cut in (60, 120, 300, 540):
        early = times < cut
        np.testing.assert_array_equal(
            normalize.streaming(times[early], values[early], **options), whole[early]
        )
    assert np.isfinite(whole[times > 60]).mean() > 0.8


@pytest.mark.parametrize(
    ("scope", "causal"), [("past", True), ("start", True), ("recording", False)]
)
def test_later_samples_never_change_earlier_predictions(lab, scope, causal):
    recipe = Recipe(
        scope=scope, warm_up_s=300, classifier="logistic", tuning="none", temporal="mishra"
    )
    model, person = fit(recipe, Study("others", lab.recordings[1:4])), lab[0]
    hr, beats = person.signals["hr"], person.beats
    changed = replace(
        person,
        signals={"hr": replace(hr, values=hr.values + 40 * (hr.times >= 1200))},
        beats=Beats(beats.times, beats.intervals * np.where(beats.times >= 1200, 0.6, 1)),
    )
    before, after = (model.predict(r).query("start_s < 1200") for r in (person, changed))
    assert before["probability"].notna().sum() > 10
    assert before.equals(after) == causal
    if causal:
        assert set(before["reason"][:4]) == {"still learning the person's scale"}
        assert pd.notna(before["probability"][4])


def test_times_must_be_in_order():
    with pytest.raises(StresskitError, match="in order"):
        normalize.streaming([1, 0], [1, 2])
