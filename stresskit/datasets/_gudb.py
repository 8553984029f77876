"""Howell and Porr 2018: annotated R peaks from a chest strap, sitting and doing maths.

The two tasks are separate recordings. We join them, sitting first, with a gap: the resulting
clock is our construction.
"""

import numpy as np

from stresskit.datasets._registry import Dataset, Paths, by_folder, listed_files
from stresskit.recording import Beats, Recording, Study, Task

SAMPLING_HZ = 250.0
TASKS = (Task("sitting", 0.0, 120.0, "baseline"), Task("maths", 180.0, 300.0, "stress"))


def _read(paths: Paths, channels: frozenset[str]) -> Study:
    recordings = []
    for folder, files in by_folder(paths, "").items():
        runs = []
        for task in TASKS:
            samples = np.loadtxt(files[f"{task.name}/annotation_cs.tsv"])
            runs.append(Beats.from_peaks(task.start + samples / SAMPLING_HZ))
        person = folder.replace("subject_", "S")
        recordings.append(Recording(person, beats=Beats.join(runs), tasks=TASKS))
    return Study("gudb", tuple(recordings))


DATASET = Dataset(
    name="gudb",
    title="25 people with a chest strap: two minutes of sitting and two of maths",
    licence="CC BY 3.0",
    citation="Howell and Porr (2018). High precision ECG database with annotated R peaks, recorded "
    "and filmed under realistic conditions. doi:10.5281/zenodo.10925419",
    homepage="https://github.com/berndporr/ECG-GUDB",
    sources=(
        "https://raw.githubusercontent.com/berndporr/ECG-GUDB/"
        "902905e1aff94f8074510a819dc984e5d5afc5b3/docs/experiment_data/",
    ),
    channels=("beats",),
    files=listed_files("gudb"),
    read=_read,
)
