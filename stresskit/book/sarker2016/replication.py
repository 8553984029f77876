"""Table 2's prediction of significant episodes, and the method on nurses at work."""

from typing import Any

import numpy as np
import pandas as pd

from stresskit import metrics, simulate
from stresskit.book.rows import estimate
from stresskit.book.sarker2016.places import simulated_map
from stresskit.errors import check_choice
from stresskit.features import HEART_RATE_FEATURES
from stresskit.papers.sarker2016.cohorts import FIELD_RECIPE, PLACE_EFFECTS, timelines
from stresskit.papers.sarker2016.days import STEP_S, timeline
from stresskit.papers.sarker2016.prediction import features_at_crossing, held_out
from stresskit.papers.sarker2016.significance import durations_of
from stresskit.papers.studies import LAB_OF_NURSES, Data, study_of
from stresskit.recipe import Recipe
from stresskit.recording import Array, Mask, Recording
from stresskit.results import recorded
from stresskit.training import fit

TRIGGERS_PER_DAY = np.arange(1, 17) / 4
FAMILIES = ("time", "previous", "line", "density", "skew", "place", "activity")
SHIFTS = 200


def examples(data: Data, per_day: float = 1.0, recipe: Recipe = FIELD_RECIPE) -> pd.DataFrame:
    """Everyone's episodes: `person`, `label` (significant, at this daily rate) and features."""
    lines = timelines(data, recipe)
    seconds = 60 * durations_of(lines).threshold_for(per_day)
    parts = []
    for line in lines:
        table = line.episodes.table
        part = features_at_crossing(line)
        if data in PLACE_EFFECTS:
            found = simulated_map()
            pixel = simulate.city().where(line.person, table["crossed_s"])
            traits = pd.DataFrame(found.probability[pixel])[found.usable]
            part = part.join(traits.add_prefix("place "))
        significant = (table["peak"] > line.level) & (table["duration_s"] > seconds)
        label = significant.astype(float)
        parts.append(pd.DataFrame({"person": line.person, "label": label}).join(part))
    return pd.concat(parts, ignore_index=True)


@recorded(
    {"data": ["simulated", "mmash"], "features": ["all"], "per_day": [1.0, 0.5, 2.0]},
    {"data": list(PLACE_EFFECTS), "features": ["place"], "per_day": [1.0]},
    {"data": ["simulated", "mmash"], "features": ["all, labels shuffled"], "per_day": [1.0]},
)
def table_two(data: Data, features: str = "all", per_day: float = 1.0) -> dict[str, Any]:
    """Table 2 and Figure 12. `features` is "all", one family, or "all, labels shuffled"."""
    check_choice("features", features, ("all", "all, labels shuffled", *FAMILIES))
    table = examples(data, per_day)
    if features in FAMILIES:
        table = table.filter(regex=f"^(person|label|{features} )")
    elif features != "all":
        table["label"] = np.random.default_rng(0).permutation(table["label"])
    scored = held_out(table)
    row: dict[str, Any] = {"episodes": len(scored), "columns": table.shape[1] - 2}
    draws = metrics.draws(scored)
    for name in ("accuracy", "kappa", "auc"):
        row |= draws[name].columns(name)
    # A forest's votes often tie, and the default sort orders ties differently on each processor.
    ranked = scored.sort_values("probability", ascending=False, kind="stable")
    days = sum(line.days for line in timelines(data))
    fired = np.round(TRIGGERS_PER_DAY * days).astype(int).clip(1, len(ranked))
    significant_so_far = ranked["label"].cumsum().to_numpy()
    right = significant_so_far[fired - 1]
    share = scored["label"].mean()
    row["majority"] = max(share, 1 - share)
    row["precision"] = right / fired
    row["recall"] = right / significant_so_far[-1]
    row["precision_at_one"] = row["precision"][TRIGGERS_PER_DAY == 1].item()
    return row


def _stress_events(recording: Recording, times: Array) -> list[Mask]:
    """For each high-stress event that holds a minute of these samples, which they are."""
    events = []
    for task in recording.tasks:
        during = (times >= task.start) & (times < task.end)
        if task.kind == "stress" and during.sum() * STEP_S >= 60:
            events.append(during)
    return events


def _share_met(events: list[Mask], in_episode: Mask) -> float:
    return float(np.mean([in_episode[event].any() for event in events]))


@recorded(data=("nurse",))
def episodes(data: Data) -> dict[str, Any]:
    """Sarker's method on heart rate alone, since too few beats survive a shift.

    `met` is the share of high-stress events that overlap an episode above the person's ν, and
    `chance` the same with the episodes moved to random times. `density` is the likelihood in those
    events less that in the rest of the worn time.
    """
    recipe = FIELD_RECIPE.replace(
        source="heart_rate", beat_rule="none", activity=None, features=HEART_RATE_FEATURES
    )
    model = fit(recipe, study_of(LAB_OF_NURSES, ["hr"]))
    rng = np.random.default_rng(0)
    rows = []
    for recording in study_of(data, ["hr"]):
        line = timeline(recording, model)
        times = line.raw.times[line.measured]
        values = line.raw.values[line.measured]
        events = _stress_events(recording, times)
        if not events:
            continue
        in_episode = np.zeros(len(times), dtype=bool)
        for episode in line.episodes.table.itertuples():
            if episode.peak > line.level:
                in_episode |= (times >= episode.start_s) & (times < episode.end_s)
        shifts = rng.integers(len(times), size=SHIFTS)
        by_chance = [_share_met(events, np.roll(in_episode, shift)) for shift in shifts]
        during = np.any(events, axis=0)
        row = {
            "met": _share_met(events, in_episode),
            "chance": np.mean(by_chance),
            "density": values[during].mean() - values[~during].mean(),
        }
        rows.append(row)
    people = pd.DataFrame(rows)
    summary = {"people": len(people), **estimate("met", people["met"])}
    summary["chance"] = people["chance"].mean()
    summary |= estimate("surplus", people["met"] - people["chance"])
    summary |= estimate("density", people["density"])
    return summary
