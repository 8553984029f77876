"""The statistics of a stream's values in each window."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from stresskit.features._sequences import SEQUENCE_STATISTICS
from stresskit.features._windowed import Windowed


def _time_mean(windows: Windowed) -> pd.Series:
    weighted = windows.rows["value"] * windows.rows["seconds"]
    return weighted.groupby(level=0).sum() / windows["seconds"].sum()


STATISTICS: dict[str, Callable[[Windowed], pd.Series]] = {
    "mean": lambda windows: windows["value"].mean(),
    "median": lambda windows: windows["value"].median(),
    "max": lambda windows: windows["value"].max(),
    "min": lambda windows: windows["value"].min(),
    "sd": lambda windows: windows["value"].std(),
    "variance": lambda windows: windows["value"].var(),
    "p80": lambda windows: windows.quantiles[0.8],
    "p20": lambda windows: windows.quantiles[0.2],
    "qd": lambda windows: (windows.quantiles[0.75] - windows.quantiles[0.25]) / 2,
    "rmssd": lambda windows: np.sqrt(windows["squared_step"].mean()),
    "lf": lambda windows: windows.bands["lf"],
    "mf": lambda windows: windows.bands["mf"],
    "hf": lambda windows: windows.bands["hf"],
    "lfhf": lambda windows: windows.bands["lf"] / windows.bands["hf"],
    "timemean": _time_mean,
    "sum": lambda windows: windows["value"].sum(),
    "count": lambda windows: windows["value"].count(),
    **SEQUENCE_STATISTICS,
}
ZERO_WITHOUT_EVENTS = ("sum", "count")
