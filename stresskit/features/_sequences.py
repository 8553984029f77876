"""Statistics of a short sequence: Cho 2019's engineered features, and the sequence itself."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lombscargle

from stresskit.features._windowed import Windowed

PLACES = 20
LOW_HZ, HIGH_HZ, STEP_HZ = (0.04, 0.15), (0.15, 0.4), 0.005


def _each(windows: Windowed, statistic: Callable[..., float]) -> pd.Series:
    """`statistic` of each window's times, from its start, and values."""
    numbers, first = np.unique(windows.rows.index, return_index=True)
    times, values = (np.split(windows.rows[c].to_numpy(), first[1:]) for c in ("time", "value"))
    parts = zip(numbers * windows.window_s, times, values, strict=False)
    return pd.Series([statistic(t - start, x) for start, t, x in parts], numbers, dtype=float)


def _band(windows: Windowed, band: tuple[float, float]) -> pd.Series:
    """The variance in a band, from the Lomb–Scargle periodogram."""
    radians = 2 * np.pi * np.arange(band[0] + STEP_HZ / 2, band[1], STEP_HZ)

    def power(times: np.ndarray, x: np.ndarray) -> float:
        if len(x) < 3:
            return np.nan
        return 2 * np.diff(times).mean() * STEP_HZ * lombscargle(times, x - x.mean(), radians).sum()

    return _each(windows, power)


def _at(windows: Windowed, place: int) -> pd.Series:
    """The value at one of 20 evenly spaced times, which gives every window the same length."""
    return _each(windows, partial(np.interp, (place - 0.5) * windows.window_s / PLACES))


def _sd_of_steps(windows: Windowed) -> pd.Series:
    steps = windows["value"].diff().where(windows.rows["squared_step"].notna().to_numpy())
    return steps.groupby(level=0).std()


def _share_over_50(windows: Windowed) -> pd.Series:
    return (windows.rows["squared_step"] > 50**2).groupby(level=0).mean()


SEQUENCE_STATISTICS: dict[str, Callable[[Windowed], pd.Series]] = {
    "change": lambda windows: windows["value"].last() - windows["value"].first(),
    "sdsd": _sd_of_steps,
    "over50": _share_over_50,
    "lowband": partial(_band, band=LOW_HZ),
    "highband": partial(_band, band=HIGH_HZ),
    "bandratio": lambda windows: _band(windows, LOW_HZ) / _band(windows, HIGH_HZ),
    **{f"at{place}": partial(_at, place=place) for place in range(1, PLACES + 1)},
}
