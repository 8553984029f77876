"""Second layers, which carry stress over from one window to the next."""

from math import isnan

import numpy as np
from numpy.typing import ArrayLike

from stresskit.errors import StresskitError
from stresskit.recording import Array, as_numbers

__all__ = ["cstress_network", "mishra_network", "plarre_accumulation"]


def _probabilities(values: ArrayLike, what: str, *, missing: bool = False) -> Array:
    array = as_numbers(values, what)
    raw = np.asarray(values, dtype=float)  # With any infinity still in it.
    wrong = ~((raw >= 0) & (raw <= 1) | (missing & np.isnan(raw)))
    if wrong.any():
        raise StresskitError(f"{what} must be from 0 to 1; got {raw[wrong].flat[0]}.")
    return array


def mishra_network(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike) -> Array:
    """Mishra 2020's Bayesian network (equations 2 and 3).

    Parameters
    ----------
    x : array
        A classifier's probabilities. A NaN stays NaN, and the network starts afresh after it.
    alpha, beta : float or array
        The chances of staying calm although stress is sensed, and of calming down when none is. So
        (0, 1) returns `x`.

    Returns
    -------
    array
        From 0 to 1. Arrays of parameters give one series for each, with time on the last axis.

    Examples
    --------
    >>> from stresskit.temporal import mishra_network
    >>> mishra_network([0, 1, 1, 0], alpha=0.5, beta=0.5).tolist()
    [0.0, 0.5, 0.75, 0.375]
    """
    sensed = _series(x)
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


def _series(x: ArrayLike) -> Array:
    sensed = _probabilities(x, "x", missing=True)
    if sensed.ndim != 1:
        raise StresskitError(f"x must be one series of probabilities; got shape {sensed.shape}.")
    return sensed


def _finite(values: ArrayLike, what: str) -> Array:
    array = as_numbers(values, what)
    if np.isnan(array).any():
        raise StresskitError(f"{what} must be a finite number; got {values!r}.")
    return array


def cstress_network(x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, initial: ArrayLike) -> Array:
    """Hovsepian 2015's chance of reporting stress (equation 1).

    y[i] follows from y[i − 1] and the previous minute's x[i − 1].

    Parameters
    ----------
    x : array
        A classifier's probability for each minute. Over a NaN, y is held.
    alpha, beta : float or array
        The chances that felt stress lasts without arousal, and that arousal starts it.
    initial : float or array
        y[0].

    Returns
    -------
    array
        From 0 to 1. Arrays of parameters give one series for each, with time on the last axis.

    Examples
    --------
    >>> from stresskit.temporal import cstress_network
    >>> cstress_network([1, 0, 0], alpha=0.5, beta=0.5, initial=0).tolist()
    [0.0, 0.5, 0.25]
    """
    sensed = _series(x)
    stay, rise, level = np.broadcast_arrays(
        _probabilities(alpha, "alpha"),
        _probabilities(beta, "beta"),
        _probabilities(initial, "initial"),
    )
    y = np.empty((len(sensed), *level.shape))
    for i, now in enumerate(sensed.tolist()):
        y[i] = level
        if not isnan(now):
            level = level * (stay * (1 - now) + now) + rise * now * (1 - level)
    return np.moveaxis(np.clip(y, 0, 1), 0, -1)


def plarre_accumulation(
    x: ArrayLike, alpha: ArrayLike, beta: ArrayLike, initial: ArrayLike
) -> Array:
    """Plarre 2011's perceived stress (section 5): y[k] = alpha · y[k − 1] + beta · x[k].

    Parameters
    ----------
    x : array
        A classifier's verdict on each minute, from 0 to 1. Over a NaN, y is held.
    alpha : float or array
        The share of stress that outlasts a minute.
    beta, initial : float or array
        What a stressed minute adds, and y[0], in the units of the ratings.

    Returns
    -------
    array
        In those units. Arrays of parameters give one series for each, with time on the last axis.

    Examples
    --------
    >>> from stresskit.temporal import plarre_accumulation
    >>> plarre_accumulation([0, 1, 1, 0], alpha=0.5, beta=2, initial=0).tolist()
    [0.0, 2.0, 3.0, 1.5]
    """
    sensed = _series(x)
    keep, gain, level = np.broadcast_arrays(
        _probabilities(alpha, "alpha"), _finite(beta, "beta"), _finite(initial, "initial")
    )
    y = np.empty((len(sensed), *level.shape))
    for k, now in enumerate(sensed.tolist()):
        if k and not isnan(now):
            level = keep * level + gain * now
        y[k] = level
    return np.moveaxis(y, 0, -1)
