"""Statistics of streams over windows of fixed length."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.features._stream import Stream
from stresskit.recording import Array

Feature = str | Callable[[Mapping[str, Array]], float]

STREAMS = {"hr": "heart rate", "rr": "RR intervals"}
LEAST_VALUES = 3  # In a window, whatever the coverage rule allows.

# Each takes a stream's `value` and `squared_step` columns, grouped by window.
STATISTICS: dict[str, Callable[..., pd.Series]] = {
    "mean": lambda windows: windows["value"].mean(),
    "median": lambda windows: windows["value"].median(),
    "max": lambda windows: windows["value"].max(),
    "min": lambda windows: windows["value"].min(),
    "sd": lambda windows: windows["value"].std(),
    "p80": lambda windows: windows["value"].quantile(0.8),
    "p20": lambda windows: windows["value"].quantile(0.2),
    "rmssd": lambda windows: np.sqrt(windows["squared_step"].mean()),
}


def feature_name(feature: Feature) -> str:
    return feature if isinstance(feature, str) else getattr(feature, "__name__", repr(feature))


def stream_of(feature: Feature) -> str | None:
    """The stream that a built-in feature reads. A user's function may read any."""
    if callable(feature):
        return None
    check_choice("feature", feature, (f"{s}_{stat}" for s in STREAMS for stat in STATISTICS))
    return feature.partition("_")[0]


def _by_window(stream: Stream, window_s: float, count: int, min_coverage: float) -> pd.DataFrame:
    """The known values of the windows that have enough of them, indexed by window."""
    window = np.floor(stream.times / window_s).astype(int)
    # A successive difference never spans a gap, a dropped value or the edge of a window.
    follows = stream.adjacent & (np.diff(window, prepend=-1) == 0)
    step = np.where(follows, np.diff(stream.values, prepend=np.nan), np.nan)
    known = ~np.isnan(stream.values) & (window >= 0) & (window < count)
    covered = np.bincount(window[known], stream.seconds[known], count) / window_s
    enough = (covered >= min_coverage) & (np.bincount(window[known], None, count) >= LEAST_VALUES)
    known[known] = enough[window[known]]
    columns = {"value": stream.values[known], "squared_step": step[known] ** 2}
    return pd.DataFrame(columns, index=window[known])


def _own_feature(
    feature: Callable[[Mapping[str, Array]], float], values: Mapping[str, pd.DataFrame], window: int
) -> float:
    inside = {name: rows["value"].loc[window:window].to_numpy() for name, rows in values.items()}
    return float(feature({name: np.array([]) for name in STREAMS} | inside))


def window_features(
    streams: Mapping[str, Stream],
    features: Sequence[Feature],
    *,
    duration: float,
    window_s: float = 60.0,
    min_coverage: float = 0.25,
) -> pd.DataFrame:
    """A row for each whole window from time 0: `start_s`, `usable`, `reason` and the features.

    Windows ignore the tasks, so that labels cannot shape the features. A stream gives features
    only where it covers `min_coverage` of the window. A window is usable if heart rate does;
    its RR features may still be NaN, unless they are all that was asked for. A feature may be
    your own function of {stream: the window's values}.
    """
    if not (window_s > 0 and 0 <= min_coverage <= 1):
        raise StresskitError(
            f"Need window_s above 0 and min_coverage from 0 to 1; got {window_s}, {min_coverage}."
        )
    count = int(duration / window_s + 1e-9)
    values = {name: _by_window(s, window_s, count, min_coverage) for name, s in streams.items()}
    grouped = {name: rows.groupby(level=0) for name, rows in values.items()}

    asked = {stream_of(feature) or "hr" for feature in features}
    reason = np.full(count, "", dtype=object)
    for name in sorted(asked - {"rr"} or asked):
        if name not in streams:
            reason[:] = f"no {STREAMS[name]}"
        else:
            reason[~np.isin(np.arange(count), values[name].index)] = f"too little {STREAMS[name]}"
    usable = np.flatnonzero(reason == "")

    columns = {"start_s": np.arange(count) * window_s, "usable": reason == "", "reason": reason}
    for feature in features:
        column = np.full(count, np.nan)
        if callable(feature):
            column[usable] = [_own_feature(feature, values, window) for window in usable]
        elif (name := stream_of(feature)) in grouped:
            statistic = STATISTICS[feature.removeprefix(f"{name}_")](grouped[name])
            column[usable] = statistic.reindex(usable).to_numpy()
        columns[feature_name(feature)] = np.where(np.isinf(column), np.nan, column)
    return pd.DataFrame(columns)
