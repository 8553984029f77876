"""Run a recipe's stages up to the table of labelled windows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from stresskit import normalize
from stresskit.errors import StresskitError
from stresskit.features import (
    KINDS,
    LEAST_VALUES,
    STATISTICS,
    Reading,
    Stream,
    Windowed,
    feature_name,
    features_at,
    kind_of,
    needs_units,
    streams_of,
    whole_windows,
)
from stresskit.labels import (
    CLUSTERINGS,
    CannotLabelError,
    Strategy,
    cluster_cut,
    covered_share,
    label_windows,
)
from stresskit.recipe import Recipe
from stresskit.recording import DAY_S, Array, Mask, Recording, Signal, Study, Task
from stresskit.signals import ACTIVITY_CHANNELS, active_share, activity_level, detect_activity

__all__ = ["extract", "prepare"]

BETWEEN_SESSIONS = "between sessions"
AT_ONCE_S = 10.0  # A first task this near to the start of its session begins with it.
LONGEST_LEAD_S = 600.0  # A file that begins longer before its first task holds more than the visit.
LONGEST_VISIT_S = 12 * 3600.0


def _activity_of(recipe: Recipe, recording: Recording) -> Signal | None:
    """Active blocks, or None if the recipe has no gate or the recording no movement sensor."""
    if recipe.activity is None or not any(name in recording.signals for name in ACTIVITY_CHANNELS):
        return None
    return detect_activity(recording, share=recipe.activity)


def _still(active: Signal, times: Array) -> Mask:
    """Whether each time lies outside every active block."""
    return ~np.isin(np.floor(times * active.fs), np.flatnonzero(active.values == 1))


def _baselines(recording: Recording) -> list[tuple[float, float]]:
    """The spans that set the scale under `scope="baseline"`.

    They are at rest by construction, so they are never scored. Where that would leave no rest to
    score, only each baseline's first half is taken.
    """
    has_other_rest = any(task.kind in ("rest", "control") for task in recording.tasks)
    share = 1.0 if has_other_rest else 0.5
    baselines = [task for task in recording.tasks if task.kind == "baseline"]
    return [(task.start, task.start + share * (task.end - task.start)) for task in baselines]


def _set_aside(recipe: Recipe, recording: Recording, starts: Array) -> np.ndarray:
    """For each window, why it is set aside, or ""."""
    reason = np.full(len(starts), "", dtype=object)
    window_s = recipe.window_s
    active = _activity_of(recipe, recording)
    if active is not None:
        moving = active_share(active, starts, window_s) > 0.5 + 1e-9
        last_moved = np.maximum.accumulate(np.where(moving, starts + window_s, -np.inf))
        reason[starts < last_moved + recipe.after_activity_s] = "recovery from activity"
        reason[moving] = "physical activity"
    if recipe.after_report_s:
        spans = [(report.end, report.end + recipe.after_report_s) for report in recording.reports]
        most = min(recipe.after_report_s / window_s, 1) / 2
        reason[covered_share(spans, starts, window_s) >= most] = "just after a self-report"
    if recipe.scope in normalize.STREAMING:
        reason[starts + window_s < recipe.warm_up_s] = "still learning the person's scale"
    session = recording._session_at(starts + window_s / 2)
    if recipe.scope == "baseline":
        spans = _baselines(recording)
        reason[covered_share(spans, starts, window_s) > 1e-9] = "sets the baseline's scale"
        middles = np.array([(start + end) / 2 for start, end in spans])
        has_baseline = np.isin(session, recording._session_at(middles))
        reason[~has_baseline] = "no baseline task to normalize by"
    reason[session < 0] = BETWEEN_SESSIONS
    return reason


def _normalized(
    recipe: Recipe, recording: Recording, stream: Stream, active: Signal | None
) -> Stream:
    """The stream after the outlier rule and the scaling, which learn from still moments only."""
    everything = np.ones(len(stream.times), dtype=bool)
    still = everything if active is None else _still(active, stream.times)
    if recipe.scope in normalize.STREAMING:
        values = normalize.streaming(
            stream.times,
            stream.values,
            outliers=recipe.outliers,
            scaling=recipe.scaling,
            step_s=recipe.window_s,
            warm_up_s=recipe.warm_up_s,
            keep_learning=recipe.scope == "past",
            reference=still,
        )
        return replace(stream, values=values)

    if recipe.scope == "recording":
        parts = [everything]
    else:
        session = recording._session_at(stream.times)
        parts = [session == number for number in np.unique(session[session >= 0])]
    sets_scale = still
    if recipe.scope == "baseline":  # Not the outlier rule: beside a baseline, stress is an outlier.
        in_baseline = covered_share(_baselines(recording), stream.times, 1e-3) > 0.5
        sets_scale = still & in_baseline

    values = np.full(len(stream.times), np.nan)
    for part in parts:
        kept = normalize.handle_outliers(
            stream.values[part], recipe.outliers, reference=still[part]
        )
        values[part] = normalize.scale(kept, recipe.scaling, reference=sets_scale[part])
    return replace(stream, values=values)


def _with_units(recipe: Recipe, normalized: Stream, raw: Stream) -> Stream:
    """With the values that it kept as they were measured, for the features that need their unit."""
    wanted = any(callable(feature) or needs_units(feature) for feature in recipe.features)
    if not wanted or recipe.scaling == "none":
        return normalized
    return replace(normalized, unscaled=np.where(np.isnan(normalized.values), np.nan, raw.values))


def _read(recipe: Recipe, recording: Recording) -> dict[str, Stream]:
    reading = Reading(**{field.name: getattr(recipe, field.name) for field in fields(Reading)})
    raw: dict[str, Stream] = {}
    for sensor in recipe._sensors:
        raw |= sensor.read(recording, reading)
        raw |= sensor.combine(raw)
    return raw


def prepare(recipe: Recipe, recording: Recording) -> dict[str, Stream]:
    """One person's streams after the range check, the outlier rules and the scaling.

    `scope` says how much of the recording they see, and only "baseline" looks at the tasks. With an
    activity gate, only still moments set the bounds and the scale. A stream that never varies is a
    stuck sensor, and is dropped.

    Returns
    -------
    dict of str to Stream
        By name, such as "hr" and "rr". Their units are those of the recipe's scaling.
    """
    return _prepared(recipe, recording, _read(recipe, recording))


def _prepared(recipe: Recipe, recording: Recording, raw: dict[str, Stream]) -> dict[str, Stream]:
    active = _activity_of(recipe, recording)
    prepared = {}
    for name, stream in raw.items():
        known = stream.values[~np.isnan(stream.values)]
        if not kind_of(name).normalized:
            prepared[name] = stream
        elif kind_of(name).within or (known.size and np.ptp(known) > 1e-6):
            prepared[name] = _with_units(
                recipe, _normalized(recipe, recording, stream, active), stream
            )
        elif stream.flaws:  # Nothing is left of it, but it knows why.
            prepared[name] = replace(stream, values=np.full(len(stream.times), np.nan))
    return prepared


def _limits(recipe: Recipe, recording: Recording) -> dict[str, tuple[float, int]]:
    """For the streams that have a rule of their own: the least coverage and number of values."""
    available = list(recording.signals)
    if recording.beats:
        available.append("beats")
    beats_from_ecg = "ecg" in recipe.channels(available) and recipe.source != "heart_rate"
    limits = {}
    if recipe.min_beats is not None or beats_from_ecg:
        least_beats = max(recipe.min_beats or 0, LEAST_VALUES)
        limits["rr"] = (recipe.min_coverage, least_beats)
    if recipe.min_breathing is not None:
        limits["resp"] = (recipe.min_breathing, LEAST_VALUES)
    return limits


def _task_names(recording: Recording, starts: Array, window_s: float) -> np.ndarray:
    """The task that fills most of each window, or "" if none fills over a quarter."""
    names = np.full(len(starts), "", dtype=object)
    largest = np.full(len(starts), 0.25)
    for task in recording.tasks:
        share = covered_share([(task.start, task.end)], starts, window_s)
        names[share > largest] = task.name
        largest = np.maximum(largest, share)
    return names


def _labels(
    recipe: Recipe, recording: Recording, starts: Array, strategy: Strategy
) -> tuple[Array, str]:
    """Each window's label, and the reason if the strategy can give this person none."""
    try:
        labels = label_windows(
            recording,
            starts,
            strategy,
            threshold=recipe.label_threshold,
            rests=recipe.rests,
            window_s=recipe.window_s,
        )
    except CannotLabelError as error:
        return np.full(len(starts), np.nan), str(error)
    return labels, ""


def _why_unscored(table: pd.DataFrame, why_unlabelled: str) -> str:
    """The reason if none of a person's windows can be scored, or else ""."""
    if table.empty:
        return "shorter than one window"
    if not table["usable"].any():
        reasons = table["reason"][table["reason"] != BETWEEN_SESSIONS]
        return reasons.mode()[0] if len(reasons) else BETWEEN_SESSIONS
    if not is_scored(table).any():
        return why_unlabelled or "no window is both usable and labelled"
    return ""


def _windows(
    recipe: Recipe,
    recording: Recording,
    starts: Array,
    streams: dict[str, Stream],
    absent: set[str],
) -> tuple[pd.DataFrame, str]:
    """One person's windows, and the reason if none of them can be scored."""
    measured = features_at(
        starts,
        streams,
        recipe.features,
        window_s=recipe.window_s,
        min_coverage=recipe.min_coverage,
        limits=_limits(recipe, recording),
        absent=absent,
        ahead=recipe.scope not in normalize.STREAMING,
    )
    why_aside = _set_aside(recipe, recording, starts)
    aside = why_aside != ""
    label, why_unlabelled = _labels(recipe, recording, starts, recipe.labels)
    protocol, _ = _labels(recipe, recording, starts, "protocol")
    columns = {
        "person": recording.person,
        "start_s": starts,
        "task": _task_names(recording, starts, recipe.window_s),
        "usable": measured["usable"] & ~aside,
        "reason": np.where(aside, why_aside, measured["reason"]),
        "label": label,
        "protocol": protocol,
    }
    for name in map(feature_name, recipe.features):
        columns[name] = np.where(aside, np.nan, measured[name])
    table = pd.DataFrame(columns)
    return table, _why_unscored(table, why_unlabelled)


def is_scored(windows: pd.DataFrame) -> np.ndarray:
    """Which windows are usable and labelled."""
    return (windows["usable"] & windows["label"].notna()).to_numpy()


def _visits(recording: Recording) -> Iterator[tuple[float, list[Task]]]:
    """When each session begins, and its tasks of rest and of stress."""
    tasks = [task for task in recording.tasks if task.kind != "other"]
    middles = np.array([(task.start + task.end) / 2 for task in tasks])
    sessions = recording._session_at(middles)
    for number, (start, _) in enumerate(recording._spans.values()):
        yield start, [task for task, own in zip(tasks, sessions, strict=True) if own == number]


def _clocks(recording: Recording, starts: Array) -> dict[str, Array]:
    """Three ways to tell the time: since the session began, since its first task, and of day."""
    visits = list(_visits(recording))
    began = np.array([start for start, _ in visits])
    first_task = np.array([tasks[0].start if tasks else start for start, tasks in visits])
    first_task = np.where(np.abs(first_task - began) < AT_ONCE_S, began, first_task)
    session = np.maximum(np.searchsorted(began, starts, "right") - 1, 0)
    time_of_day = np.full(len(starts), np.nan)
    for clock in recording._clocks:
        since = (starts >= clock.at) | np.isnan(time_of_day)
        time_of_day[since] = (clock.time_of_day + starts[since] - clock.at) % DAY_S
    return {
        "clock": starts - began[session],
        "task_clock": starts - first_task[session],
        "time_of_day": time_of_day,
    }


def _begins_early(study: Study) -> bool:
    """Whether files begin long before their visits, as a watch's export of the whole day does.

    The time since such a file began would hide a fixed order of tasks.
    """
    visits = [visit for recording in study for visit in _visits(recording) if visit[1]]
    early = any(tasks[0].start - start > LONGEST_LEAD_S for start, tasks in visits)
    return early and all(tasks[-1].end - tasks[0].start < LONGEST_VISIT_S for _, tasks in visits)


def _confounds(
    recording: Recording, starts: Array, window_s: float, raw: dict[str, Stream]
) -> pd.DataFrame:
    """What could give the label away without any physiology: lost signal, time and movement."""
    columns = {}
    for name, stream in raw.items():
        if not kind_of(name).within:
            covered = Windowed(stream, starts, window_s).covered_s / window_s
            columns[f"missing {name}"] = 1 - np.minimum(covered, 1)

    columns |= _clocks(recording, starts)

    if any(name in recording.signals for name in ACTIVITY_CHANNELS):
        level = activity_level(recording)
        known = ~np.isnan(level.values)
        middles = level.times + 0.5 / level.fs
        blocks = Stream(middles, level.values, seconds=known.astype(float), adjacent=known)
        mean_level = STATISTICS["mean"](Windowed(blocks, starts, window_s))
        columns["movement"] = np.log(mean_level + 1e-4)
    return pd.DataFrame(columns, index=range(len(starts)))


@dataclass(frozen=True, eq=False)
class Extraction:
    """A study's windows, the features that it can give, and the people who cannot be scored.

    `confounds` has a row for each window too.
    """

    windows: pd.DataFrame
    features: list[str]
    skipped: dict[str, str]
    confounds: pd.DataFrame

    def only(self, labels: pd.Index) -> "Extraction":
        """With just the windows of this index."""
        return replace(self, windows=self.windows.loc[labels], confounds=self.confounds.loc[labels])


def _with_cut(recipe: Recipe, study: Study) -> Recipe:
    """Cho's labelings learn one cut between stress and rest, from everyone's ratings."""
    if recipe.labels not in CLUSTERINGS or recipe.label_threshold is not None:
        return recipe
    cut = cluster_cut((recording.reports for recording in study), str(recipe.labels))
    return recipe if np.isnan(cut) else recipe.replace(label_threshold=cut)


def window_starts(recipe: Recipe, recording: Recording) -> Array:
    """From time 0; or with `align="task"`, from each task's start, and wholly inside it."""
    spans = [(0.0, recording.duration)]
    if recipe.align == "task" and recording.tasks:
        spans = [(task.start, task.end) for task in recording.tasks]
        if recipe.temporal != "none":
            # A second layer must run through the pauses too, or it would learn where tasks begin.
            edges = [0.0, *np.ravel(spans), recording.duration]
            spans = list(pairwise(edges))
    parts = [
        start + whole_windows(end - start, recipe.window_s, recipe.step_s) for start, end in spans
    ]
    return np.concatenate(parts)


def labels_of(recipe: Recipe, study: Study) -> Array:
    """The column `label` of `extract`, without the wait for the features."""
    recipe = _with_cut(recipe, study)
    people = []
    for recording in study:
        labels, _ = _labels(recipe, recording, window_starts(recipe, recording), recipe.labels)
        people.append(labels)
    return np.concatenate(people)


def run(
    recipe: Recipe, study: Study, starts_of: Callable[[Recording], Array] | None = None
) -> Extraction:
    """Read, normalize, cut into windows and label each recording.

    With `starts_of`, each recording's windows start at the times that it gives.
    """
    if not (isinstance(recipe, Recipe) and isinstance(study, Study)):
        raise StresskitError(
            f"Expected a Recipe and then a Study; got {type(recipe).__name__} and "
            f"{type(study).__name__}."
        )
    recipe = _with_cut(recipe, study)
    starts = {}
    streams = {}
    confounds = []
    for recording in study:
        person = recording.person
        if starts_of:
            starts[person] = starts_of(recording)
        else:
            starts[person] = window_starts(recipe, recording)
        raw = _read(recipe, recording)
        streams[person] = _prepared(recipe, recording, raw)
        confounds.append(_confounds(recording, starts[person], recipe.window_s, raw))

    # A stream that nobody has is not needed in any window, and its features are left out.
    absent = {*KINDS, *streams_of(recipe.features)}.difference(*streams.values())
    tables = []
    skipped = dict(study.excluded)
    for recording in study:
        person = recording.person
        table, why_unscored = _windows(recipe, recording, starts[person], streams[person], absent)
        tables.append(table)
        if why_unscored:
            skipped[person] = why_unscored

    windows = pd.concat(tables, ignore_index=True)
    names = [feature_name(feature) for feature in recipe.features]
    features = list(windows[names].dropna(axis=1, how="all"))
    confound_table = pd.concat(confounds, ignore_index=True)
    if _begins_early(study):
        confound_table["clock"] = confound_table["task_clock"]
    return Extraction(windows, features, skipped, confound_table)


def extract(recipe: Recipe, data: Study | Recording) -> pd.DataFrame:
    """A row per window, before any model sees it.

    Returns
    -------
    DataFrame
        `person`, `start_s`, `task`, `usable`, `reason`, `label` (by the recipe's strategy),
        `protocol` (by the protocol), and the features.
    """
    return run(recipe, Study("", (data,)) if isinstance(data, Recording) else data).windows
