"""Choose the MACD's windows on the paper's gain, by a grid search that zooms in."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from stresskit.episodes import FLAT, Macd, macd_lines, stretches, trend
from stresskit.recording import Signal

__all__ = ["gain_of", "zoom"]

RANGE_S = (5.0, 1800.0)
POINTS = 4
ROUNDS = 4


def gain_of(likelihoods: Sequence[Signal]) -> Callable[[Macd], float]:
    """A function from windows to gain / N: the area under each rise, in likelihood × minutes."""
    parts = []
    for likelihood in likelihoods:
        smooth = trend(likelihood)["smooth"].to_numpy()
        for part in stretches(~np.isnan(smooth), likelihood.fs):
            parts.append((smooth[part], likelihood.fs))

    def gain(macd: Macd) -> float:
        area = 0.0
        rises = 0
        for smooth, fs in parts:
            line, signal = macd_lines(smooth, macd, fs)
            rising = line < signal - FLAT
            area += smooth[rising].sum() / fs / 60
            rises += int((rising[1:] & ~rising[:-1]).sum())
        return area / rises if rises else 0.0

    return gain


class _Trial(NamedTuple):
    gain: float
    slow_s: float
    fast_s: float
    signal_s: float


def zoom(gain: Callable[[Macd], float]) -> pd.DataFrame:
    """The best windows after each round. A round searches around the last one's winner."""
    # Each of the three windows is searched from `low` to `high`, in even steps of its logarithm.
    least, most = np.log(RANGE_S)
    low = np.full(3, least)
    high = np.full(3, most)
    trials = []
    winners = []
    for _ in range(ROUNDS):
        grids = np.exp(np.linspace(low, high, POINTS).T).tolist()
        for slow, fast, signal in itertools.product(*grids):
            if fast < slow:
                windows = Macd(slow_s=slow, fast_s=fast, signal_s=signal)
                trials.append(_Trial(gain(windows), slow, fast, signal))
        best = max(trials)
        winners.append(best)
        centre = np.log([best.slow_s, best.fast_s, best.signal_s])
        step = (high - low) / (POINTS - 1)
        low = np.clip(centre - 0.75 * step, least, most)
        high = np.clip(centre + 0.75 * step, least, most)
    return pd.DataFrame(winners)
