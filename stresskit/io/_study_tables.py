"""A study's tables of tasks, self-reports and recordings. Each is known by its columns."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _read
from stresskit.io._cells import MISSING, numbers, texts
from stresskit.io._export import SECONDS, about, quoted
from stresskit.io._names import is_unit, unit_of, words
from stresskit.io._source import from_path
from stresskit.io._text import File
from stresskit.io.formats import excel

_TIME = r"( ?(time|timestamp|at))?( (s|sec|secs|seconds|ms|min|minutes))?"
_COLUMNS = {
    "person": r"(person|participant|subject)( ?(id|name|code))?|id|pid",
    "start": rf"(start|begin|onset|from){_TIME}",
    "end": rf"(end|stop|offset|to){_TIME}",
    "task": r"(task|condition|phase|stage|activity|label|event)( name)?",
    "kind": r"kind",
    "session": r"(session|ses|visit|day)( ?(id|name|number|no|nr))?",
    "rating": r"(stress )?(rating|score)( \d+( to)? \d+)?|stress|self report",
    "time": rf"(time|timestamp){_TIME}",
    "low": r"(scale )?(low|min|lowest)",
    "high": r"(scale )?(high|max|highest)",
    "file": r"file( ?name)?|path|recording",
    **{name: name.replace("_", " ") for name in ("fs", "column", "unit", "time_unit", "sheet")},
    "time_column": "time column",
    "source": "source",
    "timezone": r"time ?zone",
    "since": "since",
    "until": "until",
}
STUDY_TABLE = re.compile(r"tasks|(self.?)?reports|recordings", re.I)  # Their usual names.
# A comment, a rule or a total. A # that begins a word, with a delimiter after it, may be a name.
_ASIDE = r"(#(?![^\s,;|]+[,;\t|])|```|-{3}|(?i:(grand )?total)\W*?[,;\t|\n])"
TIME_COLUMNS = ("start", "end", "time")
NAME_COLUMNS = ("person", "task")  # In which NA, None and the like are names.
LEAST_TASK_S = 5.0
MOST_BYTES = 5 * 10**6


def _is_grouped(cell: str, marks: str) -> bool:
    """Whether it is like 1.200 or 1,200, with one of these marks. That may be 1,200 s or 1.2 s."""
    return bool(re.fullmatch(r"[1-9][.,]\d{3}", cell)) and cell[1] in marks


class Row(dict[str, str]):
    """A row's cells by column. Asking for an empty one is an error."""

    def __init__(self, cells: dict[str, str], file: str, line: int, units: dict[str, str]) -> None:
        super().__init__()
        for column, text in cells.items():
            says_missing = column not in NAME_COLUMNS and MISSING.fullmatch(text)
            if text and not says_missing:
                self[column] = text
        self._written = cells
        self.table = file
        self.line = line
        self.thousands = ""  # What separates thousands in the table's times, if anything.
        self.place = f"{file}, row {line}"
        self._units = units

    def __missing__(self, column: str) -> str:
        cell = self._written.get(column)
        if cell:
            raise StresskitError(f"Its {column} is {quoted(cell)}, which is no value. Give one.")
        raise StresskitError(f"Its {column} is empty.")

    def number(self, column: str) -> float:
        cell = self[column]
        value = numbers(pd.Series([cell], dtype=object))[0]
        if np.isnan(value):
            raise StresskitError(f"Its {column}, {quoted(cell)}, is not a number or a time.")
        if column in TIME_COLUMNS and _is_grouped(cell, self.thousands):
            return float(round(value * 1000))
        return float(value)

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


def _groups_thousands(rows: list[Row], mark: str) -> bool:
    """It does if, with the mark read as a decimal one, some row would last next to no time."""
    for row in rows:
        if not any(_is_grouped(row.get(column, ""), mark) for column in TIME_COLUMNS):
            continue
        if "min" in map(row._units.get, TIME_COLUMNS):
            return False
        if not (row.get("start") and row.get("end")):
            return True  # Nobody rates the first ten seconds, to the millisecond.
        with contextlib.suppress(StresskitError):  # It is reported when its row is read.
            if row.number("end") - row.number("start") < LEAST_TASK_S:
                return True
    return False


def _header(file: File) -> tuple[int, str, list[str]] | None:
    """The first line that names a person and one more column: its number, delimiter and titles."""
    for number, line in enumerate(file.lines[:50]):
        for delimiter in ",;\t|":
            titles = line[:5000].split(delimiter)
            columns = [column for column in map(_column, titles) if column]
            if "person" in columns and len(columns) > 1:
                return number, delimiter, titles
    return None


def _sheet(path: Path, file: File, label: str) -> Sheet | None:
    header = _header(file)
    if header is None:
        return None
    above, delimiter, titles = header
    places: dict[str, int] = {}
    for place, title in enumerate(titles):
        column = _column(title)
        if column:
            places.setdefault(column, place)
    units = {column: unit_of(titles[place]) for column, place in places.items()}
    rows = []
    cells = File(file.source, delimiter).load(above + 1, len(titles), [*places.values()], _ASIDE)
    for line, written in cells.apply(texts).iterrows():
        row = Row(dict(zip(places, written, strict=True)), label, line, units)
        if not all(_column(cell) or is_unit(cell) for cell in row.values()):  # A header again.
            rows.append(row)
    thousands = "".join(mark for mark in ".," if _groups_thousands(rows, mark))
    for row in rows:
        row.thousands = thousands
    return Sheet(path, set(places), rows)


def _sheets(path: Path) -> Iterator[Sheet | None]:
    source = from_path(path)
    if path.suffix.lower() in (".xlsx", ".xlsm"):
        with _read.opened(source):  # Checks the limits on an archive.
            found = excel.sheets(source, None)
        for title, sheet in found.items():
            if sheet.head.strip():
                label = f"{path.name}, sheet {title}" if len(found) > 1 else path.name
                yield _sheet(path, sheet, label)
    else:
        yield _sheet(path, File(source), path.name)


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
        if "tasks" in found:
            name = found["tasks"].path.name
            raise StresskitError(f"{name}: It has a header and no rows. Add a row for each task.")
        raise StresskitError(
            "It has no table of tasks. Add tasks.csv, with a row for each task and the columns "
            "person, start, end and task."
        )
    return {role: found[role] for role in ("recordings", "tasks", "reports") if role in found}


def tables_in(folder: Path) -> set[Path]:
    """A folder's study tables, by their columns or else by their names."""
    found = {p for p in _read.files_in(folder) if STUDY_TABLE.fullmatch(p.stem) and p.is_file()}
    with contextlib.suppress(StresskitError):
        found |= {sheet.path for sheet in find(folder).values()}
    return found


def _lacking(stem: str, sheets: list[Sheet]) -> str:
    needed = {"tasks": ("person", "start", "end", "task"), "recordings": ("person", "file")}
    wanted = needed.get(stem, ("person", "start", "end", "rating"))
    absent = [column for column in wanted if not (sheets and column in sheets[0].columns)]
    return f"Its header needs the columns {', '.join(wanted)}" + (
        f", and lacks {', '.join(absent)}." if sheets else "."
    )
