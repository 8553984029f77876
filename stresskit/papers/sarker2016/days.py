"""One person's days, from beats to a likelihood every five seconds and its episodes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from stresskit.episodes import PUBLISHED, Episodes, Macd, find_episodes, stretches, trend
from stresskit.features import LEAST_VALUES, whole_windows
from stresskit.papers.sarker2016 import recovery
from stresskit.papers.sarker2016.imputation import impute
from stresskit.papers.sarker2016.thresholds import likelihood_threshold
from stresskit.recording import DAY_S, Array, Beats, Mask, Recording, Report, Signal
from stresskit.training import Model, first_layer_at

STEP_S = 5
WEAR_DAY_S = 12.52 * 3600  # The paper's mean wear. "A day" means this much wear.
STATES = ("measured", "activity", "recovery", "no data", "not worn")


@dataclass(frozen=True, eq=False, kw_only=True)
class Timeline:
    """`raw` is the likelihood of the minute that ends at each sample, and NaN where there is none.

    `state` says why: "measured", "activity", "recovery", "no data" or "not worn". `likelihood`
    has the gaps of worn time imputed. `threshold` is the classifier's.
    """

    person: str
    raw: Signal
    likelihood: Signal
    state: pd.Categorical
    threshold: float
    tau: recovery.Tau
    week_s: float  # From the start of Monday, or of the day if the weekday is unknown.
    knows_clock: bool
    knows_weekday: bool
    reports: tuple[Report, ...]

    @property
    def measured(self) -> Mask:
        """Which samples are not imputed."""
        return ~np.isnan(self.raw.values)

    @property
    def days(self) -> float:
        """Worn time, in the paper's days of 12.52 hours."""
        return float((self.state != "not worn").sum() * STEP_S / WEAR_DAY_S)

    @cached_property
    def smooth(self) -> np.ndarray:
        """The likelihood's two-minute moving average."""
        return trend(self.likelihood)["smooth"].to_numpy()

    @property
    def level(self) -> float:
        """ν: the 95th percentile of the smoothed likelihood, where it is measured."""
        return likelihood_threshold(self.smooth[self.measured])

    @cached_property
    def episodes(self) -> Episodes:
        """The `measured_episodes`, by the paper's windows."""
        return self.measured_episodes(PUBLISHED)

    def measured_episodes(self, macd: Macd) -> Episodes:
        """The episodes of which more than half was measured.

        The others are mostly the imputation's work, and the paper would not act on them either.
        """
        table, reason = find_episodes(
            self.likelihood, threshold=self.threshold, macd=macd, measured=self.measured
        )
        kept = table[table["measured"] > 0.5].reset_index(drop=True)
        if kept.empty:
            reason = reason or "Every episode is mostly imputed."
        return Episodes(kept, reason)

    @property
    def every_episode(self) -> pd.DataFrame:
        """With the mostly imputed episodes too, as the paper counts them."""
        return find_episodes(self.likelihood, threshold=self.threshold).table


def _only(recording: Recording, wanted: Mask) -> Recording:
    """With only the beats and samples that fall in the wanted seconds."""

    def kept(times: Array) -> Mask:
        return wanted.take(times.astype(int), mode="clip")

    signals = {
        name: replace(s, values=np.where(kept(s.times), s.values.T, np.nan).T)
        for name, s in recording.signals.items()
    }
    beats = recording.beats
    if beats:
        inside = kept(beats.times) & (beats.times >= 0)
        beats = Beats(beats.times[inside], beats.intervals[inside])
    return replace(recording, beats=beats, signals=signals)


def awake(recording: Recording) -> Recording:
    """Without the tasks "sleep" and "reported sleep": the paper's sensors came off at night."""
    up = np.ones(int(recording.duration) + 2, dtype=bool)
    for task in recording.tasks:
        if task.name in ("sleep", "reported sleep"):
            up[max(int(task.start), 0) : max(int(task.end), 0)] = False
    return recording if up.all() else _only(recording, up)


def timeline(recording: Recording, model: Model) -> Timeline:
    """Drop sleep, activity and recovery; score each overlapping window; impute the gaps.

    Any model serves. The likelihood is its classifier's, without a second layer.
    """
    recording = awake(recording)
    recipe = model.recipe
    day = recovery.effort(recording)
    tau = recovery.fit_tau(day)
    recovering = recovery.excluded(day, tau_s=tau.seconds)
    still = ~(day.active | recovering)
    ends = whole_windows(recording.duration + STEP_S, STEP_S)
    # Beside a device's own heart rate, intervals are optional. Otherwise a window needs them.
    beats = recipe.min_beats or None
    if not beats and recipe.source == "intervals":
        beats = LEAST_VALUES
    values = first_layer_at(
        model, _only(recording, still), ends - recipe.window_s, activity=None, min_beats=beats
    )
    second = np.maximum(ends.astype(int) - 1, 0)
    values[~still[second]] = np.nan
    usable = ~np.isnan(values)
    worn = np.zeros(len(ends), dtype=bool)
    for part in stretches(usable | ~np.isnan(day.bpm[second]), 1 / STEP_S):
        worn[part] = True
    state = np.select(
        [usable, ~worn, day.active[second], recovering[second]],
        ["measured", "not worn", "activity", "recovery"],
        "no data",
    )
    raw = Signal(values, 1 / STEP_S)
    week_s = (recording.weekday or 0) * DAY_S + (recording.time_of_day or 0)
    return Timeline(
        person=recording.person,
        raw=raw,
        likelihood=impute(raw, week_s=week_s),
        state=pd.Categorical(state, STATES),
        threshold=model.choices["threshold"],
        tau=tau,
        week_s=week_s,
        knows_clock=recording.time_of_day is not None,
        knows_weekday=recording.weekday is not None,
        reports=recording.reports,
    )
