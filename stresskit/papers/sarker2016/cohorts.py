"""The chapter's recipe, its first-layer models, and the timelines of whole studies."""

import functools
from dataclasses import replace

import numpy as np

from stresskit import datasets, simulate
from stresskit.cache import cached
from stresskit.errors import StresskitError
from stresskit.papers.recipes import VARIANTS
from stresskit.papers.sarker2016.days import Timeline, timeline
from stresskit.papers.studies import Data, study_of, with_beats
from stresskit.progress import progress
from stresskit.recipe import Recipe
from stresskit.recording import Array, Study
from stresskit.simulate import FieldSimulation
from stresskit.training import Model, fit

__all__ = ["RECIPE", "field", "lab_model", "timelines"]

RECIPE = VARIANTS["sarker2016"]["recipe"]
FIELD_RECIPE = VARIANTS["sarker2016"]["field"]  # It gives the likelihood of every day.
TRAINING_SETS = ("gudb", "wearable-stress", "stress-predict")  # The lab sets that have beats.
CHANNELS = ("beats", "counts", "acc")
# Simulated study: how many times as often episodes begin, for each SD of a place's disorder.
PLACE_EFFECTS = {"simulated": 2.0, "simulated, no effect of place": 1.0}


@functools.lru_cache(maxsize=2)
def field(name: str = "simulated", *, people: int = 12, days: int = 4) -> FieldSimulation:
    """Days of 13 hours in the simulated city. These are not the people of the simulated lab."""
    city = simulate.city()

    def risk(person: str, times: Array) -> Array:
        by_place = PLACE_EFFECTS[name] ** city.disorder
        return (by_place / np.mean(by_place))[city.where(person, times)]

    return simulate.field_study(people, days=days, hours=13, seed=1, risk=risk)


@functools.lru_cache(maxsize=2)
def _own(study: Study) -> Study:
    beating = with_beats(study)
    if not any(recording.beats for recording in beating):
        raise StresskitError(
            f"This needs beat intervals, an ECG or a pulse wave; {study.name!r} has none."
        )
    return beating


def _beating(data: Data) -> Study:
    return _own(data) if isinstance(data, Study) else study_of(data, CHANNELS)


def field_of(data: Data) -> Study:
    """A study, as given or by name."""
    simulated = isinstance(data, str) and data in PLACE_EFFECTS
    return field(str(data)).study if simulated else _beating(data)


def training_study(data: Data) -> Study:
    """What the first layer learns from.

    That is a reader's own study, if it has stress tasks. Otherwise it is the simulated lab for
    simulated people, and for others the public lab sets but their own.
    """
    own = isinstance(data, Study) and data.name not in (*PLACE_EFFECTS, *datasets.names())
    if own and any(task.kind == "stress" for r in field_of(data) for task in r.tasks):
        return field_of(data)
    if isinstance(data, str):
        name = data
        simulated = data in PLACE_EFFECTS
    else:
        name = data.name
        simulated = data.simulated
    if simulated:
        return study_of("simulated")
    others = [other for other in TRAINING_SETS if other != name]
    people = []
    for other in others:
        for recording in study_of(other, ["beats"]):
            people.append(replace(recording, person=f"{other} {recording.person}"))
    return Study(" + ".join(others), tuple(people))


@functools.lru_cache(maxsize=4)
def lab_model(data: Data = "simulated", recipe: Recipe = FIELD_RECIPE) -> Model:
    """The first layer that scores this study."""
    return fit(recipe, training_study(data))


def _timelines(data: Data, recipe: Recipe) -> list[Timeline]:
    study = field_of(data)
    model = lab_model(data, recipe)
    return [timeline(recording, model) for recording in progress(study, len(study))]


@functools.lru_cache(maxsize=4)
def timelines(data: Data, recipe: Recipe = FIELD_RECIPE) -> list[Timeline]:
    """Everyone's timeline, with a first layer of this recipe."""
    if isinstance(data, str):
        return cached(_timelines)(data, recipe)
    return _timelines(data, recipe)
