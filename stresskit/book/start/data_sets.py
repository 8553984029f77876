"""Summaries of the public sets, for their page."""

import math
from typing import Any

import numpy as np
import pandas as pd

from stresskit import book, datasets, plots
from stresskit.book.rows import estimate
from stresskit.features import Stream, heart_streams
from stresskit.papers.studies import HEART, LAB_SETS, Data, study_of
from stresskit.recording import Task
from stresskit.results import recorded

SHOWN = {"office-tasks": "T061", "nurse": "15", "gudb": "S03"}  # Elsewhere, the first person.


def _between(stream: Stream, task: Task) -> slice:
    return slice(*np.searchsorted(stream.times, [task.start, task.end]))


def each_task(data: Data) -> pd.DataFrame:
    """A row for each task of each person. `change` and `rating` are from the person's baseline."""
    rows = []
    for recording in study_of(data):
        streams = heart_streams(recording)
        hr = streams.get("hr")
        rr = streams.get("rr")
        for task in recording.tasks:
            seconds = task.end - task.start
            middle = (task.start + task.end) / 2
            ratings = (r.rating for r in recording.reports if r.start <= middle < r.end)
            row = {
                "person": recording.person,
                "task": task.name,
                "kind": task.kind,
                "has_hr": hr is not None,
                "minutes": seconds / 60,
                "rr_coverage": 0.0,
                "bpm": np.nan,
                "rating": next(ratings, np.nan),
            }
            if rr:
                row["rr_coverage"] = rr.seconds[_between(rr, task)].sum() / seconds
            if hr:
                row["bpm"] = pd.Series(hr.values[_between(hr, task)]).mean()
            rows.append(row)
    table = pd.DataFrame(rows)
    values = table[["bpm", "rating"]]
    baseline = values.where(table["kind"] == "baseline", axis=0).groupby(table["person"])
    change = values - baseline.transform("mean")
    return table.assign(change=change["bpm"], rating=change["rating"])


@recorded(data=(*LAB_SETS, "drivedb"))
def tasks(data: Data) -> pd.DataFrame:
    """For each task, over people: its length, its cover by RR intervals, and the heart's response.

    `change` is the median change of mean heart rate from the person's baseline, in bpm, and
    `change_low` and `change_high` are its quartiles.
    """
    return (
        each_task(data)
        .query("has_hr")
        .groupby(["task", "kind"], sort=False)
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


def _rise(name: str, changes: pd.Series) -> dict[str, Any]:
    row = estimate(name, changes)
    if row[f"{name}_low"] > 0:
        answer = "yes"
    elif row[f"{name}_high"] < 0:
        answer = "no, it fell"
    else:
        answer = "unclear"
    return row | {f"{name} rose?": answer}


@recorded(data=LAB_SETS)
def manipulation(data: Data) -> pd.DataFrame:
    """Did each task raise heart rate (bpm), and ratings if there are any, above the baseline?

    Each is the mean of people's changes, with its 95% interval. It rose if all of that is above 0.
    """
    table = each_task(data).query("kind != 'baseline'")
    rows = []
    for (task, kind), part in table.groupby(["task", "kind"], sort=False):
        people = part.groupby("person")[["change", "rating"]].mean()
        row = {"task": task, "kind": kind, "people": people["change"].count()}
        row |= _rise("heart rate", people["change"])
        rows.append(row | (_rise("rating", people["rating"]) if table["rating"].count() else {}))
    return pd.DataFrame(rows)


@recorded(data=("nurse",))
def events(data: Data) -> pd.DataFrame:
    """For each kind of rated event: how many, how long, and the heart rate in them.

    `heart rate` is in bpm above the mean of all of the person's events, averaged over people.
    """
    table = each_task(data)
    rows = []
    table["bpm"] -= table.groupby("person")["bpm"].transform("mean")
    for task, part in table.groupby("task"):
        row = {"event": task, "events": len(part), "people": part["person"].nunique()}
        row |= {"minutes": part["minutes"].median(), "rr_coverage": part["rr_coverage"].mean()}
        rows.append(row | estimate("heart rate", part.groupby("person")["bpm"].mean()))
    return pd.DataFrame(rows)


def show_tasks(name: str) -> None:
    """Show a lab set's tasks, and whether each raised heart rate and ratings."""
    lengths = tasks.get(data=name).rename(columns={"minutes": "median minutes"}).iloc[:, :5]
    book.table(lengths, "The tasks, for the people who have a heart rate", data=name)
    caption = "Mean change from the baseline (bpm, and points of a rating), with its 95% interval"
    book.table(manipulation.get(data=name), caption, data=name, digits=1)


def gallery() -> None:
    """Draw one person's heart rate from each set at hand, or else from a simulated study."""
    names = [name for name in (*LAB_SETS, "drivedb", "nurse", "mmash") if _at_hand(name)]
    names = names or ["simulated"]
    columns = min(len(names), 2)
    rows = math.ceil(len(names) / columns)
    title = "From four minutes in a lab to a whole day"
    if len(names) == 1:
        title = "One visit to a lab"
    _, axes = plots.figure(title, data=names, rows=rows, cols=columns, squeeze=False)
    for ax, name in zip(axes.flat, names, strict=False):
        study = study_of(name)
        recording = study[SHOWN[name]] if name in SHOWN else study[0]
        rate = heart_streams(recording)["hr"]
        means = pd.Series(rate.values).groupby(rate.times // 5 * 5).mean()
        means = means.reindex(np.arange(0, recording.duration, 5))
        ax.plot(means.index / 60, means, color="black", lw=0.6)
        if name != "mmash":  # Its tasks are a diary's entries.
            plots.shade_tasks(ax, recording)
        ax.set(title=name, xlabel="Minutes", ylabel="bpm")
    for ax in axes.flat[len(names) :]:
        ax.remove()


def _at_hand(name: str) -> bool:
    """The gallery downloads nothing that the core lacks."""
    channels = [channel for channel in datasets.describe(name).channels if channel in HEART]
    if name in datasets.CORE:
        return book.has(name, channels=channels)
    return datasets.available(name, channels or None)
