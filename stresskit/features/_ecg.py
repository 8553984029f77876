"""The ECG as a source of beats."""

import numpy as np

from stresskit._cache import cached
from stresskit.recording import Beats, Signal
from stresskit.signals._arrays import runs
from stresskit.signals._ecg import find_beats
from stresskit.signals._flaws import Flaw, later

BREAK_S = 600.0  # A gap this long, such as a night, is stepped over and not filtered.


@cached
def ecg_beats(ecg: Signal, fill_samples: int) -> tuple[Beats, tuple[Flaw, ...]]:
    starts, stops = runs(np.isnan(ecg.values).ravel())
    breaks = np.column_stack([starts, stops])[stops - starts > BREAK_S * ecg.fs]
    flaws = [(start, stop, "missing samples") for start, stop in (breaks / ecg.fs).tolist()]
    parts = []
    for first, stop in np.r_[0, breaks.ravel(), len(ecg.values)].reshape(-1, 2).tolist():
        beats, found = find_beats(ecg.values[first:stop], ecg.fs, fill_samples=fill_samples)
        parts.append(Beats(beats.times + ecg.start + first / ecg.fs, beats.intervals))
        flaws += later(found, first / ecg.fs)
    return Beats.join(parts), later(tuple(flaws), ecg.start)
