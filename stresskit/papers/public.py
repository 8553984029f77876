"""Summaries of the public lab sets, for their pages."""

import numpy as np
import pandas as pd

from stresskit.features import heart_streams
from stresskit.papers.common import LAB_SETS, Data, study_of
from stresskit.results import recorded

__all__ = ["tasks"]


@recorded(data=LAB_SETS)
def tasks(data: Data) -> pd.DataFrame:
    """For each task, over people: its length, its cover by RR intervals, and the heart's response.

    `change` is the median change of mean heart rate from the person's baseline, in bpm, and
    `change_low` and `change_high` are its quartiles.
    """
    rows = []
    for recording in study_of(data):
        streams = heart_streams(recording)
        if "hr" not in streams:
            continue
        hr, rr, baseline = streams["hr"], streams.get("rr"), np.nan
        for task in recording.tasks:
            bpm = pd.Series(hr.values[(hr.times >= task.start) & (hr.times < task.end)]).mean()
            baseline = bpm if task.kind == "baseline" else baseline
            seconds = task.end - task.start
            covered = (
                rr.seconds[(rr.times >= task.start) & (rr.times < task.end)].sum() if rr else 0
            )
            rows.append((task.name, task.kind, seconds / 60, covered / seconds, bpm - baseline))
    table = pd.DataFrame(rows, columns=["task", "kind", "minutes", "rr_coverage", "change"])
    return (
        table.groupby(["task", "kind"], sort=False)
        .agg(
            people=("minutes", "size"),
            minutes=("minutes", "median"),
            rr_coverage=("rr_coverage", "mean"),
            change=("change", "median"),
            change_low=("change", lambda values: values.quantile(0.25)),
            change_high=("change", lambda values: values.quantile(0.75)),
        )
        .reset_index()
    )
