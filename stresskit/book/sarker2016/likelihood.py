"""What activity and lost data take from the series, and how well imputation puts it back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stresskit import self_reports
from stresskit.book.rows import estimate
from stresskit.book.sarker2016.paired import DATA, mean, paired
from stresskit.episodes import density, stretches
from stresskit.labels import CannotLabelError
from stresskit.papers.cstress2015.network import fit_network
from stresskit.papers.sarker2016 import recovery
from stresskit.papers.sarker2016.cohorts import field_of, timelines
from stresskit.papers.sarker2016.days import STATES, STEP_S, Timeline, awake
from stresskit.papers.sarker2016.imputation import impute
from stresskit.papers.studies import Data
from stresskit.results import recorded
from stresskit.stats import cronbach_alpha, f1

MINUTE = 60 // STEP_S


@recorded(data=DATA)
def losses(data: Data) -> dict[str, Any]:
    """The people's τ, and the mean share of worn time that activity and each waiting rule take."""
    rows = []
    for recording in field_of(data):
        day = recovery.effort(awake(recording))
        tau = recovery.fit_tau(day)
        worn = np.zeros(len(day.bpm), dtype=bool)
        for part in stretches(~np.isnan(day.bpm), 1.0):
            worn[part] = True
        row = {}
        for rule in recovery.RULES:
            waiting = recovery.excluded(day, rule, tau_s=tau.seconds)
            row[rule] = mean(waiting[worn])
        row["activity"] = mean(day.active[worn])
        row["tau"] = tau.seconds if tau.bouts >= recovery.LEAST_BOUTS else np.nan
        row["bouts"] = tau.bouts
        rows.append(row)
    people = pd.DataFrame(rows)
    people["saved"] = people["fixed"] - people["model"]
    people["extra"] = people["measured"] - people["model"]
    summary = {
        "people": len(people),
        "fitted": people["tau"].count(),
        "taus": people["tau"].to_numpy(),
    }
    for name in ("tau", "activity", *recovery.RULES, "saved", "extra"):
        summary |= estimate(name, people[name])
    return summary | {"tau_sd": people["tau"].std(), "median_bouts": people["bouts"].median()}


def _after_bouts(day: recovery.Effort, over_s: int) -> pd.DataFrame:
    """For each bout that all three waits can be judged on: was the heart calm after each?"""
    bouts = recovery.waits(day, tau_s=recovery.fit_tau(day).seconds)
    spread = day.still_sd
    rows = []
    for end, rest, peak, wait in bouts.itertuples(index=False):
        waits = {"none": 0, "model": wait, "fixed": recovery.FIXED_WAIT_S}
        if day.active[end : end + max(waits.values()) + over_s].any():
            continue
        row = {"rise": peak - rest, "no_wait": float(wait == 0)}
        for name, seconds in waits.items():
            rate = mean(day.bpm[end + seconds : end + seconds + over_s])
            row[name] = np.nan if np.isnan(rate) else float(rate <= rest + spread)
        rows.append(row)
    return pd.DataFrame(rows, columns=["rise", "no_wait", "none", "model", "fixed"]).dropna()


@recorded(data=DATA[:1], over_s=(10, 30))
def recovered(data: Data, over_s: int) -> pd.DataFrame:
    """The share of bouts after which the heart is calm: with no wait, the model's, and two minutes.

    Calm is a mean rate, over the next `over_s` seconds, within one SD of the rate before the bout.
    Only bouts that are followed by enough stillness count, and "raised" ones lift the rate by
    10 bpm. `no_wait` is the share that the model gives no wait at all.
    """
    each = [_after_bouts(recovery.effort(awake(r)), over_s) for r in field_of(data)]
    rows = []
    for name, least_rise in {"all": -np.inf, "raised": recovery.LEAST_RISE_BPM}.items():
        kept = [bouts[bouts["rise"] >= least_rise] for bouts in each]
        people = pd.DataFrame([bouts.mean() for bouts in kept]).drop(columns="rise")
        row = {"bouts": name, "count": sum(map(len, kept)), **people.mean()}
        row |= estimate("over_fixed", people["model"] - people["fixed"])
        row |= estimate("over_none", people["model"] - people["none"])
        rows.append(row)
    return pd.DataFrame(rows)


def _test_reports(lines: Sequence[Timeline]) -> pd.DataFrame:
    means = []
    for line in lines:
        answers = [report.items.get("nervous", report.rating) for report in line.reports]
        nervous = pd.Series(answers, dtype=float)
        z = (nervous - nervous.mean()) / nervous.std()
        sample = np.array([report.end // STEP_S for report in line.reports], dtype=int)
        state = np.asarray(line.state).take(sample, mode="clip")
        means.append(z.groupby(state).mean().reindex(STATES))
    people = pd.DataFrame(means)
    rows = []
    for gap in ("activity", "no data"):
        rows.append({"state": gap, **paired(people[[gap, "measured"]])})
    return pd.DataFrame(rows)


@recorded(data=["simulated"], lose_stress=[False, True])
def reports_by_state(data: Data, lose_stress: bool = False) -> pd.DataFrame:
    """The test for missing not at random: own z-scores of "nervous", in a gap minus outside.

    `lose_stress` is a control, in which the sensor fails whenever the likelihood is high.
    """
    lines = []
    study = self_reports.keep_valid(field_of(data))
    for line, recording in zip(timelines(data), study, strict=True):
        state = line.state.copy()
        if lose_stress:
            state[line.measured & (line.smooth > line.threshold)] = "no data"
        lines.append(replace(line, state=state, reports=recording.reports))
    return _test_reports(lines)


@recorded(data=DATA)
def missingness(data: Data) -> pd.DataFrame:
    """For each kind of gap: its share of worn time, and a test that needs no self-report.

    `first` is the density of the minute before such a gap opens, and `second` the person's own.
    """
    rows = []
    for kind in ("activity", "no data"):
        shares = []
        pairs = []
        for line in timelines(data):
            in_gap = line.state == kind
            opens = line.raw.times[1:][line.measured[:-1] & in_gap[1:]]
            just_before = density(line.raw, opens - 60, opens)
            pairs.append((mean(just_before), mean(line.raw.values)))
            shares.append(mean(in_gap[line.state != "not worn"]))
        rows.append({"state": kind, **estimate("share", shares), **paired(pairs)})
    return pd.DataFrame(rows)


def hide(line: Timeline, minutes: int) -> dict[str, np.ndarray]:
    """Hide one stretch of this length in every hour, and fill it in each of four ways."""
    truth = line.raw.values
    minute_of_hour = np.arange(len(truth)) // MINUTE % 60
    hidden = line.measured & (minute_of_hour >= 60 - minutes)
    seen = pd.Series(np.where(hidden, np.nan, truth))
    filled = {
        "neighbours": impute(replace(line.raw, values=seen.to_numpy()), week_s=line.week_s).values,
        "last value": seen.ffill().to_numpy(),
        "own mean": np.full(len(truth), seen.mean()),
        "straight line": seen.interpolate().to_numpy(),
    }
    hidden &= ~np.isnan(sum(filled.values()))
    return {name: np.where(hidden, values, np.nan) for name, values in filled.items()}


@recorded(data=DATA, minutes=(1, 5, 20))
def imputation_error(data: Data, minutes: int) -> pd.DataFrame:
    """Each method's root mean square error on hidden values, and its excess over the paper's."""
    people = []
    for line in timelines(data):
        own = {}
        for method, filled in hide(line, minutes).items():
            own[method] = np.sqrt(mean((filled - line.raw.values) ** 2))
        people.append(own)
    errors = pd.DataFrame(people)
    rows = []
    for method, error in errors.items():
        row = {"method": method, **estimate("error", error)}
        rows.append(row | estimate("excess", error - errors["neighbours"]))
    return pd.DataFrame(rows)


@recorded(data=["simulated"])
def agreement(data: Data) -> dict[str, Any]:
    """Figure 3: each person's F1 through cStress's network, and their reports' Cronbach's α."""
    study = self_reports.rate_by_five_items(self_reports.keep_valid(field_of(data)))
    alphas = self_reports.consistency(study)
    rows = []
    for line, recording in zip(timelines(data), study, strict=True):
        try:
            reports = fit_network(recording, line.likelihood.values[MINUTE::MINUTE])
        except CannotLabelError:
            continue
        label = reports["label"].to_numpy()
        row = {"person": line.person, "alpha": alphas[line.person]}
        for way in ("fitted", "held_out"):
            row[way] = float(f1(label, reports[way].to_numpy() > 0.5))
        row["always"] = float(f1(label, np.ones(len(label))))
        rows.append(row)
    if not rows:
        raise CannotLabelError("Nobody has enough self-reports, of differing ratings, to fit.")
    people = pd.DataFrame(rows)
    answers = self_reports.coded_answers(
        [report for recording in study for report in recording.reports]
    )
    return {
        **estimate("fitted", people["fitted"], np.median),
        **estimate("held_out", people["held_out"], np.median),
        "always": people["always"].median(),
        "alpha": cronbach_alpha(answers),
        "r": people["alpha"].corr(people["fitted"]),
        "people": people.to_dict("list"),
    }
