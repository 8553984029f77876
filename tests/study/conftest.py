"""Made-up studies whose truth is known: stress adds 10 bpm, at times that differ by person."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from stresskit import Beats, Recording, Report, Study, Task


def person(seed, rise=10.0, moved=0.0):
    """Four stress tasks with rests between. The table lists each `moved` seconds too late."""
    rng = np.random.default_rng(seed)
    edges = np.cumsum(np.r_[0, rng.integers(150, 420, 9)]).astype(float)
    stress = np.searchsorted(edges, np.arange(edges[-1]), "right") % 2 == 0
    wander = lfilter([1], [1, -0.97], rng.normal(0, 0.5, len(stress)))
    bpm = rng.uniform(60, 80) + lfilter([0.1], [1, -0.9], rise * stress) + wander
    beats = np.cumsum(bpm / 60)
    peaks = np.interp(np.arange(1, beats[-1]), beats, np.arange(len(bpm)))
    kinds = ["baseline", *["stress", "rest"] * 4]
    spans = zip(kinds, edges[:-1] + moved, edges[1:] + moved, strict=True)
    tasks = [Task(kind, start, end, kind) for kind, start, end in spans]
    ratings = [3 + 3 * (task.kind == "stress") + rng.integers(-1, 2) for task in tasks]
    return Recording(
        f"P{seed}",
        beats=Beats.from_peaks(peaks + rng.normal(0, 0.01, len(peaks))),
        tasks=tasks,
        reports=[Report(t.start, t.end, r, (0, 10)) for t, r in zip(tasks, ratings, strict=True)],
    )


@pytest.fixture(scope="session")
def made():
    def study(people=10, change=lambda recording: recording, **truth):
        return Study("made", [change(person(seed, **truth)) for seed in range(people)])

    study.person = person
    study.with_ = lambda study, *others: replace(study, recordings=(*study, *others))
    return study
