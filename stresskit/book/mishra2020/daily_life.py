"""What needs no stress labels: how much of a day can be scored, and what exercise is called."""

import functools
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stresskit.book.mishra2020.field import FIELD, lab_model, simulated_field
from stresskit.book.mishra2020.lab import CHANNELS, SENSORS
from stresskit.book.rows import estimate
from stresskit.errors import StresskitError, check_choice
from stresskit.papers.mishra2020.field import carry
from stresskit.papers.studies import Data, study_of
from stresskit.recording import Beats, Recording, Signal, Study
from stresskit.results import recorded
from stresskit.signals import runs

DUTY_CYCLES = (1, 2, 3, 5, 10, 15)
LEAST_RUN_MIN = 2  # A run of minutes called stress that is at least this long is a spell.
GATED = "physical activity"
ASLEEP = ("sleep", "reported sleep")
SESSIONS = ("with the seated session", "exercise alone")


@functools.lru_cache(maxsize=4)
def day_minutes(data: Data, gate: bool) -> pd.DataFrame:
    """Every minute of every day, scored by the heart model.

    The model is the simulated lab's for simulated days, and that of `wearable-stress` for real.
    """
    study = simulated_field().study if data == FIELD else study_of(data, ["beats", "counts"])
    return carry(lab_model("simulated" if study.simulated else "wearable-stress"), study, gate=gate)


def _mean_shares(table: pd.DataFrame, **flags: pd.Series) -> dict[str, Any]:
    """Each flag's mean for a person, averaged over people, with its interval."""
    row: dict[str, Any] = {"people": table["person"].nunique()}
    for name, flag in flags.items():
        row |= estimate(name, flag.astype(float).groupby(table["person"]).mean())
    return row


@recorded(data=("mmash",))
def shares_of_day(data: Data) -> pd.DataFrame:
    """Shares of all minutes and of waking ones: with a signal, gated, and usable after both.

    `called_still` and `called_moving` are the shares called stress if there is no gate.
    """
    gated = day_minutes(data, True)
    plain = day_minutes(data, False)
    moving = gated["reason"] == GATED
    rows = []
    for name, kept in (("whole day", plain.index), ("awake", ~plain["task"].isin(ASLEEP))):
        shares = _mean_shares(
            plain.loc[kept],
            signal=plain["usable"].loc[kept],
            gated=moving.loc[kept],
            usable=gated["usable"].loc[kept],
            called_still=plain["predicted"].mask(moving).loc[kept],
            called_moving=plain["predicted"].where(moving).loc[kept],
        )
        called = plain["predicted"].loc[kept].groupby([plain["person"], moving]).mean().unstack()
        called = called.reindex(columns=[False, True])
        excess = called[True] - called[False]
        rows.append({"minutes": name, **shares, **estimate("moving_excess", excess)})
    return pd.DataFrame(rows)


@recorded(data=("mmash",))
def gate_by_diary(data: Data) -> pd.DataFrame:
    """The share of minutes that the gate removes, by what the person's diary says."""
    table = day_minutes(data, True).query("task != ''")
    rows = table["reason"].eq(GATED).groupby(table["task"].rename("diary")).agg(["size", "mean"])
    return rows.set_axis(["minutes", "gated"], axis=1).sort_values("gated").reset_index()


class Losses(NamedTuple):
    """One person's columns of `duty_losses`."""

    minutes: float
    share_error: float
    spells_missed: float


def _losses(called: np.ndarray, every: int) -> Losses:
    """One person's losses, averaged over the minutes at which the cycle could start."""
    minutes = pd.Series(called)
    sampled_shares = minutes.groupby(minutes.index % every).mean()
    share_error = (sampled_shares - minutes.mean()).abs().mean()
    starts, stops = runs(called == 1)
    lengths = pd.Series(stops - starts)
    spells = lengths[lengths >= LEAST_RUN_MIN]
    chance_of_missing = (1 - spells / every).clip(lower=0)
    return Losses(minutes.count() / every, share_error, chance_of_missing.mean())


@recorded(data=("mmash", FIELD))
def duty_losses(data: Data) -> pd.DataFrame:
    """What sampling one minute in `every` loses, against scoring every minute with one layer.

    `share_error` is the error in a person's share of minutes called stress. `spells_missed` is the
    share of runs of two or more such minutes that no sample falls in.
    """
    table = day_minutes(data, True)
    if not table["usable"].any():
        raise StresskitError("No minute of this study is usable.")
    called = (table["sensed"] > table["threshold"]).where(table["usable"]).astype(float)
    each_person = [own.to_numpy() for _, own in called.groupby(table["person"])]
    rows = []
    for every in DUTY_CYCLES:
        people = pd.DataFrame([_losses(own, every) for own in each_person])
        row = {"every": every, "minutes": people["minutes"].mean(), "called": called.mean()}
        row |= estimate("share_error", people["share_error"])
        row |= estimate("spells_missed", people["spells_missed"])
        rows.append(row)
    return pd.DataFrame(rows)


def _after(seated: Recording, cycling: Recording) -> Recording:
    """One recording of both sessions, so that a person's scale is set mostly at rest."""
    wait = 60 * np.ceil(seated.duration / 60 + 2)
    signals = {
        name: Signal.join([seated.signals[name], replace(signal, start=signal.start + wait)])
        for name, signal in cycling.signals.items()
        if name in seated.signals
    }
    parts = [seated.beats] if seated.beats else []
    if cycling.beats:
        inside = cycling.beats.times >= 0
        parts.append(Beats(cycling.beats.times[inside] + wait, cycling.beats.intervals[inside]))
    tasks = (replace(task, start=task.start + wait, end=task.end + wait) for task in cycling.tasks)
    beats = Beats.join(parts) if parts else None
    return Recording(cycling.person, signals=signals, beats=beats, tasks=(*seated.tasks, *tasks))


@recorded(data=("wearable-exercise",), sensors=tuple(SENSORS), session=SESSIONS)
def exercise(data: str, sensors: str, session: str) -> pd.DataFrame:
    """What becomes of a minute of cycling, without the gate and with it.

    The model is that of `stress-predict`: the same wristband, on other people. `session` says what
    a person is normalized over. `avoided` is how much less of the cycling is called stress.
    """
    check_choice("exercise data", data, ["wearable-exercise"])
    check_choice("session", session, SESSIONS)
    study = study_of(data, [*CHANNELS, "acc"])
    if session == SESSIONS[0]:
        seated = study_of("wearable-stress", [*CHANNELS, "acc"])
        both = (_after(seated[r.person], r) for r in study if "hr" in seated[r.person].signals)
        study = Study(study.name, tuple(both))
    model = lab_model("stress-predict", sensors)
    plain = carry(model, study, gate=False).query("task == 'cycling'")
    gated = carry(model, study, gate=True).query("task == 'cycling'")
    rows = []
    for gate, table in ((False, plain), (True, gated)):
        shares = _mean_shares(
            table,
            called_stress=table["predicted"] == 1,
            called_rest=table["predicted"] == 0,
            gated=table["reason"] == GATED,
            unusable=~table["usable"] & (table["reason"] != GATED),
            avoided=(plain["predicted"] == 1).astype(float) - (table["predicted"] == 1),
        )
        rows.append({"gate": gate, "minutes": len(table), **shares})
    return pd.DataFrame(rows)
