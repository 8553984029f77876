"""Channels that each have their own times: the rows of a long table, or the streams of a file."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import _channels, _merge, _times
from stresskit.io._cells import labels, numbers
from stresskit.io._days import OtherDaysError
from stresskit.io._delimiters import MOST_COLUMNS
from stresskit.io._export import Export, Options, about, quoted
from stresskit.io._names import SIGNAL_ROLES, Name, name_of, places_of, words
from stresskit.io._table import Table, from_frame
from stresskit.io.formats.table._columns import source_in
from stresskit.io.formats.table._flags import check_one_person
from stresskit.io.formats.table._read import read_wide

_CHANNEL = r"(channel|signal|sensor|stream|variable|measure(ment)?|modality|type)( (name|type|id))?"


class Stream(NamedTuple):
    """Named `channels`, and `beside` them the columns of their times and their source."""

    beside: pd.DataFrame
    channels: pd.DataFrame

    @property
    def names(self) -> list[Name]:
        return [name_of(str(title)) for title in self.channels.columns]

    def read(self, places: Sequence[int], options: Options) -> Export:
        frame = pd.concat([self.beside, self.channels.iloc[:, list(places)]], axis=1)
        return read_wide(from_frame(frame), options)


def _read_asked(streams: Sequence[Stream], wanted: str | int, options: Options) -> Export:
    """The one channel that `--column` names, or counts to through all the streams."""
    place = _channels.find([name for stream in streams for name in stream.names], wanted)
    for stream in streams:
        if place < len(stream.names):
            break
        place -= len(stream.names)
    return stream.read([place], replace(options, column=stream.beside.shape[1] + 1))


def _check_one_heart(streams: Sequence[Stream], options: Options) -> None:
    """Two streams of only heart rate, or only intervals, may be two devices' or two people's."""
    names = [name for stream in streams for name in stream.names]
    roles = _channels.roles_in(names)
    for role in ("rr", "hr"):
        alone = [s for s in streams if _channels.roles_in(s.names) == [role]]
        if len(alone) > 1 and _channels.is_chief(role, roles, options.kind):
            raise StresskitError(
                f"Several channels could be its {role}: "
                f"{_channels.listed(names, places_of(names, role))}. Pick one, by its name or its "
                "number, with --column."
            )


def read_streams(streams: Sequence[Stream], options: Options) -> Export:
    """Of two streams that hold the same sensor, the first gives it."""
    if options.column is not None:
        return _read_asked(streams, options.column, options)
    if len(streams) == 1:
        return streams[0].read(range(len(streams[0].names)), options)
    _check_one_heart(streams, options)

    parts = []
    left = []
    on_other_days = None
    taken = set(_channels.HEART_ROLES) - {options.kind} if options.kind else set()
    for stream in streams:
        names = stream.names
        places = [place for place, name in enumerate(names) if name.role not in taken]
        new = [names[place] for place in places]
        roles = {*_channels.roles_in(new), *_channels.asked_for(new, options)} - taken
        if not roles:
            left += [name.text for name in names]
            continue
        left += [name.text for name in names if name.role in taken]
        try:
            with about(quoted(new[0].text)):
                parts.append(stream.read(places, replace(options, fs=None, kind=None)))
            taken |= roles
        except OtherDaysError as error:
            on_other_days = error
    if not parts:
        raise on_other_days or StresskitError(
            f"No channel is named as beats, heart rate or a waveform. Pick one of "
            f"{', '.join(map(quoted, left[:12]))} with --column, and give --kind."
        )
    return _merge.merge(parts, _channels.unread(left))


def _label_and_value(table: Table, names: list[Name], times: list[int]) -> tuple[int, int] | None:
    """The column that names each row's channel, and the one that holds its value."""
    free = [place for place in places_of(names, "") if place not in times]
    numeric = [place for place in free if np.isnan(numbers(table.peek[place])).mean() < 0.5]
    by_cells = []
    by_header = []
    for place in free:
        cells = table.peek[place]
        if place not in numeric and name_of(str(cells.iloc[0])).role in SIGNAL_ROLES:
            by_cells.append(place)
        headed_as_channel = re.fullmatch(_CHANNEL, words(names[place].text))
        repeats = cells.nunique() < len(cells) / 4
        if headed_as_channel and repeats and set(numeric) - {place}:
            by_header.append(place)
    if not (by_cells or by_header):
        return None
    label = (by_cells or by_header)[0]
    values = [place for place in numeric if place != label]
    named = [place for place in values if "value" in words(names[place].text)]
    return (label, (named or values)[0]) if values else None


def streams_in(table: Table) -> list[Stream]:
    """The channels of a table whose rows are a time, a channel's name and a value; else none."""
    names = [name_of(text) for text in table.names]
    if len(names) < 3 or any(name.role in SIGNAL_ROLES for name in names):
        return []
    dated = [place for place in range(len(names)) if _times.holds_times(table.peek[place])]
    times = sorted({*dated, *places_of(names, "time")}) or [0]
    found = _label_and_value(table, names, times)
    if found is None:
        return []
    label, value = found
    units = [place for place, name in enumerate(names) if words(name.text) in ("unit", "units")][:1]
    sources = [place for place in source_in(names) if place not in found]
    people = places_of(names, "person")
    cells = table.load(sorted({*times, label, value, *units, *sources, *people}))
    for place in people:
        check_one_person(cells[place])
    if cells[label].nunique() > MOST_COLUMNS:
        return []

    titles = {place: names[place].text or "time" for place in times + sources}
    if times == [0] and not dated and names[0].role != "time":
        titles[0] = f"time {names[0].text}"
    spelled = {text: words(str(text)) for text in cells[label].dropna().unique()}
    streams: dict[str, Stream] = {}
    for _, rows in cells.groupby(cells[label].map(spelled), sort=False):
        rows = rows.reset_index(drop=True)
        title = str(rows[label].iloc[0]).strip()
        for place in units:
            title += _stated_unit(title, rows[place])
        key = "acc" if name_of(title).role == "acc" else title  # Its axes lie side by side.
        if key not in streams:
            beside = rows[list(titles)].rename(columns=titles)
            streams[key] = Stream(beside, pd.DataFrame(index=rows.index))
        streams[key].channels[title] = rows[value]
    return list(streams.values())


def _stated_unit(title: str, cells: pd.Series) -> str:
    """A channel's unit, in brackets for its title."""
    stated = [unit for unit in pd.unique(labels(cells)) if unit]
    meant = {name_of(f"{title} [{unit}]").unit for unit in stated}
    if len(meant) > 1 and name_of(title).role in SIGNAL_ROLES:
        raise StresskitError(
            f"{quoted(title)} is in several units: {', '.join(stated[:5])}. Keep the rows of one."
        )
    return f" [{stated[0]}]" if stated else ""
