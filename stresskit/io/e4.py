"""The files of an Empatica E4 wristband.

Row 1 of a signal's file is its start, as epoch seconds or a date; row 2 is its rate. Rows of
IBI.csv are the seconds since the start and the interval that ended then.
"""

from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.recording import Array, Beats, Signal

# Channel: file, unit, counts per unit.
SIGNALS = {
    "hr": ("HR.csv", "bpm", 1),
    "ppg": ("BVP.csv", "", 1),
    "eda": ("EDA.csv", "µS", 1),
    "temp": ("TEMP.csv", "°C", 1),
    "acc": ("ACC.csv", "g", 64),
}
CHANNELS = (*SIGNALS, "beats")
HEART_RATE_DELAY_S = 10.0  # HR.csv starts this long after the other files.


def _epoch(line: str, path: Path) -> float:
    text = line.split(",")[0].strip()
    try:
        if ":" not in text:
            return float(text)
        moment = datetime.fromisoformat(text)
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except ValueError:
        raise StresskitError(f"{path}: {text!r} is neither epoch seconds nor a date.") from None


def _start(path: Path) -> float:
    with path.open(encoding="utf-8-sig") as file:
        return _epoch(file.readline(), path)


def _rows(path: Path) -> Array:
    """Everything below the first row."""
    try:
        return pd.read_csv(path, skiprows=1, header=None, dtype=float).to_numpy()
    except pd.errors.EmptyDataError:
        return np.empty((0, 2))
    except ValueError as error:
        raise StresskitError(f"{path} is not an E4 file: {error}.") from None


def session_start(files: Mapping[str, Path]) -> float:
    """When the session began, in epoch seconds."""
    return _start(files["HR.csv"]) - HEART_RATE_DELAY_S


def read_signals(
    files: Mapping[str, Path], wanted: Iterable[str], zero: float
) -> dict[str, Signal]:
    """The wanted signals, timed from the epoch second `zero`."""
    signals = {}
    for channel, (name, unit, counts) in SIGNALS.items():
        if channel in wanted:
            rows = _rows(files[name])
            values = rows[1:] if rows.shape[1] > 1 else rows[1:, 0]
            signals[channel] = Signal(values / counts, rows[0, 0], unit, _start(files[name]) - zero)
    return signals


def read_beats(path: Path, zero: float) -> Beats:
    """The intervals that the device trusted, timed from the epoch second `zero`."""
    rows = _rows(path)
    return Beats(rows[:, 0] + _start(path) - zero, rows[:, 1])


def read_presses(path: Path, zero: float) -> list[float]:
    """When the button was pressed, in seconds from the epoch second `zero`."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()
    return [_epoch(line, path) - zero for line in lines if line.strip()]
