"""One person's recording, minute by minute: its features in their own units, and its stress."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stresskit.episodes import find_episodes
from stresskit.errors import StresskitError
from stresskit.features import heart_streams
from stresskit.pipeline import extract
from stresskit.recipe import Recipe
from stresskit.recording import Array, Beats, Mask, Recording, Signal
from stresskit.signals import (
    ACTIVITY_SHARE,
    LOWEST_RESP_HZ,
    MOST_STEP_SHARE,
    VALID_MICROSIEMENS,
    pulse_jitter,
    runs,
    too_noisy_for_responses,
)
from stresskit.signals import LOWEST_HZ as LOWEST_EDA_HZ
from stresskit.training._model import Model

__all__ = ["Scores", "minute_features", "score"]

HEART = ("hr_mean", "hr_sd", "rr_mean", "rr_sd", "rr_rmssd")
UNSCALED = ("counts", "ADC", "V", "mV", "µV")  # Units that say nothing of the skin's conductance.
SPREADS = ["hr_sd", "rr_sd", "rr_rmssd"]
MEASURE = Recipe(
    fill_samples=5,
    beat_rule="adaptive",
    breaths="prominence",
    outliers="none",
    scaling="none",
    min_coverage=0.5,
    features=HEART,
)
WAVEFORM_COVERAGE = 2 / 3  # cStress's rule.
# A pulse wave's error in timing, as `pulse_jitter` sees it, which is in part: as a share of
# RMSSD; and as a share of the interval, beyond which pulses are lost and the rate is off too.
MOST_BLUR, MOST_RHYTHM_BLUR = 0.45, 0.15
BEATS_PREFERRED = 0.8  # Intervals that cover this share of the time outrank a device's own rate.
AFTER_ACTIVITY_S = 120.0
LEAST_MINUTES, FEW_MINUTES = 5, 20  # Usable ones: to score at all, and to do so without a warning.
LONGEST_AWAKE_MINUTES = 15 * 60
LEAST_EPISODE_S, BRIDGED_S = 180.0, 120.0
# The model calls a recording's usual level about half stress, even if all of it is rest. So an
# episode also needs a heart rate this far above the calmest fifth's.
LEAST_RISE_BPM, CALM_SHARE = 3.0, 0.2
EPISODE_COLUMNS = ["start_s", "end_s", "duration_s", "peak", "mean", "hr_mean", "measured"]


def _best_heart(recording: Recording) -> Recording:
    """With one account of the heart: the ECG, else nearly whole intervals, else all there is."""
    if not isinstance(recording, Recording):
        raise StresskitError(f"Expected a Recording; got {type(recording).__name__}. See read().")
    # Under another name the device's rate is not read, and still gives the recording's length.
    others = {"unread" if name == "hr" else name: s for name, s in recording.signals.items()}
    if "ecg" in others:
        return replace(recording, signals=others, beats=None)
    covered = np.nansum(recording.beats.intervals) if recording.beats else 0
    whole = covered > BEATS_PREFERRED * recording.duration
    wave = recording.signals.get("ppg")
    if whole and wave and "hr" not in recording.signals and wave.end - wave.start > 0.99 * covered:
        return replace(recording, beats=None)  # Peaks that a wristband marks even in noise.
    return replace(recording, signals=others) if whole else recording


def _beat_faults(recording: Recording, window_s: float, count: int) -> np.ndarray:
    """Where a device's intervals are no heart's: all the same, or unrelated to one another."""
    faults = np.full(count, "", dtype=object)
    if recording.beats:
        rr, window = recording.beats.intervals, recording.beats.times // window_s
        step = np.where(recording.beats.adjacent, np.abs(np.diff(rr, prepend=np.nan)), np.nan)
        steps = pd.Series(step / rr).groupby(window).agg(["median", "max", "count"])
        steps = steps[steps["count"] >= 10].reindex(np.arange(count, dtype=float))
        faults[steps["median"] > MOST_STEP_SHARE * 0.8] = "irregular beats, or noise"
        faults[steps["max"] < 1e-9] = "the intervals never change"
    return faults


def _intervals(recording: Recording) -> Beats | None:
    """The intervals after our best rule for artefacts, from the device or else from a waveform."""
    streams = heart_streams(
        recording, fill_samples=MEASURE.fill_samples, beat_rule=MEASURE.beat_rule
    )
    return Beats(streams["rr"].times, streams["rr"].values / 1000) if "rr" in streams else None


def _timing_error(recording: Recording, window_s: float) -> pd.Series:
    """What noise alone would give as each RMSSD, in ms, if beats come from a pulse wave."""
    sources = MEASURE.channels([*recording.signals, *["beats"] * bool(recording.beats)])
    if "ppg" not in sources or not (beats := _intervals(recording)):
        return pd.Series(dtype=float)
    return 1000 * pulse_jitter(recording.signals["ppg"], beats, window_s)


def _plainer(reasons: pd.Series) -> pd.Series:
    """The cause alone, where the pipeline knows one: "too little" is true of every one."""
    reasons = reasons.str.replace(r"^too little heart rate \((.*)\)$", r"\1", regex=True)
    return reasons.replace("too little heart rate", "gap in the heart's signal")


def _measured(recording: Recording, recipe: Recipe) -> pd.DataFrame:
    from_device = bool(recording.beats) or "hr" in recording.signals
    if "ecg" in recording.signals and not from_device:
        recipe = recipe.replace(min_coverage=WAVEFORM_COVERAGE)
    table = extract(recipe, recording)[["start_s", "usable", "reason", *HEART]]
    if table.empty:
        short = {"start_s": 0.0, "usable": False, "reason": "too short to fill one minute"}
        return pd.DataFrame([short | dict.fromkeys(HEART, np.nan)])
    if (table["reason"] == "no heart rate").all() and (rate := heart_streams(recording).get("hr")):
        stuck = np.isfinite(rate.values).any()
        table["reason"] = "the heart rate never changes" if stuck else "no plausible heart rate"
    faults = _beat_faults(recording, recipe.window_s, len(table))
    table.loc[faults != "", ["rr_mean", "rr_sd", "rr_rmssd"]] = np.nan
    if "hr" not in recording.signals:
        table.loc[faults != "", "reason"] = faults[faults != ""]
    error = _timing_error(recording, recipe.window_s).reindex(table.index)
    table.loc[error > MOST_BLUR * table["rr_rmssd"], SPREADS] = np.nan
    table.loc[error > MOST_RHYTHM_BLUR * table["rr_mean"], "reason"] = "noisy pulse wave"
    table["usable"] = table["reason"] == ""
    table["reason"] = _plainer(table["reason"])
    table.loc[~table["usable"], list(HEART)] = np.nan
    return table


def _skin(recording: Recording) -> pd.DataFrame:
    """Each minute's level, and its responses unless the sensor is too slow or too noisy."""
    eda = recording.signals["eda"]
    if eda.unit in UNSCALED:
        return pd.DataFrame(columns=["scl_mean", "scr_count"], dtype=float)
    if eda.fs < LOWEST_EDA_HZ:
        level = pd.Series(eda.values).where(lambda x: x.between(*VALID_MICROSIEMENS))
        minute = ((eda.times + 1e-6) // MEASURE.window_s).astype(int)
        return pd.DataFrame({"scl_mean": level.groupby(minute).mean(), "scr_count": np.nan})
    table = extract(MEASURE.replace(features=("scl_mean", "scr_count")), recording)
    noisy = too_noisy_for_responses(eda, MEASURE.window_s).reindex(table.index, fill_value=False)
    return table[["scl_mean"]].assign(scr_count=table["scr_count"].mask(noisy))


def minute_features(recording: Recording) -> pd.DataFrame:
    """A row for each whole minute: `start_s`, `usable`, `reason`, and features in their own units.

    Those are `hr_mean` and `hr_sd` (bpm), and `rr_mean`, `rr_sd` and `rr_rmssd` (ms), after the
    "adaptive" rule of `signals.screen_beats`. `usable` is about them. With the sensors, there are
    also `breath_rate` (a minute), `scl_mean` (µS) and `scr_count`. Where noise would inflate them,
    a pulse wave's `hr_sd`, `rr_sd` and `rr_rmssd` and the skin's `scr_count` are NaN.

    Parameters
    ----------
    recording : Recording
        One person's, as from `read`.

    Returns
    -------
    DataFrame
        A row a minute. The heart's features are NaN where the minute is not usable.
    """
    table = _measured(_best_heart(recording), MEASURE)
    if "resp" in recording.signals and recording.signals["resp"].fs >= LOWEST_RESP_HZ:
        breathing = extract(MEASURE.replace(features=("breath_rate",)), recording)
        table = table.join(breathing["breath_rate"])
    return table.join(_skin(recording)) if "eda" in recording.signals else table


def _only(recording: Recording, minutes: pd.DataFrame, window_s: float) -> Recording:
    """Without the heart's artefacts and unusable windows, which would skew the normalization."""

    def within(windows: pd.Series, times: Array) -> Mask:
        return windows.to_numpy().take((times // window_s).astype(int), mode="clip")

    signals, beats = dict(recording.signals), _intervals(recording)
    if not (rate := signals.get("hr")):
        stream = heart_streams(replace(recording, signals={}, beats=beats))["hr"]
        rate = Signal(stream.values, 1.0, "bpm")
    values = np.where(within(minutes["usable"], rate.times), rate.values, np.nan)
    signals["hr"] = replace(rate, values=values)
    if beats:
        # Blurred pulses stay: the model compares a person's minutes, and does better with them.
        kept = within(minutes["rr_mean"].notna(), beats.times)
        beats = Beats(beats.times[kept], beats.intervals[kept])
    return replace(recording, signals=signals, beats=beats)


def _unbroken(windows: np.ndarray, window_s: float) -> list[np.ndarray]:
    """Runs of windows' numbers, parted wherever more than `BRIDGED_S` lies between two."""
    parts = np.split(windows, np.flatnonzero(np.diff(windows) - 1 > BRIDGED_S / window_s) + 1)
    return [part for part in parts if len(part)]


def _raised(minutes: pd.DataFrame) -> Mask:
    bpm = minutes["hr_mean"]
    return (bpm >= bpm.quantile(CALM_SHARE) + LEAST_RISE_BPM).to_numpy()


def _episodes(minutes: pd.DataFrame, threshold: float, window_s: float) -> pd.DataFrame:
    """Sarker's episodes, each cut to its part above the threshold; those that touch are one."""
    p, inside = minutes["probability"].to_numpy(), np.zeros(len(minutes), dtype=bool)
    known, high = np.flatnonzero(~np.isnan(p)), (p > threshold) & _raised(minutes)
    for run in _unbroken(known, window_s):
        if len(run) * window_s >= LEAST_EPISODE_S:
            # It rises from nothing, so that stress straight after a gap is an episode too.
            series = Signal(np.r_[0, p[run[0] : run[-1] + 1]], 1 / window_s, "", -window_s)
            waves = find_episodes(series, threshold=threshold).table[["start_s", "end_s"]]
            for first, stop in (waves.to_numpy() / window_s).round().astype(int) + run[0]:
                above = first + np.flatnonzero(high[first:stop])
                for part in _unbroken(above, window_s):
                    inside[part[0] : part[-1] + 1] = True
    rows, bpm = [], minutes["hr_mean"].to_numpy()
    for first, stop in zip(*runs(inside), strict=True):
        part, (start, end) = p[first:stop], (first * window_s, stop * window_s)
        if high[first:stop].sum() * window_s >= LEAST_EPISODE_S and high[first:stop].mean() > 0.5:
            levels = np.nanmax(part), np.nanmean(part), np.nanmean(bpm[first:stop])
            rows.append((start, end, end - start, *levels, np.isfinite(part).mean()))
    return pd.DataFrame(rows, columns=EPISODE_COLUMNS, dtype=float)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Scores:
    """What `score` found.

    `minutes` has the heart's features, the `probability` of stress and the verdict `stress` (1 or
    0), which are NaN where a minute is not usable. `episodes` has a row for each stretch of at
    least three stressed minutes. `warnings` says what limits this recording's scores.
    """

    recording: Recording
    model: Model
    minutes: pd.DataFrame
    episodes: pd.DataFrame
    warnings: list[str]

    def __repr__(self) -> str:
        scored = f"{self.minutes['probability'].count()} of {len(self.minutes)} minutes scored"
        return f"<Scores of {self.recording.person}: {scored}, {len(self.episodes)} episodes>"


def _outside(hours: tuple[float, float], recording: Recording, starts: pd.Series) -> pd.Series:
    if len(hours) != 2 or not (min(hours) >= 0 and max(hours) <= 24 and hours[0] != hours[1]):
        raise StresskitError(f"The hours must be two different ones from 0 to 24; got {hours}.")
    hour = (starts + (recording.time_of_day or 0)) / 3600
    return (hour - hours[0]) % 24 >= ((hours[1] - hours[0]) % 24 or 24)


def score(
    recording: Recording, model: Model | None = None, *, hours: tuple[float, float] | None = None
) -> Scores:
    """Each minute's probability of stress, and the episodes, by `model` or else the default one.

    Scores are relative to this recording, and are no medical measurement. Minutes of physical
    activity, and the two after them, are set aside if there is a sensor that shows them. With
    under five usable minutes nothing is scored. `hours`, such as (8, 23), keeps only that part of
    each day, so that sleep is left out; a recording with no clock begins at hour 0.

    Parameters
    ----------
    recording : Recording
        One person's, as from `read`.
    model : Model, optional
        By default, the one that comes with the package.
    hours : tuple of float, optional
        The first and the last hour to keep, from 0 to 24.

    Returns
    -------
    Scores
        The minutes, the episodes and the warnings.
    """
    model, best = model or Model.load(), _best_heart(recording)
    window_s, warnings = model.recipe.window_s, []
    gate = {"activity": ACTIVITY_SHARE, "after_activity_s": AFTER_ACTIVITY_S}
    minutes = _measured(best, MEASURE.replace(window_s=window_s, **gate))
    if hours is not None:
        outside = _outside(hours, best, minutes["start_s"])
        minutes.loc[outside, ["usable", "reason"]] = False, "outside the chosen hours"
        minutes.loc[outside, list(HEART)] = np.nan
    usable = minutes["usable"].to_numpy()
    minutes["probability"], count = np.nan, usable.sum() * window_s / 60
    if count >= LEAST_MINUTES:
        found = model.predict(_only(best, minutes, window_s)).reindex(minutes.index)
        minutes["probability"] = found["probability"].where(usable)
        lost = usable & minutes["probability"].isna()
        minutes.loc[lost, "reason"] = "for the model, " + found["reason"][lost].fillna("too short")
        minutes.loc[lost, list(HEART)] = np.nan
        minutes["usable"] = usable & ~lost
    threshold, p = model.choices["threshold"], minutes["probability"]
    minutes["stress"] = (p > threshold).astype(float).where(p.notna())

    if count == 0:
        short = " It is also too short to normalize." * (best.duration < 60 * LEAST_MINUTES)
        warnings.append(f"No minute is usable, so nothing is scored.{short}")
    elif count < FEW_MINUTES:
        outcome = " well, so its scores are rough" if p.count() else ", so nothing is scored"
        warnings.append(
            f"With {count:.0f} usable min, this recording is too short to normalize{outcome}. "
            f"Record at least {FEW_MINUTES} minutes, with some rest among them."
        )
    if p.count() and _raised(minutes).sum() < 0.1 * p.count():
        warnings.append(
            "The heart rate is level for nearly all of this recording. Scores of those minutes "
            "magnify small differences, and do not mean stress even above the threshold."
        )
    if hours is None and count > LONGEST_AWAKE_MINUTES:
        warnings.append(
            "This is long enough to include sleep, beside which ordinary waking passes for stress. "
            "To compare waking time with itself, score it with, say, --hours 8-23."
        )
    if p.count() and minutes["rr_mean"].isna().all():
        warnings.append(
            "There are no beat intervals to use, so the scores rest on heart rate alone."
        )
    if p.count() and not {"acc", "counts"} & set(best.signals):
        warnings.append("There is no movement sensor, so walking or exercise will pass for stress.")
    if model.card.get("simulated"):
        warnings.append(
            "The model learned from simulated people, and says nothing about real ones."
        )
    minutes = minutes[["start_s", "usable", "reason", "probability", "stress", *HEART]]
    episodes = _episodes(minutes, threshold, window_s)
    return Scores(
        recording=recording, model=model, minutes=minutes, episodes=episodes, warnings=warnings
    )
