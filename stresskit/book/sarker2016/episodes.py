"""Episodes over a whole study: their windows, their distributions and their number."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from stresskit.book.rows import estimate
from stresskit.book.sarker2016.paired import DATA, mean, paired
from stresskit.episodes import PUBLISHED, Macd, density, find_episodes, trend
from stresskit.errors import StresskitError
from stresskit.papers.sarker2016 import tuning
from stresskit.papers.sarker2016.cohorts import FIELD_RECIPE, timelines, training_study
from stresskit.papers.sarker2016.days import STEP_S, Timeline
from stresskit.papers.sarker2016.significance import daily_counts, durations_of, high_minutes
from stresskit.papers.sarker2016.thresholds import fit_beta, likelihood_threshold
from stresskit.papers.studies import Data
from stresskit.recording import Array, Signal
from stresskit.results import recorded
from stresskit.training import fit

PERCENTILES = (80, 85, 90, 95, 98)
MINUTES = (0.0, 2.4, 5.0, 7.3, 10.0, 13.5, 20.0, 30.0, 45.0)
LIKELIHOOD_BINS = np.linspace(0, 1, 26)
MINUTE_BINS = np.arange(0, 81, 4.0)
CSTRESS_FALSE_POSITIVES = 0.0465  # Of the paper's first layer, in the lab.
STRETCHES = (0.0625, 0.125, 0.25, 0.5, 1, 2, 4, 8, 16)


def shuffled(line: Timeline, rng: np.random.Generator, seconds: int = STEP_S) -> Signal:
    """The likelihood cut into pieces of this length, in random order: a null with no memory."""
    values = line.likelihood.values.copy()
    known = ~np.isnan(values)
    piece = np.arange(known.sum()) // (seconds // STEP_S)
    order = rng.permutation(len(np.unique(piece)))
    new_place = np.argsort(order)[piece]
    values[known] = values[known][np.argsort(new_place, kind="stable")]
    return replace(line.likelihood, values=values)


def around_onsets(likelihood: Signal, *, smoothed: bool = True) -> Array:
    """A row for each rise: the density of the minute after it begins, and of the minute before.

    The paper tests the smoothed curve, which is also the one that the onsets are found in.
    """
    starts = find_episodes(likelihood, threshold=0).table["start_s"].to_numpy()
    if smoothed:
        likelihood = replace(likelihood, values=trend(likelihood)["smooth"].to_numpy())
    after = density(likelihood, starts, starts + 60)
    before = density(likelihood, starts - 60, starts)
    return np.column_stack([after, before])


@recorded(data=DATA)
def windows(data: Data) -> pd.DataFrame:
    """The zooming search's winner after each round, and the paper's windows, in minutes."""
    gain = tuning.gain_of([line.likelihood for line in timelines(data)])
    paper = Macd()
    table = tuning.zoom(gain).rename(lambda number: f"round {number + 1}")
    table.loc["the paper's"] = gain(paper), paper.slow_s, paper.fast_s, paper.signal_s
    minutes = (table.drop(columns="gain") / 60).rename(columns=lambda name: name.removesuffix("_s"))
    return minutes.assign(gain=table["gain"]).rename_axis("windows").reset_index()


@recorded(data=DATA, order=("as recorded", "shuffled"))
def onsets(data: Data, order: str = "as recorded") -> dict[str, Any]:
    """The density of the minute after each rise begins, against the minute before.

    The difference is by person; `p_onsets` is the paper's test, over every onset. "shuffled" is a
    control, with each person's samples in random order.
    """
    rng = np.random.default_rng(0)
    pairs = []
    for line in timelines(data):
        series = shuffled(line, rng) if order == "shuffled" else line.likelihood
        pairs.append(around_onsets(series))
    each = paired(np.concatenate(pairs), "greater")
    by_person = paired([(mean(p[:, 0]), mean(p[:, 1])) for p in pairs], "greater")
    return by_person | {"onsets": each["people"], "p_onsets": each["p"]}


@recorded(data=DATA)
def distributions(data: Data) -> dict[str, Any]:
    """Figures 5 and 6: both fits, their histograms, and their Kolmogorov–Smirnov distances."""
    lines = [line for line in timelines(data) if line.measured.any()]
    values = np.concatenate([line.raw.values[line.measured] for line in lines])
    minutes = np.concatenate([high_minutes(line) for line in lines])
    fit = durations_of(lines)
    a, b = fit_beta(values)
    days = np.array([line.days for line in lines])
    rises = [len(find_episodes(line.likelihood, threshold=0).table) for line in lines]
    return {
        "people": len(lines),
        "days": days.sum(),
        "threshold": lines[0].threshold,
        "a": a,
        "b": b,
        "beta_level": likelihood_threshold([], beta=(a, b)),
        "beta_distance": stats.kstest(values, stats.beta(a, b).cdf).statistic,
        "likelihood_histogram": np.histogram(values, LIKELIHOOD_BINS, density=True)[0],
        **estimate("level", [line.level for line in lines]),
        **estimate("rises", rises / days),
        **estimate("episodes", [len(line.episodes.table) for line in lines] / days),
        **estimate("with_imputed", [len(line.every_episode) for line in lines] / days),
        **estimate("high", [len(high_minutes(line)) for line in lines] / days),
        "mu": fit.mu,
        "sigma": fit.sigma,
        "median_minutes": np.exp(fit.mu),
        "lognormal_distance": stats.kstest(
            np.log(minutes), stats.norm(fit.mu, fit.sigma).cdf
        ).statistic,
        "minutes_histogram": np.histogram(minutes, MINUTE_BINS)[0] / len(minutes) / MINUTE_BINS[1],
    }


@recorded(data=DATA)
def table_one(data: Data) -> pd.DataFrame:
    """Table 1: the λ that the lognormal gives for a wanted rate, and the rates that follow."""
    lines = timelines(data)
    rows = []
    for wanted in (0.5, 1.0, 2.0):
        try:
            minutes = durations_of(lines).threshold_for(wanted)
            rows.append({"wanted": wanted, "minutes": minutes, **daily_counts(lines, 95, minutes)})
        except StresskitError:  # Too few episodes pass ν.
            rows.append({"wanted": wanted})
    return pd.DataFrame(rows)


@recorded(data=DATA, percentile=PERCENTILES)
def rates(data: Data, percentile: float) -> pd.DataFrame:
    """The daily counts for each λ, with ν at this percentile."""
    return pd.DataFrame(
        {"minutes": m, **daily_counts(timelines(data), percentile, m)} for m in MINUTES
    )


def _waves(lines: Sequence[Timeline], threshold: float, macd: Macd) -> list[pd.DataFrame]:
    return [
        find_episodes(t.likelihood, threshold=threshold, macd=macd, measured=t.measured).table
        for t in lines
    ]


def _stretched(times: float) -> Macd:
    slow, fast, signal = times * np.array([PUBLISHED.slow_s, PUBLISHED.fast_s, PUBLISHED.signal_s])
    return Macd(slow_s=slow, fast_s=fast, signal_s=signal)


@recorded(data=DATA)
def sieve(data: Data) -> pd.DataFrame:
    """The waves that are left each day after each rule, and their median minutes.

    The last row is no rule of ours: it sets the threshold for cStress's rate of false positives.
    """
    lines = [line for line in timelines(data) if line.measured.any()]
    strict = FIELD_RECIPE.replace(false_positive_rate=CSTRESS_FALSE_POSITIVES)
    ours = lines[0].threshold
    days = np.array([line.days for line in lines])
    strict_threshold = fit(strict, training_study(data)).choices["threshold"]
    steps = {  # The threshold, and whether a wave must be mostly measured.
        "every wave": (0.0, False),
        "above the threshold": (ours, False),
        "and mostly measured": (ours, True),
        "at a strict threshold": (strict_threshold, True),
    }
    rows = []
    for step, (threshold, mostly_measured) in steps.items():
        kept = _waves(lines, threshold, PUBLISHED)
        if mostly_measured:
            kept = [table[table["measured"] > 0.5] for table in kept]
        above = [np.mean(line.raw.values[line.measured] > threshold) for line in lines]
        counts = np.array([len(table) for table in kept])
        row = {
            "step": step,
            "threshold": threshold,
            "time_above": np.mean(above),
            "minutes": pd.concat(kept)["duration_s"].median() / 60,
        }
        rows.append(row | estimate("per_day", counts / days))
    return pd.DataFrame(rows)


def _climbs(line: Timeline, waves: pd.DataFrame) -> Array:
    start = np.interp(waves["start_s"], line.raw.times, line.smooth)
    turn = np.interp(waves["turn_s"], line.raw.times, line.smooth)
    return turn - start


@recorded(data=DATA)
def stretch(data: Data) -> pd.DataFrame:
    """The gain and its two parts, for each day, with all three windows `times` the paper's.

    `climb` is a trader's reading of the gain: the curve at the end of a rise, less at its start.
    """
    lines = timelines(data)
    gain = tuning.gain_of([line.likelihood for line in lines])
    days = sum(line.days for line in lines)
    rows = []
    for times in STRETCHES:
        waves = _waves(lines, 0, _stretched(times))
        climbs = np.concatenate([_climbs(*pair) for pair in zip(lines, waves, strict=True)])
        each = gain(_stretched(times))
        row = {"times": times, "rises": len(climbs) / days, "area": each * len(climbs) / days}
        minutes = pd.concat(waves)["duration_s"].median() / 60
        rows.append(row | {"gain": each, "climb": mean(climbs), "minutes": minutes})
    return pd.DataFrame(rows)
