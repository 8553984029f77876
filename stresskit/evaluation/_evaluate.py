"""Score a recipe on people whom its model has not seen."""

import hashlib
from typing import Any

import numpy as np
import pandas as pd

from stresskit import pipeline, training
from stresskit.errors import StresskitError
from stresskit.evaluation.result import Result
from stresskit.features import feature_name
from stresskit.models import CLOCK
from stresskit.recipe import Recipe
from stresskit.recording import Study

__all__ = ["evaluate"]

Predicted = tuple[pd.DataFrame, dict[str, dict[str, Any]]]  # The table, and choices by person.


def _leave_one_out(recipe: Recipe, windows: pd.DataFrame, features: list[str]) -> Predicted:
    nested, run = recipe.tuning != "published", training.leave_each_out
    if not isinstance(recipe.classifier, str) and recipe.classifier is not CLOCK:
        run = run.__wrapped__  # type: ignore[attr-defined]
    folds = run(training.search_of(recipe), training.examples_of(windows, features), nested)
    parts, choices, chosen = [], {}, None
    for person, choice in zip(windows["person"][windows["usable"]].unique(), folds, strict=True):
        test = (windows["person"] == person).to_numpy()
        sensed = training.per_window(windows, choice.probability)
        if nested:
            chosen = training.decide(recipe, choice, windows[~test], sensed[~test])
        choices[person] = chosen = chosen or training.decide(recipe, choice, windows, sensed)
        parts.append(training.predictions(recipe, chosen, windows[test], sensed[test]))
    predicted = pd.concat(parts)
    return predicted.reindex(windows.index).combine_first(windows)[predicted.columns], choices


def _transfer(
    recipe: Recipe, source: pd.DataFrame, windows: pd.DataFrame, features: list[str]
) -> Predicted:
    model = training.fit_windows(recipe, source, features)
    return model._predict(windows, recipe), dict.fromkeys(windows["person"], model.choices)


def _check_strangers(study: Study, train: Study) -> None:
    def fingerprints(people: Study) -> dict[bytes, str]:
        series = [(r, r.beats.intervals) for r in people if r.beats]
        series += [(r, signal.values) for r in people for signal in r.signals.values()]
        return {
            hashlib.sha256(values.tobytes()).digest(): recording.person
            for recording, values in series
            if np.diff(values[np.isfinite(values)]).any()  # Two dead sensors are not one person.
        }

    seen = fingerprints(train)
    if shared := [person for key, person in fingerprints(study).items() if key in seen]:
        raise StresskitError(
            f"{shared[0]}'s recording is in both the training and the test study. "
            "Train on other people, or give no training study to leave one person out at a time."
        )


def evaluate(recipe: Recipe, study: Study, *, train: Study | None = None) -> Result:
    """Leave one subject out (LOSO): predict each person with a model fitted on all the others.

    With `train`, fit once on that study instead, using the features that both can give. Folds run
    through joblib: choose workers with `joblib.parallel_config`.

    >>> import stresskit as sk
    >>> study = sk.simulate.lab_study(6).study
    >>> result = sk.evaluate(sk.Recipe(classifier="logistic", tuning="none"), study)
    >>> result.people, result.metrics["auc"] > result.baselines["always_stress"]["auc"]
    (6, True)
    """
    test = pipeline.run(recipe, study)
    timer = recipe.replace(
        classifier=CLOCK, grid=None, threshold=None, temporal="none", balance=False
    )
    if timer.tuning == "none":
        timer = timer.replace(tuning="nested")
    if train is None:
        training.check_people(test, study, training.LEAST_TRAINING_PEOPLE + 1)
        features = test.features
        predicted, choices = _leave_one_out(recipe, test.windows, features)
        clock, _ = _leave_one_out(timer.replace(tuning="nested"), test.windows, ["start_s"])
    else:
        source = pipeline.run(recipe, train)
        _check_strangers(study, train)
        training.check_people(source, train, training.LEAST_TRAINING_PEOPLE)
        features = [name for name in source.features if name in test.features]
        if not features:
            raise StresskitError(f"{study.name!r} has no usable window with the model's features.")
        predicted, choices = _transfer(recipe, source.windows, test.windows, features)
        clock, _ = _transfer(timer, source.windows, test.windows, ["start_s"])
    return Result(
        recipe=recipe,
        data=study.name,
        simulated=study.simulated,
        trained_on=train.name if train else None,
        predictions=predicted.astype({"usable": bool}),
        choices=pd.DataFrame.from_dict(choices, orient="index").rename_axis("person"),
        left_out=[name for name in map(feature_name, recipe.features) if name not in features],
        skipped=test.skipped,
        _clock=clock,
        _incomplete=test.windows[features].isna().any(axis=1).to_numpy(),
    )
