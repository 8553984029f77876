"""Fit a model to one study or several, with a card that says how it does on strangers."""

from dataclasses import replace
from importlib import metadata
from typing import Any

from stresskit import pipeline, training
from stresskit.errors import StresskitError
from stresskit.evaluation._evaluate import evaluate
from stresskit.progress import progress
from stresskit.recipe import Recipe
from stresskit.recording import Study
from stresskit.result import BASELINES, Result
from stresskit.training import Model

# The lab model's recipe and data. After changing either, run `make model`.
# It is not scaled: divided by their own spread, the ripples of a calm recording look like stress.
DEFAULT_RECIPE = Recipe(
    beat_rule="adaptive",
    outliers="none",
    scaling="none",
    features=("hr_mean_calm", "hr_mean_before", "hr_mean_after", "hr_sd_calm"),
    classifier="logistic",
    grid={"C": (0.1,), "class_weight": ("balanced",)},
    false_positive_rate=0.18,  # Of rests beside stress. Rest on its own gets about half as many.
)
DEFAULT_DATA = ("gudb", "noneeg", "wearable-stress", "stress-predict", "office-tasks")


def _pooled(studies: list[Study]) -> Study:
    people = (replace(r, person=f"{s.name} {r.person}") for s in studies for r in s)
    return Study(" + ".join(study.name for study in studies), tuple(people))


def _row(result: Result, left_out: str) -> dict[str, Any]:
    scores = {"always_f1": result.always_stress.metrics["f1"]}
    for name in ("auc", "f1", "recall", "false_positive_rate"):
        low, high = result.intervals[name]
        scores |= {name: result.metrics[name], f"{name}_low": low, f"{name}_high": high}
    counts = {"people": result.people, "windows": result.windows}
    rounded: dict[str, Any] = {name: round(float(value), 3) for name, value in scores.items()}
    baselines = result.baselines
    for name in BASELINES:
        for metric in ("auc", "f1", "false_positive_rate"):
            rounded[f"{name}_{metric}"] = baselines[name] and round(baselines[name][metric], 3)
    return {"data": result.data, "left_out": left_out, **counts, **rounded}


def train(*studies: Study, recipe: Recipe = DEFAULT_RECIPE) -> Model:
    """Fit a model to one study or several, and score it on people left out.

    With several studies, each in turn is left out whole. With one, each person is.

    Parameters
    ----------
    *studies : Study
        With different names.
    recipe : Recipe
        By default, the lab model's.

    Returns
    -------
    Model
        Its `card` has those scores.
    """
    if not studies or not all(isinstance(study, Study) for study in studies):
        raise StresskitError("train takes one or more studies, and then recipe=.")
    if len({study.name for study in studies}) < len(studies):
        raise StresskitError("Two of the studies have the same name. Give each once.")
    sizes = []
    for study in studies:
        extraction = pipeline.run(recipe, study)
        training.check_people(extraction, study, 1)
        people = extraction.windows["person"][pipeline.is_scored(extraction.windows)]
        sizes.append({"data": study.name, "people": people.nunique(), "windows": len(people)})
    if len(studies) == 1:
        held_out = [_row(evaluate(recipe, studies[0]), "person")]
    else:
        held_out = []
        for test in progress(studies, len(studies)):
            train = _pooled([study for study in studies if study is not test])
            held_out.append(_row(evaluate(recipe, test, train=train), "study"))
    card = {
        "stresskit": metadata.version("stresskit"),
        "simulated": any(study.simulated for study in studies),
        "trained_on": sizes,
        "held_out": held_out,
    }
    return replace(training.fit(recipe, _pooled(list(studies))), card=card)
