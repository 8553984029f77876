"""EDF, WFDB, FIT and Excel, each through its library."""

import contextlib
import csv
import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from stresskit.errors import StresskitError
from stresskit.io import _channels, _timing
from stresskit.io._export import Export, Moment, Options, damaged, quoted
from stresskit.io._names import name_of, unit_of
from stresskit.io._source import Source, from_bytes, from_path
from stresskit.io._text import Text
from stresskit.recording import Signal

FIT_EPOCH_S = 631_065_600  # FIT counts from the last day of 1989.
FIT_LEAST_DATE_S = 0x10000000  # A smaller stamp counts from when the device was switched on.
_WFDB_SIGNAL = re.compile(r"(\S+)\s+(8|16|24|32|61|80|160|212|310|311|508|516|524)(\b|x)")


def edf(source: Source, options: Options) -> Export:
    import edfio

    bdf = source.head(1) == b"\xff"
    export = Export("BDF" if bdf else "EDF")
    with damaged("EDF file"), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        content = source.path or source.head(-1)
        file: Any = (edfio.read_bdf if bdf else edfio.read_edf)(content, header_encoding="latin-1")
        if file.reserved.endswith("+D") and not file.is_continuous:
            raise StresskitError("It is a discontinuous EDF+ file. Export each part on its own.")
        names = [name_of(signal.label) for signal in file.signals]
        wanted = options.column is not None or len(names) == 1
        signals = [
            Signal(
                signal.data if name.role or wanted else np.empty(0),
                signal.sampling_frequency,
                unit_of(signal.physical_dimension),
            )
            for name, signal in zip(names, file.signals, strict=True)
        ]
        with contextlib.suppress(ValueError):  # The date may be withheld.
            export.start = Moment(
                Moment.of(datetime.combine(datetime(1970, 1, 1), file.starttime)).seconds, "day"
            )
            export.start = Moment.of(datetime.combine(file.startdate, file.starttime))
    if any("record" in str(warning.message) for warning in caught):
        export.notes.append("The file is not as long as its header says. What is there is read.")
    return _channels.from_channels(export, names, signals, options)


def wfdb_files(text: Text) -> list[str]:
    """The files of samples that a WFDB header names, or [] if the text is no such header."""
    lines = [line.strip() for line in text.lines if line.strip() and not line.startswith("#")]
    if len(lines) < 2 or not re.match(r"[\w-]+\s+\d+(\s|$)", lines[0]):
        return []
    found = [_WFDB_SIGNAL.match(line) for line in lines[1:]]
    return (
        [f[1] for f in found if f] if all(f and re.search(r"\.[a-z]", f[1]) for f in found) else []
    )


def wfdb_record(text: Text, options: Options) -> Export | None:
    if not (files := wfdb_files(text)):
        return None
    import wfdb

    path = text.source.path
    if path is None or path.suffix != ".hea":
        raise StresskitError("A WFDB header must be a .hea file on disk, beside its samples.")
    for name in files:
        if Path(name).name != name or not (path.parent / name).is_file():
            raise StresskitError(f"Its samples, {quoted(name)}, are not in the same folder.")
    size = sum(from_path(path.parent / name).size for name in set(files))
    stated = next(line for line in text.lines if line.strip() and line[0] != "#").split()
    if len(stated) < 3 and not options.fs:  # WFDB's tools would assume 250 Hz.
        raise StresskitError("Its header states no sampling rate. Give it with --fs HZ.")
    with damaged("WFDB record"), warnings.catch_warnings(action="ignore"):
        stem = str(path.absolute().with_suffix(""))
        if (wfdb.rdheader(stem).sig_len or 0) > 20 * size:
            raise StresskitError("Its header promises far more samples than its files hold.")
        record = wfdb.rdrecord(stem, smooth_frames=False)
        fs = float(record.fs if stated[2:] else options.fs or 0)
        signals = [
            Signal(values, fs * per_frame, unit_of(unit or ""))
            for values, per_frame, unit in zip(
                record.e_p_signal, record.samps_per_frame, record.units, strict=True
            )
        ]
    export = Export("WFDB")
    if record.base_datetime:
        export.start = Moment.of(record.base_datetime)
    names = [name_of(name or "") for name in record.sig_name]
    return _channels.from_channels(export, names, signals, options)


def fit(source: Source, options: Options) -> Export:
    """Heart rate from `record` messages, and intervals from `hrv` messages.

    Those have no stamp, so each takes that of the record before it, which shows the pauses.
    """
    import fitdecode

    export, rates, beats = Export("Garmin FIT"), [], []
    now, offset = np.nan, None
    with damaged("FIT file"), source.open() as file, warnings.catch_warnings(action="ignore"):
        try:
            for frame in fitdecode.FitReader(
                file, processor=None, check_crc=fitdecode.CrcCheck.RAISE
            ):
                if frame.frame_type != fitdecode.FIT_FRAME_DATA:
                    continue
                fields = {field.name: field.value for field in frame.fields}
                if frame.name == "record" and fields.get("timestamp") is not None:
                    now = float(fields["timestamp"])
                    rates.append((now, float(fields.get("heart_rate") or np.nan)))
                elif frame.name == "hrv":
                    beats += [(now, float(s)) for s in np.ravel(fields.get("time", ())) if s]
                elif fields.get("local_timestamp") and fields.get("timestamp"):
                    offset = float(fields["local_timestamp"] - fields["timestamp"])
        except fitdecode.FitEOFError:
            export.notes.append("The file is cut short. What is there is read.")
    times, bpm = np.array(rates).reshape(-1, 2).T
    zero = times.min() if len(times) else 0.0
    if zero >= FIT_LEAST_DATE_S:
        offset = offset if offset is not None and abs(offset) <= 14 * 3600 else None
        export.start = Moment(zero + FIT_EPOCH_S, "utc", offset)
    if (bpm > 0).any():
        export.signals["hr"] = _timing.rate_of(bpm, times - zero)
    if beats:
        stamps, intervals = np.array(beats).T
        stamps = np.nan_to_num(stamps - zero)
        interleaved = len(np.unique(stamps)) > len(stamps) / 20
        found, began = _timing.beats_of(intervals, stamps if interleaved else None, export.notes)
        export.beats = _channels.shifted(found, began if began > 5 else 0.0)
    return export


def _cell(value: object) -> str:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else " ".join(str(value).split())


def sheets(source: Source, wanted: str | None) -> Iterator[tuple[str, Source]]:
    """A workbook's visible sheets, as text with tabs. A formula gives its stored value."""
    import openpyxl

    with damaged("Excel workbook"), source.open() as file, warnings.catch_warnings(action="ignore"):
        book, found = openpyxl.load_workbook(file, read_only=True, data_only=True), []
        for sheet in book.worksheets:
            if sheet.title == wanted or (wanted is None and sheet.sheet_state == "visible"):
                sheet.reset_dimensions()  # Some programs state them wrongly.
                text = io.StringIO()
                rows = (map(_cell, row) for row in sheet.iter_rows(values_only=True))
                csv.writer(text, delimiter="\t").writerows(
                    r if any(r) else [] for r in map(list, rows)
                )
                found.append((sheet.title, from_bytes(source.name, text.getvalue().encode())))
    if not found:
        there = ", ".join(map(quoted, book.sheetnames))
        raise StresskitError(f"It has no sheet {quoted(wanted)}. Choose from: {there}.")
    return iter(found)
