"""Choose among named channels, and ask where two could be the one that is meant."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from stresskit.errors import StresskitError
from stresskit.io import _content, _units
from stresskit.io._export import Export, Options, check_span, quoted
from stresskit.io._names import SIGNAL_ROLES, Name, kind_of, name_of, places_of, rank, words
from stresskit.recording import Array, Signal, Task

HEART_ROLES = ("rr", "beats", "hr", "ecg", "ppg")
WAVEFORM_ROLES = ("ecg", "ppg", "resp")  # Several leads or lights show the same beats.
MOST_DIFFERENCE = 0.02  # Between two columns that say the same, as a share of their level.
MOST_LISTED = 12


def listed(names: list[Name], places: Iterable[int]) -> str:
    """Columns by their names, or else their numbers, for a message."""
    shown = [quoted(names[p].text) if names[p].text else str(p + 1) for p in places]
    if len(shown) > MOST_LISTED:
        shown[MOST_LISTED:] = ["..."]
    return ", ".join(shown)


def unread(titles: list[str]) -> list[str]:
    """The note on channels that are left out, if any is."""
    if not titles:
        return []
    end = ", ..." if len(titles) > MOST_LISTED else "."
    return [f"Channels not read: {', '.join(map(quoted, titles[:MOST_LISTED]))}{end}"]


def _without_unit(title: str) -> str:
    return words(re.split(r"[(\[]", title)[0])


def _named(names: list[Name], wanted: str) -> int | None:
    """The place of the column whose name is most like `wanted`."""
    for spelling in (str, words, _without_unit):
        for place, name in enumerate(names):
            if name.text and spelling(name.text) == spelling(wanted):
                return place
    return None


def asked_for(names: list[Name], options: Options) -> dict[str, list[int]]:
    """The places of the further channels that the user wants, as far as this file has them."""
    places = {name: _named(names, name) for name in options.channels if name not in SIGNAL_ROLES}
    return {name: [place] for name, place in places.items() if place is not None}


def find(names: list[Name], wanted: str | int) -> int:
    """The place of a column, given its name or its number from 1."""
    place = _named(names, str(wanted))
    if place is not None:
        return place
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    there = listed(names, range(len(names)))
    raise StresskitError(f"It has no column {quoted(wanted)}. Choose from: {there}.")


def roles_in(names: list[Name]) -> list[str]:
    """The signals that these columns name. Acceleration takes three."""
    return [r for r in SIGNAL_ROLES if len(places_of(names, r)) >= (3 if r == "acc" else 1)]


def could_be(name: Name, values: Array) -> bool:
    """Whether a column's values suit its name. "Sleep (hr)" is no heart rate."""
    usual = _content.usual(values)
    if name.role == "hr":
        usual = _content.usual(_units.in_bpm(values, name.unit))
        return _content.BPM[0] <= usual <= _content.BPM[1]
    if name.role == "rr":
        whole_seconds = _content.scale_of(usual) == "s" and not (_content.known(values) % 1).any()
        return bool(_content.scale_of(usual)) and not whole_seconds
    return usual != 0


def _agree(one: Array, other: Array) -> bool:
    """Whether two columns hold the same values, perhaps in seconds and in ms."""
    if len(one) != len(other):
        return False
    ratios = _content.known(one / np.where(other == 0, np.nan, other))
    if not len(ratios):
        return False
    differences = [np.median(np.abs(ratios / factor - 1)) for factor in (1, 1e3, 1e-3)]
    return bool(min(differences) < MOST_DIFFERENCE)


def _candidates(names: list[Name], role: str, values_of: Callable[[int], Array]) -> list[int]:
    """The best column for a role, and then each that is as well named and says otherwise."""
    places = places_of(names, role)
    if len(places) == 1:
        return places
    places = [p for p in places if could_be(names[p], values_of(p))] or places
    best, *others = sorted(places, key=lambda place: rank(names[place]))
    if role in WAVEFORM_ROLES:
        return [best]
    rivals = [p for p in others if rank(names[p]) == rank(names[best])]
    return [best, *(p for p in rivals if not _agree(values_of(p), values_of(best)))]


def is_chief(role: str, roles: list[str], kind: str | None) -> bool:
    """Whether the results would rest on this role, among all that a file has."""
    if kind in roles:
        return role == kind
    by_worth = ("ecg", "rr", "beats", "hr", "ppg", *SIGNAL_ROLES)
    return role == min(roles, key=by_worth.index)


def choose(
    names: list[Name], values_of: Callable[[int], Array], options: Options, notes: list[str]
) -> dict[str, list[int]]:
    """For each role, the place of its channel, or of its three axes."""
    chosen = {}
    roles = roles_in(names)
    for role in roles:
        places = places_of(names, role)
        if role == "acc":
            chosen[role] = places[:3]
            continue
        candidates = _candidates(names, role, values_of)
        if len(candidates) > 1 and is_chief(role, roles, options.kind):
            raise StresskitError(
                f"Several columns could be its {role}, and they differ: "
                f"{listed(names, candidates)}. Pick one with --column."
            )
        chosen[role] = candidates[:1]
        if len(places) > 1:
            notes.append(
                f"Of {len(places)} columns of {role}, {listed(names, chosen[role])} is read. "
                "Pick another with --column."
            )
    return chosen


def _one_channel(
    names: list[Name], signals: Sequence[Signal], options: Options
) -> dict[str, list[int]]:
    place = find(names, options.column or 1)
    role = options.kind or names[place].role
    if role not in SIGNAL_ROLES:
        role = _content.guess(signals[place].values, signals[place].fs, could_be_rate=True)
    return {role: [place]}


def _unit_of(role: str, name: Name, stated: str) -> str:
    """A channel's name says whether "ns" is a time, and may hold the unit itself."""
    if role == "eda" and stated != "ADC":
        return name_of(f"eda {name.text} [{stated}]".replace(" ", "_")).unit
    if role in ("temp", "hr"):
        return stated or name.unit
    return stated


def from_channels(
    export: Export, names: list[Name], signals: Sequence[Signal], options: Options
) -> Export:
    """For the formats that state each channel's name and rate."""
    further = asked_for(names, options)
    chosen = {}
    if options.column is None:
        # Intervals cannot be an evenly sampled channel.
        sampled = [n._replace(role="") if n.role in ("rr", "beats") else n for n in names]
        chosen = choose(sampled, lambda place: signals[place].values, options, export.notes)
    alone = len(names) == 1 and (options.kind or not (chosen or further))
    if options.column is not None or alone:
        chosen = _one_channel(names, signals, options)
    chosen |= further
    if not chosen or "rr" in chosen or "beats" in chosen:
        raise StresskitError(
            "No channel is named as heart rate or a waveform. Pick one of "
            f"{listed(names, range(len(names)))} with --column, and give --kind."
        )

    left = set(range(len(names)))
    for role, places in chosen.items():
        signal = signals[places[0]]
        axes = [signals[place].values for place in places]
        check_span(signal.end)
        if len({len(axis) for axis in axes}) > 1 or not len(signal.values):
            continue
        values = np.column_stack(axes) if role == "acc" else signal.values
        unit = _unit_of(role, names[places[0]], signal.unit)
        _units.add(export, role, replace(signal, values=values, unit=unit))
        left -= set(places)
    export.notes += unread([names[place].text for place in sorted(left)])
    return export


def add_events(export: Export, starts: Array, lengths: Array, titles: Sequence[str]) -> None:
    """An event that lasts is a task, unless it begins within another. The rest are marks."""
    duration = export.recording().duration
    free_from = 0.0
    for place in np.argsort(starts, kind="stable"):
        start = float(starts[place])
        end = float(np.minimum(start + lengths[place], duration))
        within_task = bool(export.tasks) and start < free_from - 1e-6
        if max(start, free_from) < end and not within_task:
            title = titles[place]
            export.tasks.append(Task(title, max(start, free_from), end, kind_of(title) or "other"))
            free_from = end
        elif 0 <= start <= duration:
            export.marks.append(start)
    if export.marks:
        export.notes.append("Events that take no time, or begin within a task, are read as marks.")
