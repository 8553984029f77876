"""Significant episodes over a whole study: their durations, and how many there are a day."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stresskit.episodes import triggers
from stresskit.papers.sarker2016.days import Timeline
from stresskit.papers.sarker2016.thresholds import Durations, likelihood_threshold


def high_minutes(line: Timeline) -> np.ndarray:
    """The minutes of the episodes that pass ν."""
    table = line.episodes.table
    return table["duration_s"][table["peak"] > line.level].to_numpy() / 60


def durations_of(lines: Sequence[Timeline]) -> Durations:
    """The lognormal fit to everyone's episodes that pass their own ν."""
    return Durations.fit(
        np.concatenate([high_minutes(line) for line in lines]), sum(line.days for line in lines)
    )


def daily_counts(lines: Sequence[Timeline], percentile: float, minutes: float) -> dict[str, Any]:
    """Significant and momentary episodes, and triggers, for each day of wear."""
    counts = {"significant": 0, "momentary": 0, "triggers": 0}
    for line in lines:
        level = likelihood_threshold(line.smooth[line.measured], percentile=percentile)
        table = line.episodes.table
        significant = (table["peak"] > level) & (table["duration_s"] > 60 * minutes)
        fired = triggers(
            line.likelihood,
            level=max(level, line.threshold),
            duration_s=60 * minutes,
            measured=line.measured,
        )
        counts["significant"] += significant.sum()
        counts["momentary"] += (~significant).sum()
        counts["triggers"] += len(fired)
    days = sum(line.days for line in lines) or np.nan
    return {name: count / days for name, count in counts.items()}
