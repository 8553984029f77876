"""A stream cut into windows, which may overlap."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from stresskit.features._stream import Stream
from stresskit.recording import Array, Mask
from stresskit.stats import ratio

BAND_EDGES_HZ = (0.1, 0.2, 0.3, 0.4)  # Low, medium and high: Hovsepian 2015, Table 1.
STEPS_PER_BAND = (10, 200)  # At least, and at most.
LEAST_SPECTRUM_VALUES = 10
LEAST_READINGS = 3  # For a spread. Readings a minute apart can put two into one minute.
MOST_DOUBTFUL = 1 / 3  # Of a window's values. An early beat in every ten costs less.


class Windowed:
    """A stream's known values in each window [start, start + window_s).

    A table, such as `values`, has a row a window, which is filled up with NaN.
    """

    def __init__(self, stream: Stream, starts: Array, window_s: float) -> None:
        known = ~np.isnan(stream.values)
        self._stream = stream
        self.starts = starts
        self.window_s = window_s
        self._times = stream.times[known]
        self._values = stream.values[known]
        self._seconds = stream.seconds[known]
        steps = np.diff(stream.values, prepend=np.nan)
        self._steps = np.where(stream.adjacent, steps, np.nan)[known]
        self._first, self._last = np.searchsorted(self._times, [starts, starts + window_s])
        self.count = self._last - self._first
        self.covered_s = self._total(self._seconds)

    def _total(self, series: np.ndarray) -> np.ndarray:
        """Each window's sum, as the difference of two running sums (Sarker 2016)."""
        running = np.concatenate([[0], np.cumsum(series)])
        return running[self._last] - running[self._first]

    @cached_property
    def has_spread(self) -> Mask:
        """Whether each window's variability can be trusted: enough was measured, and kept."""
        stream = self._stream
        trusted = np.ones(len(self.starts), dtype=bool)
        if stream.readings is not None:
            trusted &= self._total(stream.readings[~np.isnan(stream.values)]) >= LEAST_READINGS
        if stream.doubtful is not None:
            edges = [self.starts, self.starts + self.window_s]
            first, last = np.searchsorted(stream.times[stream.doubtful], edges)
            kept = self._total(~stream.doubtful[~np.isnan(stream.values)])
            doubtful = last - first
            trusted &= doubtful <= MOST_DOUBTFUL * (doubtful + kept)
        return trusted

    def _table(self, series: Array) -> Array:
        places = self._first[:, None] + np.arange(self.count.max(initial=2))
        return np.append(series, np.nan)[np.where(places < self._last[:, None], places, -1)]

    @cached_property
    def values(self) -> Array:
        return self._table(self._values)

    @property
    def seconds(self) -> Array:
        return self._table(self._seconds)

    @property
    def steps(self) -> Array:
        """Successive differences. None spans a gap, a dropped value or the edge of a window."""
        return self._table(self._steps)[:, 1:]

    @cached_property
    def _sorted(self) -> Array:
        return np.sort(self.values)

    def quantile(self, share: float) -> Array:
        place = share * np.maximum(self.count - 1, 0)
        rows = np.arange(len(self.count))
        low = self._sorted[rows, np.floor(place).astype(int)]
        high = self._sorted[rows, np.ceil(place).astype(int)]
        return low + (high - low) * (place % 1)

    def inside(self, window: int) -> Array:
        return self._values[self._first[window] : self._last[window]]

    def each(self, statistic: Callable[[Array, Array], float]) -> Array:
        """`statistic` of each window's times, from its start, and values; NaN if it has none."""
        found = np.full(len(self.starts), np.nan)
        for window in np.flatnonzero(self.count):
            span = slice(self._first[window], self._last[window])
            times = self._times[span] - self.starts[window]
            found[window] = statistic(times, self._values[span])
        return found

    @cached_property
    def bands(self) -> Array:
        """The variance in each band (rows) and window, from the Lomb–Scargle periodogram.

        SciPy's takes one window a call; this takes all at once, and a test holds them equal.
        """
        width = BAND_EDGES_HZ[1] - BAND_EDGES_HZ[0]
        count = self.count
        steps = int(np.clip(round(self.window_s / 6), *STEPS_PER_BAND))
        swing = self._values - self._values[:1]  # Keeps the running sums small.
        mean = ratio(self._total(swing), count)
        wave = np.exp(2j * np.pi * self._times * (BAND_EDGES_HZ[0] + width / steps / 2))
        turn = np.exp(2j * np.pi * self._times * width / steps)
        power = np.zeros((len(BAND_EDGES_HZ) - 1, len(count)))
        for step in range(len(power) * steps):
            fit = self._total(swing * wave) - mean * self._total(wave)
            lag = self._total(wave**2)
            explained = count * np.abs(fit) ** 2 - (fit**2 * lag.conj()).real
            power[step // steps] += explained / np.maximum(count**2 - np.abs(lag) ** 2, 1e-9)
            wave *= turn
        power *= (self.quantile(1) > self.quantile(0)) * ratio(self.covered_s, count)
        return np.where(count >= LEAST_SPECTRUM_VALUES, power * 2 * width / steps, np.nan)
