"""The types that every source gives and every stage reads.

Times are seconds since the recording began. Missing samples are NaN. Arrays are read-only,
so one study can be shared by many recipes.
"""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stresskit.errors import StresskitError, check_choice

__all__ = ["Beats", "Recording", "Report", "Signal", "Study", "Task"]

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

DAY_S = 86_400
TASK_KINDS = ("baseline", "rest", "control", "stress", "other")
# Above the rounding of any device's clock, and far below the shortest possible interval.
ADJACENCY_TOLERANCE_S = 0.05


def as_numbers(values: ArrayLike, what: str) -> Array:
    """A read-only float copy of `values`, with infinities turned into NaN."""
    try:
        array = np.array(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise StresskitError(f"{what} must be numbers: {error}.") from None
    array[np.isinf(array)] = np.nan
    array.flags.writeable = False
    return array


def _check_span(what: str, start: float, end: float) -> None:
    if not (np.isfinite([start, end]).all() and start < end):
        raise StresskitError(f"{what} must end after it starts; got {start} s to {end} s.")


@dataclass(frozen=True, eq=False)
class Signal:
    """Evenly spaced samples at `fs` Hz from `start`: one value each, or one row of axes each.

    A watch measures at its own uneven pace, and each value is repeated until the next. `readings`
    then marks the samples that were measured.
    """

    values: Array
    fs: float
    unit: str = ""
    start: float = 0.0
    readings: Mask | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", as_numbers(self.values, "A signal's values"))
        if self.values.ndim not in (1, 2):
            raise StresskitError(f"A signal has 1 or 2 dimensions, not {self.values.ndim}.")
        if not (np.isfinite(self.fs) and self.fs > 0):
            raise StresskitError(f"The sampling rate must be above 0 Hz; got {self.fs}.")
        if self.readings is not None and np.shape(self.readings) != self.values.shape[:1]:
            raise StresskitError("A signal's `readings` must be true or false for each sample.")

    @classmethod
    def join(cls, parts: Sequence["Signal"]) -> "Signal":
        """Parts of one channel, in order, as a single signal with NaN between them.

        Parameters
        ----------
        parts : sequence of Signal
            At one rate.

        Returns
        -------
        Signal
            From the first start to the last end.
        """
        if len({(part.fs, part.unit, part.values.shape[1:]) for part in parts}) != 1:
            raise StresskitError("Join one or more signals with the same rate, unit and axes.")
        first = parts[0]
        offsets = [round((part.start - first.start) * first.fs) for part in parts]
        ends = [offset + len(part.values) for offset, part in zip(offsets, parts, strict=True)]
        if any(offset < end for offset, end in zip(offsets[1:], ends, strict=False)):
            raise StresskitError("Signals to join must be in order, and must not overlap.")
        values = np.full((ends[-1], *first.values.shape[1:]), np.nan)
        readings = np.zeros(ends[-1], dtype=bool)
        for part, offset, end in zip(parts, offsets, ends, strict=True):
            values[offset:end] = part.values
            readings[offset:end] = True if part.readings is None else part.readings
        held = any(part.readings is not None for part in parts)
        return cls(values, first.fs, first.unit, first.start, readings=readings if held else None)

    @classmethod
    def from_uneven(
        cls,
        times: ArrayLike,
        values: ArrayLike,
        *,
        fs: float,
        unit: str = "",
        longest_s: float = 0.25,
    ) -> "Signal":
        """Join unevenly timed samples, such as frames, by straight lines.

        Parameters
        ----------
        times, values : array
            The samples, with their times in seconds.
        fs : float
            The rate to read the lines at, in Hz.
        unit : str
            The values' unit.
        longest_s : float
            The result is NaN between samples that are further apart.
        """
        at = as_numbers(times, "Times")
        rows = as_numbers(values, "A signal's values")
        if at.ndim != 1 or len(at) < 2 or rows.shape[:1] != at.shape or not (np.diff(at) > 0).all():
            raise StresskitError("Give two or more samples, with a time for each, in rising order.")
        cls(rows, fs)  # Checks the shape and the rate.
        steps = int((at[-1] - at[0]) * fs + 1e-9)
        grid = at[0] + np.arange(steps + 1) / fs
        even = np.apply_along_axis(lambda column: np.interp(grid, at, column), 0, rows)
        before = np.minimum(np.searchsorted(at, grid, side="right"), len(at) - 1) - 1
        even[np.diff(at)[before] > longest_s] = np.nan
        return cls(even, fs, unit, float(at[0]))

    @property
    def times(self) -> Array:
        """When each sample was taken."""
        return self.start + np.arange(len(self.values), dtype=np.float64) / self.fs

    @property
    def end(self) -> float:
        """When the sample after the last would be taken."""
        return self.start + len(self.values) / self.fs


@dataclass(frozen=True, eq=False)
class Beats:
    """RR intervals in seconds, each with the time of the beat that ended it.

    Keeping both lets beats be missing: neighbouring rows need not be neighbouring beats.
    """

    times: Array
    intervals: Array

    def __post_init__(self) -> None:
        times = as_numbers(self.times, "Beat times")
        intervals = as_numbers(self.intervals, "RR intervals")
        if times.ndim != 1 or times.shape != intervals.shape:
            raise StresskitError(
                f"Beats need one time per interval; got shapes {times.shape} and {intervals.shape}."
            )
        if np.isnan(times).any() or (np.diff(times) <= 0).any():
            raise StresskitError("Beat times must be numbers that increase from each to the next.")
        if (intervals <= 0).any():
            raise StresskitError("RR intervals must be above 0 s; mark a missing one with NaN.")
        known = intervals[~np.isnan(intervals)]
        if known.size and np.median(known) > 100:
            raise StresskitError(
                f"The median RR interval is {np.median(known):.0f}, which looks like "
                "milliseconds. Give seconds."
            )
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "intervals", intervals)

    @classmethod
    def from_peaks(cls, times: ArrayLike) -> "Beats":
        """The intervals between an unbroken run of beats.

        Parameters
        ----------
        times : array
            Of each beat, in seconds.

        Returns
        -------
        Beats
            One fewer than the times.
        """
        peaks = as_numbers(times, "Beat times")
        return cls(peaks[1:], np.diff(peaks))

    @classmethod
    def join(cls, runs: Sequence["Beats"]) -> "Beats":
        """Several runs in order, with no interval across the gaps between them.

        Parameters
        ----------
        runs : sequence of Beats
            In order of time.
        """
        return cls(np.hstack([r.times for r in runs]), np.hstack([r.intervals for r in runs]))

    @property
    def adjacent(self) -> Mask:
        """Whether each interval starts at the beat where the row before it ended."""
        step = np.diff(self.times, prepend=-np.inf)
        return np.abs(step - self.intervals) <= ADJACENCY_TOLERANCE_S

    def __len__(self) -> int:
        return len(self.times)


@dataclass(frozen=True)
class Task:
    """A stage of a protocol.

    `kind` is "baseline" (the first rest), "rest" (a later one), "control" (a stressor's harmless
    twin, which counts as rest), "stress", or "other" for what is neither, such as exercise.
    """

    name: str
    start: float
    end: float
    kind: str

    def __post_init__(self) -> None:
        check_choice("kind of task", self.kind, TASK_KINDS)
        _check_span(f"Task {self.name!r}", self.start, self.end)


@dataclass(frozen=True)
class Report:
    """A self-report, given at `end`, of how stressed someone felt since `start`.

    `rating` lies on `scale`, (lowest, highest); higher is more stressed. `items` holds the raw
    answers of a questionnaire, if there was one, and `answer_s` how long they took, if known.
    """

    start: float
    end: float
    rating: float
    scale: tuple[float, float]
    items: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    answer_s: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        _check_span("The time that a report rates", self.start, self.end)
        low, high = self.scale
        if not (low < high and low <= self.rating <= high):
            raise StresskitError(f"The rating {self.rating} is not on its scale, {low} to {high}.")
        if self.answer_s is not None and not 0 <= self.answer_s < np.inf:
            raise StresskitError(f"An answer takes 0 s or more; got {self.answer_s}.")


class WallClock(NamedTuple):
    """What the clock on the wall showed `at` so many seconds into a recording."""

    at: float
    time_of_day: float
    date: datetime.date | None = None

    def later(self, at: float) -> "WallClock":
        days, time_of_day = divmod(self.time_of_day + at - self.at, DAY_S)
        return WallClock(at, time_of_day, self.date and self.date + datetime.timedelta(days))

    def text(self, between: str) -> str:
        hours, minutes = divmod(int(self.time_of_day + 0.5) // 60, 60)
        time = f"{hours % 24:02d}:{minutes:02d}"
        return f"{self.date.isoformat()}{between}{time}" if self.date else time


@dataclass(frozen=True, eq=False)
class Recording:
    """All that was recorded of one person.

    `signals` is keyed by channel: "hr" (bpm), "ecg", "resp", "ppg", "eda" (µS), "acc" (g),
    "temp" (°C), "spo2" (%), "counts" (an actigraph's activity counts), "rgb" (a camera's mean
    colour), "nose" (°C at its tip), "perspiration" (round the nose, °C²), "breath" (the seconds
    that the breath under way lasts), "breath_rate" (a device's own, per minute).
    `marks` are when the wearer pressed a button to mark stress.
    Where known, `time_of_day` (seconds after local midnight) and `weekday` (Monday is 0) say when
    the recording began. `notes` says what a loader mended or left out.
    If the person came several times, `sessions` gives each visit's name and its (start, end).
    Visits are laid end to end, so `clocks` says when each part really began, if that is known.
    """

    person: str
    _: KW_ONLY
    signals: Mapping[str, Signal] = field(default_factory=dict)
    beats: Beats | None = None
    tasks: tuple[Task, ...] = ()
    reports: tuple[Report, ...] = ()
    marks: tuple[float, ...] = ()
    time_of_day: float | None = None
    weekday: int | None = None
    notes: tuple[str, ...] = ()
    sessions: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    clocks: tuple[WallClock, ...] = ()

    def __post_init__(self) -> None:
        tasks = tuple(sorted(self.tasks, key=lambda task: task.start))
        for first, second in pairwise(tasks):
            if second.start < first.end - 1e-6:
                raise StresskitError(
                    f"{self.person}: tasks {first.name!r} and {second.name!r} overlap."
                )
        for name, signal in self.signals.items():
            if not isinstance(signal, Signal):
                raise StresskitError(
                    f"{self.person}: channel {name!r} must be a Signal, which knows its "
                    f"sampling rate; got {type(signal).__name__}."
                )
        if not isinstance(self.beats, Beats | None):
            raise StresskitError(f"{self.person}: beats must be Beats; see Beats.from_peaks.")
        if self.time_of_day is not None and not 0 <= self.time_of_day < DAY_S:
            raise StresskitError(
                f"{self.person}: time_of_day is seconds after midnight; got {self.time_of_day}."
            )
        if self.weekday is not None and self.weekday not in range(7):
            raise StresskitError(f"{self.person}: weekday is 0 (Monday) to 6; got {self.weekday}.")
        sessions = dict(sorted(self.sessions.items(), key=lambda session: session[1]))
        for name, span in sessions.items():
            _check_span(f"Session {name!r}", *span)
        if any(second[0] < first[1] for first, second in pairwise(sessions.values())):
            raise StresskitError(f"{self.person}: two sessions overlap.")
        object.__setattr__(self, "sessions", sessions)
        object.__setattr__(self, "marks", tuple(sorted(as_numbers(self.marks, "Marks").tolist())))
        object.__setattr__(self, "person", str(self.person))
        object.__setattr__(self, "signals", dict(self.signals))
        object.__setattr__(self, "tasks", tasks)
        object.__setattr__(self, "reports", tuple(sorted(self.reports, key=lambda r: r.end)))

    @property
    def duration(self) -> float:
        """Seconds until the last sample, beat or task ends."""
        ends = [signal.end for signal in self.signals.values()] + [t.end for t in self.tasks]
        if self.beats:
            ends.append(self.beats.times[-1])
        return float(max(ends, default=0.0))

    @property
    def _spans(self) -> dict[str, tuple[float, float]]:
        """The sessions, or else the whole recording as one with no name."""
        return dict(self.sessions) or {"": (0.0, self.duration)}

    def _session_at(self, times: Array) -> np.ndarray:
        """The place of each time's session, or −1 between two."""
        place = np.full(len(times), -1 if self.sessions else 0)
        for number, (start, end) in enumerate(self.sessions.values()):
            place[(times >= start) & (times <= end)] = number
        return place

    @property
    def _clocks(self) -> tuple[WallClock, ...]:
        """Those given, or else the start's. Of several visits, that would serve only the first."""
        if self.clocks or self.time_of_day is None or len(self.sessions) > 1:
            return self.clocks
        return (WallClock(0.0, self.time_of_day),)

    def _clock_at(self, time: float) -> WallClock | None:
        begun = [clock for clock in self._clocks if clock.at <= time] or self._clocks[:1]
        return begun[-1].later(time) if begun else None

    def __repr__(self) -> str:
        channels = [*self.signals, *(["beats"] if self.beats else [])]
        return f"<Recording {self.person}: {self.duration / 60:.0f} min; {', '.join(channels)}>"


@dataclass(frozen=True, eq=False)
class Study:
    """One recording for each of several people. Index it by position or by name.

    `excluded` maps each person whom the loader left out to the reason.
    """

    name: str
    recordings: tuple[Recording, ...]
    _: KW_ONLY
    simulated: bool = False
    excluded: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "recordings", tuple(self.recordings))
        if not self.recordings:
            raise StresskitError(f"The study {self.name!r} has no recordings.")
        repeated = [person for person, count in Counter(self.people).items() if count > 1]
        if repeated:
            raise StresskitError(
                f"The study {self.name!r} has more than one recording of {', '.join(repeated)}. "
                "Join them as `sessions`, or one person would be in both training and test."
            )

    @property
    def people(self) -> list[str]:
        """The people's names, in order."""
        return [recording.person for recording in self.recordings]

    def __getitem__(self, person: Any) -> Recording:
        if isinstance(person, int | np.integer):
            return self.recordings[person]
        check_choice("person", person, self.people)
        return self.recordings[self.people.index(person)]

    def __iter__(self) -> Iterator[Recording]:
        return iter(self.recordings)

    def __len__(self) -> int:
        return len(self.recordings)

    def __repr__(self) -> str:
        people = "simulated people" if self.simulated else "people"
        return f"<Study {self.name}: {len(self)} {people}>"


def excerpt(recording: Recording, start: float, end: float) -> Recording:
    """The signals and beats between two times, as if nothing else had been recorded."""
    signals = {}
    beats = recording.beats
    for name, signal in recording.signals.items():
        first, stop = np.searchsorted(signal.times, [start, end])
        if stop > first:
            began = signal.start + first / signal.fs - start
            values = signal.values[first:stop]
            readings = None if signal.readings is None else signal.readings[first:stop]
            signals[name] = Signal(values, signal.fs, signal.unit, began, readings=readings)
    if beats:
        inside = (beats.times >= start) & (beats.times <= end)
        beats = Beats(beats.times[inside] - start, beats.intervals[inside]) or None
    clock = None if recording.time_of_day is None else (recording.time_of_day + start) % DAY_S
    return Recording(recording.person, signals=signals, beats=beats, time_of_day=clock)
