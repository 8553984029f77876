"""Labeling strategy × threshold."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from stresskit.book.mishra2020 import labels
from stresskit.labels import CLUSTERINGS, DEFAULT_THRESHOLDS
from stresskit.papers.mishra2020 import FIXED_SETTINGS
from stresskit.papers.studies import Data, study_of
from stresskit.pipeline import extract, labels_of
from stresskit.plots import REST, STRESS, UNUSABLE, Chart
from stresskit.plots.markup import text_of
from stresskit.recording import Study
from stresskit.widgets._panels import Choice, Slider
from stresskit.widgets._readouts import score_readouts
from stresskit.widgets._sources import data_choice, takes_folder
from stresskit.widgets._widget import Widget

# Strategy: what the reader sees, and the unit of its threshold.
WORDING = {
    "protocol": ("The protocol", ""),
    "late_baseline": ("The protocol, with the end of the baseline", "min of baseline"),
    "median": ("Above own median (Mishra)", "points above"),
    "mean": ("Above own mean (cStress)", "points above"),
    "zscore": ("Own z-score (Plarre)", "SDs above"),
    "fixed": ("Any fixed cut", "of the scale"),
    "L1": ("L1: upper two of three clusters (Cho)", ""),
    "L2": ("L2: highest of three clusters (Cho)", ""),
    "L3": ("L3: higher of two clusters (Cho)", ""),
    "L4": ("L4: a third of the scale (Cho)", "of the scale"),
}


def strategies(data: Data) -> dict[str, str]:
    rated = data in labels.RATED if isinstance(data, str) else any(r.reports for r in data)
    possible = [s for s in labels.THRESHOLDS if rated or s in labels.FROM_TASKS]
    return {WORDING[s][0]: s for s in possible if (data, s) != ("nurse", "late_baseline")}


def first_strategy(data: Data) -> str:
    """One that has a threshold to move."""
    return "zscore" if "zscore" in strategies(data).values() else "late_baseline"


def thresholds(strategy: str) -> dict[str, float | None]:
    unit = WORDING[strategy][1]
    if strategy in CLUSTERINGS:
        return {"by k-means, on everyone's ratings": None}
    return {f"{value:g} {unit}" if unit else "none": value for value in labels.THRESHOLDS[strategy]}


def first_threshold(strategy: str) -> float | None:
    return None if strategy in CLUSTERINGS else DEFAULT_THRESHOLDS[strategy]


@functools.lru_cache(maxsize=1)
def _windows(data: Data) -> pd.DataFrame:
    return extract(FIXED_SETTINGS.replace(features=["hr_mean"]), study_of(data))


def changes(data: Data, strategy: str, threshold: float | None) -> Chart:
    windows = _windows(data)
    row = pd.factorize(windows["person"])[0] + 1.0
    minute = windows["start_s"].to_numpy() / 60 + 0.5
    recipe = FIXED_SETTINGS.replace(labels=strategy, label_threshold=threshold)
    label = labels_of(recipe, study_of(data))
    protocol = windows["protocol"].to_numpy()
    usable = windows["usable"].to_numpy()
    title = "Every window's class; solid ones differ from the protocol's"
    chart = Chart(title, x="Minutes", y="Person", data=data, ylim=(0, row.max() + 1), height=300)
    same = (label == protocol) | np.isnan(protocol)
    for name, chosen, colour, opacity in (
        ("rest", (label == 0) & same, REST, 0.25),
        ("stress", (label == 1) & same, STRESS, 0.3),
        ("was stress, now rest", (label == 0) & ~same, REST, 1.0),
        ("was rest, now stress", (label == 1) & ~same, STRESS, 1.0),
        ("lost its label", np.isnan(label) & ~same, UNUSABLE, 1.0),
    ):
        shown = np.flatnonzero(chosen & usable)  # One bar serves each person's run of windows.
        apart = np.diff(shown + row[shown], prepend=-2, append=-2) != 1
        first = shown[apart[:-1]]
        last = shown[apart[1:]]
        x = (minute[first] + minute[last]) / 2
        y = row[first]
        width = last - first + 1
        chart.bars(x, y + 0.4, name, bottom=y - 0.4, width=width, colour=colour, opacity=opacity)
    return chart


def score(data: Data, strategy: str, threshold: float | None) -> list[dict[str, Any]]:
    row = labels.labeling.get(data=data, strategy=strategy, threshold=threshold)
    f1 = text_of(row["protocol_f1"])
    auc = text_of(row["protocol_auc"])
    balance = {
        "Share of stress": f"{row['stress_share']:.0%}",
        "Windows that change class": row["to_stress"] + row["to_rest"],
        "People it cannot label": row["unlabelled_people"],
        "Against the protocol": f"F1 {f1}, AUC {auc}",
    }
    return [balance, score_readouts(row)]


@takes_folder
def labeling(study: Study | None = None) -> Widget:
    """Which windows change class, the class balance, and the leave-one-out score.

    Parameters
    ----------
    study : Study or path, optional
        Your own, with heart rate and tasks or ratings.
    """
    return Widget(
        "mishra2020.labeling",
        controls={
            "data": data_choice(study),
            "strategy": Choice("Strategy", strategies, start=first_strategy),
            "threshold": Slider("Threshold", thresholds, start=first_threshold),
        },
        panels=[score, changes],
    )
