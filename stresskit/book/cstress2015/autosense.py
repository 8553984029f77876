"""The signal processing and the released model, on public ECG and respiration."""

from typing import Any

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from stresskit import datasets, signals
from stresskit.book.start.annotated import match_events
from stresskit.papers.chest import chest_study
from stresskit.papers.cstress2015 import RECIPE
from stresskit.papers.cstress2015.released import FEATURES, ReleasedModel
from stresskit.papers.recipes import VARIANTS
from stresskit.pipeline import extract, run
from stresskit.recording import Study
from stresskit.results import recorded


@recorded(data=("autosense",))
def autosense_beats(data: str) -> dict[str, Any]:
    """Our R peaks beside those of the authors' detector, and what filling one packet restores."""
    ecg = chest_study(data)[0].signals["ecg"]
    filled = signals.fill_gaps(ecg.values)
    theirs = datasets.annotations(data)["A01"]["r_peaks"]
    stages = signals.pan_tompkins(filled, ecg.fs)
    ours = stages.peaks + ecg.start
    counts = match_events(ours, theirs, 0.1)
    shared = np.searchsorted(theirs, ours + 0.1) > np.searchsorted(theirs, ours - 0.1)
    return {
        "missing": np.isnan(ecg.values).mean(),
        "missing_after_filling": np.isnan(filled).mean(),
        "theirs": len(theirs),
        "ours": len(ours),
        "both": counts["matched"],
        "only_theirs": counts["missed"],
        "only_ours": counts["false"],
        "likeness_both": np.median(stages.likeness[shared]),
        "likeness_only_ours": np.median(stages.likeness[~shared]),
    }


@recorded(data=("autosense",), min_coverage=(2 / 3, 0.5))
def autosense_minutes(data: str, min_coverage: float) -> pd.DataFrame:
    """How many minutes are kept, and how many are dropped for each reason."""
    reason = extract(RECIPE.replace(min_coverage=min_coverage), chest_study(data))["reason"]
    return reason.replace("", "kept").value_counts().to_frame("minutes")


@recorded(data=("autosense",))
def released_verdicts(data: str) -> dict[str, Any]:
    """The released model's verdicts, and how far our features lie from those it was trained on."""
    model = ReleasedModel.load()
    minutes = model.score(chest_study(data)[0])
    shift = (minutes[FEATURES].mean() - model.mean) / model.sd
    counts = {
        v: int((minutes["verdict"] == v).sum())
        for v in ("stressed", "unsure", "not stressed", "unusable")
    }
    return counts | {"shift": shift.to_dict()}


@recorded(data=("drivedb",))
def on_the_road(data: str) -> pd.DataFrame:
    """For each drive: the features that each paper gets, and the released model against the tasks.

    `city` and `rest` are the shares of their usable minutes that it calls stressed.
    """
    study = chest_study(data)
    model = ReleasedModel.load()
    rows = []
    for drive in study:
        minutes = model.score(drive).query("usable").dropna(subset="label")
        called = (minutes["verdict"] == "stressed").groupby(minutes["label"]).mean()
        row = {"drive": drive.person, "minutes": len(minutes)}
        for paper, name in (
            ("plarre2011", "Plarre's features"),
            ("cstress2015", "cStress's features"),
        ):
            row[name] = len(run(VARIANTS[paper]["recipe"], Study("", (drive,))).features)
        auc = roc_auc_score(minutes["label"], minutes["probability"])
        rows.append(row | {"city": called[1], "rest": called[0], "auc": auc})
    table = pd.DataFrame(rows)
    means = table.drop(columns="drive").mean()
    return pd.DataFrame([*rows, {"drive": "mean", **means}])
