"""Recognise what was given, by its content, and hand it to its reader."""

import contextlib
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _binary, _channels, _devices
from stresskit.io._export import Export, Options, about, check_span, quoted
from stresskit.io._source import Source, from_bytes, from_path, gunzipped, is_hidden, members
from stresskit.io._tables import read_table
from stresskit.io._text import HEAD_ROWS, Table, Text
from stresskit.recording import Recording

# What lies beside recordings, and is none.
_ASIDE = re.compile(
    r"(readme|licen[cs]e|notes|info)(\.\w+)?|.*\.(md|html?|pdf|docx?|png|jpe?g|json|py|ipynb|r"
    r"|ya?ml|toml|log|atr|xws)",
    re.I,
)
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel file. Save it as .xlsx or CSV",
    b"%PDF": "a PDF. Export the data as CSV",
    b"MATLAB": "a MATLAB file. Load it with scipy.io.loadmat, and give stresskit.read the array",
    b"\x93NUMPY": "a NumPy file. Load it with numpy.load, and give stresskit.read the array",
}


@contextlib.contextmanager
def _unpacking() -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise StresskitError(f"The archive is damaged or cut short ({error}).") from None


@contextlib.contextmanager
def opened(source: Source) -> Iterator[list[Source]]:
    """The files of a zip that is within the limits."""
    with _unpacking(), source.open() as file, zipfile.ZipFile(file) as archive:
        yield list(members(archive, source.size))


def _workbook(source: Source, options: Options) -> Export:
    found, problems = [], []
    for title, sheet in _binary.sheets(source, options.sheet):
        try:
            with about(f"sheet {quoted(title)}"):
                found.append((title, _text(Text(sheet, "\t"), options, "Excel table")))
        except StresskitError as error:
            problems.append((sheet.size, error))
    if not found:
        raise max(problems, key=lambda problem: problem[0])[1]
    title, export = max(found, key=lambda pair: pair[1].recording().duration)
    if len(found) + len(problems) > 1:
        export.notes.append(f"The sheet {quoted(title)} is read. Pick another with --sheet.")
    return export


def _text(text: Text, options: Options, otherwise: str = "table") -> Export:
    for reader in (_devices.hrm, _devices.opensignals, _devices.e4_file, _binary.wfdb_record):
        if export := reader(text, options):
            return export
    if re.match(r"\s*(<[?!a-z]|\{|\[\s*[\[{])", "".join(text.lines[:3]), re.I) and not any(
        row and re.fullmatch(r"[\d.,:T -]+", row[0]) for row in text.rows[1:20]
    ):
        raise StresskitError("It is XML, HTML or JSON, and not a table. Export it as CSV or FIT.")
    return read_table(text.table(), options, otherwise)


def _file(source: Source, options: Options, *, packed: bool = False) -> Export:
    head = source.head(256)
    if head.startswith(b"\x1f\x8b") and not packed:
        with _unpacking():
            return _file(gunzipped(source), options, packed=True)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with opened(source) as inside:
            if any(member.name == "xl/workbook.xml" for member in inside):
                return _workbook(source, options)
            if packed or any(member.name == "mimetype" for member in inside):
                raise StresskitError("It is a document or a nested archive. Save the data as CSV.")
            return session(inside, options, packed=True)
    if head[8:12] == b".FIT":
        return _binary.fit(source, options)
    if head.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in head:
        return _binary.edf(source, options)
    for mark, what in _OTHER_FORMATS.items():
        if head.startswith(mark):
            raise StresskitError(f"It is {what}.")
    return _text(Text(source), options)


def is_aside(name: str) -> bool:
    return is_hidden(name) or bool(_ASIDE.fullmatch(PurePosixPath(name).name))


def session(
    sources: Sequence[Source], options: Options, *, packed: bool = False, in_turn: bool = False
) -> Export:
    """The files of one recording, such as an E4's."""
    e4 = any(_devices.is_e4_name(source.name) for source in sources)
    parts, presses, notes = [], [], []
    for source in sources:
        base = PurePosixPath(source.name).name.lower()
        if is_aside(source.name) or (e4 and source.size < 8):
            continue
        try:
            with about(quoted(source.name)):
                if e4 and base == "tags.csv":
                    presses += _devices.e4_presses(Text(source))
                    continue
                part = _file(source, options, packed=packed)
            parts.append(replace(part, name=source.name, start=part.start.within(options.zone)))
        except StresskitError as error:
            if not e4 or len(sources) == 1:
                raise
            notes.append(f"Left out: {error}")
    if not parts:
        raise StresskitError(" ".join(["It holds no recording.", *notes[:1]]))
    export = _channels.merge(parts, in_turn=in_turn)
    marks = (press.within(options.zone).since(export.start) for press in presses)
    export.marks += [mark for mark in marks if mark is not None]
    export.notes += notes
    return export


def files_in(folder: Path) -> list[Path]:
    """What a folder holds that may be recordings. A WFDB header stands for its samples."""
    paths = sorted(path for path in folder.iterdir() if not is_aside(path.name))
    return [path for path in paths if _header_of(path) == path]


def is_one_recording(path: Path) -> bool:
    """Whether this is a file or an E4's folder, and not a folder of recordings."""
    if not path.is_dir():
        return True
    for file in path.iterdir():
        with contextlib.suppress(StresskitError, OSError):
            if _devices.is_e4_name(file.name) and _devices.is_e4(Text(from_path(file))):
                return True
    return False


def _header_of(path: Path) -> Path:
    """A WFDB record may be named by its samples, or with no ending."""
    if not path.name or path.suffix not in ("", ".dat", ".mat") or path.is_dir():
        return path
    header = path.with_suffix(".hea")
    return header if header.is_file() and (path.suffix or not path.exists()) else path


def at_path(path: Path, options: Options, *, in_turn: bool = False) -> Export:
    """A file, or a folder of one person's files."""
    if not path.is_dir():
        return _file(from_path(_header_of(path)), options)
    if files := [from_path(file) for file in files_in(path) if file.is_file()]:
        return session(files, options, in_turn=in_turn)
    if len(inner := files_in(path)) == 1 and not inner[0].is_symlink():  # As unzipping leaves it.
        return at_path(inner[0], options, in_turn=in_turn)
    raise StresskitError("It holds no recording's files.")


def _frame(data: Any) -> Table:
    try:
        if not isinstance(data, pd.DataFrame | pd.Series | Mapping):
            data = (
                np.ma.filled(data.astype(float), np.nan) if np.ma.isMA(data) else np.asarray(data)
            )
            data = data.T if data.ndim == 2 and data.shape[0] < min(data.shape[1], 9) else data
        frame = pd.DataFrame(data)
    except (TypeError, ValueError):
        raise StresskitError("Give a path, an open file, an array or a DataFrame.") from None
    if frame.empty:
        raise StresskitError("It is empty.")
    if frame.index.name is not None or frame.index.dtype.kind in "Mmf":
        title = "time" if frame.index.name is None else frame.index.name
        frame = frame.reset_index(names=title, allow_duplicates=True)
    names = ["" if isinstance(name, int) else str(name) for name in frame.columns]
    names = [n + " [s]" * (t.kind == "m") for n, t in zip(names, frame.dtypes, strict=True)]
    frame = frame.set_axis(range(len(names)), axis=1).set_axis(range(1, len(frame) + 1))
    return Table(names, frame[:HEAD_ROWS], lambda columns: frame[list(columns)])


def finished(export: Export, name: str, options: Options) -> Export:
    if not (export.signals or export.beats):
        raise StresskitError("It holds no beats, heart rate or waveform.")
    check_span(export.recording().duration)
    if not 0 <= export.start.seconds < 1e10 and export.start.clock in ("local", "utc"):
        export.start = type(export.start)()  # No recording is that old, or that new.
    return replace(export, name=name, start=export.start.within(options.zone))


def load(data: Any, options: Options) -> Export:
    """`read`, with the format and the start kept. Messages name the command line's options."""
    if isinstance(data, str | os.PathLike):
        path = Path(data).expanduser()
        with about(data):
            export = at_path(path, options)
            return finished(export, Path(os.path.abspath(path)).name, options)  # noqa: PTH100
    if hasattr(data, "read"):
        name, content = Path(str(getattr(data, "name", "upload"))).name, data.read()
        source = from_bytes(name, content.encode() if isinstance(content, str) else content)
        with about(name):
            return finished(_file(source, options), name, options)
    with about("The data"):
        return finished(read_table(_frame(data), options), "data", options)


def in_python(text: str) -> str:
    """A message, with each option of the command line as Python's keyword."""

    def keyword(found: re.Match[str]) -> str:
        value = found[2] or ""
        return f"{found[1].replace('-', '_')}=" + (
            repr(value) if value not in ("", "HZ") else value
        )

    names = "fs|kind|column|unit|time-unit|timezone|sheet"
    return re.sub(rf"(?<= )--({names})\b(?: (HZ|UTC|ms|rr|hr|ecg|ppg)\b)?", keyword, text)


def read(
    data: Any,
    *,
    fs: float | None = None,
    kind: str | None = None,
    column: str | int | None = None,
    unit: str | None = None,
    time_unit: str | None = None,
    timezone: str | None = None,
    sheet: str | None = None,
    person: str | None = None,
) -> Recording:
    """One person's recording, from a file, a folder or zip, an open file, an array or a DataFrame.

    The format is recognised by its content. What was assumed or left out is in the result's
    `notes`. If something is ambiguous, the error names the argument that settles it:

    - `fs`: the sampling rate in Hz, which is never guessed;
    - `kind`: "rr", "beats" (their times), "hr", "ecg", "ppg", "resp" or "eda";
    - `column`: the one to read, by its name or its number from 1;
    - `unit`: "s" or "ms", of intervals or of beats' times;
    - `time_unit`: "s", "ms", "us", "ns", "min" or "h", of the time column;
    - `timezone`: where the wearer was, such as "Europe/Berlin";
    - `sheet`: of an Excel workbook.

    `person` names the recording; by default the file does.
    """
    try:
        options = Options(
            fs=fs, kind=kind, column=column, unit=unit, time_unit=time_unit,
            timezone=timezone, sheet=sheet,
        )  # fmt: skip
        export = load(data, options)
    except StresskitError as error:
        raise StresskitError(in_python(f" {error}")[1:]) from None
    export.notes = [in_python(note) for note in export.notes]
    return export.recording(person or Path(export.name).stem)
