"""Run a recipe's stages up to the table of labelled windows."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from stresskit import normalize
from stresskit.errors import StresskitError
from stresskit.features import KINDS, LEAST_VALUES, Reading, Stream, feature_name, window_features
from stresskit.labels import (
    CLUSTERINGS,
    CannotLabelError,
    cluster_cut,
    covered_share,
    label_windows,
)
from stresskit.recipe import WINDOW_COLUMNS, Recipe
from stresskit.recording import Array, Mask, Recording, Signal, Study
from stresskit.signals import ACTIVITY_CHANNELS, active_share, detect_activity

__all__ = ["extract", "prepare"]


def _activity_of(recipe: Recipe, recording: Recording) -> Signal | None:
    """Active blocks, or None if the recipe has no gate or the recording no movement sensor."""
    if recipe.activity is None or not any(name in recording.signals for name in ACTIVITY_CHANNELS):
        return None
    return detect_activity(recording, share=recipe.activity)


def _still(active: Signal, times: Array) -> Mask:
    """Whether each time lies outside every active block."""
    return ~np.isin(np.floor(times * active.fs), np.flatnonzero(active.values == 1))


def _confounds(recipe: Recipe, recording: Recording, starts: Array) -> np.ndarray:
    """For each window, why it is set aside, or ""."""
    reason, window_s = np.full(len(starts), "", dtype=object), recipe.window_s
    if (active := _activity_of(recipe, recording)) is not None:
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


def _normalized(recipe: Recipe, stream: Stream, active: Signal | None) -> Stream:
    calm = None if active is None else _still(active, stream.times)
    if recipe.scope != "recording":
        values = normalize.streaming(
            stream.times,
            stream.values,
            outliers=recipe.outliers,
            scaling=recipe.scaling,
            step_s=recipe.window_s,
            warm_up_s=recipe.warm_up_s,
            keep_learning=recipe.scope == "past",
            reference=calm,
        )
        return replace(stream, values=values)
    values = normalize.handle_outliers(stream.values, recipe.outliers, reference=calm)
    return replace(stream, values=normalize.scale(values, recipe.scaling, reference=calm))


def prepare(recipe: Recipe, recording: Recording) -> dict[str, Stream]:
    """One person's streams after the range check, the outlier rules and the scaling.

    None uses a label, and `scope` says how much of the recording they see. With an activity gate,
    only still moments set the bounds and the scale. A stream that never varies is a stuck sensor,
    and is dropped.
    """
    reading = Reading(**{field.name: getattr(recipe, field.name) for field in fields(Reading)})
    raw: dict[str, Stream] = {}
    for sensor in recipe._sensors:
        raw |= sensor.read(recording, reading)
        raw |= sensor.combine(raw)
    active, prepared = _activity_of(recipe, recording), {}
    for name, stream in raw.items():
        known = stream.values[~np.isnan(stream.values)]
        if not KINDS[name].normalized:
            prepared[name] = stream
        elif KINDS[name].within or (known.size and np.ptp(known) > 1e-6):
            prepared[name] = _normalized(recipe, stream, active)
        elif stream.flaws:  # Nothing is left of it, but it knows why.
            prepared[name] = replace(stream, values=np.full(len(stream.times), np.nan))
    return prepared


def _limits(recipe: Recipe, recording: Recording) -> dict[str, tuple[float, int]]:
    limits = {}
    from_ecg = "ecg" in recipe.channels([*recording.signals, *["beats"] * bool(recording.beats)])
    if recipe.min_beats is not None or (from_ecg and recipe.source != "heart_rate"):
        limits["rr"] = recipe.min_coverage, max(recipe.min_beats or 0, LEAST_VALUES)
    if recipe.min_breathing is not None:
        limits["resp"] = recipe.min_breathing, LEAST_VALUES
    return limits


def _task_names(recording: Recording, starts: Array, window_s: float) -> np.ndarray:
    shares = [covered_share([(t.start, t.end)], starts, window_s) for t in recording.tasks]
    names = np.array(["", *(task.name for task in recording.tasks)], dtype=object)
    return names[np.argmax([np.full(len(starts), 0.25), *shares], axis=0)]


def _windows(
    recipe: Recipe, recording: Recording, streams: dict[str, Stream], absent: set[str]
) -> tuple[pd.DataFrame, str]:
    """One person's windows, and the reason if none of them can be scored."""
    table = window_features(
        streams,
        recipe.features,
        duration=recording.duration,
        window_s=recipe.window_s,
        min_coverage=recipe.min_coverage,
        limits=_limits(recipe, recording),
        absent=absent,
    )
    starts, problem = table["start_s"].to_numpy(), ""
    confound = _confounds(recipe, recording, starts)
    if (aside := confound != "").any():
        table.loc[aside, list(map(feature_name, recipe.features))] = np.nan
        table.loc[aside, "usable"], table.loc[aside, "reason"] = False, confound[aside]
    added: dict[str, object] = {
        "person": recording.person,
        "task": _task_names(recording, starts, recipe.window_s),
    }
    for column, strategy in (("protocol", "protocol"), ("label", recipe.labels)):
        try:
            added[column], problem = (
                label_windows(
                    recording,
                    starts,
                    strategy,
                    threshold=recipe.label_threshold,
                    rests=recipe.rests,
                    window_s=recipe.window_s,
                ),
                "",
            )
        except CannotLabelError as error:
            added[column], problem = np.nan, str(error)
    table = table.assign(**added)[[*WINDOW_COLUMNS, *map(feature_name, recipe.features)]]
    if table.empty:
        problem = "shorter than one window"
    elif not table["usable"].any():
        problem = table["reason"].mode()[0]
    elif not problem and not is_scored(table).any():
        problem = "no window is both usable and labelled"
    return table, problem


def is_scored(windows: pd.DataFrame) -> np.ndarray:
    """Which windows are usable and labelled."""
    return (windows["usable"] & windows["label"].notna()).to_numpy()


@dataclass(frozen=True, eq=False)
class Extraction:
    """A study's windows, the features that it can give, and the people who cannot be scored."""

    windows: pd.DataFrame
    features: list[str]
    skipped: dict[str, str]


def run(recipe: Recipe, study: Study) -> Extraction:
    if not (isinstance(recipe, Recipe) and isinstance(study, Study)):
        raise StresskitError(
            f"Expected a Recipe and then a Study; got {type(recipe).__name__} and "
            f"{type(study).__name__}."
        )
    if recipe.labels in CLUSTERINGS and recipe.label_threshold is None:
        cut = cluster_cut((recording.reports for recording in study), str(recipe.labels))
        recipe = recipe if np.isnan(cut) else recipe.replace(label_threshold=cut)
    streams = {recording.person: prepare(recipe, recording) for recording in study}
    absent = set(KINDS).difference(*streams.values())  # Their features are left out.
    people = {r.person: _windows(recipe, r, streams[r.person], absent) for r in study}
    windows = pd.concat([table for table, _ in people.values()], ignore_index=True)
    return Extraction(
        windows,
        [name for name in map(feature_name, recipe.features) if windows[name].notna().any()],
        {**study.excluded, **{person: why for person, (_, why) in people.items() if why}},
    )


def extract(recipe: Recipe, data: Study | Recording) -> pd.DataFrame:
    """A row per window, before any model sees it.

    The columns are `person`, `start_s`, `task`, `usable`, `reason`, `label` (by the recipe's
    strategy), `protocol` (by the protocol), and the features.
    """
    return run(recipe, Study("", (data,)) if isinstance(data, Recording) else data).windows
