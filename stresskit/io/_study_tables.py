"""A study's tables of tasks, self-reports and recordings. Each is known by its columns."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _binary, _read
from stresskit.io._cells import MISSING, numbers, plain
from stresskit.io._export import SECONDS, about, quoted
from stresskit.io._names import unit_of, words
from stresskit.io._source import Source, from_path
from stresskit.io._text import Text

_TIME = r"( ?(time|timestamp|at))?( (s|sec|secs|seconds|ms|min|minutes))?"
_COLUMNS = {
    "person": r"(person|participant|subject)( ?(id|name|code))?|id|pid",
    "start": rf"(start|begin|onset|from){_TIME}",
    "end": rf"(end|stop|offset|to){_TIME}",
    "task": r"(task|condition|phase|stage|activity|label|event)( name)?",
    "kind": r"kind",
    "rating": r"(stress )?(rating|score)( \d+( to)? \d+)?|stress|self report",
    "time": rf"(time|timestamp){_TIME}",
    "low": r"(scale )?(low|min|lowest)",
    "high": r"(scale )?(high|max|highest)",
    "file": r"file( ?name)?|path|recording",
    **{name: name.replace("_", " ") for name in ("fs", "column", "unit", "time_unit", "sheet")},
    "timezone": r"time ?zone",
}
STUDY_TABLE = re.compile(r"tasks|(self.?)?reports|recordings", re.I)  # Their usual names.
MOST_BYTES = 5 * 10**6


class Row(dict[str, str]):
    """A row's cells by column. Asking for an empty one is an error."""

    def __init__(self, cells: dict[str, str], file: str, line: int, units: dict[str, str]) -> None:
        super().__init__({column: cell for column, cell in cells.items() if cell})
        self.line, self.place, self._units = line, f"{file}, row {line}", units

    def __missing__(self, column: str) -> str:
        raise StresskitError(f"Its {column} is empty.")

    def number(self, column: str) -> float:
        cell = self[column]
        if np.isnan(value := numbers(pd.Series([cell], dtype=object))[0]):
            raise StresskitError(f"Its {column}, {quoted(cell)}, is not a number or a time.")
        # No one times a task to the millisecond in its first ten seconds.
        grouped = column in ("start", "end", "time") and re.fullmatch(r"[1-9][.,]\d{3}", cell)
        return float(round(value * 1000) if grouped and self._units.get(column) != "min" else value)

    def seconds(self, column: str) -> float:
        """How many there are in one of the column's unit."""
        return SECONDS.get(self._units[column], 1.0)


@dataclass(frozen=True)
class Sheet:
    path: Path
    columns: set[str]
    rows: list[Row]


def _column(title: str) -> str | None:
    return next((c for c, pattern in _COLUMNS.items() if re.fullmatch(pattern, words(title))), None)


def _sheet(path: Path, source: Source, label: str) -> Sheet | None:
    text = Text(source)
    headers = (
        (number, delimiter, titles)
        for number, line in enumerate(text.lines[:50])
        for delimiter in ",;\t|"
        if "person" in map(_column, titles := line[:5000].split(delimiter))
        and sum(map(bool, map(_column, titles))) > 1
    )
    if (header := next(headers, None)) is None:
        return None
    above, delimiter, titles = header
    places = {c: p for p, c in reversed(list(enumerate(map(_column, titles)))) if c}
    units, rows = {column: unit_of(titles[place]) for column, place in places.items()}, []
    with text.open() as file:
        lines = [line.replace("\0", "") for line in file][above + 1 :]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            named = {c: plain(cells[p]) for c, p in places.items() if p < len(cells)}
            named = {c: v for c, v in named.items() if c == "person" or not MISSING.fullmatch(v)}
            first = named.get("person", "")
            again = _column(first) == "person" and all(map(_column, named.values()))
            aside = re.match(r"#|```|-{3}|(grand )?total$", plain(cells[0]) if cells else "", re.I)
            if any(named.values()) and not (again or aside):
                rows.append(Row(named, label, above + 1 + reader.line_num, units))
    except csv.Error:
        raise StresskitError(
            f"A quotation mark before row {above + reader.line_num} never closes."
        ) from None
    return Sheet(path, set(places), rows)


def _sheets(path: Path) -> Iterator[Sheet | None]:
    source = from_path(path)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        with _read.opened(source):  # Checks the limits on an archive.
            found = list(_binary.sheets(source, None))
        for title, sheet in found:
            if sheet.head(1000).strip():
                yield _sheet(path, sheet, path.name + f", sheet {title}" * (len(found) > 1))
    else:
        yield _sheet(path, source, path.name)


def _roles(columns: set[str]) -> Iterator[str]:
    if {"start", "end"} <= columns and {"task", "kind"} & columns:
        yield "tasks"
    elif "file" in columns:
        yield "recordings"
    if "rating" in columns and {"task", "end", "time"} & columns:
        yield "reports"


def find(folder: Path) -> dict[str, Sheet]:
    """The folder's tables by role, the one of recordings first."""
    found: dict[str, Sheet] = {}
    for path in _read.files_in(folder):
        if path.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx", ".xlsm"):
            continue
        expected = STUDY_TABLE.fullmatch(path.stem)
        try:
            with about(path.name):
                small = path.is_file() and path.stat().st_size < MOST_BYTES
                sheets = [sheet for sheet in (_sheets(path) if small else ()) if sheet]
                roles = [(role, sheet) for sheet in sheets for role in _roles(sheet.columns)]
                if expected and not roles:
                    raise StresskitError(_lacking(path.stem.lower(), sheets))
        except StresskitError:
            if expected:
                raise
            continue  # It may be a recording, which is read later.
        for role, sheet in roles:
            other = found.setdefault(role, sheet)
            if role == "reports" and other is not sheet and "tasks" in _roles(other.columns):
                found[role] = sheet
            elif other is not sheet and not (
                role == "reports" and "tasks" in _roles(sheet.columns)
            ):
                raise StresskitError(
                    f"{other.path.name} and {path.name} both list {role}. Keep one."
                )
    if not any(found[role].rows for role in ("tasks", "reports") if role in found):
        raise StresskitError(
            "It has no table of tasks. Add tasks.csv, with a row for each task and the columns "
            "person, start, end and task."
        )
    return {role: found[role] for role in ("recordings", "tasks", "reports") if role in found}


def _lacking(stem: str, sheets: list[Sheet]) -> str:
    needed = {"tasks": ("person", "start", "end", "task"), "recordings": ("person", "file")}
    wanted = needed.get(stem, ("person", "start", "end", "rating"))
    absent = [column for column in wanted if not (sheets and column in sheets[0].columns)]
    return f"Its header needs the columns {', '.join(wanted)}" + (
        f", and lacks {', '.join(absent)}." if sheets else "."
    )
