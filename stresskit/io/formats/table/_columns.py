"""Which of a table's columns to read."""

import re
from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _channels, _content, _times, _timing
from stresskit.io._cells import numbers
from stresskit.io._export import NoSignalError, Options, quoted
from stresskit.io._names import SIGNAL_ROLES, Name, best, is_prose, name_of, words
from stresskit.io._text import Table
from stresskit.io.formats.table._rows import are_beat_labels

HEART_ROLES = ("rr", "beats", "hr", "ecg", "ppg")
_STATED_HZ = (
    r"(?:sampl\w+[ _]?(?:rate|freq\w*)|\bfs\b)\W{0,4}(?:hz\W{1,4})?(\d+(?:[.,]\d+)?)(?! ?k)"
)


def listed(names: list[Name], places: list[int]) -> str:
    shown = [quoted(names[p].text) if names[p].text else str(p + 1) for p in places[:8]]
    return ", ".join(shown) + ", ..." * (len(places) > 8)


def _is_title(name: Name, cells: pd.Series) -> bool:
    """Whether the line above a lone column is about the file, and no name for its values."""
    about_file = re.search(r"\b(export\w*|record\w+|report|session|monitor)\b", words(name.text))
    if is_prose(name.text) and name.role != "rr" and _content.is_intervals(numbers(cells)):
        return True
    return name.role == "person" or bool(
        about_file and name.role in ("hr", "time", "") and not name.unit
    )


def _is_magnetometer(table: Table, names: list[Name]) -> bool:
    """Whether axes named only "X [G]" are in gauss: Polar's are, and any that show no gravity."""
    axes = [p for p in best(names, "acc") if re.fullmatch("[xyz] g", words(names[p].text))]
    if "sensor timestamp" in words(" ".join(table.names)):
        return bool(axes)
    if not any("G" in names[place].text for place in axes):
        return False
    size = _content.usual(np.linalg.norm([numbers(table.peek[p]) for p in axes], axis=0))
    return not 0.8 < size < 1.25


def name_by_file(table: Table, file_name: str) -> Table:
    """A lone column with no header takes its file's name, where its values cannot tell its kind."""
    name = name_of(PurePosixPath(file_name).stem)
    if table.names != [""] or name.role not in ("temp", "eda", "resp"):
        return table
    values = numbers(table.peek[0])
    warm = _content.SKIN_C[0] < _content.usual(values) < _content.SKIN_C[1]
    fits = warm if name.role == "temp" else words(name.text) == name.role
    return replace(table, names=[name.role]) if fits else table


def roles_of(table: Table) -> list[Name]:
    """Each column's role. Dates are known by their look, and so is time in an unnamed first one."""
    names = [name_of(text) for text in table.names]
    if "ambient" in map(words, table.names):  # Polar's optical sensors.
        names = [n._replace(role="ppg") if words(n.text) == "channel 0" else n for n in names]
    for place, name in enumerate(names):
        cells = table.peek[place]
        if _times.holds_times(cells):
            names[place] = name._replace(role="time")
        elif name.role == "flag" and cells.nunique() > 4:  # Such as "valid RR": no yes or no.
            names[place] = name._replace(role="")
        elif (
            name.role not in (*SIGNAL_ROLES, "person", "flag")
            and np.isnan(numbers(cells)).mean() > 0.5
        ):
            names[place] = name._replace(role="label" if are_beat_labels(cells) else "text")
    if _is_magnetometer(table, names):
        names = [name._replace(role="other") if name.role == "acc" else name for name in names]
    filled = [p for p, name in enumerate(names) if name.role != "text"]
    if len(filled) == 1 and _is_title(names[filled[0]], table.peek[filled[0]]):
        names[filled[0]] = Name("", "", "")
    elif (
        names[0].role == "hr"
        and _is_title(names[0], table.peek[0])
        and not _content.is_rate(numbers(table.peek[0]))
    ):
        names = [Name("", n.role * (n.role in ("time", "text")), "") for n in names]
    free = [place for place, name in enumerate(names) if name.role in ("", *SIGNAL_ROLES)]
    for place in free[:-1]:
        values = _timing.unwrapped(numbers(table.peek[place]))
        if names[place].role or not _content.rises(values):
            break
        counts = (
            (np.diff(values) == 1).all()
            and values[0] < 2
            and "counter" not in words(names[place].text)
        )
        names[place] = names[place]._replace(role="index" if counts else "time")
    if best(names, "rr"):  # Beside intervals, the beats' times are only their stamps.
        names = [n._replace(role="time") if n.role == "beats" else n for n in names]
    return names


def columns_to_read(names: list[Name], options: Options, notes: list[str]) -> dict[str, list[int]]:
    """The columns to read, by role. The role "" is for one whose values must say what it is."""
    further = _channels.asked_for(names, options)
    taken = [p for (p,) in further.values() if names[p].role not in SIGNAL_ROLES]
    others = [name._replace(role="text") if p in taken else name for p, name in enumerate(names)]
    if further and options.column is None and not any(n.role in SIGNAL_ROLES for n in others):
        return further
    return _usual_columns(others, options, notes) | further


def _usual_columns(names: list[Name], options: Options, notes: list[str]) -> dict[str, list[int]]:
    if options.column is not None:
        place = _channels.find(names, options.column)
        role = names[place].role
        return {options.kind or (role if role in SIGNAL_ROLES else ""): [place]}
    chosen = _channels.choose(names, notes)
    if options.kind in chosen:
        return {r: p for r, p in chosen.items() if r == options.kind or r not in HEART_ROLES}
    if chosen and not options.kind:
        return chosen
    free = [p for role in HEART_ROLES for p in chosen.get(role, [])] or best(names, "")
    free = free or [places[0] for places in chosen.values()]
    if not free and (others := best(names, "other")):
        if not options.kind:
            raise NoSignalError(
                f"It holds only a sensor that stresskit has no use for, such as a magnetometer or "
                f"a gyroscope: {listed(names, others)}."
            )
        free = others
    if not free and len(lone := best(names, "time") or best(names, "index")) == 1:
        return {options.kind or "": lone}
    if len(free) == 1:
        return {options.kind or "": free}
    raise StresskitError(
        "No column is named as beats, heart rate or a waveform. Pick one of "
        f"{listed(names, free or list(range(len(names))))} with --column, and say what it is "
        "with --kind."
    )


def stated_rate(table: Table) -> float | None:
    found = re.search(_STATED_HZ, table.above, re.I) or re.search(
        r"[(\[@_ ](\d+(?:\.\d+)?) ?hz[)\]]?$", "\n".join(table.names), re.I | re.M
    )
    return float(found[1].replace(",", ".")) or None if found else None
