"""Columns of dates, times of day, and counts of seconds."""

import re
import warnings
from dataclasses import dataclass, replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from dateutil import parser

from stresskit.errors import StresskitError
from stresskit.io._cells import is_time, texts
from stresskit.io._export import EPOCH, Moment
from stresskit.recording import DAY_S, Array, Mask

HOUR_S = 3600.0
EPOCH_S = (6e8, 4.2e9)  # From 1989 to 2103.
SPREADSHEET_DAYS, SPREADSHEET_1970 = (32_000, 74_000), 25_569
_STAMP = re.compile(
    r"^\[?(?:(?P<date>.{6,30}?)[\sT,_]+)??(?P<h>\d{1,4}):(?P<m>[0-5]\d)(?::(?P<s>[0-6]\d))?"
    r"(?:[.,:](?P<f>\d+))?\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?P<utc>z|utc|gmt)?\s*"
    r"(?:(?P<sign>[-+])(?P<oh>[01]?\d):?(?P<om>[0-5]\d)?)?(?:\s+(?P<late>\d.{3,12}))?\]?$",
    re.I,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?")


@dataclass(frozen=True, eq=False)
class Stamps:
    """Times on one of `Moment`'s clocks; NaN where a cell is no time."""

    seconds: Array
    clock: str = "elapsed"
    offset: float | None = None

    def at(self, seconds: float) -> Moment:
        return Moment(float(seconds), self.clock, self.offset)


def holds_times(cells: pd.Series) -> bool:
    """Whether a column is dates or times of day, and not numbers."""
    if cells.dtype.kind in "Mbiufm":
        return cells.dtype.kind == "M"
    some = [cell for cell in texts(cells.dropna()[:50]) if cell]
    return 2 * sum(map(is_time, some)) > len(some)


def _since_1970(moments: pd.Series) -> Array:
    return (moments - EPOCH).dt.total_seconds().to_numpy(float)


def _midnight(date: str, day_first: bool) -> float:
    year_first = bool(re.match(r"\d{4}", date))
    day_first = not year_first and (day_first or "." in date)
    try:
        with warnings.catch_warnings(action="ignore"):
            day = parser.parse(date, default=EPOCH, dayfirst=day_first, yearfirst=year_first)
    except (ValueError, ArithmeticError):
        return np.nan
    return (datetime(day.year, day.month, day.day) - EPOCH).total_seconds()


def _midnights(dates: pd.Series) -> tuple[Array, bool]:
    """When each date began, and whether that is certain.

    01/02 and 02/02 are a day apart or a month apart: the order that spans less is taken. A single
    such date settles nothing, but then the time between rows does not depend on it.
    """
    codes, distinct = pd.factorize(dates)
    if len(distinct) > 2000:
        raise StresskitError("It has over 2,000 different dates, so it is not one recording.")
    one, other = (np.array([_midnight(d, first) for d in distinct]) for first in (True, False))
    spans = [np.ptp(np.nan_to_num(days[~np.isnan(one)])) if np.isfinite(one).any() else 0
             for days in (one, other)]  # fmt: skip
    certain = spans[0] != spans[1] or np.array_equal(one, other, equal_nan=True)
    return np.append(one if spans[0] <= spans[1] else other, np.nan)[codes], bool(certain)


def parse(cells: pd.Series, *, short: str | None = None) -> Stamps:
    """Dates and times as written. `short` says whether "10:30" is "h:m" or "m:s", if known."""
    if cells.dtype.kind == "M":
        if cells.dt.tz is None or cells.isna().all():
            return Stamps(_since_1970(cells.dt.tz_localize(None)), "local")
        offset = cells.dropna().iloc[0].utcoffset().total_seconds()
        return Stamps(_since_1970(cells.dt.tz_convert(None)), "utc", offset)
    if all(_ISO.fullmatch(str(cell)) for cell in cells[:50]):
        try:
            return Stamps(_since_1970(pd.to_datetime(cells, format="ISO8601")), "local")
        except (ValueError, TypeError):
            pass  # Some cell is of another form.
    parts = texts(cells).str[:80].str.extract(_STAMP)
    date = (parts["date"].fillna("") + " " + parts["late"].fillna("")).str.strip()
    parts["date"] = date.where(date != "")
    h, m, s, oh, om = (pd.to_numeric(parts[p], errors="coerce").to_numpy(float)
                       for p in ("h", "m", "s", "oh", "om"))  # fmt: skip
    if np.isnan(h).all():
        return Stamps(h)
    fraction = np.nan_to_num(pd.to_numeric("0." + parts["f"].fillna(""), errors="coerce"))
    dated, twelve = parts["date"].notna().any(), parts["half"].notna().to_numpy()
    if np.isnan(s).all() and not (dated or twelve.any()):
        first = (h + m)[~np.isnan(h)][0]
        if short == "m:s" or (not short and (fraction.any() or np.nanmax(h) > 24 or first == 0)):
            return Stamps(60 * h + m + fraction, "hour")
    h = np.where(twelve, h % 12 + 12 * parts["half"].isin(["p", "P"]), h)
    seconds = HOUR_S * h + 60 * m + np.nan_to_num(s) + fraction
    if not dated:
        return Stamps(seconds, "day")
    midnights, certain = _midnights(parts["date"])
    ahead = np.where(parts["sign"] == "-", -1, 1) * (HOUR_S * oh + 60 * np.nan_to_num(om))
    zoned = ~np.isnan(ahead) | parts["utc"].notna().to_numpy()
    if not zoned.any():
        return Stamps(seconds + midnights, "local" if certain else "day")
    if (~zoned & ~np.isnan(seconds + midnights)).any():
        row = cells.index[np.argmax(~zoned & ~np.isnan(seconds + midnights))]
        raise StresskitError(f"Row {row} has no time zone, and other rows have one.")
    stated = ahead[zoned][0]  # "Z" does not say where the wearer was.
    offset = None if np.isnan(stated) else float(stated)
    return Stamps(seconds + midnights - np.nan_to_num(ahead), "utc", offset)


def from_epoch(values: Array) -> Stamps | None:
    """Numbers as time since 1970, if their size shows them to be, in s, ms, µs or ns."""
    known = values[~np.isnan(values)]
    for per_second in (1, 1e3, 1e6, 1e9):
        if known.size and EPOCH_S[0] < np.median(known) / per_second < EPOCH_S[1]:
            return Stamps(values / per_second, "utc")
    return None


def from_spreadsheet(days: Array) -> Stamps:
    return Stamps(np.round((days - SPREADSHEET_1970) * DAY_S, 3), "local")


def _in_zone(wall: Array, zone: ZoneInfo, repeated: Mask) -> Stamps:
    local = pd.DatetimeIndex(pd.to_datetime(np.floor(wall), unit="s"))
    aware = local.tz_localize(zone, ambiguous=~repeated, nonexistent="NaT")
    if aware.isna().any():
        raise StresskitError(f"{local[aware.isna()][0]} never was in {zone}. Check --timezone.")
    ahead = (local - aware.tz_convert(None)).total_seconds().to_numpy()
    return Stamps(wall - ahead, "utc", float(ahead[0]))


def continuous(stamps: Stamps, zone: ZoneInfo | None, notes: list[str]) -> Stamps:
    """A recording's known stamps, carried over midnight and over a change of the clocks."""
    t = stamps.seconds
    if stamps.clock in ("day", "hour"):
        turn = DAY_S if stamps.clock == "day" else HOUR_S
        t = t + turn * np.cumsum(np.diff(t, prepend=t[0]) < -turn / 4)
        if stamps.clock == "hour" or 0 <= t[0] < 2:  # A stopwatch, and not a clock.
            return Stamps(t)
    if stamps.clock not in ("day", "local") or len(t) < 2:
        return stamps
    if stamps.clock == "local" and not -EPOCH_S[1] < t.min() <= t.max() < EPOCH_S[1]:
        raise StresskitError("Its dates are centuries away. Look for a wrong year.")
    step = np.diff(t, prepend=t[0])
    slack = 5 + 2 * abs(float(np.median(step)))
    if zone is not None and stamps.clock == "local":
        since = np.maximum.accumulate(np.where(step < -HOUR_S / 4, t, -np.inf))
        return _in_zone(t, zone, t - since < HOUR_S)
    # The clocks change on the hour, in the night, and in spring or autumn.
    before = t - step
    change = (np.abs(np.abs(step) - HOUR_S) < slack) & ((before + slack) % HOUR_S < 2 * slack)
    change &= ((before + slack) % DAY_S < 4 * HOUR_S + 2 * slack) & (zone is None)
    for place in np.flatnonzero(change) if stamps.clock == "local" else ():
        month = pd.Timestamp(before[place], unit="s").month
        change[place] = month in (3, 4, 9, 10, 11)
    if change.any() and slack < HOUR_S / 4:
        notes.append(
            "The clock jumps by an hour in the night, which is taken as a daylight-saving change. "
            "If it is a gap, give --timezone UTC."
        )
        t = t - HOUR_S * np.cumsum(np.sign(step) * change)
    return replace(stamps, seconds=t)
