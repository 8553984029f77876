"""Garmin's FIT, through fitdecode."""

import warnings

import numpy as np

from stresskit.io import _channels, _timing
from stresskit.io._export import Export, Moment, Options, damaged
from stresskit.io._text import File

FIT_EPOCH_S = 631_065_600  # FIT counts from the last day of 1989.
FIT_LEAST_DATE_S = 0x10000000  # A smaller stamp counts from when the device was switched on.


def recognises(file: File) -> bool:
    return file.head[8:12] == b".FIT"


def read(file: File, options: Options) -> Export:
    """Heart rate from `record` messages, and intervals from `hrv` messages.

    Those have no stamp, so each takes that of the record before it, which shows the pauses.
    """
    import fitdecode

    export, rates, beats = Export("Garmin FIT"), [], []
    now, offset = np.nan, None
    with (
        damaged("FIT file"),
        file.source.open() as stream,
        warnings.catch_warnings(action="ignore"),
    ):
        try:
            for frame in fitdecode.FitReader(
                stream, processor=None, check_crc=fitdecode.CrcCheck.RAISE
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
