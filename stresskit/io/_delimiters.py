"""Which mark parts a text's columns. A comma or a space may also lie within a number."""

import csv
import re

import numpy as np

from stresskit.io._cells import is_value, plain
from stresskit.io._names import SIGNAL_ROLES, is_unit, name_of, words

MOST_COLUMNS = 500
LONGEST_QUOTED_LINE = 100_000
# A comment, a rule, or a spreadsheet's summary of the rows above it.
ASIDE = r"(#(?![A-Z/0]+[!?]?(?:[,;\t]|$))|//|```|[-=_*]{3}|(?i:(grand )?total|sum|mean|average)\b)"
# One number with a mark in it, such as "1 114" or "0,812", and perhaps a unit.
_ONE_NUMBER = {
    " ": r"(\d{1,3}|\d{1,3} \d{3}|\d\d?( \d{3}){2})([.,]\d+)?( ?[a-z]+)?",
    ",": r"[-−]?[\d.]+(,\d+)?([eE][-+]?\d+)?( ?[a-z]+)?",
}


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells. The delimiter "" is that of a single column."""
    if delimiter == " ":
        cells = re.split(r"\s+(?![(\[])", line.strip())  # A unit stays with its name.
    elif not delimiter:
        cells = [line]
    elif len(line) > LONGEST_QUOTED_LINE:
        cells = line.split(delimiter)
    else:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [plain(cell) for cell in cells]


def _one_number(lines: list[str], mark: str) -> bool:
    """Whether lines such as "0,812" hold one number each, and not a count and a value."""
    parts = [line.split(mark) for line in lines if re.fullmatch(_ONE_NUMBER[mark], line)]
    if len(parts) < 0.8 * len(lines):
        return False
    if mark == "," and any("." in part[0][-3:] for part in parts):  # It has its decimals already.
        return False
    if any(len(part) != 2 or re.match(r"0\d", part[1]) for part in parts):
        return True
    try:
        steps = np.diff([float(part[0]) for part in parts])
    except ValueError:
        return True
    counts = (steps == 1).sum() > 0.9 * len(steps) and steps.all()  # It may start again.
    return not (counts or (steps > 0).all())


def _two_names(header: str, mark: str) -> bool:
    """Whether a line such as "counter,ECG" names two columns, as "RR, ms" or a title does not."""
    cells = [plain(cell) for cell in header.strip().split(mark)]
    if len(cells) != 2 or not all(cells) or is_unit(cells[1]) or any(map(is_value, cells)):
        return False
    if mark == "," and ", " not in header:
        return True
    # A space also parts the words of one name, so these must be a count and a signal.
    counts = name_of(cells[0]).role in ("index", "time") or words(cells[0]) in ("count", "counter")
    return counts and name_of(cells[1]).role in SIGNAL_ROLES


def _several_known_names(header: str) -> bool:
    if re.fullmatch(r"[^,]+, ?s(ec)?", header.strip()):  # A name and its unit, as in "RR, s".
        return False
    return sum(bool(name_of(cell).role) for cell in header.split(",")[:MOST_COLUMNS]) > 1


def _is_spaced(line: str) -> bool:
    """Whether a line is values with spaces between them, and perhaps a beat's label."""
    cells = line.split()
    if len(cells) < 2 or (":" in line and "," in line):
        return False
    values = [cell for cell in cells if not re.fullmatch("[A-Z]", cell)]
    return all(is_value(cell) and not cell.endswith(",") for cell in values)


def delimiter_of(lines: list[str]) -> str:
    """The delimiter of the last lines, which are data."""
    last = [line for line in lines if re.search(r"\d", line) and not re.match(ASIDE, line)][-100:]
    unquoted = [re.sub(r'"[^"]*"', "x", line) for line in last]

    def is_common(mark: str) -> bool:
        return 2 * sum(mark in line for line in unquoted) >= max(len(unquoted), 1)

    def values_parted_by(mark: str) -> int:
        if not is_common(mark):
            return 0
        rows = [split(line, mark)[:MOST_COLUMNS] for line in last[-20:]]
        return sum(is_value(cell) for row in rows for cell in row)

    header = next((line for line in lines[::-1] if re.match(r'[",]*[^\W\d]', line)), "")
    known_names = _several_known_names(header)
    like_header = sum(line.count(",") == header.count(",") for line in unquoted)
    commas_match = 2 * like_header > len(unquoted)
    if known_names and commas_match and not re.search("[;\t|]", header) and not is_common("\t"):
        return ","  # Any other mark then lies within a cell.

    best = max(";\t|", key=values_parted_by)
    if values_parted_by(best):
        return best

    data = [plain(line) for line in last if re.match(r"\s*[-−+.]?\d", line)] or last
    mostly_spaced = 2 * sum(map(_is_spaced, data)) > len(data)
    if mostly_spaced and (_two_names(header, " ") or not _one_number(data, " ")):
        return " "
    named = known_names or (commas_match and _two_names(header, ","))
    if is_common(",") and (named or not _one_number(data, ",")):
        return ","
    return ""
