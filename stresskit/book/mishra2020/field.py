"""The field study (§4.3, §5.3): its self-reports, and a lab model carried into daily life."""

import functools
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import pearsonr

from stresskit import metrics, self_reports, simulate, stats
from stresskit.book.mishra2020.lab import PROTOCOLS, SENSORS, lab_of, with_sensors
from stresskit.errors import StresskitError, check_choice
from stresskit.papers.mishra2020.field import carry, random_f1
from stresskit.papers.recipes import EQUAL_CLASSES
from stresskit.papers.studies import LAB_OF_NURSES, Data
from stresskit.pipeline import is_scored
from stresskit.recording import Study
from stresskit.results import recorded
from stresskit.training import Model, fit

FIELD = "simulated field"
PROMPTED_WITHIN_S = 60  # A report this soon after a mark is taken to be its prompt.
ITEMS = {"stress": 1, "mood": -1}
ITEM_SCALE = (1.0, 5.0)
_GRID = {"data": (FIELD,), "sensors": tuple(SENSORS), "gate": (False, True)}


@functools.cache
def simulated_field() -> simulate.FieldSimulation:
    """Twelve people who were not in the simulated lab, for three days of eight hours."""
    return simulate.field_study(12, hours=8, seed=1, sensors=[simulate.skin_conductance])


def _field_of(data: Data) -> Study:
    if isinstance(data, Study):
        return data
    check_choice("field study with self-reports", data, [FIELD])
    return simulated_field().study


@recorded(data=(FIELD,))
def report_audit(data: Data) -> dict[str, Any]:
    """How many reports each rule discards, and how many marks a prompt confirms.

    A mark is confirmed if the report that follows it is above the person's mean rating.
    """
    study = _field_of(data)
    reasons = [self_reports.invalid_reason(report) for r in study for report in r.reports]
    prompted = 0
    confirmed = 0
    for recording in self_reports.keep_valid(study):
        for mark in recording.marks:
            after = [r for r in recording.reports if 0 <= r.end - mark <= PROMPTED_WITHIN_S]
            if after:
                prompted += 1
                confirmed += after[0].rating > float(np.mean([r.rating for r in recording.reports]))
    return {
        "reports": len(reasons),
        "default_answers": reasons.count("default answers"),
        "too_fast": reasons.count("too fast"),
        "valid": reasons.count(""),
        "marks": sum(len(recording.marks) for recording in study),
        "prompted": prompted,
        "confirmed": confirmed,
        "unconfirmed_share": 1 - confirmed / prompted if prompted else np.nan,
    }


@recorded(data=(FIELD,))
def item_agreement(data: Data) -> pd.DataFrame:
    """Table 3: r between the items "stress" and "mood", and Cronbach's α, by person and for "all".

    The paper's α is the standardized one: in every row but one it is −2r / (1 − r).
    """
    study = self_reports.keep_valid(_field_of(data))
    groups = [(recording.person, recording.reports) for recording in study]
    everyone = tuple(report for recording in study for report in recording.reports)
    groups.append(("all", everyone))
    rows = []
    for person, reports in groups:
        coded = self_reports.coded_answers(reports, ITEMS, scale=ITEM_SCALE)
        stress, low_mood = stats.complete_pairs(coded[:, 0], coded[:, 1])
        r, p = pearsonr(stress, -low_mood)
        alpha = stats.cronbach_alpha(coded, standardized=True)
        rows.append({"person": person, "reports": len(stress), "r": r, "p": p, "alpha": alpha})
    return pd.DataFrame(rows)


@functools.lru_cache(maxsize=8)
def lab_model(
    lab: Data, sensors: str = "heart", classifier: str = "svm", protocol: str = "ours"
) -> Model:
    """Both layers, fitted on a lab study: with every rest kept, or "as published"."""
    check_choice("protocol", protocol, PROTOCOLS)
    recipe = PROTOCOLS[protocol]
    if classifier != "svm":
        recipe = recipe.replace(classifier=classifier, grid=EQUAL_CLASSES)
    return fit(with_sensors(recipe, sensors, lab_of(lab)), lab_of(lab))


@recorded(
    _GRID | {"classifier": ("svm", "forest"), "protocol": ("as published",)},
    _GRID | {"classifier": ("svm",), "protocol": ("ours",)},
    {
        "data": ("nurse",),
        "sensors": tuple(SENSORS),
        "gate": (False,),
        "classifier": ("svm", "forest"),
        "protocol": tuple(PROTOCOLS),
    },
)
def field_scores(
    data: Data, sensors: str, gate: bool, classifier: str, protocol: str
) -> pd.DataFrame:
    """Tables 14 and 19: a lab's model on valid reports, one minute in three.

    The lab is the simulated one, or for `nurse` a real one. Most nurses' median rating is the
    highest, so their labels are high stress against none. `layer_gain` is in F1, over one layer.
    """
    source = LAB_OF_NURSES if data == "nurse" else "simulated"
    model = lab_model(source, sensors, classifier, protocol)
    if data == "nurse":
        table = carry(model, lab_of(data), gate=gate, every=3, labels="protocol")
    else:
        table = carry(model, self_reports.keep_valid(_field_of(data)), gate=gate, every=3)
    table = table[is_scored(table)]
    if table.empty:
        raise StresskitError("No usable minute lies before a valid report.")
    lab = model.predict(lab_of(source))
    share = table["label"].mean()
    lab_share = lab["label"][is_scored(lab)].mean()
    first = table.assign(
        probability=table["sensed"], predicted=table["sensed"] > table["threshold"]
    )
    one_layer = metrics.draws(first)["f1"]
    people = table["person"].nunique()
    rows = []
    for layers, called in ((1, first), (2, table)):
        found = metrics.draws(called)
        row: dict[str, Any] = {"layers": layers, "people": people, "windows": len(table)}
        for name in ("precision", "recall", "f1", "auc"):
            row |= found[name].columns(name)
        row |= (found["f1"] - one_layer).columns("layer_gain")
        guess = random_f1(lab_share, share)
        row["random_f1"] = guess
        row["over_random"] = found["f1"].value / guess - 1
        row["always_f1"] = random_f1(1, share)
        rows.append(row)
    return pd.DataFrame(rows)
