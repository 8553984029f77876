"""The features of the self-report classifier (section 6): did a report follow a stressor?"""

import numpy as np
import pandas as pd

from stresskit import self_reports
from stresskit.errors import StresskitError
from stresskit.labels import DEFAULT_THRESHOLDS
from stresskit.papers.plarre2011.perceived import TOP_RATING, ratings_of
from stresskit.recording import Array, Recording, Study

Z_THRESHOLD = DEFAULT_THRESHOLDS["zscore"]
BINS = np.linspace(0, TOP_RATING, 5)


def z_scores(values: Array) -> Array:
    """Sample SDs above the mean; 0 throughout if the values never vary."""
    if len(set(values)) < 2:
        return np.zeros(len(values))
    return (values - values.mean()) / values.std(ddof=1)


def _describe(prefix: str, values: Array) -> dict[str, float]:
    low, first, third, high = np.percentile(values, [0, 25, 75, 100])
    described = {
        "mean": values.mean(),
        "sd": values.std(),
        "min": low,
        "max": high,
        "iqr": third - first,
    }
    described |= {f"bin{n}": count for n, count in enumerate(np.histogram(values, BINS)[0], 1)}
    return {f"{prefix}_{name}": value for name, value in described.items()}


def _answers(recording: Recording) -> Array:
    """A row of answers from 0 to 3 for each report: its five items, or else its one rating."""
    if all(self_reports.FIVE_ITEMS.keys() <= report.items.keys() for report in recording.reports):
        low, high = self_reports.FIVE_ITEM_SCALE
        return TOP_RATING * (self_reports.coded_answers(recording.reports) - low) / (high - low)
    return ratings_of(recording)[:, None]


def report_features(study: Study) -> pd.DataFrame:
    """A row for each report given at the end of a task; `label` is 1 after a stressor.

    `now_*` describe that report's answers, and `own_*` all of the person's reports; `*_bin*` are
    histogram counts. `z` is the report's z-score among the person's.
    """
    rows = []
    for recording in study:
        if not recording.reports:
            continue
        answers = _answers(recording)
        own = _describe("own", answers.mean(axis=1))
        z = z_scores(answers.mean(axis=1))
        for report, now, score in zip(recording.reports, answers, z, strict=True):
            for task in recording.tasks:
                if task.start < report.end <= task.end and task.kind != "other":
                    known = {"person": recording.person, "label": int(task.kind == "stress")}
                    rows.append({**known, **_describe("now", now), **own, "z": score})
    if not rows:
        raise StresskitError(f"{study.name!r} has no self-reports on tasks.")
    return pd.DataFrame(rows)
