"""An Empatica E4's files, a user's or a public data set's.

Row 1 holds the start in every column, as epoch seconds or a date. In a signal's file, row 2 holds
the rate. The rows of IBI.csv are the seconds since the start, and the interval that ended then.
"""

import re
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _content, _times, _units
from stresskit.io._cells import is_value, numbers
from stresskit.io._export import Export, Moment, Options, about, check_span
from stresskit.io._source import from_path
from stresskit.io._text import File
from stresskit.recording import Beats, Signal


class Sensor(NamedTuple):
    file: str
    fs: float
    unit: str
    counts: int = 1  # In one unit.


class _Row(NamedTuple):
    line: int  # From 0.
    cells: pd.Series


SENSORS = {
    "hr": Sensor("HR.csv", 1, "bpm"),
    "ppg": Sensor("BVP.csv", 64, ""),
    "eda": Sensor("EDA.csv", 4, "µS"),
    "temp": Sensor("TEMP.csv", 4, "°C"),
    "acc": Sensor("ACC.csv", 32, "g", counts=64),
}
LEAST_BYTES = 8  # A sensor that gave nothing leaves a smaller file.


def _dates(cells: pd.Series) -> _times.Stamps | None:
    stamps = _times.parse(cells) if _times.holds_times(cells) else _times.from_epoch(numbers(cells))
    return stamps if stamps and stamps.dated else None


def _top(file: File) -> list[_Row]:
    """The first two rows of values."""
    found = []
    for line, row in enumerate(file.rows[:20]):
        if row and is_value(row[0]):
            cells = [cell for cell in row if cell]
            found.append(_Row(line, pd.Series(cells, dtype=object)))
    return found[:2]


def presses(file: File) -> list[Moment]:
    """When the button was pressed, from tags.csv."""
    stamps = _dates(file.load(0, 1, [0])[0])
    return [stamps.at(seconds) for seconds in _content.known(stamps.seconds)] if stamps else []


def has_its_name(name: str) -> bool:
    own = ["ibi.csv", *(sensor.file.lower() for sensor in SENSORS.values())]
    return PurePosixPath(name).name.lower() in own


def recognises(file: File) -> bool:
    top = _top(file)
    if not top:
        return False
    start = top[0].cells
    stamps = _dates(start[:1])
    if not stamps or np.isnan(stamps.seconds[0]):
        return False
    alike = start.nunique() == 1 or np.ptp(numbers(start)) == 0
    below = numbers(top[1].cells) if len(top) > 1 else np.empty(0)
    if len(start) == 2:  # Below it stand seconds since the start, and no second date.
        return (alike or start[1].lower() == "ibi") and bool((below[:1] < 1e7).all())
    rates = [sensor.fs for sensor in SENSORS.values()]
    return alike and len(start) in (1, 3) and len(below) == len(start) and below[0] in rates


def one_session(files: Sequence[File]) -> bool:
    named = [file for file in files if has_its_name(file.source.name)]
    return any(file.source.size >= LEAST_BYTES and recognises(file) for file in named)


def _add_beats(export: Export, cells: pd.DataFrame) -> None:
    times = numbers(cells[0], export.notes)
    intervals = numbers(cells[1], export.notes)
    kept = ~np.isnan(times) & (intervals > 0)
    kept[1:] &= (np.diff(times) != 0) | (np.diff(intervals) != 0)  # Not written twice.
    times = times[kept]
    intervals = intervals[kept]
    back = np.diff(times, prepend=-1e-9) <= 0
    if back.any():
        row = cells.index[kept][back][0]
        raise StresskitError(f"Time goes back in row {row}. Split the file there.")
    if len(times):
        check_span(times[-1])
        export.beats = Beats(times, intervals)
        share = intervals.sum() / times[-1]
        export.notes.append(
            f"The E4 omits beats that it doubts. The rest cover {share:.0%} of the time."
        )


def _channel(file: File, fs: float, options: Options) -> str:
    """Which sensor a file of one column is of: by `--kind`, by its name, or by its rate."""
    name = PurePosixPath(file.source.name).name.lower()
    by_name = [
        channel
        for channel, sensor in SENSORS.items()
        if re.search(rf"(?<![a-z]){sensor.file.lower().removesuffix('.csv')}(?![a-z])", name)
    ]
    by_rate = [channel for channel, sensor in SENSORS.items() if sensor.fs == fs]
    candidates = [options.kind] if options.kind else by_name[:1] or by_rate
    if len(candidates) != 1 or candidates[0] not in SENSORS or candidates[0] == "acc":
        raise StresskitError(
            "It is an E4 file, but of which sensor? Give it its first name, or give --kind."
        )
    return candidates[0]


def read(file: File, options: Options) -> Export:
    start, *below = _top(file)
    stamps = _dates(start.cells[:1])
    export = Export("Empatica E4", start=stamps.at(stamps.seconds[0]) if stamps else Moment())
    width = len(start.cells)
    if width == 2:
        _add_beats(export, file.load(start.line + 1, width, range(width)))
        return export

    fs = float(numbers(below[0].cells)[0])
    channel = "acc" if width == 3 else _channel(file, fs, options)
    sensor = SENSORS[channel]
    cells = file.load(below[0].line + 1, width, range(width))
    if len(cells):
        axes = [numbers(cells[place], export.notes) / sensor.counts for place in cells]
        values = np.column_stack(axes) if channel == "acc" else axes[0]
        _units.add(export, channel, Signal(values, fs, sensor.unit))
    return export


def _as_published(path: Path) -> File:
    return File(from_path(path), ",", untouched=True)


def read_published(path: Path) -> Export:
    """A data set's file. By its checksum no spreadsheet has changed it, so it is read quickly."""
    with about(path):
        file = _as_published(path)
        return (
            read(file, Options()) if path.stat().st_size >= LEAST_BYTES else Export("Empatica E4")
        )


def published_presses(path: Path) -> list[Moment]:
    with about(path):
        return presses(_as_published(path))
