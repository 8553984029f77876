"""Which of a table's columns times its rows. Where several could, they must agree."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _channels, _times, _timing
from stresskit.io._cells import numbers, texts
from stresskit.io._export import SECONDS, Options, quoted
from stresskit.io._names import Name, places_of, words
from stresskit.io._table import Table
from stresskit.io._times import Stamps
from stresskit.io.formats.table._stamps import counted_stamps
from stresskit.recording import DAY_S, Array

# These say when a row was stored or a span ended, and so yield to any other time.
_BOOKKEEPING = r"\b(creat|sync|upload|updat|modif|export|import|insert|saved|end(?!ur)|stop)"
COMPARED_ROWS = 9  # Spread evenly over the table.
DELAY_S = 5.0  # By which a phone may be late with its stamp.
ZONE_STEP_S = 900.0


@dataclass(frozen=True)
class Clock:
    """A column of times: `written` as dates or times of day, or else counted in some unit."""

    place: int
    name: Name
    written: bool
    date_place: int | None = None  # Of the dates that go with its times of day.

    @property
    def places(self) -> list[int]:
        return [self.place] if self.date_place is None else [self.date_place, self.place]

    def parsed(self, cells: pd.DataFrame) -> Stamps:
        if self.date_place is None:
            return _times.parse(cells[self.place])
        dates = texts(cells[self.date_place]).str.replace(r"[ T]00:00.*", "", regex=True)
        return _times.parse(dates + " " + texts(cells[self.place]))


@dataclass(frozen=True)
class _Course:
    """How a clock advances between the compared rows, and the least step that it usually takes."""

    clock: Clock
    steps: Array
    tick: float
    changes: int
    stamps: Stamps | None  # Of the compared rows, unless it only counts from its own zero.

    @property
    def is_close_to_the_date(self) -> bool:
        """Whether it gives each row's date and time to within a few seconds."""
        if self.stamps is None or not self.stamps.dated:
            return False
        span = np.nanmax(self.stamps.seconds) - np.nanmin(self.stamps.seconds)
        return bool(span < DELAY_S * self.changes)

    @property
    def runs(self) -> bool:
        """Whether it goes one way, as a clock does and a "reaction time" does not."""
        return bool(self.steps.any() and min((self.steps < 0).sum(), (self.steps > 0).sum()) <= 1)


def _is_date(cells: pd.Series) -> bool:
    return cells.dtype.kind != "M" and not texts(cells[:20]).str.contains(":").any()


def clocks_in(
    table: Table, names: list[Name], chosen: dict[str, list[int]], options: Options
) -> list[Clock]:
    """The columns that could time the rows, the likeliest first."""
    taken = [place for places in chosen.values() for place in places]
    places = [place for place in places_of(names, "time") if place not in taken]
    written = [place for place in places if _times.holds_times(table.peek[place])]
    dates = [place for place in written if _is_date(table.peek[place])]
    places = [place for place in places if place not in dates]
    if options.time_column is not None:
        places = [_channels.find(names, options.time_column)]
    else:
        of_readings = [p for p in places if not re.search(_BOOKKEEPING, words(names[p].text))]
        places = of_readings or places

    times = [place for place in places if place in written]
    if len(times) > 1 and table.peek[times[0]].nunique() == 1:  # A date, written with 00:00.
        dates = [times.pop(0)]
    written_clocks = []
    for place in times:
        lacks_date = dates and _times.parse(table.peek[place]).clock == "day"
        written_clocks.append(Clock(place, names[place], True, dates[0] if lacks_date else None))

    counted = [Clock(place, names[place], False) for place in places if place not in written]
    moving = []
    for clock in counted:
        readings = np.nan_to_num(numbers(table.peek[clock.place]))
        if np.ptp(readings) > 0:
            moving.append(clock)
    if "rr" in chosen or "hr" in chosen:
        return written_clocks + moving or counted[:1]
    return moving + written_clocks or counted[:1]  # A waveform needs the finer of the two.


def _read_at(clock: Clock, cells: pd.DataFrame, rows: np.ndarray) -> Array:
    """What a clock shows in some rows, in its own unit."""
    if clock.written:
        return clock.parsed(cells.iloc[rows]).seconds
    values = numbers(cells[clock.place])
    known = ~np.isnan(values)
    if known.any():
        values[known] = _timing.unwrapped(values[known])
    return values[rows]


def _course(clock: Clock, cells: pd.DataFrame, rows: np.ndarray, shown: Array) -> _Course:
    stamps = clock.parsed(cells.iloc[rows]) if clock.written else _times.from_epoch(shown)
    steps = np.diff(shown)
    if stamps and not stamps.dated:  # It starts again each day, or each hour.
        turn = DAY_S if stamps.clock == "day" else _times.HOUR_S
        steps = np.where(steps < -turn / 4, steps + turn, steps)
    column = cells[clock.place].to_numpy()
    changes = max(int((column[1:] != column[:-1]).sum()), 1)
    tick = abs(float(steps.sum())) / changes + (DELAY_S if clock.written else 0.0)
    return _Course(clock, steps, tick, changes, stamps)


def _courses(clocks: list[Clock], cells: pd.DataFrame) -> list[_Course]:
    """Of the clocks that run, over rows in which each of them shows a time."""
    rows = np.unique(np.linspace(0, len(cells) - 1, 5 * COMPARED_ROWS).astype(int))
    shown = {clock: _read_at(clock, cells, rows) for clock in clocks}
    shown = {clock: times for clock, times in shown.items() if np.isnan(times).mean() < 0.5}
    complete = np.flatnonzero(np.isfinite(list(shown.values())).all(axis=0))
    if len(complete) < COMPARED_ROWS:
        return []
    compared = complete[np.linspace(0, len(complete) - 1, COMPARED_ROWS).astype(int)]
    courses = [_course(c, cells, rows[compared], times[compared]) for c, times in shown.items()]
    return [course for course in courses if course.runs]


def _scale(one: _Course, other: _Course) -> float:
    """How many of one clock's units pass in one of the other's."""
    if one.clock.written and other.clock.written:
        return 1.0
    both = (one.steps != 0) & (other.steps != 0)
    if both.sum() < len(both):
        return float(np.abs(one.steps).sum() / np.abs(other.steps).sum())
    return float(np.median(one.steps / other.steps))


def _agree(one: _Course, other: _Course) -> bool:
    """Whether two clocks keep pace. A pause in one, or a change of the clocks, may part them."""
    scale = _scale(one, other)
    slack = one.tick + abs(scale) * other.tick
    near = np.abs(one.steps - scale * other.steps) <= slack + 0.03 * np.abs(one.steps)
    if near.mean() < 0.75:
        return False
    if not (one.clock.written and one.stamps and one.stamps.dated):
        return True
    if not (other.clock.written and other.stamps and other.stamps.dated):
        return True
    apart = float(np.median(np.nan_to_num(one.stamps.seconds - other.stamps.seconds)))
    beyond_zone = abs(apart - ZONE_STEP_S * round(apart / ZONE_STEP_S))
    return beyond_zone <= slack and abs(apart) <= 14 * _times.HOUR_S + slack


def _disagreement(clocks: list[Clock]) -> StresskitError:
    titles = [quoted(c.name.text) if c.name.text else str(c.place + 1) for c in clocks]
    return StresskitError(
        f"Several columns could be its time, and they disagree: {', '.join(titles)}. Pick the one "
        "that says when each row was measured with --time-column."
    )


class Timing:
    """The clock of a table's rows, checked against its other clocks."""

    def __init__(self, clocks: list[Clock], cells: pd.DataFrame) -> None:
        self.cells = cells
        self.clock = clocks[0] if clocks else None
        self.dates = next((clock for clock in clocks if clock.written), None)
        self._seconds_a_unit: float | None = None  # Of a counted clock, as the dates show it.
        if len(clocks) < 2 or len(cells) < COMPARED_ROWS:
            return
        courses = _courses(clocks, cells)
        if not courses:
            return
        chosen = courses[0]
        if not all(_agree(chosen, other) for other in courses[1:]):
            raise _disagreement([course.clock for course in courses])
        finest = max(courses, key=lambda course: course.changes)
        if finest.changes > 2 * chosen.changes and not chosen.is_close_to_the_date:
            chosen = finest
        self.clock = chosen.clock
        dates = next((course for course in courses if course.clock.written), None)
        if dates is None or chosen.clock.written:
            return
        if abs(dates.steps.sum()) > 2 * dates.tick and dates.changes >= COMPARED_ROWS:
            self.dates = dates.clock
            self._seconds_a_unit = abs(dates.steps.sum() / chosen.steps.sum())

    def stamps(self, role: str, beat_s: float, options: Options) -> Stamps | None:
        """Each row's time. A column with no unit is judged by the `role` that it times."""
        if self.clock is None:
            return None
        if self.clock.written:
            return self.clock.parsed(self.cells)
        name = self.clock.name
        values = numbers(self.cells[self.clock.place])
        is_time = name.unit in ("s", "min", "h") or options.time_unit or _times.from_epoch(values)
        if role == "rr" and not is_time and (np.diff(values) == 1).all():
            return None  # It only numbers the beats.
        shown = self._seconds_a_unit
        if shown is None or options.time_unit or self.dates is None:
            return counted_stamps(name, values, role, beat_s, options)

        unit = next((u for u in SECONDS if 0.75 < shown / SECONDS[u] < 1.33), None)
        if unit and name.unit in SECONDS and name.unit != unit:
            raise StresskitError(
                f"{quoted(name.text)} says {name.unit}, but by {quoted(self.dates.name.text)} it "
                f"counts {unit}. Give its unit with --time-unit."
            )
        stamps = counted_stamps(name, values, role, beat_s, replace(options, time_unit=unit))
        dated = self.dates.parsed(self.cells.iloc[[0, -1]])
        span = abs(dated.seconds[1] - dated.seconds[0])
        counted = abs(stamps.seconds[-1] - stamps.seconds[0])
        if unit is None and dated.dated and abs(counted - span) > DELAY_S + 0.25 * span:
            raise _disagreement([self.clock, self.dates])
        return stamps

    def first_date(self) -> Stamps | None:
        """When the first row was taken, if a column of dates stands beside the one that counts."""
        if self.dates is None or self.dates == self.clock:
            return None
        stamps = self.dates.parsed(self.cells[:400])
        return None if stamps.clock == "hour" or np.isnan(stamps.seconds[0]) else stamps
