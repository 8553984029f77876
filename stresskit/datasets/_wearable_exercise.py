"""Hongn et al. 2025: people of `wearable-stress`, under the same names, cycling with an E4.

Exercise is not the stress that we detect, so every task is of the kind "other". The three tasks
are inferred from the button presses, the wrist's movement and the heart rate: "cycling" is the
stages of rising effort, and the time before and after it may hold both pedalling and rest.
"""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from stresskit.datasets import _wearable_stress
from stresskit.datasets._registry import Paths, by_folder, listed_files
from stresskit.io import e4
from stresskit.recording import Beats, Recording, Signal, Study, Task

# The press (from 0) that ends the effort, by the first letter of a name. In the first protocol
# it is counted from the end, which also serves those who stopped early.
LAST_EFFORT_PRESS = {"S": -2, "f": 5}
NOTES = {
    "S03": "Stopped cycling early.",
    "S07": "Stopped cycling early.",
    "S11": "Recorded in two parts, which are joined with the gap between them.",
}


def _person(person: str, sessions: list[Mapping[str, Path]], channels: frozenset[str]) -> Recording:
    zero = e4.session_start(sessions[0])
    parts = [e4.read_signals(files, channels | {"hr"}, zero) for files in sessions]
    beats = None
    if "beats" in channels:
        beats = Beats.join([e4.read_beats(files["IBI.csv"], zero) for files in sessions])

    presses = e4.read_presses(sessions[0]["tags.csv"], zero)
    # S11's first part breaks off during the last stage of effort.
    stop = parts[0]["hr"].end if len(parts) > 1 else presses[LAST_EFFORT_PRESS[person[0]]]
    return Recording(
        person,
        signals={
            name: Signal.join([part[name] for part in parts])
            for name in parts[0]
            if name in channels
        },
        beats=beats,
        tasks=(
            Task("lead-in", 0.0, presses[0], "other"),
            Task("cycling", presses[0], stop, "other"),
            Task("wind-down", stop, parts[-1]["hr"].end, "other"),
        ),
        notes=(NOTES[person],) if person in NOTES else (),
    )


def _read(paths: Paths, channels: frozenset[str]) -> Study:
    sessions: dict[str, list[Mapping[str, Path]]] = {}
    for folder, files in by_folder(paths, "Wearable_Dataset/AEROBIC/").items():
        sessions.setdefault(folder.partition("_")[0], []).append(files)
    people = (_person(name, parts, channels) for name, parts in sessions.items())
    return Study("wearable-exercise", tuple(people))


DATASET = replace(
    _wearable_stress.DATASET,
    name="wearable-exercise",
    title="30 people with a wristband, cycling: exercise that should not be called stress",
    channels=("hr", "eda", "acc", "beats"),
    files=listed_files("wearable-exercise"),
    read=_read,
)
