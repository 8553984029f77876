"""A table's rows as numbers: those of the days and the device asked for, in order of time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _days, _times, _timing
from stresskit.io._export import Options, check_span, quoted
from stresskit.io._names import Name, words
from stresskit.io._times import Stamps
from stresskit.recording import Array, Mask

JITTER_S = 2.0  # By which a sample's stamp may be earlier than the one before.
MOST_SOURCES = 50  # A column with more values than this does not name devices.


class Column(NamedTuple):
    name: Name
    values: Array


@dataclass(frozen=True, eq=False)
class Rows:
    """`columns` are by role. `lines` are the rows' numbers in the file, `sources` their devices."""

    columns: dict[str, Column]
    stamps: Stamps | None
    lines: pd.Index
    invalid: Mask
    sources: np.ndarray | None = None

    @property
    def times(self) -> Array:
        """Of rows that have stamps."""
        assert self.stamps is not None
        return self.stamps.seconds

    def take(self, rows: np.ndarray) -> "Rows":
        every = (
            rows.all() if rows.dtype == bool else np.array_equal(rows, np.arange(len(self.lines)))
        )
        if every:
            return self  # A day of ECG is too large to copy for nothing.
        return Rows(
            {role: Column(name, values[rows]) for role, (name, values) in self.columns.items()},
            None if self.stamps is None else self.stamps.take(rows),
            self.lines[rows],
            self.invalid[rows],
            None if self.sources is None else self.sources[rows],
        )


def _joined_if_all(parts: list[np.ndarray | None]) -> np.ndarray | None:
    present = [part for part in parts if part is not None]
    return np.concatenate(present) if len(present) == len(parts) else None


def joined(parts: Sequence[Rows]) -> Rows:
    """The rows of several files of one layout, such as a watch's days."""
    stamps = [part.stamps for part in parts if part.stamps is not None]
    if len({own.clock for own in stamps}) > 1:
        raise StresskitError("Its files do not all write their times alike.")
    columns = {}
    for role, column in parts[0].columns.items():
        values = np.concatenate([part.columns[role].values for part in parts])
        columns[role] = Column(column.name, values)
    seconds = np.concatenate([own.seconds for own in stamps])
    offsets = _joined_if_all([own.offsets for own in stamps])
    lines = pd.Index(np.concatenate([part.lines for part in parts]))
    invalid = np.concatenate([part.invalid for part in parts])
    sources = _joined_if_all([part.sources for part in parts])
    return Rows(columns, Stamps(seconds, stamps[0].clock, offsets), lines, invalid, sources)


def _interleaved(times: Array, others: Array) -> bool:
    """Whether `others` were taken while `times` were, and not before, after or in a pause."""
    times = np.unique(times)
    if len(times) < 2:
        return False
    steps = np.diff(times)
    inside = others[(others > times[0]) & (others < times[-1])]
    around = steps[np.searchsorted(times, inside) - 1]
    return bool((around <= max(3 * np.median(steps), _timing.WATCH_PAUSE_S)).sum() > 2)


def main_source(times_of: dict[str, Array], options: Options) -> str:
    """The device that was asked for, or else the one whose readings cover the most minutes."""
    if options.source is None:
        return max(times_of, key=lambda title: len(np.unique(times_of[title] // 60)))
    for title in times_of:
        if words(title) == words(options.source):
            return title
    raise StresskitError(
        f"It has no source {quoted(options.source)}. Choose from: {', '.join(map(repr, times_of))}."
    )


def sources_note(read: str, left: list[str]) -> list[str]:
    if not left:
        return []
    others = ", ".join(map(repr, left))
    return [f"Of its sources, {read!r} is read, and not {others}. Pick another with --source."]


def _of_one_source(rows: Rows, options: Options, notes: list[str], in_turn: bool) -> Rows:
    """Two devices differ in level, and two that count the same beats count them twice.

    So one is read. Others are kept only if they may work `in_turn`, and did.
    """
    if rows.sources is None:
        return rows
    codes, titles = pd.factorize(rows.sources)
    if len(titles) > MOST_SOURCES:
        return rows
    times_of = {title: rows.times[codes == code] for code, title in enumerate(titles)}
    main = main_source(times_of, options)
    left = [title for title in titles if title != main]
    if in_turn and options.source is None:
        left = [title for title in left if _interleaved(times_of[main], times_of[title])]
    notes += sources_note(main, left)
    if len(titles) > 1 and not left:
        notes.append(
            f"Its sources take turns, and all are read: {', '.join(map(quoted, titles))}. Pick one "
            "with --source."
        )
    return rows.take(~np.isin(titles, left)[codes])


def _with_times(rows: Rows, notes: list[str]) -> Rows:
    known = ~np.isnan(rows.times)
    if known.all():
        return rows
    first = rows.lines[~known][0]
    if known.mean() < 0.5:
        raise StresskitError(f"Most of its times cannot be read, as in row {first}.")
    notes.append(f"Rows with no time are left out: {(~known).sum():,}, such as row {first}.")
    return rows.take(known)


def _without_second_copy(rows: Rows, jitter_s: float, notes: list[str]) -> Rows:
    """Time may go back because a stretch was stored again, as after a second sync."""
    back = np.diff(rows.times) < -jitter_s
    if not back.any() or back.mean() > 0.4:  # Or the newest row comes first.
        return rows
    values = next(iter(rows.columns.values())).values.reshape(len(rows.lines), -1)
    table = pd.DataFrame(np.c_[rows.times, values])
    run = np.r_[0, np.cumsum(back)]
    first_run = pd.Series(run).groupby([table[c] for c in table], dropna=False).transform("min")
    copies = first_run.to_numpy() < run
    gone_back = rows.times < np.maximum.accumulate(rows.times) - jitter_s
    if not copies[gone_back].all() or copies.mean() > 0.4:  # Those are two recordings.
        return rows
    notes.append(f"Rows that repeat earlier ones are left out: {copies.sum():,}.")
    return rows.take(~copies)


def in_order(rows: Rows, options: Options, notes: list[str], *, database: bool = False) -> Rows:
    """The rows to read, by time. A `database` lists readings in any order, and of any device."""
    if rows.stamps is None:
        return rows
    clock = rows.stamps.clock
    rows = _with_times(rows, notes)
    if database:
        rows = rows.take(np.argsort(rows.times, kind="stable"))
    elif clock not in ("day", "hour") and rows.stamps:
        rows = replace(rows, stamps=replace(rows.stamps, seconds=_timing.mended(rows.times, notes)))
    if rows.stamps and rows.stamps.dated:
        rows = rows.take(_days.on_days(rows.stamps, options))
    rows = _of_one_source(rows, options, notes, in_turn=not database)

    assert rows.stamps is not None
    if rows.stamps.dated:
        _days.check_days(rows.stamps)
    elif clock == "elapsed":
        check_span(np.ptp(rows.times))
    rows = replace(rows, stamps=_times.continuous(rows.stamps, options.zone, notes))
    jitter_s = _timing.BATCH_S if "rr" in rows.columns else JITTER_S
    rows = _without_second_copy(rows, jitter_s, notes)
    return rows.take(_timing.order(rows.times, rows.lines.to_numpy(), jitter_s))
