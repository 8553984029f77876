"""Choose among named channels, put them in our units, and join the files of one session."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stresskit.errors import StresskitError
from stresskit.io import _content
from stresskit.io._export import Export, Options, check_span, quoted
from stresskit.io._names import SIGNAL_ROLES, Name, best, words
from stresskit.io._timing import MOST_FILLED_SAMPLES, rate_of
from stresskit.recording import Beats, Signal

LEAST_HZ = {"ecg": 45.0, "ppg": 10.0}
UNITS = {"temp": "°C", "spo2": "%"}


def find(names: list[Name], wanted: str | int) -> int:
    """The place of a column, given its name or its number from 1."""
    for same in (str, words, lambda text: words(text.split("[")[0].split("(")[0])):
        for place, name in enumerate(names):
            if name.text and same(name.text) == same(str(wanted)):
                return place
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    there = ", ".join(quoted(n.text) if n.text else str(p + 1) for p, n in enumerate(names[:12]))
    raise StresskitError(f"It has no column {quoted(wanted)}. Choose from: {there}.")


def choose(names: list[Name], notes: list[str]) -> dict[str, list[int]]:
    """For each role, the place of its channel, or of its three axes."""
    chosen = {}
    for role in SIGNAL_ROLES:
        places, count = best(names, role), 3 if role == "acc" else 1
        if len(places) >= count:
            chosen[role] = places[:count]
        if len(places) > 1 and count == 1:
            notes.append(
                f"Of {len(places)} columns of {role}, {quoted(names[places[0]].text)} is read. "
                "Pick another with --column."
            )
    return chosen


def add(export: Export, role: str, signal: Signal) -> None:
    """Keep a signal, in the unit that `Recording` states for its channel."""
    if signal.fs < LEAST_HZ.get(role, 0):
        raise StresskitError(
            f"At {signal.fs:.3g} Hz it is too slow for {role}, which needs {LEAST_HZ[role]:g} Hz. "
            "If it is heart rate, give --kind hr; otherwise check --fs and --time-unit."
        )
    if role == "acc" and signal.unit != "g":
        size = _content.usual(
            np.linalg.norm(signal.values[:: len(signal.values) // 9999 + 1], axis=1)
        )
        in_g = 1000 if signal.unit == "mg" else 9.81 if 8 < size < 12 else size or 1  # Gravity.
        signal = replace(signal, values=signal.values / in_g, unit="g")
    elif role == "eda" and signal.unit == "kΩ":
        ohms = np.where(signal.values > 0, signal.values, np.nan)
        signal = replace(signal, values=1000 / ohms, unit="µS")
    elif role == "hr" and (signal.fs != 1 or signal.unit != "bpm"):
        signal = rate_of(signal.values, signal.times)
    elif role in UNITS:
        signal = replace(signal, unit=UNITS[role])
    export.signals[role] = signal


def from_channels(
    export: Export, names: list[Name], signals: Sequence[Signal], options: Options
) -> Export:
    """For the formats that state each channel's name and rate."""
    chosen = choose(names, export.notes)
    chosen = {role: places for role, places in chosen.items() if role not in ("rr", "beats")}
    if options.column is not None or (len(names) == 1 and (options.kind or not chosen)):
        place = find(names, options.column or 1)
        signal, role = signals[place], options.kind or names[place].role
        role = role if role in SIGNAL_ROLES else ""
        chosen = {role or _content.guess(signal.values, signal.fs, could_be_rate=True): [place]}
    if not chosen or set(chosen) & {"rr", "beats"}:
        raise StresskitError(
            "No channel is named as heart rate or a waveform. Pick one of "
            f"{', '.join(quoted(n.text) for n in names[:12])} with --column, and give --kind."
        )
    for role, places in chosen.items():
        first, axes = signals[places[0]], [signals[place].values for place in places]
        check_span(first.end)
        if len({len(axis) for axis in axes}) == 1 and len(first.values):
            values = np.column_stack(axes) if role == "acc" else first.values
            add(export, role, replace(first, values=values))
    read = {place for places in chosen.values() for place in places}
    if others := [quoted(name.text) for p, name in enumerate(names) if p not in read]:
        export.notes.append(f"Channels not read: {', '.join(others[:12])}.")
    return export


def shifted(beats: Beats, seconds: float) -> Beats:
    return Beats(beats.times + seconds, beats.intervals)


def merge(parts: Sequence[Export], *, in_turn: bool = False) -> Export:
    """One person's files as one export. A channel may come twice only `in_turn`, by the clock."""
    if len(parts) == 1:
        return parts[0]
    starts = [part.start.since(parts[0].start) for part in parts]
    if None in starts:
        other = parts[starts.index(None)]
        raise StresskitError(
            f"The clocks of {quoted(parts[0].name)} and {quoted(other.name)} cannot be compared. "
            "Give both files dates and times, and --timezone if only one has a zone."
        )
    leads = np.array(starts, dtype=float)
    check_span(np.ptp(leads))
    formats = ", ".join(dict.fromkeys(part.format for part in parts))
    whole = Export(formats, start=parts[int(leads.argmin())].start)
    for place in np.argsort(leads, kind="stable"):
        part, lead = parts[place], float(leads[place] - leads.min())
        twice = [name for name in part.signals if name in whole.signals]
        twice += ["beats"] * bool(part.beats and whole.beats)
        if twice and not (in_turn and lead >= whole.recording().duration - 1e-6):
            raise StresskitError(
                f"{quoted(part.name)} and another file both hold {twice[0]}, so they are not one "
                "recording. Read them one at a time."
            )
        for name, signal in part.signals.items():
            signal = replace(signal, start=signal.start + lead)
            if before := whole.signals.get(name):
                if (signal.start - before.end) * signal.fs > MOST_FILLED_SAMPLES:
                    raise StresskitError(f"{quoted(part.name)} begins too long after the others.")
                alike = abs(signal.fs / before.fs - 1) < 1e-3
                signal = Signal.join([before, replace(signal, fs=before.fs) if alike else signal])
            whole.signals[name] = signal
        if part.beats:
            whole.beats = Beats.join([b for b in (whole.beats, shifted(part.beats, lead)) if b])
        whole.marks += [mark + lead for mark in part.marks]
        whole.notes += part.notes
    return whole
