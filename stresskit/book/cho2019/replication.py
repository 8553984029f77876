"""The measurements' features and ratings: their distributions and correlations."""

import functools
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import pearsonr

from stresskit import stats
from stresskit.book.cho2019.networks import DATA, SENSORS, recipe_of
from stresskit.book.rows import estimate
from stresskit.errors import StresskitError
from stresskit.labels import scaled_ratings
from stresskit.papers.cho2019.measurements import instants
from stresskit.papers.studies import Data
from stresskit.pipeline import extract
from stresskit.results import recorded

# The paper's names.
NAMES = dict(
    zip(
        SENSORS["both"][1],
        ("LF", "HF", "LF/HF", "SDPP", "RMSSD", "pPP50", "TD", "SDSTV", "SDTV"),
        strict=True,
    )
)


@functools.lru_cache(maxsize=4)
def feature_table(data: Data) -> pd.DataFrame:
    """A row a rated measurement: `rating`, `scaled rating`, its L1 `label`, and the features."""
    study = instants(data)
    table = extract(recipe_of("kNN"), study).rename(columns=NAMES).dropna(axis=1, how="all")
    rated = []
    for recording in study:
        scaled = scaled_ratings(recording.reports)
        for report, share in zip(recording.reports, scaled, strict=True):
            rated.append((recording.person, report.start, report.rating, share))
    if not rated:
        raise StresskitError(f"The study {study.name!r} has no ratings.")
    ratings = pd.DataFrame(rated, columns=["person", "start_s", "rating", "scaled rating"])
    return table.merge(ratings, on=["person", "start_s"])


def _measures(table: pd.DataFrame) -> list[str]:
    return ["scaled rating", "rating", *(name for name in NAMES.values() if name in table)]


@recorded(data=DATA)
def distributions(data: Data) -> pd.DataFrame:
    """Figures 8 and 9: the quartiles and 5th and 95th percentiles, `by` task and by L1 label."""
    table = feature_table(data)
    groups = {"task": table["task"], "label": table["label"].map({0: "no stress", 1: "stress"})}
    shares = {"whislo": 0.05, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 0.95}
    rows = []
    for by, group in groups.items():
        for name in _measures(table):
            for level, values in table[name].dropna().groupby(group, sort=by == "label"):
                row = {"by": by, "group": level, "measure": name, "count": len(values)}
                for part, share in shares.items():
                    row[part] = values.quantile(share)
                rows.append(row)
    return pd.DataFrame(rows)


@recorded(data=DATA)
def correlations(data: Data) -> pd.DataFrame:
    """Table 1: Pearson's r of each pair over all measurements, with an interval over people."""
    table = feature_table(data)
    rows = []
    for first, second in combinations(_measures(table), 2):
        a, b = stats.complete_pairs(table[first], table[second])
        r = stats.draws_of_r(table[first], table[second], table["person"])
        p = pearsonr(a, b).pvalue
        rows.append({"first": first, "second": second, **r.columns("r"), "p": p, "count": len(a)})
    return pd.DataFrame(rows)


@recorded(data=DATA)
def rating_effects(data: Data) -> dict[str, Any]:
    """Figure 8: how far tasks raise ratings above rests, and how much of the scale people use."""
    table = feature_table(data)
    means = table.groupby(["person", "protocol"])["rating"].mean().unstack().reindex(columns=[0, 1])
    ranges = table.groupby("person")["rating"].agg(np.ptp)
    return {
        "people": len(ranges),
        "measurements": len(table),
        "usable": table["usable"].sum(),
        **estimate("rise", means[1] - means[0]),
        **estimate("range", ranges),
        "least_range": ranges.min(),
        "most_range": ranges.max(),
    }
