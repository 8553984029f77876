"""The one cross-validation, for a recipe and for its baselines."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from stresskit import training
from stresskit.evaluation._splits import Scheme, name_of, splits_of
from stresskit.features import feature_name
from stresskit.models import CLOCK
from stresskit.pipeline import Extraction, is_scored
from stresskit.recipe import WINDOW_COLUMNS, Recipe
from stresskit.recording import Mask, Study
from stresskit.result import Baselines, Result
from stresskit.training import OUTPUTS, Split

TIMER = Recipe(classifier=CLOCK)
# Equal weights give every fold the same offset, so a feature that knows nothing scores a half.
# Newton's method would warn where a confound never varies.
CONFOUNDED = Recipe(
    classifier="logistic", grid={"class_weight": ["balanced"], "solver": ["lbfgs"]}, tuning="none"
)
CLOCKS = ("clock", "task_clock", "time_of_day")
UNTESTED = "in no test fold"


def predict(
    recipe: Recipe,
    windows: pd.DataFrame,
    features: list[str],
    splits: list[Split],
    nested: bool = True,
) -> tuple[pd.DataFrame, list[dict[str, Any]]]:
    """Each window's held-out `OUTPUTS`, and what tuning chose for each split.

    Unless `nested`, tuning sees the test windows too. That is a leak, which some papers have.
    """
    usable = windows["usable"].to_numpy()
    person = pd.factorize(windows["person"])[0]
    labelled = pd.DataFrame({"person": person, "label": windows["label"].to_numpy()})
    first_layers = training.held_out(
        training.search_of(recipe),
        training.examples_of(windows, features),
        [Split(split.train[usable], split.test[usable]) for split in splits],
        nested,
    )
    outputs = np.full((len(windows), len(OUTPUTS)), np.nan)
    choices: list[dict[str, Any]] = []
    for split, first_layer in zip(splits, first_layers, strict=True):
        sensed = training.per_window(windows, first_layer.probability)
        if nested:
            # With the test windows blanked, their labels cannot reach the second layer's tuning.
            train_only = np.where(split.train, sensed, np.nan)
            chosen = training.decide(recipe, first_layer, labelled, train_only)
        elif choices:
            chosen = choices[0]  # One choice, made on everyone, serves every split.
        else:
            chosen = training.decide(recipe, first_layer, labelled, sensed)
        choices.append(chosen)

        # The second layer runs over all of a test person's windows, in order.
        own = np.isin(person, person[split.test])
        found = training.outputs(recipe, chosen, labelled[own], sensed[own])
        outputs[split.test] = found[split.test[own]]
    return pd.DataFrame(outputs, windows.index, OUTPUTS), choices


def _baseline(
    extraction: Extraction, splits: list[Split], timer: Recipe, shown: Mask, name: str
) -> pd.DataFrame | None:
    """The outputs of a classifier that sees only the clock, or only one kind of confound."""
    windows = extraction.windows
    if name in CLOCKS:
        timed = windows.assign(start_s=extraction.confounds[name])
        if timed["start_s"][timed["usable"]].isna().any():  # Not everyone has a time of day.
            return None
        outputs, _ = predict(timer, timed, ["start_s"], splits)
        return outputs[shown]

    confound = extraction.confounds.filter(like=name)
    measured = confound.notna().any(axis=1).to_numpy() & is_scored(windows)
    can_train = all(measured[split.train].any() for split in splits)
    if not (can_train and measured[shown].any()):
        return None
    if name == "missing":
        confound = confound.fillna(1)
    # As a recipe does, it sees each value beside the person's own level.
    person = pd.factorize(windows["person"])[0]
    change = confound - confound.groupby(person).transform("mean")
    features = confound.join(change.add_suffix(" change")).round(6)
    table = windows[list(WINDOW_COLUMNS)].join(features)
    outputs, _ = predict(CONFOUNDED, table, list(features), splits)
    outputs = outputs[shown].round(6)  # Rounding errors must not rank windows that are all alike.
    outputs.loc[outputs["sensed"] <= 0.5, "predicted"] = 0.0
    return outputs


def _table_of_choices(
    choices: list[dict[str, Any]], splits: list[Split], person: pd.Series
) -> pd.DataFrame:
    """A row for each person; or for each fold, where someone is tested in several."""
    by_person = {}
    for split, chosen in zip(splits, choices, strict=True):
        for name in person[split.test].unique():
            if name in by_person:
                return pd.DataFrame(choices).rename_axis("fold")
            by_person[name] = chosen
    return pd.DataFrame.from_dict(by_person, orient="index").rename_axis("person")


def cross_validate(
    recipe: Recipe,
    extraction: Extraction,
    study: Study,
    scheme: Scheme = "person",
    *,
    timer: Recipe = TIMER,
    trained_on: str | None = None,
) -> Result:
    """Predict a study's windows under a scheme. `timer` is the recipe of the clock baseline.

    With `trained_on`, the scheme is a mask, and the other windows are another study's.
    """
    windows = extraction.windows
    features = extraction.features
    splits = splits_of(scheme, windows, features, recipe)
    nested = recipe.tuning != "published" or trained_on is not None
    outputs, choices = predict(recipe, windows, features, splits, nested)
    predicted = windows[list(WINDOW_COLUMNS)].join(outputs)
    skipped = extraction.skipped
    shown = scheme if trained_on is not None else np.ones(len(windows), dtype=bool)
    untested = shown & windows["usable"] & outputs["sensed"].isna()
    if untested.any():
        predicted.loc[untested, ["usable", "reason"]] = False, UNTESTED
        lost = set(windows["person"][untested]) - set(predicted["person"][predicted["usable"]])
        skipped = dict.fromkeys(sorted(lost), UNTESTED) | skipped
    usable = windows[windows["usable"]]
    constant = [name for name in features if usable[name].nunique() == 1]
    left_out = [name for name in map(feature_name, recipe.features) if name not in features]
    return Result(
        recipe=recipe,
        data=study.name,
        simulated=study.simulated,
        trained_on=trained_on,
        predictions=predicted[shown].infer_objects(),
        choices=_table_of_choices(choices, splits, windows["person"]),
        left_out=left_out,
        skipped=skipped,
        scheme=name_of(scheme, windows["person"].nunique()),
        constant=constant,
        _baselines=Baselines(functools.partial(_baseline, extraction, splits, timer, shown)),
        _incomplete=windows[features].isna().any(axis=1)[shown],
    )
