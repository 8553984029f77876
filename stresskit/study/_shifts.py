"""Whether the table of tasks looks shifted against the heart. Nothing here moves it.

The stress tasks are slid along each session's heart rate. A lag above 0 means that the heart
changes after the table says that the task does.

A heart rate drifts, and at some lag a drift will resemble any few blocks of tasks. So we first take
from each step what the step before predicts, and compare what is left: the heart's sudden changes
with the tasks' edges. The fit is then a z-score, which is about standard normal for a heart that
does not follow the tasks.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from scipy.signal import correlate, lfilter

from stresskit.normalize import MAD_TO_SD
from stresskit.recording import Array, Mask, Task
from stresskit.study._intervals import LEAST_PEOPLE, LEVEL

STEP_S = 15.0
REACH = 40  # Steps, either way.
LAGS_S = STEP_S * np.arange(-REACH, REACH + 1)
USUAL_S = (-30.0, 60.0)  # The public lab sets peak at −15 to 45 s: hearts and wristbands are slow.
OWN_SLACK_S = 60.0  # About everyone's lag.
LEAST_STEPS = 4  # Under stress, and outside it.
RECOVERY_S = 120.0  # After a task of the kind "other", such as exercise.
EXERCISE_BPM = 40.0  # This far over a session's slowest fifth, a rise is not a stressor's.
MOST_MEMORY = 0.9  # The most of a step that the step before is taken to predict.
LEAST_GROUP_Z = 4.0
OWN_LEVEL = 0.01  # Shared out among all sessions and lags.
LEAST_TIMES_BETTER = 1.6  # Than the fit where it should be. Tasks that repeat fit at several lags.
OWN_TIMES_BETTER = 2.5  # The same for one person, whose fit is noisier.
FAR_COST = 0.1  # As a share of the best fit. Of near equals, the nearest lag wins.


def _during(tasks: list[Task], times: Array, after_s: float = 0.0) -> Mask:
    inside = np.zeros(len(times), dtype=bool)
    for task in tasks:
        inside |= (times >= task.start) & (times < task.end + after_s)
    return inside


def fit_by_lag(bpm: pd.Series, tasks: tuple[Task, ...]) -> Array | None:
    """The z-score at each of `LAGS_S`. `bpm` is a session's, by the number of each step."""
    steps = np.arange(bpm.index[0] - REACH, bpm.index[-1] + REACH + 1)
    middles = (steps + 0.5) * STEP_S
    stress = _during([task for task in tasks if task.kind == "stress"], middles)
    other = _during([task for task in tasks if task.kind == "other"], middles, RECOVERY_S)
    bpm = bpm.mask(other[REACH:-REACH])
    bpm = bpm.mask(bpm > bpm.quantile(0.2) + EXERCISE_BPM)
    seen = stress[REACH:-REACH][bpm.notna()]
    if min(seen.sum(), (~seen).sum()) < LEAST_STEPS or not bpm.std() > 0:
        return None

    bpm = bpm - bpm.rolling(2 * REACH + 1, min_periods=1, center=True).mean()
    if (bpm + bpm.shift()).count() < 2 * LEAST_STEPS:
        return None
    memory = min(bpm.autocorr(), MOST_MEMORY)
    surprise = bpm - memory * bpm.shift()
    surprise -= surprise.median()
    limit = 3 * MAD_TO_SD * surprise.abs().median()  # One large jump must not decide.
    surprise = surprise.clip(-limit, limit)
    if not surprise.std() > 0:
        return None
    surprise = (surprise - surprise.mean()) / surprise.std()

    response = lfilter([0.5], [1, -0.5], stress)  # A heart goes half of the way in each step.
    edges = lfilter([1, -memory], [1], response)

    def summed(values: Array, weights: pd.Series) -> Array:
        """At each lag, the sum of the moved `values` times the weights."""
        return correlate(values, weights.to_numpy(dtype=float), "valid")[::-1]

    known = surprise.notna()
    spread = summed(edges**2, known) - summed(edges, known) ** 2 / known.sum()
    z = summed(edges, surprise.fillna(0)) / np.sqrt(np.maximum(spread, 0.05))
    return np.where(spread > 0.05, z, 0.0)  # Where no task is left in view, there is no fit.


def _peak(fit: Array) -> int:
    """The place of the best fit. Of two that are about as good, the shorter lag wins."""
    cost = FAR_COST * np.abs(fit).max() * np.abs(LAGS_S) / LAGS_S[-1]
    return int(np.argmax(fit - cost))


def _best_within(fit: Array, low: float, high: float) -> int:
    return int(np.argmax(np.where((low <= LAGS_S) & (high >= LAGS_S), fit, -np.inf)))


@dataclass(frozen=True, eq=False)
class Shifts:
    """Each person's `fits` by lag; everyone's lag; and a row for each session."""

    fits: Array
    lag_s: float
    everyone: bool
    table: pd.DataFrame


def _is_shifted_for_all(people: Array, peak: int, usual: int) -> bool:
    """The fit must be beyond chance, far better than where it should be, and so for most people."""
    if peak == usual or len(people) < LEAST_PEOPLE:
        return False
    z = people.sum(axis=0) / np.sqrt(len(people))
    if z[peak] < max(LEAST_GROUP_Z, LEAST_TIMES_BETTER * z[usual]):
        return False
    better = stats.ttest_rel(people[:, peak], people[:, usual], alternative="greater")
    return bool(better.pvalue < LEVEL)


def shifts(fits: dict[tuple[str, str], Array]) -> Shifts | None:
    """Judge the `fit_by_lag` of each (person, session). None if there are none."""
    if not fits:
        return None
    names = [person for person, _ in fits]
    people = pd.DataFrame(list(fits.values())).groupby(np.array(names)).mean().to_numpy()
    mean = people.mean(axis=0)
    peak = _peak(mean)
    usual = _best_within(mean, *USUAL_S)
    everyone = _is_shifted_for_all(people, peak, usual)
    lag_s = LAGS_S[peak if everyone else usual]

    least_z = stats.norm.isf(OWN_LEVEL / (len(fits) * len(LAGS_S)))
    rows = []
    for (person, session), fit in fits.items():
        own = _peak(fit)
        near = _best_within(fit, lag_s - OWN_SLACK_S, lag_s + OWN_SLACK_S)
        row = {
            "person": person,
            "session": session,
            "best_lag_s": LAGS_S[own],
            "z_at_best": fit[own],
            "z_as_listed": fit[_best_within(fit, *USUAL_S)],
            "shifted": bool(fit[own] > max(least_z, OWN_TIMES_BETTER * fit[near])),
        }
        rows.append(row)
    return Shifts(people, float(lag_s), everyone, pd.DataFrame(rows))
