"""Which windows a recipe sets aside for a reason other than poor signal."""

import numpy as np

from stresskit.labels import covered_share
from stresskit.recipe import Recipe
from stresskit.recording import Array, Mask, Recording, Signal
from stresskit.signals._activity import ACTIVITY_CHANNELS, active_share, detect_activity


def activity_of(recipe: Recipe, recording: Recording) -> Signal | None:
    """Active blocks, or None if the recipe has no gate or the recording no movement sensor."""
    if recipe.activity is None or not any(name in recording.signals for name in ACTIVITY_CHANNELS):
        return None
    return detect_activity(recording, share=recipe.activity)


def still(active: Signal, times: Array) -> Mask:
    """Whether each time lies outside every active block."""
    return ~np.isin(np.floor(times * active.fs), np.flatnonzero(active.values == 1))


def confounds(recipe: Recipe, recording: Recording, starts: Array) -> np.ndarray:
    """For each window, why it is set aside, or ""."""
    reason, window_s = np.full(len(starts), "", dtype=object), recipe.window_s
    if (active := activity_of(recipe, recording)) is not None:
        moving = active_share(active, starts, window_s) > 0.5 + 1e-9
        ended = np.maximum.accumulate(np.where(moving, starts + window_s, -np.inf))
        reason[starts < ended + recipe.after_activity_s] = "recovery from activity"
        reason[moving] = "physical activity"
    if recipe.after_report_s:
        spans = [(report.end, report.end + recipe.after_report_s) for report in recording.reports]
        most = min(recipe.after_report_s / window_s, 1) / 2
        reason[covered_share(spans, starts, window_s) >= most] = "just after a self-report"
    if recipe.scope != "recording":
        reason[starts + window_s < recipe.warm_up_s] = "still learning the person's scale"
    return reason
