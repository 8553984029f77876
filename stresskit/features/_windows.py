"""The one window engine: which windows are usable, and their features."""

import functools
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.features._channels import ANY
from stresskit.features._context import CONTEXTS, PACE, Surroundings, parts_of
from stresskit.features._sensors import ALIASES, KINDS, kind_of
from stresskit.features._statistics import NEED_UNITS, STATISTICS
from stresskit.features._stream import Flaw, Stream
from stresskit.features._windowed import Windowed
from stresskit.recording import Array, Mask

Feature = str | Callable[[Mapping[str, Array]], float]
Columns = dict[str, np.ndarray]

RAW = "_raw"  # A user's function gets a stream in its own unit by this ending, as in "rr_raw".
LEAST_VALUES = 3  # In a window, whatever the coverage rule allows.
_PARTS = {f"{stream}_{name}": (stream, name) for stream in KINDS for name in STATISTICS}
_PARTS |= {alias: _PARTS[feature] for alias, feature in ALIASES.items()}


def feature_name(feature: Feature) -> str:
    return feature if isinstance(feature, str) else getattr(feature, "__name__", repr(feature))


def _parts(feature: str) -> tuple[str, str]:
    """A feature's stream and statistic."""
    if isinstance(feature, str) and feature in _PARTS:  # The usual case, which is asked for often.
        return _PARTS[feature]
    plain = parts_of(feature)[0] if isinstance(feature, str) else ""
    stream, _, statistic = plain.rpartition("_")
    if stream.startswith(ANY) and stream != ANY and statistic in STATISTICS:
        return stream, statistic
    if plain not in _PARTS:
        close = "".join(f" Did you mean {n}?" for n in get_close_matches(str(feature), _PARTS, 1))
        raise StresskitError(
            f"Unknown feature {feature!r}.{close} A feature joins a stream ({', '.join(KINDS)}) "
            f"and a statistic ({', '.join(STATISTICS)}), as in hr_mean; or for any other "
            f"channel, as in {ANY}pupil_mean. A context ({', '.join(CONTEXTS)}) may follow, as in "
            "hr_mean_local."
        )
    return _PARTS[plain]


def needs_units(feature: str) -> bool:
    return _parts(feature)[1] in NEED_UNITS


def stream_of(feature: Feature) -> str | None:
    """The stream that a built-in feature reads. A user's function may read any."""
    return None if callable(feature) else _parts(feature)[0]


def streams_of(features: Iterable[Feature]) -> set[str]:
    """The streams that features read, use or lie within. A user's function reads "hr"."""
    streams = set()
    for feature in features:
        stream = stream_of(feature) or "hr"
        kind = kind_of(stream)
        streams |= {name for name in (stream, kind.within, kind.uses) if name}
    return streams


def _chief_flaws(flaws: Sequence[Flaw], starts: Array, window_s: float) -> np.ndarray:
    """For each window, " (the flaw that fills most of it)", or "" if it has none."""
    spans_by_cause = defaultdict(list)
    for start, end, cause in sorted(flaws):
        spans_by_cause[cause].append((start, end))
    chief = np.full(len(starts), "", dtype=object)
    longest = np.full(len(starts), 1e-6)
    for cause, spans in sorted(spans_by_cause.items()):
        # Edges alternate: a start, an end, a start. The flawed time grows in every other step.
        edges = np.maximum.accumulate(np.ravel(spans))
        steps = np.diff(edges)
        steps[1::2] = 0
        so_far = np.append(0, np.cumsum(steps))
        seconds = np.interp(starts + window_s, edges, so_far) - np.interp(starts, edges, so_far)
        chief[seconds > longest] = f" ({cause})"
        longest = np.maximum(longest, seconds)
    return chief


def whole_windows(duration: float, window_s: float, step_s: float | None = None) -> Array:
    """The starts of the windows that fit, from time 0. By default they follow one another."""
    step_s = step_s or window_s
    count = np.floor((duration - window_s) / step_s + 1e-9) + 1
    return np.arange(max(count, 0), dtype=np.float64) * step_s


def features_at(
    starts: Array,
    streams: Mapping[str, Stream],
    features: Sequence[Feature],
    *,
    window_s: float,
    min_coverage: float,
    limits: Mapping[str, tuple[float, int]],
    absent: Collection[str] = (),
    ahead: bool = True,
) -> Columns:
    """The columns of `window_features`, for windows that start anywhere and may overlap.

    `ahead` is that of `Surroundings`.
    """
    wanted: list[Feature] = []
    in_context = {}  # As in {"hr_mean_local": ("hr_mean", "local")}.
    for feature in features:
        if callable(feature):
            wanted.append(feature)
            continue
        base, context = parts_of(feature)
        if base not in wanted:
            wanted.append(base)
        if context:
            in_context[feature] = (base, context)
    compared = list(dict.fromkeys([PACE, *(base for base, _ in in_context.values())]))

    def measure(at: Array, these: Sequence[Feature]) -> Columns:
        return _features_without_context(at, streams, these, window_s, min_coverage, limits, absent)

    def measure_compared(at: Array) -> pd.DataFrame:
        return pd.DataFrame(measure(at, compared), columns=compared)

    columns = measure(starts, wanted)
    around = Surroundings(measure_compared, starts, window_s, ahead)
    reference = functools.cache(around.reference)
    for name, (base, context) in in_context.items():
        own = columns[base]
        level = reference(context)[base].to_numpy() if len(starts) else own
        columns[name] = own - np.where(np.isnan(level), own, level)
    names = ["start_s", "usable", "reason", *map(feature_name, features)]
    return {name: columns[name] for name in names}


def _needed_streams(
    features: Sequence[Feature], own_limits: Collection[str], absent: Collection[str]
) -> list[str]:
    """The streams without which a window is unusable, in the order that shortages are reported."""
    # A good window may hold no event, unless the events' kind asks for some.
    asked = {
        name for name in streams_of(features) if kind_of(name).least or not kind_of(name).within
    }
    if asked - set(absent):
        asked -= set(absent)
    needed = {name for name in asked if not kind_of(name).optional or name in own_limits}
    if "hr" not in needed:  # A stream is optional only beside heart rate.
        needed = asked
    built_in = [name for name in KINDS if name in needed]
    return built_in + sorted(needed - set(KINDS))


def _has_enough(
    name: str, windowed: Windowed, min_coverage: float, limits: Mapping[str, tuple[float, int]]
) -> Mask:
    """Which windows hold enough of a stream."""
    least_share, least_values = limits.get(name, (min_coverage, LEAST_VALUES))
    kind = kind_of(name)
    if kind.within:  # Events cover no time.
        least_share = 0.0
        least_values = kind.least
    covered = windowed.covered_s >= least_share * windowed.window_s - 1e-7
    return covered & (windowed.count >= least_values)


class _WindowValues(dict[str, Array]):
    """What a user's function gets: each stream in one window, and on request its `RAW` values."""

    def __init__(
        self,
        values: dict[str, Array],
        present: list[str],
        in_own_unit: Callable[[str], Windowed],
        row: int,
    ) -> None:
        super().__init__(values)
        self._present = present
        self._in_own_unit = in_own_unit
        self._row = row

    def __missing__(self, key: str) -> Array:
        name = key.removesuffix(RAW)
        if name not in self:
            raise KeyError(key)
        if name not in self._present:
            return np.array([])
        return self._in_own_unit(name).inside(self._row).copy()


def _features_without_context(
    starts: Array,
    streams: Mapping[str, Stream],
    features: Sequence[Feature],
    window_s: float,
    min_coverage: float,
    limits: Mapping[str, tuple[float, int]],
    absent: Collection[str],
) -> Columns:
    windowed = {name: Windowed(stream, starts, window_s) for name, stream in streams.items()}
    enough = {name: _has_enough(name, windowed[name], min_coverage, limits) for name in streams}
    # Events count where the stream that they lie within is good.
    good = {name: enough.get(kind_of(name).within or name, enough[name]) for name in streams}

    reason = np.full(len(starts), "", dtype=object)
    for name in reversed(_needed_streams(features, limits, absent)):  # The first has the last word.
        if name not in streams:
            reason[:] = f"no {kind_of(name).title}"
            continue
        short = ~enough[name]
        if short.any():
            flaws = _chief_flaws(streams[name].flaws, starts[short], window_s)
            reason[short] = kind_of(name).shortage + flaws
    usable = reason == ""

    @functools.cache
    def in_own_unit(name: str) -> Windowed:
        stream = streams[name]
        if stream.unscaled is None:
            return windowed[name]
        return Windowed(replace(stream, values=stream.unscaled), starts, window_s)

    def own_feature(function: Callable[[Mapping[str, Array]], float], row: int) -> float:
        present = [name for name in streams if good[name][row]]
        values = dict.fromkeys([*KINDS, *streams], np.array([]))
        for name in present:
            values[name] = windowed[name].inside(row).copy()
        return float(function(_WindowValues(values, present, in_own_unit, row)))

    columns = {"start_s": starts, "usable": usable, "reason": reason}
    for feature in features:
        column = np.full(len(starts), np.nan)
        if callable(feature):
            column[usable] = [own_feature(feature, row) for row in np.flatnonzero(usable).tolist()]
        else:
            name, statistic = _parts(feature)
            if name in streams:
                kept = usable & good[name]
                source = in_own_unit(name) if statistic in NEED_UNITS else windowed[name]
                column[kept] = STATISTICS[statistic](source)[kept]
        columns[feature_name(feature)] = np.where(np.isinf(column), np.nan, column)
    return columns


def _check(window_s: float, min_coverage: float) -> None:
    if not (window_s > 0 and 0 <= min_coverage <= 1):
        raise StresskitError(
            f"Need window_s above 0 and min_coverage from 0 to 1; got {window_s}, {min_coverage}."
        )


def window_features(
    streams: Mapping[str, Stream],
    features: Sequence[Feature],
    *,
    duration: float,
    window_s: float = 60.0,
    min_coverage: float = 0.25,
    limits: Mapping[str, tuple[float, int]] | None = None,
    absent: Collection[str] = (),
) -> pd.DataFrame:
    """Features of each whole window from time 0.

    Windows ignore the tasks, so that labels cannot shape the features. A window is usable if
    every stream that is asked for covers enough of it. Beside heart rate, RR features may still
    be NaN.

    Parameters
    ----------
    streams : mapping of str to Stream
        From `prepare` or `heart_streams`.
    features : sequence of str or callable
        Names such as "hr_mean", or your own functions of {stream: the window's values}.
    duration, window_s : float
        The lengths of the recording and of a window, in seconds.
    min_coverage : float
        The share of a window that a stream must cover to give features.
    limits : mapping, optional
        A stream's own least (coverage, number of values).
    absent : collection of str
        Streams that the study lacks, which no window then needs.

    Returns
    -------
    DataFrame
        A row a window: `start_s`, `usable`, `reason` and the features.
    """
    _check(window_s, min_coverage)
    columns = features_at(
        whole_windows(duration, window_s),
        streams,
        features,
        window_s=window_s,
        min_coverage=min_coverage,
        limits=limits or {},
        absent=absent,
    )
    return pd.DataFrame(columns)


def sliding_features(
    streams: Mapping[str, Stream],
    features: Sequence[str],
    *,
    duration: float,
    window_s: float = 60.0,
    step_s: float = 5.0,
    min_coverage: float = 0.25,
) -> pd.DataFrame:
    """The features of `window_features`, for overlapping windows (Sarker 2016).

    Parameters
    ----------
    streams, features, duration, window_s, min_coverage
        As in `window_features`, but every stream that is asked for must cover enough.
    step_s : float
        A window ends at time 0, and then every so many seconds.

    Returns
    -------
    DataFrame
        A row a window: `end_s`, `usable` and the features.
    """
    _check(window_s, min_coverage)
    if not step_s > 0:
        raise StresskitError(f"step_s must be above 0; got {step_s}.")
    ends = whole_windows(duration + step_s, step_s)
    limits = dict.fromkeys(streams_of(features), (min_coverage, LEAST_VALUES))
    columns = features_at(
        ends - window_s,
        streams,
        features,
        window_s=window_s,
        min_coverage=min_coverage,
        limits=limits,
    )
    table = pd.DataFrame(columns).drop(columns="reason")
    return table.assign(start_s=ends).rename(columns={"start_s": "end_s"})
