"""What the analyses of every paper need."""

import functools
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stresskit import datasets, simulate
from stresskit.errors import StresskitError, check_choice
from stresskit.recording import Array, Study
from stresskit.result import Result, compare
from stresskit.stats import bootstrap

Data = str | Study

LAB_SETS = ("gudb", "noneeg", "wearable-stress", "stress-predict")  # From quickest to slowest.
HEART = ("hr", "beats")


@functools.lru_cache(maxsize=8)
def _load(name: str, channels: tuple[str, ...] | None) -> Study:
    return simulate.lab_study().study if name == "simulated" else datasets.load(name, channels)


def study_of(data: Data, channels: Iterable[str] | None = HEART) -> Study:
    """A study as given, or by name: "simulated", or a public set's share of `channels`."""
    if isinstance(data, Study):
        return data
    check_choice("data set", data, ["simulated", *datasets.names()])
    if data == "simulated" or channels is None:
        return _load(data, None)
    wanted, held = list(channels), datasets.describe(data).channels
    if not (shared := tuple(channel for channel in held if channel in wanted)):
        has = ", ".join(held) or "no recordings"
        raise StresskitError(f"This needs {' or '.join(wanted)}; {data} has {has}.")
    return _load(data, shared)


def scores(
    result: Result, metrics: Sequence[str] = ("precision", "recall", "f1", "auc")
) -> dict[str, Any]:
    """A result as one row: each metric with its interval, and the two baselines."""
    row: dict[str, Any] = {"people": result.people, "windows": result.windows}
    for name in metrics:
        low, high = result.intervals[name]
        row |= {name: result.metrics[name], f"{name}_low": low, f"{name}_high": high}
    clock = result.clock.metrics
    return row | {
        "always_f1": result.always_stress.metrics["f1"],
        "clock_f1": clock["f1"],
        "clock_auc": clock["auc"],
    }


def estimate(
    name: str, values: ArrayLike, statistic: Callable[[Array], float] = np.mean
) -> dict[str, Any]:
    """A statistic of one value a person, as the columns `name`, `name_low` and `name_high`."""
    value, low, high, _ = bootstrap(values, statistic)
    return {name: value, f"{name}_low": low, f"{name}_high": high}


def gain(first: Result, second: Result, metrics: Sequence[str] = ("f1", "auc")) -> dict[str, Any]:
    """`first` minus `second` as one row, with paired intervals, on the windows that both keep."""
    row: dict[str, Any] = {}
    for name in metrics:
        value, low, high, _, _ = compare(first, second, name)
        row |= {f"{name}_gain": value, f"{name}_gain_low": low, f"{name}_gain_high": high}
    return row
