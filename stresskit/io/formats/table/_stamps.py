"""Which of a table's columns times its rows, and in what unit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _content, _times, _timing
from stresskit.io._cells import numbers, texts
from stresskit.io._export import SECONDS, Moment, Options, check_span
from stresskit.io._names import Name, best, words
from stresskit.io._text import Table
from stresskit.io._times import Stamps
from stresskit.recording import Array


def time_columns(table: Table, names: list[Name], chosen: dict[str, list[int]]) -> list[int]:
    """The column that times the rows; or a date's and a time's."""
    taken = [place for places in chosen.values() for place in places]
    places = [place for place in best(names, "time") if place not in taken]
    written = [place for place in places if _times.holds_times(table.peek[place])]
    dates = [p for p in written if not texts(table.peek[p][:20]).str.contains(":").any()
             and table.peek[p].dtype.kind != "M"]  # fmt: skip
    counted = [place for place in places if place not in written]
    moving = [p for p in counted if np.ptp(np.nan_to_num(numbers(table.peek[p]))) > 0]
    clocks = [place for place in written if place not in dates]
    if len(clocks) > 1 and table.peek[clocks[0]].nunique() == 1:  # A date, written with 00:00.
        dates, clocks = clocks[:1], clocks[1:]
    if moving and not (clocks and {"rr", "hr"} & set(chosen)):
        return moving[:1]
    if clocks:
        return dates[:1] * (_times.parse(table.peek[clocks[0]]).clock == "day") + clocks[:1]
    return counted[:1]


def written_stamps(cells: pd.DataFrame, places: list[int]) -> Stamps:
    if len(places) == 1:
        return _times.parse(cells[places[0]])
    dates = texts(cells[places[0]]).str.replace(r"[ T]00:00.*", "", regex=True)
    return _times.parse(dates + " " + texts(cells[places[1]]))


def _unit_of_time(name: Name, values: Array, role: str, beat_s: float, options: Options) -> float:
    """The seconds in one unit of a time column that counts from its own zero."""
    step = abs(_timing.period_of(np.sort(values[: _content.ENOUGH])))
    counts = (values % 1 == 0).all() and step == 1
    if options.time_unit:
        return SECONDS[options.time_unit]
    if role == "rr":
        fits = [u for u in (name.unit, "s", "ms") if 0.4 < step * SECONDS.get(u, 0) / beat_s < 9]
        if options.fs and name.unit not in fits and 0.7 < step / options.fs / beat_s < 1.5:
            return 1 / options.fs
        if not fits and step:
            raise StresskitError(
                f"Its times step by {step:.4g}, which does not fit intervals of {beat_s:.2f} s. If "
                "they are sample indices give --fs HZ, and otherwise --time-unit."
            )
        return SECONDS[fits[0]] if fits else 1.0
    fast = role in ("ecg", "ppg") or (not role and (options.fs or 0) >= _content.LEAST_WAVEFORM_HZ)
    if options.fs and (name.unit == "samples" or (counts and (fast or name.unit not in SECONDS))):
        return 1 / options.fs
    if name.unit in SECONDS and not (fast and counts and name.unit != "ms"):
        return SECONDS[name.unit]
    if name.unit == "samples" or (counts and role != "hr"):
        raise StresskitError(
            "Its time column counts 0, 1, 2, ..., which looks like sample indices. Give the "
            "sampling rate with --fs HZ, or the column's unit with --time-unit."
        )
    if options.fs:
        rows = step * options.fs
        return min(SECONDS.values(), key=lambda unit: abs(np.log(unit * rows + 1e-30)))
    return 1e-3 if step > (0.1 if fast else 120 if role == "hr" else 1.5) else 1.0


def counted_stamps(name: Name, values: Array, role: str, beat_s: float, options: Options) -> Stamps:
    known = _content.known(values)
    if not len(known):
        return Stamps(values)
    epoch, stated = _times.from_epoch(values), SECONDS.get(options.time_unit or name.unit, 0.0)
    # Polar's sensors count from 2000, or from when they were reset.
    if epoch and "sensor" not in words(name.text) and np.median(known) < 2 * known[0]:
        scale = np.nanmedian(epoch.seconds) / np.median(known)
        if np.isclose(scale, stated or scale, atol=0):
            return epoch
    low, high = _times.SPREADSHEET_DAYS
    step = _timing.period_of(np.sort(known[: _content.ENOUGH]))
    if not stated and low < known[0] < high and 0 < step < (2e-3 if role == "hr" else 1e-4):
        return _times.from_spreadsheet(values)
    return Stamps(values * _unit_of_time(name, known, role, beat_s, options))


def in_order(
    stamps: Stamps, rows: np.ndarray, options: Options, notes: list[str]
) -> tuple[Stamps, np.ndarray]:
    """The known stamps in order, and the place of each one's row."""
    known = ~np.isnan(stamps.seconds)
    if known.mean() < 0.5:
        raise StresskitError(f"Most of its times cannot be read, as in row {rows[~known][0]}.")
    if not known.all():
        notes.append(
            f"Rows with no time are left out: {(~known).sum():,}, such as row {rows[~known][0]}."
        )
    check_span(0 if stamps.clock == "day" else np.ptp(stamps.seconds[known]))
    stamps = _times.continuous(replace(stamps, seconds=stamps.seconds[known]), options.zone, notes)
    order = _timing.order(stamps.seconds, rows[known])
    return replace(stamps, seconds=stamps.seconds[order]), np.flatnonzero(known)[order]


def first_stamp(table: Table, names: list[Name], timed: list[int]) -> Moment | None:
    """When the first row was taken, if a column of dates stands beside the one that counts."""
    for place in best(names, "time"):
        if place not in timed and _times.holds_times(table.peek[place]):
            stamps = _times.parse(table.peek[place])
            if stamps.clock != "hour" and not np.isnan(stamps.seconds[0]):
                return stamps.at(stamps.seconds[0])
    return None
