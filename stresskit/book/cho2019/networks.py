"""From measurements to stress: the three models, under the four labelings."""

import functools
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import ttest_rel

from stresskit import stats
from stresskit.book.rows import confusion, estimate, gain, scores
from stresskit.errors import check_choice
from stresskit.evaluation import evaluate
from stresskit.features import PULSE_FEATURES, PULSE_SEQUENCE, THERMAL_FEATURES, THERMAL_SEQUENCE
from stresskit.papers.cho2019 import AS_PUBLISHED, evaluate_strictly
from stresskit.papers.cho2019.measurements import instants
from stresskit.papers.studies import Data
from stresskit.recipe import Recipe
from stresskit.recording import Recording
from stresskit.result import Result
from stresskit.results import recorded

DATA = ("simulated", "wearable-stress")
STRATEGIES = ("L1", "L2", "L3", "L4")
# The raw sequences that the networks read, and the engineered features of the nearest neighbour.
SENSORS = {
    "pulse": (PULSE_SEQUENCE, PULSE_FEATURES),
    "thermal": (THERMAL_SEQUENCE, THERMAL_FEATURES),
    "both": (PULSE_SEQUENCE + THERMAL_SEQUENCE, PULSE_FEATURES + THERMAL_FEATURES),
}
MODELS = {"NN1": {"nodes": [80]}, "NN2": {"nodes": [260]}, "kNN": {"n_neighbors": [1]}}


def recipe_of(model: str, sensors: str = "both", labels: str = "L1") -> Recipe:
    """The recipe of "NN1", "NN2" or "kNN", on the "pulse", the "thermal" camera or "both"."""
    check_choice("model", model, MODELS)
    check_choice("set of sensors", sensors, SENSORS)
    sequence, engineered = SENSORS[sensors]
    recipe = AS_PUBLISHED.replace(labels=labels)
    if model == "kNN":
        return recipe.replace(features=engineered, classifier="knn", grid=MODELS[model])
    return recipe.replace(features=sequence, grid=MODELS[model])


def _without_first_rest(recording: Recording) -> Recording:
    """Its rating still counts towards the person's range."""
    end = max((task.end for task in recording.tasks[:1] if task.kind == "baseline"), default=0)
    kept = {
        name: replace(signal, values=np.where(signal.times < end - 1e-6, np.nan, signal.values))
        for name, signal in recording.signals.items()
    }
    return replace(recording, signals=kept)


@functools.lru_cache(maxsize=32)
def result_of(data: Data, model: str, sensors: str, labels: str, first_rest: bool) -> Result:
    study = instants(data)
    if not first_rest:
        study = replace(study, recordings=tuple(map(_without_first_rest, study)))
    return evaluate(recipe_of(model, sensors, labels), study)


def accuracies(result: Result) -> pd.Series:
    """Each person's."""
    return result.per_person()["accuracy"]


def majority(result: Result) -> pd.Series:
    """Each person's accuracy if they are always given the other people's commoner class."""
    people = result.scored.groupby("person")["label"].agg(["sum", "size", "mean"])
    others = (people["sum"].sum() - people["sum"]) / (people["size"].sum() - people["size"])
    return people["mean"].where(others >= 0.5, 1 - people["mean"])


_SIMULATED = {"data": DATA[:1], "sensors": tuple(SENSORS)}
_WRIST = {"data": DATA[1:], "sensors": ("pulse",)}
_MAIN = {"labels": STRATEGIES[:1], "first_rest": (True, False)}
_OTHERS = {"labels": STRATEGIES[1:], "first_rest": (False,)}


@recorded(
    _SIMULATED | _MAIN,
    _SIMULATED | {"sensors": ("both",)} | _OTHERS,
    _WRIST | _MAIN,
    _WRIST | _OTHERS,
)
def models(data: Data, sensors: str, labels: str, first_rest: bool) -> pd.DataFrame:
    """Figures 10 to 12: a row for each model, with `accuracy` as the mean over people.

    `over_knn`, `over_pulse`, `over_majority` and `l1_lead` are paired differences in accuracy.
    `anova_` columns compare the three models, and `p_<model>` is Bonferroni's p against that one.
    """
    results = {model: result_of(data, model, sensors, labels, first_rest) for model in MODELS}
    accuracy = pd.DataFrame({model: accuracies(result) for model, result in results.items()})
    f, p, people = stats.repeated_anova(accuracy)
    rows = []
    for model, result in results.items():
        own = accuracy[model]
        row = {"model": model, **estimate("accuracy", own), "accuracy_sd": own.std()}
        row |= scores(result, ("f1", "auc"))
        row["stress_share"] = result.scored["label"].mean()
        row["majority"] = majority(result).mean()
        row["clock_accuracy"] = accuracies(result.clock).mean()
        row["protocol_auc"] = result.against_protocol.metrics["auc"]
        row |= confusion(result)
        row |= estimate("over_knn", own - accuracy["kNN"])
        row |= estimate("over_majority", own - majority(result))
        if labels == "L1":
            pulse_alone = result_of(data, model, "pulse", labels, first_rest)
            row |= estimate("over_pulse", own - accuracies(pulse_alone))
        else:
            row |= estimate("over_pulse", [])
        under_l1 = result_of(data, model, sensors, "L1", first_rest)
        row |= estimate("l1_lead", accuracies(under_l1) - own)
        row |= {"anova_f": f, "anova_p": p, "anova_eta2": f / (f + people - 1)}
        for other in MODELS:
            paired = ttest_rel(own, accuracy[other], nan_policy="omit")
            row[f"p_{other}"] = np.minimum(len(MODELS) * paired.pvalue, 1)
        rows.append(row)
    return pd.DataFrame(rows)


@recorded(data=DATA)
def pooled_cut(data: Data) -> pd.DataFrame:
    """The larger network, with L1's cut learned from everyone or from the training people only."""
    results = {
        "everyone": result_of(data, "NN2", "both", "L1", True),
        "training people": evaluate_strictly(recipe_of("NN2"), instants(data)),
    }
    rows = []
    for name, result in results.items():
        row = {"cut_from": name, **estimate("accuracy", accuracies(result))}
        rows.append(row | scores(result, ("f1", "auc")))
    return pd.DataFrame(rows)


@recorded(data=("office-tasks",))
def perspiration(data: Data) -> pd.DataFrame:
    """The larger network on a strap's beats and on thermal perspiration, with the tasks as labels.

    `auc_gain` is over the beats alone, on the measurements that both keep.
    """
    results = {}
    for sensors in SENSORS:
        recipe = recipe_of("NN2", sensors, "protocol").replace(source="intervals", balance=True)
        results[sensors] = evaluate(recipe, instants(data))
    return pd.DataFrame(
        {"sensors": name, **scores(result, ["auc"]), **gain(result, results["pulse"], ["auc"])}
        for name, result in results.items()
    )
