"""Small array operations that the detectors share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import median_filter

from stresskit.errors import StresskitError
from stresskit.recording import Array, Mask

Indices = NDArray[np.intp]

CHUNK_SAMPLES = 1 << 18  # Fits a processor's cache, and bounds the memory that filters use.


def waveform(values: ArrayLike, fs: float, what: str, lowest_hz: float) -> Array:
    """One channel as floats, not copied if it need not be, or an error that says what is wrong."""
    try:
        samples = np.asarray(values, dtype=np.float64)
        if isinstance(values, np.ma.MaskedArray):
            samples = np.where(np.ma.getmaskarray(values), np.nan, samples)
    except (TypeError, ValueError) as error:
        raise StresskitError(f"The {what} must be an array of numbers: {error}.") from None
    if samples.ndim == 2 and samples.shape[1] == 1:
        samples = samples[:, 0]
    if samples.ndim != 1:
        raise StresskitError(f"The {what} must be one channel; got shape {samples.shape}.")
    if not (isinstance(fs, int | float | np.number) and lowest_hz <= fs < np.inf):
        raise StresskitError(f"The {what} must be sampled at {lowest_hz:g} Hz or more; got {fs!r}.")
    return samples


def runs(mask: Mask) -> tuple[Indices, Indices]:
    """Where each run of True starts, and the index after its end."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def bridge(samples: Array) -> Array:
    """Straight lines across missing samples, so that a filter can pass over them."""
    known = np.isfinite(samples)
    if known.all():
        return samples
    if not known.any():
        return np.zeros_like(samples)
    starts, stops = runs(~known)
    ends = np.union1d(starts[starts > 0] - 1, stops[stops < len(samples)])
    bridged = samples.copy()
    bridged[~known] = np.interp(np.flatnonzero(~known), ends, samples[ends])
    return bridged


def filter_in_chunks(
    samples: Array, apply: Callable[[Array], Array], *, margin: int, step: int
) -> Array:
    """Every `step`-th sample of `apply(samples)`, for a filter that reaches `margin` samples."""
    size = CHUNK_SAMPLES // step * step
    pieces = []
    for start in range(0, len(samples), size):
        lead = min(start, margin)
        filtered = apply(bridge(samples[start - lead : start + size + margin]))
        pieces.append(filtered[lead : lead + size : step].copy())
    return np.concatenate(pieces)


def blocks(values: Array, size: int) -> Array:
    """Rows of `size` values. The last row is filled by mirroring, if it is short."""
    short = -len(values) % size
    if short:
        values = np.pad(values, [(0, short)] + [(0, 0)] * (values.ndim - 1), mode="symmetric")
    return values.reshape(-1, size, *values.shape[1:])


def running_median(values: Array, size: int) -> Array:
    """The median of the `size` values around each, mirrored at the ends."""
    if not len(values):
        return values
    reach = size // 2
    return median_filter(np.pad(values, reach, mode="reflect"), size)[reach : reach + len(values)]


def vertex(samples: Array, indices: Indices) -> Array:
    """Where, between samples, the parabola through each extremum and its neighbours turns."""
    before = samples.take(indices - 1, mode="clip")
    at = samples.take(indices, mode="clip")
    after = samples.take(indices + 1, mode="clip")
    bend = before - 2 * at + after
    shift = np.divide(before - after, 2 * bend, out=np.zeros(len(at)), where=bend != 0)
    return np.clip(shift, -0.5, 0.5) + indices.astype(float)


def spaced(times: Array | Indices, strength: Array, least: Array) -> Mask:
    """Keep each candidate, strongest first, unless a kept one is within its `least`."""
    first, last = np.searchsorted(times, [times - least, times + least]).tolist()
    kept = [False] * len(times)
    for index in np.argsort(-strength, kind="stable").tolist():
        kept[index] = not any(kept[first[index] : last[index]])
    return np.array(kept, dtype=bool)


def reduce_spans(ufunc: np.ufunc, values: Array, starts: Indices, stops: Indices) -> Array:
    """`ufunc` over each of `values[start:stop]`; NaN where that is empty."""
    if not len(starts):
        return np.empty(0)
    bounds = np.column_stack([starts, stops]).ravel()
    return np.where(stops > starts, ufunc.reduceat(np.append(values, 0.0), bounds)[::2], np.nan)


def check_range(name: str, value: float, low: float, high: float) -> None:
    """Refuse an option that is not a number from `low` to `high`."""
    if not (isinstance(value, int | float | np.number) and low <= value <= high):
        raise StresskitError(f"{name} must be a number from {low:g} to {high:g}; got {value!r}.")
