"""The paper's significance tests, which count minutes, beside the same tests counting people."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.stats import f_oneway, ttest_ind, ttest_rel

from stresskit import stats
from stresskit.book.mishra2020.lab import (
    PLAIN,
    SKIN_SETS,
    lab_of,
    scored_windows,
    stressors_of,
    with_sensors,
)
from stresskit.book.rows import estimate
from stresskit.errors import StresskitError, check_choice
from stresskit.papers.studies import Data
from stresskit.results import recorded
from stresskit.stats import complete_pairs, known

BASELINES = {"whole": "protocol", "last 4 min": "late_baseline"}
LEVEL = 0.05
SHUFFLES = 200


def _minutes(data: Data, baseline: str) -> tuple[pd.DataFrame, list[str]]:
    """Windows whose `task` is "baseline" or a stressor, and their features."""
    check_choice("baseline", baseline, BASELINES)
    sensors = "heart" if data == "office-tasks" else "heart and skin"  # Few there have skin.
    recipe = with_sensors(PLAIN, sensors).replace(labels=BASELINES[baseline])
    windows, features = scored_windows(recipe, data)
    task = stressors_of(windows).mask(windows["label"] == 0, "baseline")
    return windows.assign(task=task).dropna(subset="task"), features


def _stressors(windows: pd.DataFrame) -> list[str]:
    order = windows.groupby("task")["start_s"].median().sort_values().index
    return [task for task in order if task != "baseline"]


def _means(windows: pd.DataFrame, feature: str) -> pd.DataFrame:
    """A row a person and a column a task."""
    return windows.groupby(["person", "task"])[feature].mean().unstack()


def _welch(first: ArrayLike, second: ArrayLike) -> Any:
    return ttest_ind(known(first), known(second), equal_var=False)


def _paired_t(first: ArrayLike, second: ArrayLike) -> Any:
    return ttest_rel(*complete_pairs(first, second))


def _test_columns(unit: str, test: Any, count: int) -> dict[str, float]:
    """A test's statistic, its p-value, and how many minutes or people it counted."""
    statistic, p = test[:2]
    return {f"statistic_{unit}": statistic, f"p_{unit}": p, unit: count}


def _minutes_of(windows: pd.DataFrame, feature: str, tasks: Sequence[str]) -> list[pd.Series]:
    return [windows[feature][windows["task"] == task].dropna() for task in tasks]


def _both_ways(windows: pd.DataFrame, feature: str, first: str, second: str) -> dict[str, float]:
    a, b = _minutes_of(windows, feature, [first, second])
    means = _means(windows, feature)[[first, second]].dropna()
    by_minute = _test_columns("minutes", _welch(a, b), len(a) + len(b))
    by_person = _test_columns("people", _paired_t(means[first], means[second]), len(means))
    return by_minute | by_person


@recorded(data=SKIN_SETS, baseline=tuple(BASELINES))
def feature_tests(data: Data, baseline: str) -> pd.DataFrame:
    """Tables 6, 7, 16 and 17: Welch's t on minutes, and the paired t on each person's means.

    As in the paper, a negative t means that the feature is higher under the stressor.
    """
    windows, features = _minutes(data, baseline)
    return pd.DataFrame(
        {"stressor": task, "feature": feature, **_both_ways(windows, feature, "baseline", task)}
        for task in _stressors(windows)
        for feature in features
    )


@recorded(data=SKIN_SETS)
def between_stressors(data: Data) -> pd.DataFrame:
    """Table 12: t for each pair of stressors, and F for "all", on minutes and on people."""
    windows, features = _minutes(data, "last 4 min")
    tasks = _stressors(windows)
    if len(tasks) < 2:
        raise StresskitError(f"This compares stressors, and the study has {len(tasks)}.")
    heart = [name for name in features if name.startswith(("hr_", "rr_"))]
    rows = []
    for feature in heart:
        for pair in combinations(tasks, 2):
            tests = _both_ways(windows, feature, *pair)
            rows.append({"stressors": " – ".join(pair), "feature": feature, **tests})
        minutes = _minutes_of(windows, feature, tasks)
        people = stats.repeated_anova(_means(windows, feature)[tasks])
        tests = _test_columns("minutes", f_oneway(*minutes), sum(map(len, minutes)))
        tests |= _test_columns("people", people, people.n)
        rows.append({"stressors": "all", "feature": feature, **tests})
    return pd.DataFrame(rows)


@recorded(data=SKIN_SETS, baseline=tuple(BASELINES))
def task_effects(data: Data, baseline: str) -> pd.DataFrame:
    """How far three features rise from the baseline, with an interval over people.

    `stressor` is "any" for the mean of a person's stressors. "mental" is the arithmetic or
    cognitive task, or failing that the Stroop test: the nearest to the paper's arithmetic.
    """
    windows, features = _minutes(data, baseline)
    tasks = _stressors(windows)
    mental = [task for task in ("arithmetic", "cognitive", "Stroop") if task in tasks][:1]
    rows = []
    for feature in ("hr_mean", "scl_mean", "scr_count"):
        if feature not in features:
            continue
        means = _means(windows, feature)
        for name, chosen in (("any", tasks), ("mental", mental)):
            rise = means[chosen].mean(axis=1) - means["baseline"]
            rows.append({"stressor": name, "feature": feature, **estimate("rise", rise)})
    return pd.DataFrame(rows)


@recorded(data=SKIN_SETS)
def false_alarms(data: Data) -> dict[str, float]:
    """How often each test finds an effect on mean heart rate where there can be none.

    A coin decides for each person whether their baseline and stress swap names. A sound test then
    gives p < 0.05 one time in twenty.
    """
    windows, _ = _minutes(data, "whole")
    person = pd.factorize(windows["person"])[0]
    rng = np.random.default_rng(0)
    stress = windows["label"].to_numpy() == 1
    rate = windows["hr_mean"].to_numpy()
    means = pd.Series(rate).groupby([person, stress]).mean().unstack().to_numpy()
    alarms = []
    for swapped in rng.random((SHUFFLES, len(means))) < 0.5:
        named = stress ^ swapped[person]
        first, second = np.where(swapped[:, None], means[:, ::-1], means).T
        by_minute = _welch(rate[named], rate[~named])
        by_person = _paired_t(first, second)
        alarms.append({"minutes": by_minute.pvalue < LEVEL, "people": by_person.pvalue < LEVEL})
    return pd.DataFrame(alarms).mean().to_dict()


@recorded(data=("wearable-stress", "simulated"))
def rating_tests(data: Data) -> pd.DataFrame:
    """Each stressor's ratings against the baseline's: unpaired as in §5.1, and paired.

    `mildest` marks the stressor with the lowest ratings, as the paper's cold water was.
    """
    study = lab_of(data)
    rated = []
    for recording in study:
        for task in recording.tasks:
            if task.kind not in ("baseline", "stress"):
                continue
            name = "baseline" if task.kind == "baseline" else task.name
            middle = (task.start + task.end) / 2
            for report in recording.reports:
                if report.start < middle < report.end:
                    rated.append((recording.person, name, report.rating))
    table = pd.DataFrame(rated, columns=["person", "task", "rating"])
    if not {"baseline"} < set(table["task"]):
        raise StresskitError(f"The study {study.name!r} has no rated baseline and stressor.")
    ratings = table.pivot_table("rating", "person", "task", sort=False)
    rest = ratings.pop("baseline")
    rows = []
    for task, values in ratings.items():
        row: dict[str, Any] = {"stressor": task, **estimate("rise", values - rest)}
        for name, test in (("unpaired", _welch), ("paired", _paired_t)):
            row[f"t_{name}"], row[f"p_{name}"] = test(values, rest)
        rows.append(row)
    tests = pd.DataFrame(rows)
    return tests.assign(mildest=tests["rise"] == tests["rise"].min())
