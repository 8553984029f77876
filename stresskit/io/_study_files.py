"""Which of a study folder's files are whose, and of which session."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from pathlib import Path

from stresskit.errors import StresskitError
from stresskit.io import _read
from stresskit.io._cells import plain
from stresskit.io._export import Options, about, quoted
from stresskit.io._names import words
from stresskit.io._outputs import holds_study_results
from stresskit.io._study_tables import Row, Sheet

_SUBJECT = r"(participant|subject|sub)[ _-]?"  # As in BIDS, where person 01 is in sub-01.


@dataclass
class Listed:
    """How to read a file, its sessions, and its row of the table of recordings if it has one."""

    options: Options
    sessions: set[str] = field(default_factory=set)
    row: Row | None = None


@dataclass
class Person:
    """One person's files and rows. With a `problem`, they cannot be read."""

    name: str
    place: str
    files: dict[Path, Listed] = field(default_factory=dict)
    tasks: list[Row] = field(default_factory=list)
    reports: list[Row] = field(default_factory=list)
    problem: str = ""


def _key(name: str) -> str:
    """Names match whatever their case, and 7 is 007, since a spreadsheet drops the zeros."""
    return re.sub(r"^0+(?=\d+$)", "", name.strip().casefold().removesuffix(".0"))


def _owner(stem: str, people: set[str]) -> str | None:
    """The person whose name is the most of this one's first words, with or without "subject"."""
    whole = plain(stem)
    for name in (whole, re.sub(f"(?i)^{_SUBJECT}", "", whole)):
        word_ends = [cut.start() for cut in re.finditer(r"[ _.-]", name)]
        for end in [len(name), *reversed(word_ends)]:
            if _key(name[:end]) in people:
                return _key(name[:end])
    return None


def _candidates(
    folder: Path, people: set[str], depth: int = 0
) -> Iterator[tuple[str | None, Path]]:
    """Each file or folder, with the person whose name it has or begins with."""
    for path in _read.files_in(folder):
        if holds_study_results(path):
            continue
        stem = path.name if path.is_dir() else re.sub(r"(\.[A-Za-z]\w{1,3}){1,2}$", "", path.name)
        owner = _owner(stem, people)
        if owner or not path.is_dir():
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
    found = [p for p in (path, folder / "recordings" / row["file"]) if p.exists()]
    if not found:
        raise StresskitError(f"There is no file {quoted(row['file'])}.")
    return found[0]


def session_key(name: str) -> str:
    """Its words and numbers, so that "Day 01" is "day1"."""
    return " ".join(map(_key, re.findall(r"\d+|[^\W\d]+", words(_key(name))))) or name


def _sessions_in(path: Path, person: str, sessions: set[str]) -> set[str]:
    """The sessions that a path names, beside the person."""
    own = rf"(?i)(^|/)({_SUBJECT})?0*{re.escape(_key(person))}(?=[ _./-]|$)"
    said = session_key(re.sub(own, "/", path.as_posix(), count=person.isdecimal()))
    named = {session_key(s): s for s in sorted(sessions) if f" {session_key(s)} " in f" {said} "}
    return set(named.values())


def _opened_up(folder: Path, person: Person, sessions: set[str], together: bool) -> None:
    """Give each file its session. A folder that holds several recordings is taken apart."""
    for path, listed in list(person.files.items()):
        inside = [] if _read.is_one_recording(path) else _read.files_in(path)
        own, *named = (
            _sessions_in(p.relative_to(folder), person.name, sessions) for p in (path, *inside)
        )
        listed.sessions = listed.sessions or own
        by_session = len(listed.sessions) != 1 and all(named)
        if inside and (together or by_session or all(p.is_dir() for p in inside)):
            del person.files[path]
            for inner, session in zip(inside, named, strict=True):
                person.files[inner] = replace(
                    listed, sessions=session if by_session else listed.sessions
                )


def _add_row(folder: Path, person: Person, role: str, row: Row, options: Options) -> None:
    if role == "tasks":
        person.tasks.append(row)
    if role == "reports" and row.get("rating"):
        person.reports.append(row)
    if role == "recordings" or row.get("file"):
        new = Listed(_options(row, options), row=row) if role == "recordings" else Listed(options)
        listed = person.files.setdefault(_listed_file(folder, row), new)
        if "session" in row and session_key(row["session"]) not in map(
            session_key, listed.sessions
        ):
            listed.sessions.add(row["session"])


def people_in(
    folder: Path, sheets: dict[str, Sheet], options: Options, together: bool
) -> tuple[list[Person], list[Path]]:
    """Everyone whom the tables name, and the files that are no one's."""
    people: dict[str, Person] = {}
    for role, sheet in sheets.items():
        for row in sheet.rows:
            with about(row.place):
                person = people.setdefault(_key(row["person"]), Person(row["person"], row.place))
            try:
                _add_row(folder, person, role, row, options)
            except StresskitError as error:
                person.problem = person.problem or f"{row.place}: {error}"
    listed = {path for person in people.values() for path in person.files}
    unlisted = {key for key, person in people.items() if not person.files}
    others = []
    for owner, path in _candidates(folder, set(people)):
        if path not in listed and path not in (sheet.path for sheet in sheets.values()):
            if owner in unlisted:
                people[str(owner)].files[path] = Listed(options)
            elif owner is None:
                others.append(path)
    sessions = {row["session"] for s in sheets.values() for row in s.rows if "session" in row}
    # With no file of that name, a row that begins with # was commented out.
    people = {key: one for key, one in people.items() if one.files or not key.startswith("#")}
    for person in people.values():
        _opened_up(folder, person, sessions, together)
        if not (person.files or person.problem):
            person.problem = (
                f"{person.place}: No file or folder is named after {quoted(person.name)}. Rename "
                "one, or list it in recordings.csv."
            )
    return list(people.values()), others
