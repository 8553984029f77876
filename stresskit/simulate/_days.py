"""What happens in a waking day: stress episodes and bouts of movement, each begun at random."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from stresskit.errors import StresskitError
from stresskit.recording import DAY_S, Array
from stresskit.simulate._body import Body, simulate_body
from stresskit.simulate._random import Streams

EPISODES_PER_HOUR = 0.9
EPISODE_MEDIAN_S = 600.0  # Lognormal.
EPISODE_SPREAD = 0.7
DAILY_SWING = 0.4
PEAK_HOUR = 15.0  # Episodes begin most often in mid-afternoon,
WEEKEND_RISK = 0.6  # and less often at the weekend.
BOUTS_PER_HOUR = 2.0
BOUT_MEDIAN_S = 180.0
BOUT_SPREAD = 0.8
RUNNING_SHARE = 0.08


@dataclass(frozen=True)
class Event:
    """A stress episode or a bout of movement, and its `level` of demand or of movement."""

    start: float
    end: float
    level: float


def per_second(events: tuple[Event, ...], start: float, end: float) -> Array:
    """The events' levels once a second from `start`, and 0 between them."""
    levels = np.zeros(int(end - start))
    for event in events:
        levels[int(event.start - start) : int(event.end - start)] = event.level
    return levels


@dataclass(frozen=True, eq=False, kw_only=True)
class Day:
    """One day of wear. Times are the recording's."""

    start: float
    end: float
    episodes: tuple[Event, ...]
    bouts: tuple[Event, ...]
    streams: Streams

    def body(self) -> Body:
        """The body, timed from this day's `start`. It is large, so each call simulates it again.

        Returns
        -------
        Body
            The same on every call.
        """
        demand = per_second(self.episodes, self.start, self.end)
        movement = per_second(self.bouts, self.start, self.end)
        return simulate_body(demand, movement, self.streams)


def _spans(
    rng: np.random.Generator, times: Array, per_hour: Array | float, median_s: float, spread: float
) -> list[tuple[float, float]]:
    """A Poisson process of lognormal spans, in which none begins while another is under way."""
    spans = []
    free_from = -np.inf
    for start in times[rng.random(len(times)) < per_hour / 3600].tolist():
        if start >= free_from:
            free_from = min(start + np.ceil(rng.lognormal(np.log(median_s), spread)), times[-1] + 1)
            spans.append((start, float(free_from)))
    return spans


def plan_day(
    start: float, end: float, week_s: float, streams: Streams, risk: Callable[[Array], Array] | None
) -> Day:
    """A day's events. The recording began `week_s` seconds after Monday did."""
    times = np.arange(start, end, dtype=np.float64)
    rng = streams("episodes")
    weekday, clock = np.divmod((times + week_s) % (7 * DAY_S), DAY_S)
    rate = 1 + DAILY_SWING * np.cos(2 * np.pi * (clock / 3600 - PEAK_HOUR) / 24)
    rate *= np.where(weekday >= 5, WEEKEND_RISK, 1) * EPISODES_PER_HOUR
    rate *= streams.lasting("proneness").lognormal(0, 0.3) * rng.lognormal(0, 0.25)
    if risk is not None:
        factor = np.asarray(risk(times), dtype=float)
        if factor.shape != times.shape or not (factor >= 0).all():
            raise StresskitError("risk must return a factor of 0 or more for each time.")
        rate *= factor
    episodes = []
    for span in _spans(rng, times, rate, EPISODE_MEDIAN_S, EPISODE_SPREAD):
        demand = float(rng.lognormal(np.log(0.8), 0.3))
        episodes.append(Event(*span, demand))
    rng = streams("bouts")
    bouts = []
    for span in _spans(rng, times, BOUTS_PER_HOUR, BOUT_MEDIAN_S, BOUT_SPREAD):
        running = rng.random() < RUNNING_SHARE
        movement = rng.uniform(0.8, 1) if running else rng.uniform(0.3, 0.5)
        bouts.append(Event(*span, movement))
    return Day(start=start, end=end, episodes=tuple(episodes), bouts=tuple(bouts), streams=streams)
