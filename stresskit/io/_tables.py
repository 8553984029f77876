"""Any table of beats, heart rate or waveforms. Most apps' exports are one."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _channels, _content, _times, _timing
from stresskit.io._cells import numbers, texts
from stresskit.io._export import SECONDS, Export, Moment, Options, check_span, quoted
from stresskit.io._names import SIGNAL_ROLES, Name, best, name_of, words
from stresskit.io._text import Table
from stresskit.io._times import Stamps
from stresskit.recording import Array, Signal

HEART_ROLES = ("rr", "beats", "hr", "ecg", "ppg")
# A header's words, and the app that writes them.
_APPS = {
    "Polar Sensor Logger": r"\bphone (data rx )?timestamp\b",
    "HRV Logger": r"\brr\b.*\bsince start\b",
    "Shimmer": r"\btimestamp\w* .*\b(un)?cal\b",
}
_STATED_HZ = (
    r"(?:sampl\w+[ _]?(?:rate|freq\w*)|\bfs\b)\W{0,4}(?:hz\W{1,4})?(\d+(?:[.,]\d+)?)(?! ?k)"
)
_GENERIC = r"(values?|data|signal|pulse|x|y|ch|channel|col|column)? ?\d*"
OWN_ZERO_S = 60.0  # A time column that starts within this of zero keeps its zero.


def _listed(names: list[Name], places: list[int]) -> str:
    shown = [quoted(names[p].text) if names[p].text else str(p + 1) for p in places[:8]]
    return ", ".join(shown) + ", ..." * (len(places) > 8)


def _names(table: Table) -> list[Name]:
    """Each column's role. Dates are known by their look, and so is time in an unnamed first one."""
    names = [name_of(text) for text in table.names]
    if "ambient" in map(words, table.names):  # Polar's optical sensors.
        names = [n._replace(role="ppg") if words(n.text) == "channel 0" else n for n in names]
    for place, name in enumerate(names):
        cells = table.peek[place]
        if _times.holds_times(cells):
            names[place] = name._replace(role="time")
        elif name.role not in (*SIGNAL_ROLES, "person") and np.isnan(numbers(cells)).mean() > 0.5:
            names[place] = name._replace(role="text")
    free = [place for place, name in enumerate(names) if name.role in ("", *SIGNAL_ROLES)]
    for place in free[:-1]:
        if names[place].role or not _content.rises(values := numbers(table.peek[place])):
            break
        counts = (np.diff(values) == 1).all() and values[0] < 2
        names[place] = names[place]._replace(role="index" if counts else "time")
    if best(names, "rr"):  # Beside intervals, the beats' times are only their stamps.
        names = [n._replace(role="time") if n.role == "beats" else n for n in names]
    return names


def _choose(names: list[Name], options: Options, notes: list[str]) -> dict[str, list[int]]:
    """The columns to read, by role. The role "" is for one whose values must say what it is."""
    if options.column is not None:
        place = _channels.find(names, options.column)
        role = names[place].role
        return {options.kind or (role if role in SIGNAL_ROLES else ""): [place]}
    chosen = _channels.choose(names, notes)
    if options.kind in chosen:
        return {r: p for r, p in chosen.items() if r == options.kind or r not in HEART_ROLES}
    if chosen and not options.kind:
        return chosen
    free = [p for role in HEART_ROLES for p in chosen.get(role, [])] or best(names, "")
    free = free or [places[0] for places in chosen.values()]
    if not free and len(lone := best(names, "time") or best(names, "index")) == 1:
        return {options.kind or "": lone}
    if len(free) == 1:
        return {options.kind or "": free}
    raise StresskitError(
        "No column is named as beats, heart rate or a waveform. Pick one of "
        f"{_listed(names, free or list(range(len(names))))} with --column, and say what it is "
        "with --kind."
    )


def _time_columns(table: Table, names: list[Name], chosen: dict[str, list[int]]) -> list[int]:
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


def _written(cells: pd.DataFrame, places: list[int]) -> Stamps:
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
        fits = [u for u in (name.unit, "s", "ms") if 0.6 < step * SECONDS.get(u, 0) / beat_s < 3]
        if not fits and options.fs:
            return 1 / options.fs
        return SECONDS[fits[0]] if fits else SECONDS.get(name.unit, 1.0)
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


def _counted(name: Name, values: Array, role: str, beat_s: float, options: Options) -> Stamps:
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


def _intervals(values: Array, name: Name, options: Options, notes: list[str]) -> Array:
    """In seconds. No heartbeat is plausible in both units, so the values outrank the header."""
    usual = _content.usual(values)
    unit = _content.scale_of(usual)
    if name.unit == "samples" and options.fs:
        return values / options.fs
    if name.unit == "samples":
        raise StresskitError("Its intervals are in samples. Give the sampling rate with --fs HZ.")
    if unit is None or unit != (options.unit or unit):
        hint = "heart rate in bpm; if so, give --kind hr" if _content.is_rate(values) else ""
        raise StresskitError(
            f"Its usual interval, {usual:.4g}, is no heartbeat in {options.unit or 's or ms'}"
            + (f". It looks like {hint}." if hint else ". Check --unit, --column and --kind.")
        )
    if name.unit in ("s", "ms") and name.unit != unit:
        notes.append(f"The header says {name.unit}, but the intervals can only be in {unit}.")
    return values * SECONDS[unit]


def _peaks(cells: pd.Series, name: Name, options: Options, notes: list[str]) -> Stamps:
    """The times of beats, from stamps, seconds, milliseconds or sample indices."""
    if _times.holds_times(cells):
        stamps = _times.parse(cells)
        if len(known := _content.known(stamps.seconds)) > 1 and (known % 1).any():
            return _times.continuous(replace(stamps, seconds=known), options.zone, notes)
        raise StresskitError("It has times to the whole second, and no column of values.")
    values = _content.known(numbers(cells, notes))
    step, whole = _content.usual(np.diff(values)), not (values % 1).any()
    if not _content.rises(values) or np.ptp(np.diff(values)) < 1e-6 * step:
        raise StresskitError(
            "It has no column of values, and its times do not rise as those of beats do. "
            "If they are intervals, give --kind rr."
        )
    if (epoch := _times.from_epoch(values)) and values[0] > values[-1] / 2:
        return epoch
    unit = options.unit or options.time_unit or (name.unit if name.unit in SECONDS else None)
    if options.fs and whole and not (unit and _content.scale_of(step) == unit):
        return Stamps(values / options.fs)
    if (whole and not (unit and _content.scale_of(step))) or (whole and unit == "s" and step > 9):
        raise StresskitError(
            "Its values rise like the times of beats, in milliseconds or as sample indices. "
            "Give --unit ms, or the sampling rate with --fs HZ."
        )
    return Stamps(values * SECONDS[options.unit or _content.scale_of(step) or unit or "s"])


def _from_peaks(export: Export, stamps: Stamps) -> None:
    peaks = stamps.seconds[np.diff(stamps.seconds, prepend=-np.inf) != 0]
    if (np.diff(peaks) < 0).any():
        raise StresskitError("The times of its beats go backwards. Sort them, or split the file.")
    if _content.scale_of(step := _content.usual(np.diff(peaks))) != "s":
        raise StresskitError(
            f"Its beats are {step:.3g} s apart, which no heart's are. If they are sample indices, "
            "give their true rate with --fs HZ."
        )
    own = stamps.clock == "elapsed" and 0 <= peaks[0] < OWN_ZERO_S
    export.start = stamps.at(0.0 if own else peaks[0])
    export.beats = _channels.shifted(
        _timing.beats_of(np.diff(peaks), None, [])[0], peaks[0] - export.start.seconds
    )


def _check_one_person(cells: pd.Series) -> None:
    if len(people := [p for p in texts(cells.drop_duplicates()).unique() if p]) > 1:
        raise StresskitError(
            f"It holds several people, such as {quoted(people[0])} and {quoted(people[1])}. "
            "Give each a file."
        )


def _stated_rate(table: Table) -> float | None:
    found = re.search(_STATED_HZ, table.above, re.I) or re.search(
        r"[(\[@_ ](\d+(?:\.\d+)?) ?hz[)\]]?$", "\n".join(table.names), re.I | re.M
    )
    return float(found[1].replace(",", ".")) or None if found else None


def _fill(
    export: Export,
    series: dict[str, Array],
    names: dict[str, Name],
    stamps: Stamps | None,
    options: Options,
) -> None:
    """Time each series. Intervals of "rr" are in seconds by now."""
    times, notes, zero = None if stamps is None else stamps.seconds, export.notes, 0.0
    own = stamps is None or (stamps.clock == "elapsed" and 0 <= stamps.seconds[0] < OWN_ZERO_S)
    if times is not None and not own:
        zero = float(times.min())
    if "rr" in series:
        beats, began = _timing.beats_of(series.pop("rr"), times, notes)
        zero = 0.0 if own and began > 2 else began
        export.beats = _channels.shifted(beats, began - zero)
        if times is None and not options.fs:
            series = {}  # Other columns have a value for each beat, and no rate.
    if series and times is None and not options.fs:
        what = "heart rate" if "hr" in series else "a waveform"
        raise StresskitError(
            f"It holds {what}, but no times and no sampling rate. Give the rate with --fs HZ."
        )
    if "hr" in series:
        at = np.arange(len(series["hr"])) / (options.fs or 1) if times is None else times - zero
        export.signals["hr"] = _timing.rate_of(series.pop("hr"), np.maximum(at, 0))
    if series and times is not None and not export.beats:
        first = next(iter(series.values()))
        kept = _timing.unrepeated(times, np.nan_to_num(first.reshape(len(first), -1)[:, 0]))
        places, fs = _timing.grid_of(times[kept], notes)
        if options.fs and abs(fs / options.fs - 1) > 0.03:
            raise StresskitError(
                f"Its times give {fs:.4g} Hz, but the rate is stated as {options.fs:g} Hz. "
                "Leave out --fs, or give the times' unit with --time-unit."
            )
        series = {role: _timing.spread(values[kept], places) for role, values in series.items()}
    elif times is None:
        fs = options.fs or 1.0
    else:
        series = {}
    for role, values in series.items():
        check_span(len(values) / fs)
        start = 0.0 if times is None else float(times[0] - zero)
        _channels.add(export, role, Signal(values, fs, names[role].unit, start))
    export.start = Moment() if stamps is None else stamps.at(zero)


def read_table(table: Table, options: Options, otherwise: str = "table") -> Export:
    header = " ".join(map(words, table.names))
    export = Export(next((app for app in _APPS if re.search(_APPS[app], header)), otherwise))
    names, notes = _names(table), export.notes
    options = replace(options, fs=options.fs or _stated_rate(table))
    chosen = _choose(names, options, notes)
    timed, people = _time_columns(table, names, chosen), best(names, "person")[:1]
    cells = table.load(sorted({*timed, *people, *(p for ps in chosen.values() for p in ps)}))
    for place in people:
        _check_one_person(cells[place])

    role, (place, *_) = next(iter(chosen.items()))
    name, dated = names[place], _times.holds_times(table.peek[place])
    series = {
        r: np.squeeze(np.column_stack([numbers(cells[p], None if dated else notes)
                                       for p in places]), axis=1 if len(places) == 1 else ())
        for r, places in chosen.items()
    }  # fmt: skip
    if dated or (role in ("", "rr", "beats") and _content.rises(series[role])):
        if role == "rr":
            notes.append("The values keep rising, so they are read as beats' times, not intervals.")
        _from_peaks(export, _peaks(cells[place], name, options, notes))
        return export
    if all(np.isnan(values).all() for values in series.values()):
        raise StresskitError(f"The column {_listed(names, [place])} holds no numbers.")
    if role == "beats":
        series = _marked(series, name, notes)
        role = next(iter(series))
        name = names[chosen.setdefault(role, [place])[0]]

    def stamps_for(role: str) -> Stamps | None:
        if not timed:
            return None
        if _times.holds_times(table.peek[timed[-1]]):
            return _written(cells, timed)
        usual = _content.usual(next(iter(series.values())))
        beat_s = abs(usual) * SECONDS[_content.scale_of(usual) or "s"] or 1.0
        values = numbers(cells[timed[0]])
        if role == "rr" and (np.diff(values) == 1).all():
            return None  # It only numbers the beats.
        return _counted(names[timed[0]], values, role, beat_s, options)

    if not role:
        values = series[""]
        likely = "rr" if _content.is_intervals(values) and not options.fs else ""
        likely = "hr" if _content.is_rate(values) and not options.fs else likely
        likely = "ecg" if _content.is_waveform(values) else likely
        stamps, fs = stamps_for(likely), options.fs
        if stamps and (period := _timing.period_of(np.sort(_content.known(stamps.seconds)))):
            fs = 1 / period
        generic = bool(re.fullmatch(_GENERIC, words(name.text)))
        role = _content.guess(values, fs, could_be_rate=generic)
        series, chosen = {role: values}, {role: [place]}
        if role != "rr":
            notes.append(f"By its values it is read as {role}. If it is not, give --kind.")
    named = {r: names[places[0]] for r, places in chosen.items()}
    series = _checked(series, named | {role: name}, options, notes)
    role = next(iter(series))
    stamps = stamps_for(role)
    if stamps is not None:
        stamps, rows = _in_order(stamps, cells.index.to_numpy(), options, notes)
        series = {r: values[rows] for r, values in series.items()}
    _fill(export, series, named, stamps, options)
    if export.start.clock == "elapsed" and timed:
        export.start = _first_stamp(table, names, timed) or export.start
    if export.format == "table" and export.beats and len(names) == 1:
        export.format = "RR text"
    return export


def _marked(series: dict[str, Array], name: Name, notes: list[str]) -> dict[str, Array]:
    """A column named as beats' times that does not rise: intervals, or marks beside a waveform."""
    values = series.pop("beats")
    if _content.is_intervals(values):
        notes.append(f"{quoted(name.text)} does not rise, so it is read as intervals.")
        return {"rr": values, **series}
    if not series:
        raise StresskitError(
            f"{quoted(name.text)} does not rise, as the times of beats would. Pick another column "
            "with --column, or say what it is with --kind."
        )
    return series


def _checked(
    series: dict[str, Array], names: dict[str, Name], options: Options, notes: list[str]
) -> dict[str, Array]:
    """The series whose values suit their names. A misfit is refused if it is all that there is."""
    kept, problems = {}, []
    for role, values in series.items():
        try:
            if np.isnan(values).all():
                raise StresskitError(f"The column {quoted(names[role].text)} holds no numbers.")
            if role == "rr":
                values = _intervals(values, names[role], options, notes)
                if not options.kind and _content.is_waveform(values):
                    raise StresskitError(
                        "Its intervals look like a waveform. Give --kind ecg or --kind ppg with "
                        "--fs HZ, or insist with --kind rr."
                    )
            elif role == "hr" and not _content.BPM[0] <= _content.usual(values) <= _content.BPM[1]:
                raise StresskitError(
                    f"Its heart rate is near {_content.usual(values):.4g}, which is not in bpm. "
                    "If it is intervals or a waveform, give --kind rr, --kind ppg or --kind ecg."
                )
            elif role in ("ecg", "ppg") and _content.is_slow_rate(values):
                raise StresskitError(
                    f"Its values look like heart rate in bpm, and not like a waveform ({role}). "
                    "Give --kind hr, with its true rate."
                )
            kept[role] = values
        except StresskitError as error:
            problems.append(error)
    if problems and not set(kept) & set(HEART_ROLES):
        raise problems[0]
    notes += [f"A column is left out. {problem}" for problem in problems]
    if "ecg" in kept or "ppg" in kept:  # Rows are then samples, and not beats.
        kept.pop("rr", None)
    return kept


def _in_order(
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


def _first_stamp(table: Table, names: list[Name], timed: list[int]) -> Moment | None:
    """When the first row was taken, if a column of dates stands beside the one that counts."""
    for place in best(names, "time"):
        if place not in timed and _times.holds_times(table.peek[place]):
            stamps = _times.parse(table.peek[place])
            if stamps.clock != "hour" and not np.isnan(stamps.seconds[0]):
                return stamps.at(stamps.seconds[0])
    return None
