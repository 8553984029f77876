"""The field study (section 7): on simulated days, and on nurses at work."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from stresskit.book.chest_band import FIELD, is_worn, simulated_field
from stresskit.book.rows import estimate
from stresskit.papers.chest import chest_study
from stresskit.papers.plarre2011 import FIELD_RECIPE
from stresskit.papers.plarre2011.perceived import (
    fit_perceived,
    lab_verdicts,
    perceived_over_days,
    ratings_of,
)
from stresskit.papers.plarre2011.reports import Z_THRESHOLD, z_scores
from stresskit.papers.studies import Data, study_of
from stresskit.recording import Array
from stresskit.results import recorded
from stresskit.signals import runs
from stresskit.stats import draws_of_r
from stresskit.training import fit

# Each rule, in the paper's order, and the words by which a minute's reason is known.
RULES = {
    "self-report": "self-report",
    "activity": "physical activity",
    "after activity": "recovery",
    "too few RR intervals": "RR intervals|with beats",
    "too little respiration": "respiration|breaths$",
}


@functools.lru_cache(maxsize=2)
def field_people(people: int) -> pd.DataFrame:
    """A row for each of the first `people` of the simulated lab study, over two days in the field.

    It has the minutes that each rule removes, mean ratings, and the share of time stressed by each
    model. The classifier, α and β all come from the lab.
    """
    lab = chest_study("simulated")
    model = fit(FIELD_RECIPE, lab)
    rows = {}
    for recording in simulated_field(people):
        minutes = model.predict(recording)
        visit = lab[recording.person]
        own = fit_perceived(visit, lab_verdicts("simulated")[visit.person])
        ratings = ratings_of(recording)
        felt = perceived_over_days(recording, minutes["predicted"], own.alpha, own.beta)[1:]
        felt = felt[minutes["usable"] & ~np.isnan(felt)]
        worn = minutes[is_worn(minutes)]
        starts, stops = runs(minutes["usable"].to_numpy())
        rows[recording.person] = {
            "minutes": len(worn),
            **{rule: worn["reason"].str.contains(words).sum() for rule, words in RULES.items()},
            "kept": worn["usable"].sum(),
            "run_minutes": (stops - starts).mean(),
            "model_rating": felt.mean(),
            "field_rating": ratings.mean(),
            "lab_rating": own.ratings.mean(),
            "physiological": worn["predicted"].mean(),
            "perceived": (z_scores(felt) > Z_THRESHOLD).mean(),
            "reported": (z_scores(ratings) > Z_THRESHOLD).mean(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("person")


def _correlation(pairs: Array) -> float:
    first, second = pairs.T
    if np.ptp(first) == 0 or np.ptp(second) == 0:
        return np.nan
    return float(np.corrcoef(first, second)[0, 1])


@recorded(data=(FIELD,), people=(3, 17))
def field_summary(data: str, people: int) -> dict[str, Any]:
    """Section 7's figures. `lab_r` is how well the mean lab rating alone follows the field's."""
    table = field_people(people)
    row: dict[str, Any] = {
        "hours": table["minutes"].sum() / 60,
        "run_minutes": table["run_minutes"].mean(),
    }
    shares = table[[*RULES, "kept"]].sum() / table["minutes"].sum()
    row |= {"removed": shares.to_dict(), "kept": shares["kept"]}
    row["activity"] = shares["activity"] + shares["after activity"]
    row["quality"] = shares["too few RR intervals"] + shares["too little respiration"]
    for name, column in (("model_r", "model_rating"), ("lab_r", "lab_rating")):
        row |= estimate(name, table[[column, "field_rating"]], _correlation)
    for name in ("physiological", "perceived", "reported"):
        row |= estimate(name, table[name])
    for name in ("model_rating", "field_rating", "lab_rating"):
        row[f"each_{name}"] = table[name].round(3)
    return row


@recorded(data=("nurse",))
def physiological_stress(data: Data) -> dict[str, Any]:
    """Plarre's classifier from a lab: how much it can score, and how much of that it calls stress.

    `r` is between that share and the mean rating, over people. The paper's perceived stress starts
    from each day's first rating, which would follow the mean rating with no sensor at all.
    """
    people = []
    for recording in study_of(data):
        verdicts = pd.Series(lab_verdicts(data)[recording.person])
        rate = recording.signals["hr"]
        worn_minutes = np.isfinite(rate.values).sum() / rate.fs / 60
        rating = ratings_of(recording).mean()
        people.append((verdicts.count() / worn_minutes, verdicts.mean(), rating))
    kept, stressed, ratings = np.array(people).T
    r = draws_of_r(stressed, ratings, np.arange(len(people)))
    return estimate("kept", kept) | estimate("stressed", stressed) | r.columns("r")
