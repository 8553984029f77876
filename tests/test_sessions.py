"""Several sessions of one person, the scopes of normalization, and channels as features."""

from dataclasses import replace

import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from stresskit import Recipe, Recording, Signal, Study, Task, evaluate, extract

MEAN = Recipe(features=["hr_mean"], outliers="none", scaling="center")
KINDS = ("baseline", "stress", "rest")


def visited(name="A", seed=0):
    """Two sessions of three tasks, resting at 60 and at 80 bpm, and 12 higher under stress."""
    levels = np.repeat([60, 72, 60, np.nan, np.nan, 80, 92, 80], 240)
    rate = levels + np.random.default_rng(seed).normal(0, 1, len(levels))
    tasks = [
        Task(k, s + 240 * n, s + 240 * (n + 1), k) for s in (0, 1200) for n, k in enumerate(KINDS)
    ]
    sessions = {"one": (0, 720), "two": (1200, 1920)}
    return Recording(name, signals={"hr": Signal(rate, 1)}, tasks=tasks, sessions=sessions)


@pytest.mark.parametrize(
    ("scope", "stress"), [("recording", [-2, 18]), ("session", [8, 8]), ("baseline", [12, 12])]
)
def test_each_scope_measures_from_its_own_level(scope, stress):
    windows = extract(MEAN.replace(scope=scope), visited()).set_index("start_s")
    assert windows["hr_mean"][[300, 1500]].tolist() == pytest.approx(stress, abs=0.5)
    assert set(windows["reason"].loc[720:1140]) == {"between sessions"}


def test_the_baseline_that_sets_the_scale_is_never_scored():
    recipe, person = MEAN.replace(scope="baseline"), visited()
    usable = extract(recipe, person).groupby("task")["usable"].sum()
    assert (usable["baseline"], usable["rest"]) == (0, 8)
    no_rest = extract(recipe, replace(person, tasks=person.tasks[:2]))
    assert no_rest["usable"][:4].tolist() == [False, False, True, True]
    assert set(no_rest["reason"][-12:]) == {"no baseline task to normalize by"}


def test_the_clock_starts_again_with_each_session():
    """Only the first session teaches it, so it must count from the second's own start."""
    both = [visited(str(seed), seed) for seed in range(4)]
    first = Study("first", [replace(r, tasks=r.tasks[:3]) for r in both[:3]])
    second = Study("second", [replace(both[3], tasks=both[3].tasks[3:])])
    result = evaluate(MEAN.replace(classifier="logistic", scope="session"), second, train=first)
    assert result.clock.metrics["auc"] == 1


def test_temperature_and_the_size_of_acceleration_are_features():
    shaking = np.tile([[0.0, 0.6, 0.8], [0.0, 1.2, 1.6]], (960, 1))
    signals = {"acc": Signal(shaking, 16), "temp": Signal(np.linspace(30, 34, 480), 4)}
    recipe = Recipe(features=["temp_mean", "acc_sd", "channel:absent_mean"], scaling="none")
    windows = extract(recipe, Recording("A", signals=signals))
    assert windows["temp_mean"].tolist() == pytest.approx([31, 33], abs=0.01)
    assert windows["acc_sd"].tolist() == pytest.approx([0.5, 0.5], abs=0.01)
    assert recipe.channels() == ("temp", "acc", "absent")


def test_folds_of_people_keep_a_persons_sessions_together_and_a_fit_can_be_capped():
    seen = []

    class Spy(LogisticRegression):
        def fit(self, x, y):
            seen.append(len(y))
            return super().fit(x, y)

    study = Study("twelve", [visited(str(seed), seed) for seed in range(12)])
    recipe = MEAN.replace(classifier=Spy(), tuning="none", scope="session")
    result = evaluate(recipe, study, cv=3)
    assert (seen, result.people, result.metrics["auc"]) == ([8 * 24] * 3, 12, 1)
    evaluate(recipe.replace(most_examples=120), study, cv=3)
    assert seen[3:] == [120] * 3
