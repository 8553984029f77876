"""Second layers, which carry stress over from one window to the next."""

import numpy as np
from numpy.typing import ArrayLike

from stresskit.errors import StresskitError
from stresskit.recording import Array, as_numbers

__all__ = ["mishra_network"]


def _probabilities(values: ArrayLike, what: str, *, missing: bool = False) -> Array:
    array = as_numbers(values, what)
    raw = np.asarray(values, dtype=float)  # With any infinity still in it.
    wrong = ~((raw >= 0) & (raw <= 1) | (missing & np.isnan(raw)))
    if wrong.any():
        raise StresskitError(f"{what} must be from 0 to 1; got {raw[wrong].flat[0]}.")
    return array


def mishra_network(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> Array:
    """Mishra 2020's Bayesian network (equations 2 and 3) over a classifier's probabilities `x`.

    `alpha` is the chance of staying calm although stress is sensed, and `beta` that of calming
    down when none is sensed. So (0, 1) returns `x`. A NaN in `x` is a gap: it stays NaN, and the
    network starts afresh after it. Arrays of `alpha` and `beta` give one series for each pair,
    with time on the last axis.
    """
    sensed = _probabilities(x, "x", missing=True)
    if sensed.ndim != 1:
        raise StresskitError(f"x must be one series of probabilities; got shape {sensed.shape}.")
    rise, stay = np.broadcast_arrays(
        1 - _probabilities(alpha, "alpha"), 1 - _probabilities(beta, "beta")
    )
    y = np.empty((len(sensed), *rise.shape))
    for i, now in enumerate(sensed.tolist()):
        if i == 0 or np.isnan(sensed[i - 1]):
            y[i] = now
        else:
            before = y[i - 1]
            y[i] = rise * (1 - before) * now + stay * before * (1 - now) + before * now
    return np.moveaxis(np.clip(y, 0, 1), 0, -1)
