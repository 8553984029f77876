"""Breath cycles as streams (Plarre 2011, section 4.1; Hovsepian 2015, Table 2)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stresskit.cache import cached
from stresskit.features._stream import Kind, Reading, Sensor, Stream
from stresskit.recording import Recording, Signal
from stresskit.signals import FoundBreaths, find_breaths, later, reduce_spans

_CYCLE = ("inspiration", "expiration", "breath", "ie", "stretch")
_STATISTICS = ("qd", "mean", "median", "p80")
BREATH_FEATURES = (
    "breath_rate",
    "minute_ventilation",
    *(f"{stream}_{statistic}" for stream in _CYCLE for statistic in _STATISTICS),
)
RSA_FEATURES = tuple(f"rsa_{statistic}" for statistic in _STATISTICS)
LEAST_RSA_COVERAGE = 0.5  # Of a breath, by valid intervals.


@cached
def _found(resp: Signal, method: str, fill_samples: int) -> FoundBreaths:
    return find_breaths(resp.values, resp.fs, method=method, fill_samples=fill_samples)


def _good_signal(resp: Signal, found: FoundBreaths) -> Stream:
    """Once a second, how much of that second is good signal."""
    edges = np.arange(np.ceil(resp.end - resp.start) + 1)
    spans = [(0.0, 0.0), *(flaw[:2] for flaw in found.flaws), (resp.end - resp.start, edges[-1])]
    bounds = np.maximum.accumulate(np.ravel(spans))
    bad = np.r_[0, np.cumsum(np.diff(bounds) * (np.arange(1, len(bounds)) % 2))]
    good = np.clip(1 - np.diff(np.interp(edges, bounds, bad)), 0, 1)
    middles = resp.start + edges[:-1] + 0.5
    return Stream(middles, good, good, edges[:-1] > 0, later(found.flaws, resp.start))


def _from_intervals(breath: Signal) -> dict[str, Stream]:
    """From a device that gives no waveform, but the length of the breath that is under way."""
    x = breath.values
    step = np.full(len(breath.values), 1 / breath.fs)
    edges = np.flatnonzero(np.r_[True, x[1:] != x[:-1], True])
    known = ~np.isnan(x[edges[:-1]])
    first = edges[:-1][known]
    stop = edges[1:][known]
    counts = np.maximum(np.round((stop - first) / breath.fs / x[first]), 1).astype(int)
    run = np.repeat(np.arange(len(first)), counts)  # Equal breaths in a row make one run.
    later_ones = np.cumsum(counts)[run] - 1 - np.arange(len(run))
    lasts = x[first][run]
    ends = breath.start + stop[run] / breath.fs - later_ones * lasts
    adjacent = np.abs(np.diff(ends, prepend=-np.inf) - lasts) <= 2 / breath.fs
    good = 1.0 * ~np.isnan(x)
    return {
        "resp": Stream(breath.times, good, good * step, np.arange(len(x)) > 0),
        "breath": Stream(ends, lasts, lasts, adjacent),
        "pace": Stream(ends, 60 / lasts, lasts, adjacent),
    }


def _read(recording: Recording, reading: Reading) -> dict[str, Stream]:
    resp = recording.signals.get("resp")
    if resp is None:
        return _from_intervals(recording.signals["breath"]) if "breath" in recording.signals else {}
    found = _found(resp, reading.breaths, reading.fill_samples)
    breaths = found.breaths
    start = breaths["start"].to_numpy()
    peak = breaths["peak"].to_numpy()
    end = breaths["end"].to_numpy()
    lasts = end - start
    adjacent = np.abs(start - np.r_[-np.inf, end][:-1]) < 1e-6
    values = {
        "inspiration": peak - start,
        "expiration": end - peak,
        "breath": lasts,
        "ie": (peak - start) / (end - peak),
        "stretch": breaths["stretch"].to_numpy(),
        # Weighted by time, these two average to a count and a sum per minute of good signal.
        "pace": 60 / lasts,
        "ventilation": 60 * breaths["area"].to_numpy() / lasts,
    }
    streams = {name: Stream(resp.start + end, x, lasts, adjacent) for name, x in values.items()}
    return {"resp": _good_signal(resp, found), **streams}


def _rsa(streams: Mapping[str, Stream]) -> dict[str, Stream]:
    """The longest RR interval that ends within each breath, minus the shortest."""
    if "rr" not in streams or "breath" not in streams:
        return {}
    rr = streams["rr"]
    breath = streams["breath"]
    known = ~np.isnan(rr.values)
    first, stop = np.searchsorted(rr.times[known], [breath.times - breath.seconds, breath.times])
    longest = reduce_spans(np.maximum, rr.values[known], first, stop)
    shortest = reduce_spans(np.minimum, rr.values[known], first, stop)
    total = reduce_spans(np.add, rr.values[known], first, stop)
    enough = (stop - first >= 2) & (total / 1000 >= LEAST_RSA_COVERAGE * breath.seconds)
    return {"rsa": replace(breath, values=np.where(enough, longest - shortest, np.nan))}


SENSOR = Sensor(
    channels=("resp", "breath"),
    streams={
        "resp": Kind("respiration", normalized=False),
        **dict.fromkeys((*_CYCLE, "pace", "ventilation"), Kind("breaths", within="resp", least=3)),
        "rsa": Kind("breaths with beats", within="resp", least=3, uses="rr"),
    },
    read=_read,
    combine=_rsa,
    aliases={"breath_rate": "pace_timemean", "minute_ventilation": "ventilation_timemean"},
)
