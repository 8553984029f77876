"""Plarre et al. 2011: physiological stress and perceived stress, from a chest band."""

from typing import Any

from stresskit.models import CorrelationSelector
from stresskit.papers.chest import chest_study, simulated_field, simulated_lab
from stresskit.papers.common import Data
from stresskit.papers.plarre2011._classifier import (
    classifiers,
    feature_sets,
    per_stressor,
    selection,
    validate,
)
from stresskit.papers.plarre2011._field import field_people, field_summary
from stresskit.papers.plarre2011._perceived import (
    fit_perceived,
    lab_verdicts,
    perceived,
    perceived_over_days,
    ratings_of,
    second_layer,
)
from stresskit.papers.plarre2011._recipe import (
    AS_PUBLISHED,
    CLASSIFIERS,
    FEATURE_SETS,
    FIELD_RECIPE,
    RECIPE,
    autosense_features,
    recipe_for,
)
from stresskit.papers.plarre2011._reports import report_classifier, report_features
from stresskit.papers.ratings import described
from stresskit.papers.replication import protocol, recipe_of, summary, with_movement

__all__ = ["FEATURE_SETS", "FIELD_RECIPE", "RECIPE", "replicate"]


def replicate(
    data: Data, *, train: Data | None = None, as_published: bool = False
) -> dict[str, Any]:
    """Score the classifier against the tasks, and perceived stress against any ratings.

    Parameters
    ----------
    data : str or Study
        A data set's name, "simulated", a study folder or a study.
    train : str or Study, optional
        Fit on this, in place of leaving one person out at a time.
    as_published : bool
        Follow the paper's own protocol, leaks included.

    Returns
    -------
    dict
        What `stresskit replicate --json` prints.
    """
    study = with_movement(data, chest_study(data, breaths=True))
    source = None if train is None else with_movement(train, chest_study(train))
    if as_published and source is None and any(recording.tasks for recording in study):
        scores = validate(study).to_dict()
    else:
        recipe = recipe_for(study, source or study, recipe=recipe_of("plarre2011", as_published))
        scores = summary(recipe, study, source)
    layer = described("correlation", study, lambda: second_layer(data, train))
    return scores | protocol("plarre2011", as_published, layer)
