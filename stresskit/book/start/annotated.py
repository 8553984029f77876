"""Our detectors against the annotations of public records."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stresskit import datasets, signals
from stresskit.errors import check_choice
from stresskit.recording import Array, as_numbers
from stresskit.results import recorded

# Data set: its channel, its annotation, the tolerance in seconds, and our detector.
CHECKS: dict[str, tuple[str, str, float, Callable[[Array, float], ArrayLike]]] = {
    "bidmc": ("resp", "breaths", 1.0, lambda resp, fs: signals.detect_breaths(resp, fs)["peak"]),
    "mitdb": ("ecg", "r_peaks", 0.1, signals.detect_r_peaks),
}


def match_events(found: ArrayLike, true: ArrayLike, tolerance: float) -> dict[str, int]:
    """Pair two lists of times one to one, and count the `matched`, the `false` and the `missed`."""
    ours = np.sort(as_numbers(found, "Times")).tolist()
    theirs = np.sort(as_numbers(true, "Times")).tolist()
    i = j = matched = 0
    while i < len(ours) and j < len(theirs):
        if abs(ours[i] - theirs[j]) <= tolerance:
            matched += 1
            i += 1
            j += 1
        elif ours[i] < theirs[j]:
            i += 1
        else:
            j += 1
    return {"matched": matched, "false": len(ours) - matched, "missed": len(theirs) - matched}


@recorded(data=tuple(CHECKS))
def detector_accuracy(
    data: str, detector: Callable[[Array, float], ArrayLike] | None = None
) -> pd.DataFrame:
    """Each record's F1 against its annotations, and the pooled F1 as the record "all".

    R peaks in mitdb count within 100 ms, outside annotated flutter. Breath peaks in bidmc count
    within 1 s of the first annotator's. `detector(samples, fs)` gives seconds, if not ours.
    """
    check_choice("annotated data set", data, CHECKS)
    channel, kind, tolerance, ours = CHECKS[data]
    marks = datasets.annotations(data)
    rows = {}
    for recording in datasets.load(data, [channel]):
        signal = recording.signals[channel]
        mark = marks[recording.person]
        found = np.asarray((detector or ours)(signal.values, signal.fs))
        true = mark[kind]
        for start, end in mark.get("flutter", ()):
            found = found[(found < start) | (found > end)]
            true = true[(true < start) | (true > end)]
        rows[recording.person] = match_events(found, true, tolerance)
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("record")
    table.loc["all"] = table.sum()
    return table.assign(f1=2 * table["matched"] / (table["matched"] + table.sum(axis=1)))
