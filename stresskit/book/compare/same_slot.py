"""Scores that a clock cannot earn: at the same time into a visit, and in the same slot."""

from typing import Any

import numpy as np
import pandas as pd

from stresskit import datasets, metrics
from stresskit.book.compare.traps import PLAIN
from stresskit.book.rows import estimate
from stresskit.evaluation import evaluate
from stresskit.papers.studies import LAB_SETS, Data, study_of
from stresskit.recording import Recording
from stresskit.results import recorded

SLOT = {"Stroop": 1.0, "video": 0.0}
MEASURES = {"heart rate": "hr", "breathing rate": "breath_rate", "perspiration": "perspiration"}


@recorded(data=LAB_SETS)
def matched(data: Data) -> pd.DataFrame:
    """AUC over all pairs, within each person, and at the same time: of the heart, and the clock."""
    result = evaluate(PLAIN, study_of(data))
    rows = []
    for name, found in {"heart": result, "clock": result.clock}.items():
        row = {"sees": name, **found._draws["auc"].columns("auc")}
        row |= estimate("within_person", found.per_person()["auc"])
        time_matched, _ = metrics.time_matched_auc(found.scored)
        rows.append(row | time_matched.columns("time_matched"))
    return pd.DataFrame(rows)


def slot_change(recording: Recording, channel: str) -> dict[str, Any]:
    """Whether a person did Stroop in the slot, and a channel's mean there less their baseline's."""
    done = {task.name for task in recording.tasks}
    in_slot = next(name for name in SLOT if name in done)
    change = np.nan
    signal = recording.signals.get(channel)
    if signal:
        series = pd.Series(signal.values, signal.times)
        means = {task.name: series.loc[task.start : task.end].mean() for task in recording.tasks}
        change = means[in_slot] - means["baseline"]
    return {"person": recording.person, "label": SLOT[in_slot], "change": change}


@recorded(data=("office-tasks",))
def same_slot(data: str) -> pd.DataFrame:
    """How well one value a person, the change from baseline, tells Stroop from the video."""
    study = datasets.load(data, MEASURES.values())
    rows = []
    for name, channel in MEASURES.items():
        people = pd.DataFrame(slot_change(recording, channel) for recording in study).dropna()
        auc = metrics.draws(people.assign(probability=people["change"], predicted=0))["auc"]
        rows.append({"measure": name, "people": len(people), **auc.columns("auc")})
    return pd.DataFrame(rows)
