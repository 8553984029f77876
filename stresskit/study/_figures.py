"""A study's figures, as SVG whose text is text."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from stresskit import plots
from stresskit.io import printable
from stresskit.progress import progress
from stresskit.recording import DAY_S, Recording, Study
from stresskit.report import drawing, shortened, svg_of
from stresskit.signals import runs
from stresskit.study._audit import ALL_STRESS, Audit
from stresskit.study._shifts import LAGS_S, USUAL_S
from stresskit.study._words import without_unit
from stresskit.study._work import Work

TIMELINES_A_FIGURE = 10
BARS_A_ROW = 40
MOST_POINTS = 500
MOST_CURVES = 60
MOST_FEATURES = 15
LETTERS_ACROSS = 135  # Of task names, over one timeline.
LONG_S = 6 * 3600  # A longer recording's axis shows hours, or the clock.
TICK_HOURS = (1, 2, 3, 6, 12, 24, 48, 96, 168)
MOST_TICKS = 8
HEART = "black"
MOVEMENT = plots.PALETTE[0]
SPARSE = plots.PALETTE[1]
RATED = plots.PALETTE[4]
OTHERS = ("coverage", "effects", "ratings", "shifts", "scores", "people", "importance")


def _cut(name: str, letters: int) -> str:
    return printable(name if len(name) <= letters else name[: letters - 1] + "…")


def _legend(fig: Figure, handles: list, below: Axes | None = None) -> None:
    """Below the axes, where it covers nothing."""
    last = below or fig.axes[-1]
    height_pt = 72 * fig.get_figheight() * last.get_position().height
    place: Any = {"loc": "upper center", "bbox_to_anchor": (0.5, -50 / height_pt)}
    last.legend(handles=handles, ncols=3, frameon=False, fontsize=8.5, **place)


def _gaps(ax: Axes, lost: pd.Series, step_s: float, height: float, colour: str) -> None:
    edges = np.column_stack(runs(lost.to_numpy())) * step_s / 60
    spans = [(start, end - start) for start, end in edges]
    ax.broken_barh(spans, (0, height), transform=ax.get_xaxis_transform(), color=colour, lw=0)


def _name_tasks(ax: Axes, recording: Recording) -> None:
    place = ax.get_xaxis_transform()
    for task in recording.tasks:
        letters = int(LETTERS_ACROSS * (task.end - task.start) / max(recording.duration, 60))
        if letters >= 5:
            middle = (task.start + task.end) / 120
            name = _cut(task.name, letters)
            ax.text(middle, 1.02, name, transform=place, ha="center", va="bottom", size=7)
    for name, (start, _) in recording.sessions.items():
        ax.axvline(start / 60, color=plots.UNUSABLE, lw=0.8)
        ax.text(start / 60, 0.97, f" {_cut(name, 20)}", transform=place, va="top", size=7)


def _draw_ratings(ax: Axes, recording: Recording) -> None:
    """Each at the time that it was given, on a scale of its own at the right."""
    reports = recording.reports
    low = min(report.scale[0] for report in reports)
    high = max(report.scale[1] for report in reports)
    bottom = 0.15
    top = 0.92
    heights = np.interp([report.rating for report in reports], [low, high], [bottom, top])
    minutes = [report.end / 60 for report in reports]
    inside = [0 <= minute <= recording.duration / 60 + 1 for minute in minutes]
    place = ax.get_xaxis_transform()
    at = np.compress(inside, minutes)
    ax.plot(at, heights[inside], "o", ms=3.5, color=RATED, transform=place, clip_on=False)
    for value, height in ((low, bottom), (high, top)):
        ax.text(
            1.012, height, f"{value:g}", transform=ax.transAxes, va="center", size=8, color=RATED
        )


def _clock_ticks(ax: Axes, recording: Recording) -> None:
    """Dates and times of day where they are known, and else hours since the start."""
    hours = recording.duration / 3600
    step_s = 3600 * next((h for h in TICK_HOURS if hours / h <= MOST_TICKS), hours / MOST_TICKS)
    first = recording._clock_at(0)
    offset = -first.time_of_day % min(step_s, DAY_S) if first else 0
    ticks = np.arange(offset, recording.duration, step_s)
    labels = []
    for at in ticks:
        clock = recording._clock_at(at)
        labels.append(clock.text("\n") if clock else f"{at / 3600:.0f} h")
    ax.set_xticks(ticks / 60, labels, size=7.5)


def _timeline(ax: Axes, audit: Audit, recording: Recording, most_movement: float) -> None:
    trace = audit.traces[recording.person]
    trace = trace.assign(minute=(trace.index + 0.5) * audit.step_s / 60)
    rows_a_point = max(math.ceil(len(trace) / MOST_POINTS), 1)
    shown = trace.groupby(trace.index // rows_a_point).mean()
    plots.shade_tasks(ax, recording)
    _name_tasks(ax, recording)
    if shown["movement"].notna().any():
        level = 0.12 + 0.3 * np.minimum(shown["movement"] / most_movement, 1)
        ax.plot(shown["minute"], level, transform=ax.get_xaxis_transform(), color=MOVEMENT, lw=0.8)
    worn = recording._session_at(60 * trace["minute"].to_numpy()) >= 0
    _gaps(ax, trace["hr"].isna() & worn, audit.step_s, 0.09, plots.UNUSABLE)
    if trace["rr"].notna().any():
        _gaps(ax, trace["rr"].isna() & trace["hr"].notna(), audit.step_s, 0.06, SPARSE)
    ax.plot(shown["minute"], shown["hr"], color=HEART, lw=0.9)
    if recording.reports:
        _draw_ratings(ax, recording)
    if recording.duration > LONG_S:
        _clock_ticks(ax, recording)

    low, high = shown["hr"].quantile([0.005, 0.995]).fillna(70) + np.array([-2, 2])
    end = max(recording.duration, 60) / 60
    ax.set(xlim=(0, end), ylim=(low - 0.5 * (high - low), high), ylabel="bpm")
    ax.set_yticks([round(low + 2), round(high - 2)])
    began = recording._clock_at(0)
    if began:
        ax.set_title(f"from {began.text(', ')}", loc="right", pad=12, size=8)


def _timelines(audit: Audit, people: tuple[Recording, ...]) -> Figure:
    kinds = {task.kind for recording in people for task in recording.tasks}
    rated = any(recording.reports for recording in people)
    title = "Heart rate should rise inside the orange tasks"
    if "stress" not in kinds:
        title = "Heart rate, and each rating when it was given" if rated else "Heart rate"
    fig, axes = plots.figure(
        title, data=audit.study, rows=len(people), height=1.6 + 1.5 * len(people), squeeze=False
    )
    most = pd.concat(trace["movement"] for trace in audit.traces.values()).quantile(0.98)
    names = shortened(audit.listed.people, 60)
    for ax, recording in zip(axes[:, 0], people, strict=True):
        _timeline(ax, audit, recording, most or 1.0)
        ax.set_title(names[recording.person], loc="left", pad=12, weight="bold", size=9.5)
        if recording.duration <= LONG_S and (
            recording is people[-1] or people[-1].duration > LONG_S
        ):
            ax.set_xlabel("Minutes since the recording began")

    handles: list[Any] = [Line2D([], [], color=HEART, label="heart rate")]
    if most >= 0:
        handles.append(Line2D([], [], color=MOVEMENT, label="movement, on one scale"))
    if rated:
        handles.append(Line2D([], [], color=RATED, marker="o", ms=4, ls="", label="rating (right)"))
    if kinds - {"other"}:
        handles.append(Patch(color=plots.STRESS, alpha=0.25, label="stress task"))
        handles.append(Patch(color=plots.REST, alpha=0.12, label="rest or control"))
    handles.append(Patch(color=plots.UNUSABLE, label="gap: no heart rate"))
    handles.append(Patch(color=SPARSE, label="gap: no beat intervals"))
    _legend(fig, handles)
    return fig


def _bars(
    title: str, values: pd.Series, label: str, study: Study, mark: float | None = None
) -> Figure:
    ordered = values.dropna().sort_values().rename(shortened(study.people, 24))
    parts = np.array_split(np.arange(len(ordered)), math.ceil(len(ordered) / BARS_A_ROW))
    longest_in = 0.07 * max(map(len, ordered.index))
    height = 1 + (1.8 + longest_in) * len(parts)
    fig, axes = plots.figure(title, data=study, rows=len(parts), height=height, squeeze=False)
    for ax, rows in zip(axes[:, 0], parts, strict=True):
        plots.per_person(ax, ordered.iloc[rows].to_frame("value"), "value")
        ax.set_ylabel(label)
        if mark is not None:
            ax.axhline(mark, color="black", ls=":", lw=1)
    return fig


def _coverage(work: Work) -> Figure | None:
    audit = work.audit
    covered = audit.coverage("person")[audit.measures]
    if covered.empty:
        return None
    least = covered.mean().idxmin()
    title = f"Coverage of the scarcest measure: {printable(without_unit(least))}"
    return _bars(title, covered[least], "Share of minutes", audit.study)


def _lags(work: Work) -> Figure | None:
    shifts = work.audit.shifts
    if shifts is None:
        return None
    title = "How well heart rate follows the tasks, if their times are moved"
    fig, ax = plots.figure(title, data=work.audit.study, height=3.8)
    ax.plot(LAGS_S, shifts.fits[:MOST_CURVES].T, color=plots.UNUSABLE, lw=0.5, alpha=0.5)
    (mean,) = ax.plot(LAGS_S, shifts.fits.mean(axis=0), color=plots.STRESS, lw=2.2, label="mean")
    usual = ax.axvspan(*USUAL_S, color=plots.REST, alpha=0.15, lw=0, label="where it should peak")
    ax.set(xlabel="Seconds added to the listed times", ylabel="Fit (z-score)", xlim=LAGS_S[[0, -1]])
    _legend(fig, [mean, Line2D([], [], color=plots.UNUSABLE, lw=0.8, label="one person"), usual])
    return fig


def _effects(work: Work) -> Figure | None:
    effects = work.audit.effects
    table = effects[(effects["task"] == ALL_STRESS) & effects["size"].notna()]
    if table.empty or work.by_ratings:
        return None
    title = "What stress changed, in standard deviations of people's changes"
    fig, ax = plots.figure(title, data=work.audit.study, height=1.4 + 0.32 * len(table))
    names = table["measure"].map(without_unit)
    labels = names.map(shortened(names, 30))
    ax.barh(range(len(table)), table["size"], color=plots.PALETTE[0], tick_label=labels)
    ax.axvline(0, color="black", lw=0.8)
    ax.set(xlabel="Effect size, d: stress less rest", ylim=(len(table) - 0.5, -0.5))
    return fig


def _ends(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A column and its interval, as `value`, `value_low` and `value_high`."""
    ends = ("", "_low", "_high")
    return table[[column + end for end in ends]].set_axis([f"value{end}" for end in ends], axis=1)


def _associations(work: Work) -> Figure | None:
    if work.ratings is None or work.ratings.associations["r"].isna().all():
        return None
    table = work.ratings.associations.set_index("measure")
    parts = {"as measured": _ends(table, "r")}
    if work.ratings.adjusted_for:
        parts[f"allowing for {' and '.join(work.ratings.adjusted_for)}"] = _ends(
            table, "adjusted_r"
        )
    long = pd.concat(parts, names=["how"]).dropna(subset="value").reset_index()
    title = "How each measure goes with the ratings, within people"
    fig, ax = plots.figure(title, data=work.audit.study, height=2 + 0.36 * len(table))
    plots.intervals(ax, long, "value", row="measure", hue="how")
    ax.axvline(0, color=plots.UNUSABLE, ls=":")
    ax.set_xlabel("Correlation, with its 95% interval")
    _legend(fig, ax.get_legend_handles_labels()[0])
    return fig


def _scores(work: Work) -> Figure | None:
    if not work.scored:
        return None
    table = work.results[work.results["reason"] == ""].set_index("recipe")
    table = table.rename(shortened(table.index, 30))
    parts = {"its own windows": _ends(table, "auc")}
    if table["shared_auc"].notna().any():
        parts["the shared windows"] = _ends(table, "shared_auc")
    title = "A recipe means little unless it beats the baselines below it"
    fig, ax = plots.figure(title, data=work.audit.study, height=1.9 + 0.36 * len(table))
    plots.intervals(
        ax, pd.concat(parts, names=["on"]).reset_index(), "value", row="recipe", hue="on"
    )
    ax.axvline(0.5, color=plots.UNUSABLE, ls=":")
    ax.axhline(len(work.scored) - 0.5, color=plots.UNUSABLE, lw=0.6)
    ax.set_xlabel("AUC, with its 95% interval; 0.5 is chance")
    _legend(fig, ax.get_legend_handles_labels()[0])
    return fig


def _people(work: Work) -> Figure | None:
    if not work.scored:
        return None
    name, result = next(iter(work.scored.items()))
    own = result.per_person()["auc"]
    if own.isna().all():
        return None
    title = f"Each person's AUC under {printable(name)}; the dotted line is chance"
    return _bars(title, own, "AUC", work.audit.study, 0.5)


def _importance(work: Work) -> Figure | None:
    table = work.importance.head(MOST_FEATURES)
    if table.empty:
        return None
    names = table["feature"].map(shortened(table["feature"], 30))
    names = names.where(~table["feature"].str.match(r"rr_(lf|mf|hf)"), names + " (narrow band)")
    title = f"What {printable(next(iter(work.scored)))} loses when one feature is shuffled"
    fig, ax = plots.figure(title, data=work.audit.study, height=1.4 + 0.26 * len(table))
    plots.intervals(ax, table.assign(feature=names), "auc_lost", row="feature")
    ax.axvline(0, color=plots.UNUSABLE, ls=":")
    ax.set_xlabel("AUC lost on held-out people, with its 95% interval")
    return fig


def names_for(study: Study) -> list[str]:
    """Every figure that a study of this size may get."""
    pages = range(1, math.ceil(len(study) / TIMELINES_A_FIGURE) + 1)
    return [*(f"timelines-{number}" for number in pages), *OTHERS]


def _each(work: Work) -> Iterator[tuple[str, Figure | None]]:
    people = work.audit.listed.recordings
    starts = range(0, len(people), TIMELINES_A_FIGURE)
    for number, start in enumerate(progress(starts, len(starts)), start=1):
        page = people[start : start + TIMELINES_A_FIGURE]
        yield f"timelines-{number}", _timelines(work.audit, page)
    drawers = (_coverage, _effects, _associations, _lags, _scores, _people, _importance)
    for name, draw in zip(OTHERS, drawers, strict=True):
        yield name, draw(work)


def figures_of(work: Work) -> dict[str, str]:
    with drawing():
        return {name: svg_of(fig) for name, fig in _each(work) if fig is not None}
