"""A study folder: recordings, a table of tasks, and perhaps self-reports."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.io import _read, _study_tables, _times
from stresskit.io._cells import is_time, plain
from stresskit.io._channels import merge
from stresskit.io._export import Export, NoSignalError, Options, about, quoted
from stresskit.io._names import kind_of, words
from stresskit.io._study_tables import Row, Sheet
from stresskit.progress import listening, progress
from stresskit.recording import DAY_S, TASK_KINDS, Recording, Report, Study, Task

SLACK_S = 300.0  # How far a task may reach beyond its recording.


def _key(name: str) -> str:
    """Names match whatever their case, and 7 is 007, since a spreadsheet drops the zeros."""
    return re.sub(r"^0+(?=\d+$)", "", name.strip().casefold().removesuffix(".0"))


def _candidates(
    folder: Path, people: set[str], depth: int = 0
) -> Iterator[tuple[str | None, Path]]:
    """Each file or folder, with the person whose name it has or begins with."""
    for path in _read.files_in(folder):
        stem = path.name if path.is_dir() else re.sub(r"(\.[A-Za-z]\w{1,3}){1,2}$", "", path.name)
        stem = plain(stem)
        ends = [len(stem), *(found.start() for found in re.finditer(r"[ _.-]", stem))]
        owners = (_key(stem[:end]) for end in sorted(ends, reverse=True))
        if (owner := next((o for o in owners if o in people), None)) or not path.is_dir():
            yield owner, path
        elif depth < 2 and not _read.is_one_recording(path):
            yield from _candidates(path, people, depth + 1)
        else:
            yield None, path


def _options(row: Row, options: Options) -> Options:
    given: dict = {f.name: row[f.name] for f in fields(Options) if row.get(f.name)}
    if "fs" in given:
        given["fs"] = row.number("fs")
    return replace(options, **given)


def _listed_file(folder: Path, row: Row) -> Path:
    path = folder / row["file"].replace("\\", "/")
    if Path(row["file"]).is_absolute() or ".." in path.relative_to(folder).parts:
        raise StresskitError(f"{quoted(row['file'])} is outside the study's folder.")
    if not (found := [p for p in (path, folder / "recordings" / row["file"]) if p.exists()]):
        raise StresskitError(f"There is no file {quoted(row['file'])}.")
    return found[0]


@dataclass
class _Person:
    name: str
    files: dict[Path, Options]
    tasks: list[Row]
    reports: list[Row]

    def export(self, folder: Path) -> Export:
        parts, notes = [], []
        for path, options in self.files.items():
            with about(path.relative_to(folder)):
                try:
                    part = _read.at_path(path, options, in_turn=True)
                    parts.append(_read.finished(part, path.name, options))
                except NoSignalError as error:
                    notes.append(f"Left out: {quoted(path.name)}: {error}")
        with about(quoted(self.name)):
            return merge(parts, notes, in_turn=True)

    @property
    def options(self) -> Options:
        return next(iter(self.files.values()))


class _Clock:
    """Turns the times of a person's rows into seconds of their recording."""

    def __init__(self, export: Export, person: _Person) -> None:
        self.start, self.zone = export.start, person.options.zone
        self.duration = export.recording().duration

    def _readings(self, row: Row, column: str) -> Iterator[float | None]:
        """Each thing that a cell could mean, the likeliest first."""
        cell, own = row[column], self.start.seconds * (self.start.clock == "elapsed")
        if not is_time(cell):
            value = row.number(column)
            if epoch := _times.from_epoch(np.array([value])):
                yield epoch.at(epoch.seconds[0]).within(self.zone).since(self.start)
            else:
                yield from (value * row.seconds(column) - zero for zero in (own, 0.0))
            return
        dotted = re.sub(r"^(\d\d?)[/-](\d\d?)[/-]", r"\1.\2.", cell)
        swapped = re.sub(r"^(\d\d?)[/-](\d\d?)[/-]", r"\2.\1.", cell)
        for text, short in ((dotted, "h:m"), (swapped, "m:s")):
            stamps = _times.parse(pd.Series([text], dtype=object), short=short)
            if np.isnan(seconds := stamps.seconds[0]):
                continue
            if stamps.clock in ("local", "utc"):
                yield stamps.at(seconds).within(self.zone).since(self.start)
            elif stamps.clock == "hour" or self.start.wall is None:
                yield seconds if stamps.clock == "hour" or text.count(":") > 1 else None
            else:
                yield (seconds - self.start.wall + SLACK_S) % DAY_S - SLACK_S
                if text.count(":") > 1:
                    yield seconds  # Or it is the time since the start.

    def __call__(self, row: Row, column: str) -> float:
        readings = list(self._readings(row, column))
        known = [float(reading) for reading in readings if reading is not None]
        if fitting := [s for s in known if -SLACK_S <= s <= self.duration + SLACK_S]:
            return fitting[0]
        cell = f"Its {column}, {quoted(row[column])},"
        if not readings:
            raise StresskitError(f"{cell} is not a time.")
        if None in readings and self.start.clock == "elapsed":
            raise StresskitError(
                f"{cell} is a clock's time, but the recording has no clock. Give seconds since "
                "its start."
            )
        if None in readings:
            raise StresskitError(
                f"{cell} and the recording are not both in UTC or both in local time. Give a "
                "column `timezone` in recordings.csv."
            )
        began = f" from {self.start.text()}" if self.start.text() else ""
        raise StresskitError(
            f"{cell} is outside the recording, which lasts {self.duration:.0f} s{began}."
        )


def _tasks(rows: list[Row], clock: _Clock) -> list[Task]:
    found: dict[Task, Row] = {}
    for row in rows:
        with about(row.place):
            name = row.get("task") or row["kind"]
            kind = words(row.get("kind", "")) or kind_of(name)
            if kind is None:
                raise StresskitError(
                    f"Is the task {quoted(name)} stress? Add a column `kind`, with one of "
                    f"{', '.join(TASK_KINDS)}."
                )
            check_choice("kind of task", kind, TASK_KINDS)
            found.setdefault(Task(name, clock(row, "start"), clock(row, "end"), kind), row)
    tasks = sorted(found, key=lambda task: task.start)
    for first, second in pairwise(tasks):
        if second.start < first.end - 1e-6:
            raise StresskitError(
                f"{found[second].place}: {quoted(second.name)} begins before {quoted(first.name)}, "
                f"in row {found[first].line}, ends."
            )
    return tasks


def _reports(
    rows: list[Row], tasks: list[Task], clock: _Clock, scale: tuple[float, float]
) -> Iterator[Report]:
    """A rating is of its own span, or its task, or the task or ten minutes before its time."""
    for row in rows:
        with about(row.place):
            if row.get("start") and row.get("end"):
                start, end = clock(row, "start"), clock(row, "end")
            elif moment := next((c for c in ("time", "end") if row.get(c)), None):
                end = clock(row, moment)
                ended = [t.start for t in tasks if t.start < end and abs(end - t.end) <= 60]
                start = ended[0] if ended else end - 600
            elif len(named := [t for t in tasks if words(t.name) == words(row["task"])]) == 1:
                start, end = named[0].start, named[0].end
            else:
                raise StresskitError(
                    f"This person has {len(named)} tasks named {quoted(row['task'])}. Name one, or "
                    "give start and end."
                )
            low, high = (
                row.number(c) if row.get(c) else s
                for c, s in zip(("low", "high"), scale, strict=True)
            )
            yield Report(start, end, row.number("rating"), (low, high))


def _scale(sheet: Sheet | None) -> tuple[float, float]:
    """The lowest and highest rating that anyone gave, for rows that state no scale."""
    ratings = []
    for row in sheet.rows if sheet else ():
        with about(row.place):
            ratings += [row.number("rating")] if row.get("rating") else []
    low = min(ratings, default=0.0)
    return low, max([*ratings, low + 1])


def _people(
    folder: Path, sheets: dict[str, Sheet], options: Options
) -> tuple[list[_Person], list[Path]]:
    people: dict[str, _Person] = {}
    for role, sheet in sheets.items():
        for row in sheet.rows:
            with about(row.place):
                person = people.setdefault(_key(row["person"]), _Person(row["person"], {}, [], []))
                if row.get("file"):
                    own = _options(row, options) if role == "recordings" else options
                    person.files.setdefault(_listed_file(folder, row), own)
                elif role == "recordings":
                    row["file"]  # Raises the error for an empty cell.
            person.tasks += [row] * (role == "tasks")
            person.reports += [row] * (role == "reports" and bool(row.get("rating")))
    listed = {path for person in people.values() for path in person.files}
    unlisted = {key for key, person in people.items() if not person.files}
    others = []
    for owner, path in _candidates(folder, set(people)):
        if path not in listed and path not in (sheet.path for sheet in sheets.values()):
            if owner in unlisted:
                people[str(owner)].files[path] = options
            elif owner is None:
                others.append(path)
    for person in people.values():
        if not person.files:
            row = next(r for s in sheets.values() for r in s.rows if r["person"] == person.name)
            raise StresskitError(
                f"{row.place}: No file or folder is named after {quoted(person.name)}. Rename "
                "one, or list it in recordings.csv."
            )
    return list(people.values()), others


def _recording(folder: Path, person: _Person, scale: tuple[float, float]) -> Recording:
    with listening(lambda done, total: None):
        export = person.export(folder)
    clock = _Clock(export, person)
    tasks = _tasks(person.tasks, clock) or export.tasks
    reports = tuple(_reports(person.reports, tasks, clock, scale))
    return replace(export.recording(person.name), tasks=tuple(tasks), reports=reports)


def read_study(
    folder: str | os.PathLike[str], *, fs: float | None = None, timezone: str | None = None
) -> Study:
    """A folder's recordings, with the tasks of its table of person, start, end and task.

    A table with a column `rating` adds self-reports. One of person and file, with a column for any
    argument of `read`, says where each recording is and how to read it. Errors name the file and
    the row.

    Parameters
    ----------
    folder : path
        Holds the tables, and a file or folder named after each person. If its own name starts with
        "simulated", the study is marked as that.
    fs : float, optional
        The sampling rate in Hz, for every recording.
    timezone : str, optional
        Where the wearers were, such as "Europe/Berlin".

    Returns
    -------
    Study
        With tasks and reports in seconds since each recording's start.
    """
    path = Path(os.path.abspath(Path(folder).expanduser()))  # noqa: PTH100
    try:
        with about(folder):
            if not path.is_dir():
                raise StresskitError("It is not a folder.")
            sheets = _study_tables.find(path)
            people, others = _people(path, sheets, Options(fs=fs, timezone=timezone))
            scale = _scale(sheets.get("reports"))
            recordings = [_recording(path, p, scale) for p in progress(people, len(people))]
    except StresskitError as error:
        message = re.sub(r"(?<= )--(\w+)-?(unit)?\b( HZ)?", _as_column, str(error))
        where = " Those are columns of recordings.csv, beside person and file."
        raise StresskitError(message + where * (message != str(error))) from None
    excluded = {str(other.relative_to(path)): "no table names this file" for other in others}
    return Study(
        path.name, tuple(recordings), simulated=path.name.startswith("simulated"), excluded=excluded
    )


def _as_column(option: re.Match[str]) -> str:
    return f"`{'_'.join(filter(None, option.groups()[:2]))}`"
