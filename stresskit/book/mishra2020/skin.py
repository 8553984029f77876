"""What skin conductance adds to the heart (§5.4), and how much of that is drift."""

from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from stresskit import signals, simulate
from stresskit.book.mishra2020.lab import (
    CLASSIFIERS,
    PLAIN,
    PROTOCOLS,
    SENSORS,
    SKIN_SETS,
    lab_of,
    result_of,
    with_sensors,
)
from stresskit.book.rows import estimate, gain, lead, scores
from stresskit.errors import StresskitError, check_choice
from stresskit.evaluation import evaluate
from stresskit.papers.studies import Data
from stresskit.recording import Array, Recording, Signal, Study
from stresskit.result import Result, gain_draws
from stresskit.results import recorded
from stresskit.stats import columns

LABELS = {"paper's": PLAIN, "every rest": PLAIN.replace(labels="protocol", rests=True)}
THRESHOLD = 0.05
SAME_PEAK_S = 1.0


def _matched(times: Array, others: Array) -> np.ndarray:
    """Which of `times` have one of `others` within a second."""
    return np.asarray((np.abs(times[:, None] - others) <= SAME_PEAK_S).any(axis=1))


def _count(times: Array, others: Array) -> tuple[int, int]:
    """How many of `times` are `_matched`, and of how many."""
    return int(_matched(times, others).sum()), len(times)


def _pooled_share(counts: Array) -> float:
    matched, total = counts.sum(axis=0)
    return matched / total


def _shares(people: pd.DataFrame) -> dict[str, Any]:
    """The pooled share of each column, from a row a person that holds a `_count` in each."""
    row: dict[str, Any] = {"people": len(people)}
    for name, counts in people.items():
        row |= estimate(str(name), counts.tolist(), _pooled_share)
    return row


def _peaks(eda: Signal, threshold: float) -> Array:
    responses = signals.detect_skin_responses(eda.values, eda.fs, threshold=threshold)
    return responses["peak"].to_numpy()


@recorded(data=("simulated",))
def against_truth(data: str) -> dict[str, Any]:
    """The share of detections that are real, and of real responses over 0.05 µS that are found.

    A response is `alone` if no other starts within 5 s. Those in lost contact are not counted.
    """
    check_choice("data with known responses", data, ["simulated"])
    study, truth = simulate.lab_study(sensors=[simulate.skin_conductance])
    counts = []
    for recording in study:
        eda = recording.signals["eda"]
        real = simulate.skin_responses(truth[recording.person].body)
        found = _peaks(eda, THRESHOLD)
        peaks = real["peak"].to_numpy()
        lost = np.isnan(signals.clean_conductance(eda.values, eda.fs))
        due = (real["amplitude"].to_numpy() >= THRESHOLD) & (np.interp(peaks, eda.times, lost) == 0)
        gaps = np.diff(peaks, prepend=-np.inf, append=np.inf)
        alone = due & (np.minimum(gaps[:-1], gaps[1:]) > 5)
        counts.append(
            {
                "precision": _count(found, peaks),
                "recall": _count(peaks[due], found),
                "recall_alone": _count(peaks[alone], found),
            }
        )
    return _shares(pd.DataFrame(counts))


@recorded(data=SKIN_SETS[:3])
def against_neurokit(data: Data) -> dict[str, Any]:
    """The share of our responses that NeuroKit2 finds, and of its own over 0.05 µS that we do.

    It is given our cleaned signal, and takes any peak that survives a high-pass filter. `shaped`
    counts those of them that also rise and fall for a second. NeuroKit2 must be installed. It
    is slow, so only every fourth person is compared.
    """
    try:
        import neurokit2
    except ImportError:
        raise StresskitError("This comparison needs NeuroKit2: pip install neurokit2.") from None
    counts = []
    totals = Counter[str]()
    fs = 4
    worn = [recording.signals["eda"] for recording in lab_of(data) if "eda" in recording.signals]
    for eda in worn[::4]:
        smooth = pd.Series(signals.smooth_conductance(eda.values, eda.fs)[::2])
        bridged = smooth.interpolate(limit_direction="both")
        phasic = neurokit2.eda_phasic(bridged, fs)["EDA_Phasic"].to_numpy()
        found = pd.DataFrame(neurokit2.eda_findpeaks(phasic, fs, amplitude_min=0))
        onset, peak = found[["SCR_Onsets", "SCR_Peaks"]].dropna().to_numpy(int).T
        large = phasic[peak] - phasic[onset] >= THRESHOLD
        measured = smooth.notna().to_numpy()
        theirs = peak[large & measured[onset] & measured[peak]] / fs

        ours = _peaks(eda, THRESHOLD)
        shaped = theirs[_matched(theirs, _peaks(eda, threshold=0))]
        counts.append(
            {
                "ours_confirmed": _count(ours, theirs),
                "theirs_found": _count(theirs, ours),
                "shaped_found": _count(shaped, ours),
            }
        )
        totals.update(ours=len(ours), theirs=len(theirs), shaped=len(shaped))
    return _shares(pd.DataFrame(counts)) | totals


@recorded(data=SKIN_SETS, protocol=tuple(PROTOCOLS))
def sensors_and_layers(data: Data, protocol: str) -> pd.DataFrame:
    """Scores for each set of sensors with one layer and two.

    The gains are over the heart with as many layers; the `layer_` gains, over one layer.
    """
    check_choice("protocol", protocol, PROTOCOLS)
    results: dict[tuple[str, int], Result] = {}
    for name in SENSORS:
        result = result_of(with_sensors(PROTOCOLS[protocol], name, lab_of(data)), data)
        results[name, 1] = result.first_layer
        results[name, 2] = result
    rows = []
    for (name, layers), result in results.items():
        row = {"sensors": name, "layers": layers, **scores(result)}
        row |= gain(result, results["heart", layers])
        for metric in ("f1", "auc"):
            row |= lead(f"layer_{metric}_gain", result, results[name, 1], metric)
        rows.append(row)
    return pd.DataFrame(rows)


class SkinParts(NamedTuple):
    """The straight line that best fits a cleaned signal, and the signal without that slope."""

    drift: Signal
    detrended: Signal


def split_drift(eda: Signal) -> SkinParts:
    """No label is used. Each part is lifted if need be, so that neither looks like lost contact."""
    clean = signals.clean_conductance(eda.values, eda.fs)
    known = ~np.isnan(clean)
    if known.sum() < 2:
        return SkinParts(replace(eda, values=clean), replace(eda, values=clean))

    def lifted(part: Array) -> Signal:
        return replace(eda, values=part - np.nanmin(part) + np.nanmin(clean))

    line = np.polynomial.Polynomial.fit(eda.times[known], clean[known], 1)(eda.times)
    return SkinParts(lifted(np.where(known, line, np.nan)), lifted(clean - line))


def with_part(study: Study, part: str) -> Study:
    """With this part of `split_drift` in place of the skin conductance."""

    def changed(recording: Recording) -> Recording:
        if "eda" not in recording.signals:
            return recording
        eda = getattr(split_drift(recording.signals["eda"]), part)
        return replace(recording, signals={**recording.signals, "eda": eda})

    return replace(study, recordings=tuple(map(changed, study)))


@recorded(data=SKIN_SETS, labels=tuple(LABELS))
def drift(data: Data, labels: str) -> pd.DataFrame:
    """The gain over the heart alone from skin as recorded, its drift alone, and all but its drift.

    `rising` is the share of people whose level climbs over the session.
    """
    check_choice("labels", labels, LABELS)
    study = lab_of(data)
    recipe = with_sensors(LABELS[labels], "heart and skin", study)
    heart = result_of(LABELS[labels], data)
    results = {
        "as recorded": result_of(recipe, data),
        "drift alone": evaluate(recipe, with_part(study, "drift")),
        "drift removed": evaluate(recipe, with_part(study, "detrended")),
    }
    lines = (split_drift(r.signals["eda"]).drift.values for r in study if "eda" in r.signals)
    rising = np.mean([np.nansum(np.diff(line)) > 0 for line in lines])
    return pd.DataFrame(
        {"skin": name, **scores(result), **gain(result, heart), "rising": rising}
        for name, result in results.items()
    )


@recorded(data=SKIN_SETS, classifier=("SVM", "random forest"))
def skin_preprocessing(data: Data, classifier: str) -> pd.DataFrame:
    """Table 18: heart and skin under each outlier rule and scaling.

    `lead` is the F1 of trimming and z-scores minus the row's, on the windows that both keep.
    """
    check_choice("classifier", classifier, CLASSIFIERS)
    recipe = with_sensors(PLAIN, "heart and skin", lab_of(data))
    recipe = recipe.replace(classifier=CLASSIFIERS[classifier])
    best = result_of(recipe, data)
    rows = []
    for outliers in ("trim", "winsorize"):
        for scaling in ("zscore", "minmax"):
            result = result_of(recipe.replace(outliers=outliers, scaling=scaling), data)
            row = {"outliers": outliers, "scaling": scaling, **scores(result)}
            rows.append(row | columns("lead", gain_draws(best, result, "f1").estimate))
    return pd.DataFrame(rows)
