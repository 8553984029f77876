"""Rossi et al. 2020: a day and a night of chest-strap beats and wrist movement, with a diary.

Time 0 is the first beat's stamp. Stamps are whole seconds, and every channel drops out for about
7 s in every 33 s. Intervals are raw and hold artefacts. There are no stress labels: every task is
of the kind "other".

The reports are the negative half of the PANAS, a questionnaire of present mood, which was set for
five times of the day. Each is taken to rate the hour before. Their `items` also hold the positive
half, and the one score of the Daily Stress Inventory, which is of the whole day.
"""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from stresskit.datasets._registry import Archive, Dataset, Paths, by_folder, listed_files
from stresskit.recording import DAY_S, Array, Beats, Recording, Report, Signal, Study, Task

# By the diary's code. The publisher's page numbers the first twelve from 1, but the files count
# from 0: code 0 fills the nights, and code 5 has the highest heart rate. The page does not
# explain code 12.
DIARY = (
    "reported sleep",
    "lying down",
    "sitting",
    "light movement",
    "medium movement",
    "heavy movement",
    "eating",
    "small screen",
    "large screen",
    "caffeine",
    "smoking",
    "alcohol",
    "unexplained code",
)
SLEEP = "sleep"  # From onset to getting up, by the actigraph.
LONGEST_ENTRY_S = 12 * 3600  # A longer diary entry has a mistyped time,
EARLIEST_ENTRY_S = -3600  # as has one that starts this long before the recording.
ACTIGRAPH = {  # Each channel's columns, and its unit.
    "counts": (["Vector Magnitude"], "counts/s"),
    "hr": (["HR"], "bpm"),
    "posture": (["Inclinometer Standing", "Inclinometer Lying"], "standing, lying"),
}
PANAS_HOURS = {"10": 10, "14": 14, "18": 18, "22": 22, "9+1": 33}  # Since the first midnight.
PANAS_SCALE = (10, 50)
RATED_S = 3600.0
# How far two stamps may disagree with the interval between them: 1 s for rounding, and the rest
# for jitter. A single lost beat can hide inside this.
STAMP_TOLERANCE_S = 1.3


def _stamped(path: Path, columns: list[str]) -> tuple[Array, pd.DataFrame]:
    """Each row's seconds since the first midnight, and the rows."""
    rows = pd.read_csv(path, usecols=[*columns, "day", "time"], dtype={"time": "S8"})
    digits = rows["time"].to_numpy("S8").view(np.uint8).reshape(-1, 8) - float(ord("0"))
    clock = digits @ np.array([36_000, 3600, 0, 600, 60, 0, 10, 1])
    return clock + DAY_S * (rows["day"].to_numpy() != 1), rows  # Users 8 and 9 call day 2 "-29".


def anchor_beats(stamps: Array, intervals: Array) -> Beats:
    """Time beats by their intervals within each unbroken run, and each run by its stamps.

    Where two runs would overlap, the beats of the later one that do so are dropped.
    """
    broken = np.abs(np.diff(stamps, prepend=-np.inf) - intervals) > STAMP_TOLERANCE_S
    run = np.cumsum(broken) - 1
    elapsed = np.cumsum(intervals)
    # A beat falls, on average, half a second after its stamp.
    offsets = np.bincount(run, stamps + 0.5 - elapsed) / np.bincount(run)
    times = elapsed + offsets[run]
    kept = times > np.r_[-np.inf, np.maximum.accumulate(times)[:-1]]
    return Beats(times[kept], intervals[kept])


def _actigraph(path: Path, channels: list[str], zero: float) -> dict[str, Signal]:
    stamps, rows = _stamped(path, [name for channel in channels for name in ACTIGRAPH[channel][0]])
    seconds = (stamps - zero).astype(int)
    signals = {}
    for channel in channels:
        columns, unit = ACTIGRAPH[channel]
        values = np.full((seconds.max() + 1, len(columns)), np.nan)
        values[seconds[seconds >= 0]] = rows[columns].to_numpy()[seconds >= 0]
        signals[channel] = Signal(values if len(columns) > 1 else values[:, 0], 1.0, unit)
    return signals


def _reports(path: Path, zero: float) -> tuple[Report, ...]:
    answers = pd.read_csv(path).iloc[0]
    reports = []
    for name, hour in PANAS_HOURS.items():
        items = {
            "panas_neg": float(answers[f"panas_neg_{name}"]),
            "panas_pos": float(answers[f"panas_pos_{name}"]),
            "daily_stress": float(answers["Daily_stress"]),
        }
        if PANAS_SCALE[0] <= items["panas_neg"] <= PANAS_SCALE[1]:  # Else it was not answered.
            end = 3600 * hour - zero
            reports.append(Report(end - RATED_S, end, items["panas_neg"], PANAS_SCALE, items=items))
    return tuple(reports)


def _spans(days: pd.Series, starts: pd.Series, ends: pd.Series, zero: float) -> tuple[Array, Array]:
    """The starts and lengths of entries written as HH:MM, which may run past midnight."""
    start = pd.to_timedelta(starts + ":00").dt.total_seconds().to_numpy()
    end = pd.to_timedelta(ends + ":00").dt.total_seconds().to_numpy()
    return start + (days.to_numpy() - 1) * DAY_S - zero, (end - start) % DAY_S


def _tasks(files: Mapping[str, Path], zero: float, seconds: int) -> tuple[list[Task], list[str]]:
    """The diary and sleep, and notes. Of entries that overlap, sleep wins, and then the shorter."""
    diary = pd.read_csv(files["Activity.csv"])
    starts, lengths = _spans(diary["Day"], diary["Start"], diary["End"], zero)
    sound = (lengths > 0) & (lengths <= LONGEST_ENTRY_S)
    sound &= (starts >= EARLIEST_ENTRY_S) & (starts < seconds)
    entries = sorted(
        zip(lengths[sound], starts[sound], diary["Activity"][sound], strict=True), reverse=True
    )
    notes = []
    if not sound.all():
        notes.append(f"Diary entries left out for a missing or impossible time: {(~sound).sum()}.")
    sleep = pd.read_csv(files["sleep.csv"])
    if sleep.empty:
        notes.append("The actigraph's sleep record is empty.")
    else:
        starts, lengths = _spans(
            sleep["Onset Date"], sleep["Onset Time"], sleep["Out Bed Time"], zero
        )
        entries += [(n, start, len(DIARY)) for n, start in zip(lengths, starts, strict=True)]

    codes = np.full(seconds, -1)
    for length, start, code in entries:
        codes[max(int(start), 0) : max(int(start + length), 0)] = code
    edges = np.r_[0, np.flatnonzero(np.diff(codes)) + 1, seconds].tolist()
    return [
        Task((*DIARY, SLEEP)[codes[start]], float(start), float(end), "other")
        for start, end in pairwise(edges)
        if codes[start] >= 0
    ], notes


def _person(person: str, files: Mapping[str, Path], channels: frozenset[str]) -> Recording:
    stamps, rows = _stamped(files["RR.csv"], ["ibi_s"])
    zero = float(stamps[0])
    tasks, notes = _tasks(files, zero, int(stamps[-1] - zero))
    beats = anchor_beats(stamps - zero, rows["ibi_s"].to_numpy()) if "beats" in channels else None
    if beats and len(beats) < len(rows):
        notes.append(f"Beats dropped where their stamps overlap: {len(rows) - len(beats)}.")
    wanted = [channel for channel in ACTIGRAPH if channel in channels]
    return Recording(
        person,
        signals=_actigraph(files["Actigraph.csv"], wanted, zero) if wanted else {},
        beats=beats,
        tasks=tuple(tasks),
        reports=_reports(files["questionnaire.csv"], zero),
        time_of_day=zero,
        notes=tuple(notes),
    )


def _read(paths: Paths, channels: frozenset[str]) -> Study:
    people = {
        f"U{int(folder.removeprefix('user_')):02d}": files
        for folder, files in by_folder(paths, "DataPaper/").items()
    }
    return Study("mmash", tuple(_person(name, people[name], channels) for name in sorted(people)))


DATASET = Dataset(
    name="mmash",
    title="22 people for 24 hours: chest-strap beats, wrist movement, a diary and ratings of mood",
    licence="ODbL 1.0",
    citation="Rossi et al. (2020). Multilevel Monitoring of Activity and Sleep in Healthy People. "
    "PhysioNet. doi:10.13026/cerq-fc86",
    homepage="https://physionet.org/content/mmash/1.0.0/",
    archive=Archive(
        "https://physionet.org/files/mmash/1.0.0/",
        "MMASH.zip",
        "ef91ee1b36b5849a6366b1918de82686ab278915d33c7f62133f07f741f70726",
        23_800_000,
    ),
    sources=(
        "https://raw.githubusercontent.com/slowloris-98/HAR_MMASH/"
        "82a8dbbd01c3e7a4a80ef67061af9b96b2096c1b/mmash/mmash/MMASH/",
    ),
    channels=("beats", *ACTIGRAPH),
    files=listed_files("mmash"),
    read=_read,
)
