"""Time one hour of ECG and respiration to 37 features a minute, beside NeuroKit2; then a day.

It fails if we are under 5 times faster, or a day takes over 30 times an hour or 1.5 GB.
"""

import os
import resource
import sys
import time
import warnings

import numpy as np

from stresskit import Recording, Signal, extract, simulate
from stresskit.papers.cstress2015 import RECIPE

FS = 250
os.environ["STRESSKIT_NO_CACHE"] = "1"


def one_hour():
    band = simulate.ChestBand(ecg_fs=FS, resp_fs=FS, artefacts=0, lost=0, late=0)
    signals = simulate.field_study(1, days=1, hours=1, sensors=[band]).study[0].signals
    return signals["ecg"].values, signals["resp"].values


def recording(ecg, resp, hours):
    waves = {"ecg": ecg, "resp": resp}
    return Recording("A", signals={k: Signal(np.tile(x, hours), FS) for k, x in waves.items()})


def neurokit(ecg, resp):
    """Its leanest route: no `bio_process`, no quality index, no delineation, no nonlinear HRV."""
    import neurokit2 as nk

    beats = nk.ecg_findpeaks(nk.ecg_clean(ecg, FS), FS)["ECG_R_Peaks"]
    breaths = nk.rsp_findpeaks(nk.rsp_clean(resp, FS), FS)["RSP_Peaks"]
    rows = []
    for minute in range(len(ecg) // (60 * FS)):
        own, breath = (peaks[peaks // (60 * FS) == minute] for peaks in (beats, breaths))
        rows.append((nk.hrv_time(own, FS), nk.hrv_frequency(own, FS), np.diff(breath).mean()))
    return rows


def best_of(runs, function, *arguments):
    """The least CPU time, which other work on the machine disturbs less than the clock."""
    seconds = []
    for _ in range(runs):
        began = time.process_time()
        result = function(*arguments)
        seconds.append(time.process_time() - began)
    return min(seconds), result


def main():
    ecg, resp = one_hour()
    day, all_day = best_of(3, extract, RECIPE, recording(ecg, resp, 24))
    peak_gb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e6
    )
    hour = np.inf
    theirs = np.inf
    for _ in range(15):  # In turns, so that a machine whose speed drifts is fair to both.
        seconds, minutes = best_of(1, extract, RECIPE, recording(ecg, resp, 1))
        hour = min(hour, seconds)
        with warnings.catch_warnings(action="ignore"):
            seconds, _ = best_of(1, neurokit, ecg, resp)
        theirs = min(theirs, seconds)
    complete = [int(t[list(RECIPE.features)].notna().all(axis=1).sum()) for t in (minutes, all_day)]
    print(f"One hour:  {hour:.3f} s, {complete[0]} of 60 minutes with all 37 features")
    print(f"NeuroKit2: {theirs:.3f} s, {theirs / hour:.1f} times ours")
    print(f"24 hours:  {day:.2f} s, {day / hour:.1f} times one hour, {peak_gb:.2f} GB at the peak")
    worked = complete[0] >= 54 and complete[1] >= 24 * 54
    return int(not (worked and theirs >= 5 * hour and day <= 30 * hour and peak_gb < 1.5))


if __name__ == "__main__":
    sys.exit(main())
