"""A stream's values by window, and what several statistics share."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

BAND_EDGES_HZ = (0.1, 0.2, 0.3, 0.4)  # Low, medium and high: Hovsepian 2015, Table 1.
STEPS_PER_BAND = (10, 200)  # At least, and at most.
LEAST_SPECTRUM_VALUES = 10


def band_powers(
    times: np.ndarray,
    sums: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]],
    count: np.ndarray,
    spacing_s: np.ndarray,
    window_s: float,
) -> np.ndarray:
    """The variance in each band (rows) and window, from the Lomb–Scargle periodogram.

    SciPy's takes one window a call; this takes all at once, and a test holds them equal. Given a
    complex wave at `times`, `sums` returns each window's sum of the wave times the centred values,
    and of the wave squared.
    """
    width = BAND_EDGES_HZ[1] - BAND_EDGES_HZ[0]
    steps = int(np.clip(round(window_s / 6), *STEPS_PER_BAND))
    wave = np.exp(2j * np.pi * times * (BAND_EDGES_HZ[0] + width / steps / 2))
    turn = np.exp(2j * np.pi * times * width / steps)
    power = np.zeros((len(BAND_EDGES_HZ) - 1, len(count)))
    for step in range(len(power) * steps):
        fit, lag = sums(wave)
        explained = count * np.abs(fit) ** 2 - (fit**2 * lag.conj()).real
        power[step // steps] += explained / np.maximum(count**2 - np.abs(lag) ** 2, 1e-9)
        wave *= turn
    return np.where(count >= LEAST_SPECTRUM_VALUES, power * 2 * spacing_s * width / steps, np.nan)


class Windowed:
    """A stream's known values: `rows` of `time`, `value`, `seconds` and `squared_step`.

    The index is the window's number, in order.
    """

    def __init__(self, rows: pd.DataFrame, window_s: float) -> None:
        self.rows, self.window_s = rows, window_s
        self._groups = rows.groupby(level=0)

    def __getitem__(self, column: str) -> Any:
        return self._groups[column]

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        shares = [0.2, 0.25, 0.75, 0.8]
        table = self["value"].quantile(shares).to_numpy().reshape(-1, len(shares))
        return pd.DataFrame(table, index=self.rows.index.unique(), columns=shares)

    @cached_property
    def bands(self) -> pd.DataFrame:
        windows, first, count = np.unique(self.rows.index, return_index=True, return_counts=True)
        power = np.zeros((len(BAND_EDGES_HZ) - 1, 0))
        if len(windows):
            swing = (self.rows["value"] - self["value"].transform("mean")).to_numpy()

            def sums(wave: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
                return np.add.reduceat(swing * wave, first), np.add.reduceat(wave * wave, first)

            times = self.rows["time"].to_numpy() % self.window_s
            spacing = self["seconds"].mean().to_numpy()
            power = band_powers(times, sums, count, spacing, self.window_s)
        return pd.DataFrame(power.T, index=windows, columns=["lf", "mf", "hf"])
