"""A table of named columns: below a file's titles, or in an array or a DataFrame."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io._cells import MISSING, is_time, is_value
from stresskit.io._delimiters import ASIDE, MOST_COLUMNS
from stresskit.io._names import is_unit, name_of
from stresskit.io._text import HEAD_ROWS, File

MOST_AXES = 8  # An array with at most this many rows, and more columns, has a channel in each row.


@dataclass(frozen=True)
class Table:
    """Named columns, of which `load` reads some. The rows' index is their number in the file.

    `peek` is the first rows. `names` are "" where there is no header, and `above` is any title.
    """

    names: list[str]
    peek: pd.DataFrame
    load: Callable[[Sequence[int]], pd.DataFrame]
    above: str = ""
    file_name: str = ""


class _Header(NamedTuple):
    known_names: int
    line: int


def _header_line(rows: list[list[str]], is_name: Callable[[str], object]) -> int | None:
    """The line above the data that names the most columns, if any is all text."""
    widths = sorted(sum(map(bool, row)) for row in rows if any(map(is_value, row)))
    least_cells = min(widths[len(widths) // 2], 2) if widths else 1
    headers: dict[tuple[str, ...], _Header] = {}
    data_rows = 0
    below_a_table = False
    for line, row in enumerate(rows):
        cells = [cell for cell in row[:MOST_COLUMNS] if not MISSING.fullmatch(cell)]
        if any(map(is_value, cells)):
            if len(cells) >= least_cells and all(map(is_value, cells[:2])):
                data_rows += 1
            below_a_table = bool(headers)
        elif cells and not (headers and all(map(is_unit, cells))):
            known = sum(bool(is_name(cell)) for cell in cells)
            wide_enough = len(cells) >= least_cells or (known and row[0] == "")
            if wide_enough and (known or not data_rows):
                header = headers.get(tuple(row), _Header(known, line))
                if below_a_table and known > 1:  # A table that sums up the session came first.
                    headers = {}
                headers[tuple(row)] = header
        has_names = any(header.known_names for header in headers.values())
        if data_rows > (0 if has_names else 10):
            break
    return max(headers.values()).line if headers else None


def _data_lines(file: File, header: int | None) -> list[int]:
    """The lines at the file's top that hold data."""
    rows = file.rows

    def holds_data(line: int) -> bool:
        has_value = any(map(is_value, rows[line][:MOST_COLUMNS]))
        return has_value and not re.match(ASIDE, file.lines[line])

    def begins_with_values(line: int) -> bool:
        return all(is_value(cell) for cell in rows[line][:2] if cell)

    first = 0 if header is None else header + 1
    lines = list(filter(holds_data, range(first, len(rows))))
    if header is None:  # Pass over titles with a number in them, such as "Age, 31".
        numeric = list(filter(begins_with_values, lines))
        if 2 * len(numeric) > len(lines):
            lines = lines[lines.index(numeric[0]) :]
    for _ in range(3):  # And over the date of the recording, above a column of numbers.
        if len(lines) > 5 and is_time(rows[lines[0]][0]) and not is_time(rows[lines[4]][0]):
            lines = lines[1:]
    if not lines:
        raise StresskitError("It has no rows of numbers.")
    return lines


def _with_units(names: list[str], units: list[str]) -> list[str]:
    units = (units + [""] * len(names))[: len(names)]
    return [f"{name} [{unit}]" if unit else name for name, unit in zip(names, units, strict=True)]


def _without_headers(cells: pd.DataFrame, header: list[str]) -> pd.DataFrame:
    """Without the repeats of the header that joining files leaves."""
    column = cells.columns[0]
    if column >= len(header) or cells[column].dtype.kind in "if":
        return cells
    return cells[cells[column] != header[column]]


def _along_lines(file: File, first: int) -> pd.DataFrame:
    """One series that is written along its lines, as one column."""
    parts = re.split(f"[\n{file.delimiter}]", "".join(file.blocks(first)))
    cells = pd.DataFrame([cell for cell in parts if cell.strip()], dtype=object)
    cells.index += 1
    return cells


def from_file(
    file: File, is_name: Callable[[str], object] = lambda cell: name_of(cell).role
) -> Table:
    """The data below any titles. `is_name` says whether a cell is a column's name."""
    header = _header_line(file.rows, is_name)
    titles = [] if header is None else file.rows[header]
    below_header = 0 if header is None else header + 1
    lines = _data_lines(file, header)
    rows = [file.rows[line] for line in lines]
    above = "\n".join(file.lines[: lines[0] if header is None else header])

    first = lines[0]
    while first > below_header and all(map(MISSING.fullmatch, file.rows[first - 1])):
        first -= 1  # The data may begin with missing values.
    names = _with_units(titles, file.rows[below_header]) if below_header < first else list(titles)

    width = max(len(names), *map(len, rows))
    if len(names) < 2 and (width > 64 or (len(rows) == 1 and width > 4)):
        cells = _along_lines(file, first)
        return Table(names or [""], cells[:HEAD_ROWS], lambda _: cells, above, file.source.name)
    if width > MOST_COLUMNS:
        raise StresskitError(f"It has {width:,} columns, and the limit is {MOST_COLUMNS}.")
    if names and all(len(row) == len(names) + 1 and row[-1] for row in rows):
        if file.delimiter == "," and not rows[0][0].isdigit():
            raise StresskitError("Its rows have one cell more than its header has names.")
        names = ["", *names]  # R names no column for its row numbers.

    def padded(cells: list[str]) -> list[str]:
        return cells + [""] * (width - len(cells))

    return Table(
        names=padded(names),
        peek=pd.DataFrame(map(padded, rows), [line + 1 for line in lines], dtype=object),
        load=lambda columns: _without_headers(file.load(first, width, columns), titles),
        above=above,
        file_name=file.source.name,
    )


def _as_frame(data: Any) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame | pd.Series | Mapping):
        return pd.DataFrame(data)
    array = np.ma.filled(data.astype(float), np.nan) if np.ma.isMA(data) else np.asarray(data)
    if array.ndim == 2 and len(array) <= MOST_AXES and len(array) < array.shape[1]:
        array = array.T
    return pd.DataFrame(array)


def from_frame(data: Any) -> Table:
    try:
        frame = _as_frame(data)
    except (TypeError, ValueError):
        raise StresskitError("Give a path, an open file, an array or a DataFrame.") from None
    if frame.empty:
        raise StresskitError("It is empty.")
    if frame.index.name is not None or frame.index.dtype.kind in "Mmf":
        title = "time" if frame.index.name is None else frame.index.name
        frame = frame.reset_index(names=title, allow_duplicates=True)
    titles = ["" if isinstance(title, int) else str(title) for title in frame.columns]
    units = ["s" if dtype.kind == "m" else "" for dtype in frame.dtypes]
    frame = frame.set_axis(range(len(titles)), axis=1).set_axis(range(1, len(frame) + 1))
    return Table(
        _with_units(titles, units), frame[:HEAD_ROWS], lambda columns: frame[list(columns)]
    )
