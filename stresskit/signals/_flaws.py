"""Stretches in which a waveform cannot be used, and why."""

import numpy as np

from stresskit.recording import Array, Mask
from stresskit.signals._arrays import runs

Flaw = tuple[float, float, str]  # Start, end, and what was wrong with the signal.
Spans = tuple[Array, Array]  # Starts and ends, in order and apart.


def spans_of(mask: Mask, fs: float, least_s: float = 0.0) -> Spans:
    """The runs of True that last `least_s` or more, in seconds."""
    starts, stops = runs(mask)
    long = stops - starts >= least_s * fs
    return starts[long] / fs, stops[long] / fs


def stuck(samples: Array, fs: float, least_s: float) -> Spans:
    """Where the signal holds one value: a detached sensor, or one at the end of its range."""
    return spans_of(samples[1:] == samples[:-1], fs, least_s)


def touches(spans: Spans, starts: Array, ends: Array) -> Mask:
    """Whether each stretch from `starts` to `ends` overlaps one of the spans."""
    return np.searchsorted(spans[0], ends) > np.searchsorted(spans[1], starts, side="right")


def flaws_of(edges: Array, causes: np.ndarray) -> tuple[Flaw, ...]:
    """The runs of one cause, where `causes[i]` holds from `edges[i]` to the next; "" is none."""
    if not len(causes):
        return ()
    first = np.flatnonzero(np.r_[True, causes[1:] != causes[:-1]])
    spans = zip(edges[first], edges[np.r_[first[1:], len(causes)]], causes[first], strict=True)
    return tuple((float(start), float(end), str(cause)) for start, end, cause in spans if cause)


def later(flaws: tuple[Flaw, ...], seconds: float) -> tuple[Flaw, ...]:
    return tuple((start + seconds, end + seconds, cause) for start, end, cause in flaws)
