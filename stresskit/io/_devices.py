"""Text formats that are more than a table: Polar's .hrm, OpenSignals, and the E4's files."""

import json
import re
from datetime import datetime
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _channels, _content, _times, _timing, e4
from stresskit.io._cells import is_value, numbers, plain
from stresskit.io._export import Export, Moment, Options, check_span, damaged
from stresskit.io._names import name_of
from stresskit.io._text import Text
from stresskit.recording import Beats, Signal

E4 = "Empatica E4"
HRM_BEATS, HRM_LAPS = 238, 204  # Values of `Interval` that are not seconds.
_E4_FILES = {file.lower(): channel for channel, (file, _, _) in e4.SIGNALS.items()}
_E4_RATES = {1: "hr", 64: "ppg", 32: "acc", 4: None}  # Two sensors have 4 Hz.


def _moment(text: str, pattern: str) -> Moment:
    try:
        return Moment.of(datetime.strptime(text, pattern))
    except ValueError:
        return Moment()


def hrm(text: Text, options: Options) -> Export | None:
    """Sections in brackets. The first column of [HRData] is intervals in ms, or heart rate."""
    if not any(plain(line).lower().startswith("[params]") for line in text.lines[:20]):
        return None
    sections: dict[str, list[str]] = {}
    with text.open() as file:
        lines: list[str] = []
        for line in filter(None, map(plain, file)):
            if title := re.match(r"\[([\w-]+)\]", line):
                lines = sections.setdefault(title[1].lower(), [])
            elif not line.startswith(("#", ";")):
                lines.append(line)
    pairs = (line.partition("=") for line in sections.get("params", []))
    params = {key.strip().lower(): plain(value) for key, _, value in pairs}
    interval = re.match(r"\d{1,3}\b", params.get("interval", ""))
    if not (interval and int(interval[0]) not in (0, HRM_LAPS) and sections.get("hrdata")):
        raise StresskitError("This .hrm file has no [HRData], or no Interval that times it.")
    began = f"{params.get('date')} {params.get('starttime', '').split('.')[0]}"
    export = Export("Polar HRM", start=_moment(began, "%Y%m%d %H:%M:%S"))
    cells = pd.Series([re.split(r"[\s;,]", line)[0] for line in sections["hrdata"]], dtype=object)
    values = numbers(cells.set_axis(cells.index + 1), export.notes)
    if int(interval[0]) == HRM_BEATS:
        export.beats, _ = _timing.beats_of(values / 1000, None, export.notes)
    else:
        export.signals["hr"] = _timing.rate_of(
            values, np.arange(len(values), dtype=np.float64) * int(interval[0])
        )
    return export


def opensignals(text: Text, options: Options) -> Export | None:
    """A line of JSON describes each device's columns. Its sensors are the last of them."""
    if not any("opensignals text file format" in line.lower() for line in text.lines[:20]):
        return None
    with damaged("OpenSignals file"):
        line = next(line for line in text.lines if "{" in line)
        if line.startswith('"'):  # A spreadsheet has quoted it.
            line = line.replace('""', '"')
        header, _ = json.JSONDecoder().raw_decode(line[line.index("{") :])
        devices = sorted(header.values(), key=lambda device: device.get("position", 0))
        fs, width, sensors = float(devices[0]["sampling rate"]), 0, {}
        Options(fs=fs)
        for device in devices:
            width, count = width + len(device["column"]), len(device["sensor"])
            described = device["sensor"], device["label"], device["resolution"][-count:]
            for place, (sensor, label, bits) in enumerate(zip(*described, strict=True)):
                middle = 0 if device.get("convertedValues") else 2 ** (min(int(bits), 32) - 1)
                sensors[width - count + place] = str(sensor), str(label), middle
        began = f"{devices[0].get('date')} {str(devices[0].get('time')).split('.')[0]}"
        first = next(p for p, row in enumerate(text.rows) if row and is_value(row[0]))
        counter_bits = devices[0]["resolution"][0] if "bitalino" in str(devices[0]["device"]) else 0
        cells = text.load(first, width, sorted({0, *sensors}))
    export = Export("OpenSignals", start=_moment(began, "%Y-%m-%d %H:%M:%S"))
    # nSeq counts the samples, round and round, and so shows those that the radio lost.
    step = np.nan_to_num(np.diff(numbers(cells[0])), nan=1) % (16 if counter_bits == 4 else 2**16)
    step = np.where((step >= 1) & (step < 2**15) & ((step == 1).sum() > 0.9 * len(step)), step, 1)
    places = np.r_[0, np.cumsum(step)].astype(int)[: len(cells)]
    if not len(places) or places[-1] > 10 * len(places):
        raise StresskitError("It has no samples, or has lost most of them.")
    if lost := places[-1] + 1 - len(places):
        export.notes.append(f"Samples lost, by the device's counter: {lost:,}.")
    names, signals = [], []
    for place, (sensor, label, middle) in sensors.items():
        names.append(name := name_of(re.sub(r"(?i)(bit|rev)+$", "", sensor))._replace(text=label))
        values = _timing.spread(numbers(cells[place], export.notes), places)
        signals.append(Signal(values - middle * (name.role == "acc"), fs, "ADC" if middle else ""))
    return _channels.from_channels(export, names, signals, options)


def _e4_stamps(cells: pd.Series) -> _times.Stamps | None:
    if _times.holds_times(cells):
        stamps = _times.parse(cells)
        return stamps if stamps.clock in ("local", "utc") else None
    return _times.from_epoch(numbers(cells))


def e4_presses(text: Text) -> list[Moment]:
    stamps = _e4_stamps(text.load(0, 1, [0])[0])
    return [stamps.at(s) for s in _content.known(stamps.seconds)] if stamps else []


def _e4_beats(export: Export, cells: pd.DataFrame) -> Export:
    times, intervals = (numbers(cells[place], export.notes) for place in (0, 1))
    kept = ~np.isnan(times) & (intervals > 0)
    kept[1:] &= (np.diff(times) != 0) | (np.diff(intervals) != 0)
    times, intervals, rows = times[kept], intervals[kept], cells.index[kept]
    if (back := np.diff(times, prepend=-1e-9) <= 0).any():
        raise StresskitError(f"Time goes back in row {rows[back][0]}. Split the file there.")
    if len(times):
        check_span(times[-1])
        export.beats = Beats(times, intervals)
        share = intervals.sum() / times[-1]
        export.notes.append(
            f"The E4 omits beats that it doubts. The rest cover {share:.0%} of the time."
        )
    return export


def e4_file(text: Text, options: Options) -> Export | None:
    """The start, in every column; then the rate, in every column, or else the rows of IBI.csv."""
    starts = [p for p, row in enumerate(text.rows[:20]) if row and is_value(row[0])][:2]
    top = [[cell for cell in text.rows[place] if cell] for place in starts]
    if not top or not (stamps := _e4_stamps(pd.Series(top[0][:1], dtype=object))):
        return None
    export, width = Export(E4, start=stamps.at(stamps.seconds[0])), len(top[0])
    second = numbers(pd.Series(top[1] if top[1:] else [], dtype=object))
    if np.isnan(stamps.seconds[0]) or (len(second) and not second[0] < 1e7):
        return None
    starts_alike = len(set(top[0])) == 1 or np.ptp(numbers(pd.Series(top[0], dtype=object))) == 0
    if width == 2 and (starts_alike or top[0][1].lower() == "ibi"):
        return _e4_beats(export, text.load(starts[0] + 1, 2, [0, 1]))
    if (
        width not in (1, 3)
        or not starts_alike
        or len(second) != width
        or second[0] not in _E4_RATES
    ):
        return None
    stem = PurePosixPath(text.source.name).name.lower()
    named = (
        c for file, c in _E4_FILES.items() if re.search(rf"(?<![a-z]){file[:-4]}(?![a-z])", stem)
    )
    channel = "acc" if width == 3 else options.kind or next(named, _E4_RATES.get(second[0]))
    if channel not in e4.SIGNALS or (channel == "acc") != (width == 3):
        raise StresskitError(
            "It is an E4 file, but of which sensor? Give it its first name, or give --kind."
        )
    _, unit, counts = e4.SIGNALS[str(channel)]
    cells = text.load(starts[1] + 1, width, range(width))
    if len(cells):
        values = np.column_stack([numbers(cells[place], export.notes) for place in cells]) / counts
        signal = Signal(values if width == 3 else values[:, 0], float(second[0]), unit)
        _channels.add(export, str(channel), signal)
    return export


def is_e4_name(name: str) -> bool:
    return PurePosixPath(name).name.lower() in (*_E4_FILES, "ibi.csv")


def is_e4(text: Text) -> bool:
    """Whether a file begins as an E4's does: with its start, and no header."""
    first = next((row[0] for row in text.rows if row and row[0]), "")
    return _e4_stamps(pd.Series([first], dtype=object)) is not None
