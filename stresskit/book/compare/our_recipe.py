"""Our own recipe, which sets each minute beside those around it, and the search that chose it.

The candidates and the rule were committed before any was scored:

1. Four ideas, each on or off, under two scalings, make 32 candidates, all logistic regressions.
2. For a set, the one with the best mean AUC on the other four sets is taken.
3. That one is tried as an SVM too, which replaces it if it is better on those four sets.
4. The recipe that ships is chosen in the same way on all five, so its own scores are optimistic.
"""

import functools
import itertools
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stresskit import datasets, metrics, pipeline
from stresskit.book.compare.same_slot import SLOT
from stresskit.book.compare.workbench import result_of
from stresskit.book.rows import gain, scores
from stresskit.errors import DataUnavailableError, StresskitError
from stresskit.evaluation import evaluate
from stresskit.papers.choices import PAPERS, paper_recipe
from stresskit.papers.ours import CAUSAL, RECIPE
from stresskit.papers.recipes import EQUAL_CLASSES, OUR_IDEAS, OUR_LEVEL
from stresskit.papers.studies import LAB_SETS, Data, study_of, with_movement
from stresskit.recipe import Recipe
from stresskit.recording import Study, excerpt
from stresskit.result import Result, gain_draws
from stresskit.results import recorded

CLASSIFIERS: dict[str, dict[str, Any]] = {
    "logistic": {"classifier": "logistic", "grid": {"C": (0.1,), **EQUAL_CLASSES}},
    "SVM": {},
}
CANDIDATES = tuple(
    " + ".join(["level", *ideas]) + f"; {scaling}; logistic"
    for count in range(len(OUR_IDEAS) + 1)
    for ideas in itertools.combinations(OUR_IDEAS, count)
    for scaling in ("winsorized", "center")
)
# The SVMs that the rule's third step leads to, for some set or for all five.
FINALISTS = (
    "level + shape + neighbours + local + calm; winsorized; SVM",
    "level + shape + neighbours + local; winsorized; SVM",
)


def recipe_of(candidate: str) -> Recipe:
    """The recipe of a name such as "level + shape; center; logistic"."""
    ideas, scaling, classifier = candidate.split("; ")
    added = (feature for idea in ideas.split(" + ")[1:] for feature in OUR_IDEAS[idea])
    return RECIPE.replace(scaling=scaling, features=(*OUR_LEVEL, *added), **CLASSIFIERS[classifier])


@recorded(data=LAB_SETS, candidate=(*CANDIDATES, *FINALISTS))
def search(data: Data, candidate: str) -> dict[str, float]:
    """One candidate's AUC on one set, leaving one person out at a time."""
    untuned = recipe_of(candidate).replace(tuning="none")
    return {"auc": evaluate(untuned, study_of(data)).metrics["auc"]}


def chosen_without(data: str | None) -> str:
    """The candidate that the rule takes on the other sets; with None, on all five."""

    def mean_auc(candidate: str) -> float:
        others = (name for name in LAB_SETS if name != data)
        return float(np.mean([search.get(data=n, candidate=candidate)["auc"] for n in others]))

    first = max(CANDIDATES, key=mean_auc)
    return max(first, first.replace("logistic", "SVM"), key=mean_auc)


@functools.lru_cache(maxsize=4)
def _result(recipe: Recipe, data: str) -> Result:
    return evaluate(recipe, study_of(data))


def _within(result: Result, windows: pd.DataFrame) -> Result:
    """Scored on just these windows, which have `person` and `start_s`."""
    keys = ["person", "start_s"]
    own = pd.MultiIndex.from_frame(result.predictions[keys])
    wanted = own.isin(pd.MultiIndex.from_frame(windows[keys]))
    return result._with(label=result.predictions["label"].where(wanted))


def _controls(data: str) -> dict[str, pd.DataFrame]:
    """The windows in which a confound has least to say: the better half, or the shared slot."""
    found = pipeline.run(RECIPE, with_movement(data, study_of(data)))
    scored = found.windows[pipeline.is_scored(found.windows)]
    parts = {}
    if data == "office-tasks":
        parts["same slot"] = scored[scored["task"].isin(list(SLOT))]
    for name, like in {"least missing": "missing", "least movement": "movement"}.items():
        seen = found.confounds.filter(like=like).loc[scored.index]
        if not seen.empty:
            amount = seen.fillna(1 if like == "missing" else np.inf).sum(axis=1).round(2)
            parts[name] = scored[amount <= amount.median()]
    return parts


@recorded(data=LAB_SETS, paper=("Sarker", "Plarre", "Mishra", "cStress", "Cho"))
def against(data: str, paper: str) -> pd.DataFrame:
    """Our gain in AUC over a paper's tuned recipe, on all shared windows and under each control.

    Ours is the candidate that was chosen without this set. Cho's windows are shorter, and get no
    control. The table is empty where the paper's recipe cannot run.
    """
    try:
        theirs = result_of(paper_recipe(PAPERS[paper], data), data)
    except DataUnavailableError:
        raise
    except StresskitError:
        return pd.DataFrame({"on": []})
    ours = _result(recipe_of(chosen_without(data)), data)
    found = {"all": gain_draws(ours, theirs, "auc")}
    if theirs.recipe.window_s == ours.recipe.window_s:
        our_auc, _ = metrics.time_matched_auc(_within(ours, theirs.scored).scored)
        their_auc, _ = metrics.time_matched_auc(_within(theirs, ours.scored).scored)
        found["same time"] = our_auc - their_auc
        for name, windows in _controls(data).items():
            found[name] = gain_draws(_within(ours, windows), theirs, "auc")
    rows = pd.DataFrame({"on": name, **draws.columns("gain")} for name, draws in found.items())
    return rows.dropna(subset="gain")


@recorded(data=LAB_SETS)
def versions(data: str) -> pd.DataFrame:
    """The AUC of each version of the recipe, and its gain over the one that ships."""
    shipped = _result(RECIPE, data)
    found = {
        "chosen without this set": _result(recipe_of(chosen_without(data)), data),
        "shipped": shipped,
        "causal": _result(CAUSAL, data),
        "heart rate alone": _result(RECIPE.replace(source="heart_rate"), data),
    }
    return pd.DataFrame(
        {"version": name, **scores(result, ["auc"]), **gain(result, shipped, ["auc"])}
        for name, result in found.items()
    )


def _asleep(schedules: Study) -> Study:
    """Sleep from `mmash`, from an hour after its onset, given other people's tasks."""
    nights = []
    for sleeper in datasets.load("mmash", ["beats"]):
        for task in sleeper.tasks:
            if task.name == "sleep" and task.end - task.start > 3 * 3600:
                nights.append((sleeper, task.start + 3600))
    people = []
    for (sleeper, start), plan in zip(nights, schedules, strict=False):
        sleep = excerpt(sleeper, start, start + plan.duration)
        people.append(replace(sleep, person=plan.person, tasks=plan.tasks))
    return Study(f"sleep, with the tasks of {schedules.name}", tuple(people))


@recorded(data=("mmash",), schedule=LAB_SETS)
def placebo(data: str, schedule: str) -> dict[str, Any]:
    """Our AUC on sleep that is given a lab set's tasks, and our gain over a minute's level alone.

    Nothing happened, so any gain would have come from the clock or the tasks' lengths.
    """
    study = _asleep(study_of(schedule))
    untuned = RECIPE.replace(tuning="none")
    ours = evaluate(untuned, study)
    level = evaluate(untuned.replace(features=OUR_LEVEL), study)
    return scores(ours, ["auc"]) | gain(ours, level, ["auc"])
