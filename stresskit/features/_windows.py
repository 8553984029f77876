"""Statistics of streams over windows of fixed length."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.features._sensors import ALIASES, KINDS
from stresskit.features._statistics import STATISTICS, ZERO_WITHOUT_EVENTS
from stresskit.features._stream import Flaw, Stream
from stresskit.features._windowed import Windowed
from stresskit.recording import Array, Mask

Feature = str | Callable[[Mapping[str, Array]], float]

LEAST_VALUES = 3  # In a window, whatever the coverage rule allows.
_PARTS = {f"{stream}_{name}": (stream, name) for stream in KINDS for name in STATISTICS}
_PARTS |= {alias: _PARTS[feature] for alias, feature in ALIASES.items()}


def feature_name(feature: Feature) -> str:
    return feature if isinstance(feature, str) else getattr(feature, "__name__", repr(feature))


def stream_of(feature: Feature) -> str | None:
    """The stream that a built-in feature reads. A user's function may read any."""
    if callable(feature):
        return None
    if not isinstance(feature, str) or feature not in _PARTS:
        close = "".join(f" Did you mean {n}?" for n in get_close_matches(str(feature), _PARTS, 1))
        raise StresskitError(
            f"Unknown feature {feature!r}.{close} A feature joins a stream ({', '.join(KINDS)}) "
            f"and a statistic ({', '.join(STATISTICS)}), as in hr_mean."
        )
    return _PARTS[feature][0]


def streams_of(features: Iterable[Feature]) -> set[str]:
    """The streams that features read, use or lie within. A user's function reads "hr"."""
    asked = {stream_of(feature) or "hr" for feature in features}
    return asked | {other for s in asked for other in (KINDS[s].within, KINDS[s].uses) if other}


def _enough(stream: Stream, window_s: float, count: int, coverage: float, least: int) -> Mask:
    window = np.floor(stream.times / window_s).astype(int)
    known = ~np.isnan(stream.values) & (window >= 0) & (window < count)
    covered = np.bincount(window[known], stream.seconds[known], count) / window_s
    return (covered >= coverage) & (np.bincount(window[known], None, count) >= least)


def _by_window(stream: Stream, window_s: float, enough: Mask) -> Windowed:
    """The known values of the windows that have enough of them."""
    window = np.floor(stream.times / window_s).astype(int)
    # A successive difference never spans a gap, a dropped value or the edge of a window.
    follows = stream.adjacent & (np.diff(window, prepend=-1) == 0)
    step = np.where(follows, np.diff(stream.values, prepend=np.nan), np.nan)
    known = ~np.isnan(stream.values) & (window >= 0) & (window < len(enough))
    known[known] = enough[window[known]]
    columns = {
        "time": stream.times[known],
        "value": stream.values[known],
        "seconds": stream.seconds[known],
        "squared_step": step[known] ** 2,
    }
    return Windowed(pd.DataFrame(columns, index=window[known]), window_s)


def _chief_flaws(flaws: Sequence[Flaw], window_s: float, count: int) -> np.ndarray:
    """For each window, " (the flaw that fills most of it)", or "" if it has none."""
    table = pd.DataFrame(list(flaws), columns=["start", "end", "cause"])
    names, seconds = [""], [np.full(count, 1e-6)]
    for cause, spans in table.sort_values("start").groupby("cause"):
        edges = np.maximum.accumulate(spans[["start", "end"]].to_numpy().ravel())
        so_far = np.r_[0, np.cumsum(np.diff(edges) * (np.arange(1, len(edges)) % 2))]
        names.append(f" ({cause})")
        seconds.append(np.diff(np.interp(np.arange(count + 1) * window_s, edges, so_far)))
    return np.array(names, dtype=object)[np.argmax(seconds, axis=0)]


def _own_feature(
    feature: Callable[[Mapping[str, Array]], float], values: Mapping[str, Windowed], window: int
) -> float:
    inside = {name: of.rows["value"].loc[window:window].to_numpy() for name, of in values.items()}
    return float(feature({name: np.array([]) for name in KINDS} | inside))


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
    """A row for each whole window from time 0: `start_s`, `usable`, `reason` and the features.

    Windows ignore the tasks, so that labels cannot shape the features. A stream gives features
    only where it covers `min_coverage` of the window, or meets its own `limits`: a coverage and a
    number of values. A window is usable if every stream that is asked for does, apart from the
    `absent` ones, which the study lacks. Beside heart rate, RR features may still be NaN. A
    feature may be your own function of {stream: the window's values}.
    """
    if not (window_s > 0 and 0 <= min_coverage <= 1):
        raise StresskitError(
            f"Need window_s above 0 and min_coverage from 0 to 1; got {window_s}, {min_coverage}."
        )
    count = int(duration / window_s + 1e-9)
    rules = dict.fromkeys(streams, (min_coverage, LEAST_VALUES)) | dict(limits or {})
    rules |= {name: (0.0, kind.least) for name, kind in KINDS.items() if kind.within}
    enough = {name: _enough(s, window_s, count, *rules[name]) for name, s in streams.items()}
    gates = {name: (name in KINDS and KINDS[name].within) or name for name in streams}
    values = {
        name: _by_window(stream, window_s, enough.get(gates[name], enough[name]))
        for name, stream in streams.items()
    }

    asked = {name for name in streams_of(features) if KINDS[name].least or not KINDS[name].within}
    asked = asked - set(absent) or asked
    needed = {name for name in asked if not KINDS[name].optional or name in (limits or {})}
    if "hr" not in needed:
        needed = asked
    reason = np.full(count, "", dtype=object)
    for name in reversed([name for name in KINDS if name in needed]):
        if name not in streams:
            reason[:] = f"no {KINDS[name].title}"
        elif (short := ~enough[name]).any():
            flaws = _chief_flaws(streams[name].flaws, window_s, count)
            reason[short] = KINDS[name].shortage + flaws[short]
    usable = np.flatnonzero(reason == "")

    columns = {"start_s": np.arange(count) * window_s, "usable": reason == "", "reason": reason}
    for feature in features:
        column = np.full(count, np.nan)
        if callable(feature):
            column[usable] = [_own_feature(feature, values, window) for window in usable.tolist()]
        elif _PARTS[feature][0] in values:
            name, statistic = _PARTS[feature]
            none = 0.0 if KINDS[name].within and statistic in ZERO_WITHOUT_EVENTS else np.nan
            column[usable] = STATISTICS[statistic](values[name]).reindex(usable, fill_value=none)
        columns[feature_name(feature)] = np.where(np.isinf(column), np.nan, column)
    return pd.DataFrame(columns)
