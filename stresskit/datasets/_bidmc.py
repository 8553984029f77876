"""Pimentel et al. 2016: patients in intensive care, with two people's breath annotations."""

import pandas as pd

from stresskit.datasets._registry import Annotations, Dataset, Paths, listed_files
from stresskit.recording import Recording, Signal, Study

SAMPLING_HZ = 125.0
COLUMNS = {"resp": "RESP", "ppg": "PLETH", "ecg": "II"}  # Their order differs between records.


def _files(paths: Paths, kind: str) -> Paths:
    return {name.split("_")[-2]: paths[name] for name in sorted(paths) if kind in name}


def _read(paths: Paths, channels: frozenset[str]) -> Study:
    wanted = {c: column for c, column in COLUMNS.items() if c in channels}
    recordings = []
    for name, path in _files(paths, "Signals").items():
        table = pd.read_csv(path, skipinitialspace=True, usecols=list(wanted.values()))
        signals = {c: Signal(table[column].to_numpy(), SAMPLING_HZ) for c, column in wanted.items()}
        recordings.append(Recording(name, signals=signals))
    return Study("bidmc", tuple(recordings))


def _annotate(paths: Paths) -> Annotations:
    annotations = {}
    for name, path in _files(paths, "Breaths").items():
        table = pd.read_csv(path, skipinitialspace=True, header=0, names=["breaths", "breaths_2"])
        seconds = (table - 1) / SAMPLING_HZ  # Samples are numbered from 1.
        annotations[name] = {column: seconds[column].dropna().to_numpy() for column in seconds}
    return annotations


DATASET = Dataset(
    name="bidmc",
    title="15 records of 8 min: respiration, pulse and ECG, with two people's breath annotations",
    licence="ODC-By 1.0 (see the publisher's page)",
    citation="Pimentel et al. (2016). Toward a robust estimation of respiratory rate from pulse "
    "oximeters. IEEE Transactions on Biomedical Engineering.",
    homepage="https://physionet.org/content/bidmc/1.0.0/",
    sources=("https://physionet.org/files/bidmc/1.0.0/",),
    channels=tuple(COLUMNS),
    files=listed_files("bidmc"),
    read=_read,
    annotate=_annotate,
)
