"""Read a table that has a column for each channel, by the columns' names and values."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _channels, _content, _times, _timing
from stresskit.io._cells import labels, numbers
from stresskit.io._export import SECONDS, Export, Moment, Options
from stresskit.io._names import SIGNAL_ROLES, Name, places_of, words
from stresskit.io._table import Table
from stresskit.io._times import Stamps
from stresskit.io.formats.table import _beats, _flags
from stresskit.io.formats.table._clocks import Timing, clocks_in
from stresskit.io.formats.table._columns import columns_to_read, roles_of, source_in, stated_rate
from stresskit.io.formats.table._rows import Column, Rows
from stresskit.io.formats.table._series import add_rows, checked
from stresskit.io.formats.table._stamps import stated_start

# A header's words, and the app that writes them. These tables need no layout of their own.
_APPS = {
    "Polar Sensor Logger": r"\bphone (data rx )?timestamp\b",
    "HRV Logger": r"\brr\b.*\bsince start\b",
    "Shimmer": r"\btimestamp\w* .*\b(un)?cal\b",
}
_GENERIC = r"(values?|data|signal|pulse|x|y|ch|channel|col|column)? ?\d*"  # Names that say nothing.


def column_of(
    cells: pd.DataFrame, places: list[int], name: Name, notes: list[str] | None
) -> Column:
    """One column's numbers, or a row of axes for each of several."""
    axes = [numbers(cells[place], notes) for place in places]
    return Column(name, axes[0] if len(axes) == 1 else np.column_stack(axes))


def _beat_s(column: Column) -> float:
    """The usual interval in seconds, if the column holds intervals."""
    usual = _content.usual(column.values)
    return abs(usual) * SECONDS[_content.scale_of(usual) or "s"] or 1.0


def guessed_role(
    column: Column, stamps: Stamps | None, file_name: str, options: Options, notes: list[str]
) -> str:
    """What a column whose name says nothing holds, by its values."""
    fs = options.fs
    period = _timing.period_of(np.sort(_content.known(stamps.seconds))) if stamps else 0
    if period:
        fs = 1 / period
    role = _content.guess(
        column.values,
        fs,
        could_be_rate=bool(
            re.fullmatch(_GENERIC, words(column.name.text.replace("%", " percent")))
        ),
        file_name=PurePosixPath(file_name).stem,
    )
    if role != "rr":
        notes.append(f"By its values it is read as {role}. If it is not, give --kind.")
    return role


def _likely_role(column: Column, options: Options) -> str:
    """A first guess without the rate, which is enough to tell the unit of the times."""
    if _content.is_waveform(column.values):
        return "ecg"
    if options.fs:
        return ""
    if _content.is_rate(column.values):
        return "hr"
    return "rr" if _content.is_intervals(column.values) else ""


class _WideTable:
    """A table's columns by role, with their cells loaded."""

    def __init__(self, table: Table, options: Options, notes: list[str]) -> None:
        self.table = table
        self.options = options
        self.notes = notes
        self.names = roles_of(table, options)
        self.chosen = columns_to_read(table, self.names, options, notes)
        clocks = clocks_in(table, self.names, self.chosen, options)
        people = places_of(self.names, "person")[:1]
        flags = {p: name for p, name in enumerate(self.names) if name.role in ("flag", "label")}
        self.source = source_in(self.names)

        needed = {*people, *flags, *self.source}
        for places in (*self.chosen.values(), *(clock.places for clock in clocks)):
            needed.update(places)
        cells = table.load(sorted(needed))
        for place in people:
            _flags.check_one_person(cells[place])
        if "rr" in self.chosen:
            cells = _flags.one_interval_a_row(cells, self.chosen["rr"][0])
        elif options.fs and not clocks:
            cells = _flags.with_blank_stretches(cells, notes)
        self.cells = cells
        self.invalid = _flags.invalid_rows(cells, flags, notes)
        self.timing = Timing(clocks, cells)

        # The first role is the one that the table is about.
        self.role, (self.place, *_) = next(iter(self.chosen.items()))
        self.of_dates = _times.holds_times(table.peek[self.place])
        self.columns = {
            role: column_of(cells, places, self.names[places[0]], None if self.of_dates else notes)
            for role, places in self.chosen.items()
        }

    def add_peaks(self, export: Export) -> bool:
        """Add the beats, if the table gives their times or marks them among samples."""
        name, values = self.columns[self.role]
        could_be_peaks = self.role in ("", "rr", "beats")
        if self.of_dates or (could_be_peaks and _content.rises(values)):
            if self.role == "rr":
                self.notes.append(
                    "The values keep rising, so they are read as beats' times, not intervals."
                )
            peaks = _beats.peak_times(self.cells[self.place], name, self.options, self.notes)
            _beats.add_peaks(export, peaks, self.invalid)
            return True
        has_waveform = "ecg" in self.columns or "ppg" in self.columns
        if could_be_peaks and _content.are_marks(values) and not has_waveform:
            self.notes.append("Its ones among zeros are read as the marks of beats.")
            stamps = self.timing.stamps("ecg", 1.0, self.options)
            _beats.add_peaks(export, _beats.marked_peaks(values, stamps, self.options), None)
            return True
        return False

    def _settled_columns(self) -> dict[str, Column]:
        """With a role for the first column, where its name gave none or a wrong one."""
        columns = dict(self.columns)
        if all(np.isnan(column.values).all() for column in columns.values()):
            title = _channels.listed(self.names, [self.place])
            raise StresskitError(f"The column {title} holds no numbers.")
        if self.role == "beats":
            column = columns.pop("beats")
            if _beats.are_intervals(column.name, column.values, bool(columns), self.notes):
                return {"rr": column, **columns}
        elif not self.role:
            column = columns[""]
            likely = _likely_role(column, self.options)
            stamps = self.timing.stamps(likely, _beat_s(column), self.options)
            role = guessed_role(column, stamps, self.table.file_name, self.options, self.notes)
            return {role: column}
        return columns

    def rows(self) -> Rows:
        columns = checked(self._settled_columns(), self.options, self.notes)
        role, column = next(iter(columns.items()))
        stamps = self.timing.stamps(role, _beat_s(column), self.options)
        sources = None
        if self.source and role in ("rr", "hr"):
            sources = labels(self.cells[self.source[0]])
        return Rows(columns, stamps, self.cells.index, self.invalid, sources)

    def unread(self, export: Export) -> list[str]:
        """The titles of the columns of numbers that gave nothing."""
        kept = {*export.signals, self.role, "rr" if export.beats else self.role}
        if self.role == "beats" and not export.beats:
            kept.remove("beats")
        read = set(self.source)
        for role in kept & set(self.chosen):
            read.update(self.chosen[role])
        titles = []
        for place, name in enumerate(self.names):
            if place in read or name.role not in ("", "other", *SIGNAL_ROLES):
                continue
            if not np.isnan(numbers(self.table.peek[place])).all():
                titles.append(name.text or str(place + 1))
        return titles


def read_wide(table: Table, options: Options) -> Export:
    header = " ".join(map(words, table.names))
    export = Export(next((app for app in _APPS if re.search(_APPS[app], header)), "table"))
    options = replace(options, fs=options.fs or stated_rate(table))
    wide = _WideTable(table, options, export.notes)
    if not wide.add_peaks(export):
        add_rows(export, wide.rows(), options)
        dates = wide.timing.first_date() if export.start.clock == "elapsed" else None
        if dates:
            export.start = dates.at(dates.seconds[0])
        if export.format == "table" and export.beats and len(table.names) == 1:
            export.format = "RR text"
    if export.start == Moment():
        export.start = stated_start(table) or export.start
    if options.column is None:
        export.notes += _channels.unread(wide.unread(export))
    return export
