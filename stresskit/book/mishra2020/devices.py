"""A cheap sensor beside a reference (Table 2), and its recipe beside cStress's (Figure 7)."""

from dataclasses import replace

import pandas as pd
from scipy.stats import pearsonr

from stresskit import simulate, stats
from stresskit.book.mishra2020.lab import PROTOCOLS
from stresskit.book.rows import gain, scores
from stresskit.errors import check_choice
from stresskit.evaluation import evaluate
from stresskit.papers import cstress2015
from stresskit.papers.adaptation import adapt
from stresskit.papers.studies import HEART, Data, has, study_of
from stresskit.pipeline import extract
from stresskit.recipe import Recipe
from stresskit.recording import Beats, Study
from stresskit.results import recorded

FEATURES = (
    *(f"hr_{name}" for name in ("mean", "sd", "median", "p20", "p80")),
    *(f"rr_{name}" for name in ("mean", "sd", "median", "max", "min", "p20", "p80", "rmssd")),
)
# Raw values, in 30 s windows. RMSSD is not in the paper's table, though its model uses it.
RAW = Recipe(features=FEATURES, outliers="none", scaling="none", window_s=30, min_coverage=2 / 3)
STRAPS = {"simulated good strap": 0.2, "simulated loose strap": 4.0}  # How common artefacts are.


def paired_windows(data: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A device's windows and its reference's, where both are usable.

    A simulated strap is set against the true beats, and `welltory`'s camera against its strap.
    """
    check_choice("pair of devices", data, [*STRAPS, "welltory"])
    if data == "welltory":
        study = study_of(data, ["ppg", "beats"])
        device = extract(RAW.replace(source="pulse"), study)
        reference = extract(RAW, study)
    else:
        study, truth = simulate.lab_study(8, artefacts=STRAPS[data])
        true = (
            replace(r, signals={}, beats=Beats.from_peaks(truth[r.person].body.beat_times))
            for r in study
        )
        device = extract(RAW, study)
        reference = extract(RAW, Study("true", tuple(true)))
    both = device["usable"] & reference["usable"]
    return device[both], reference[both]


@recorded(data=("welltory", *STRAPS))
def device_agreement(data: str) -> pd.DataFrame:
    """For each feature, Pearson's r as in the paper, and Bland and Altman's bias and limits.

    The interval of r comes from drawing recordings again.
    """
    device, reference = paired_windows(data)
    rows = []
    for feature in FEATURES:
        a = device[feature]
        b = reference[feature]
        agreement = stats.bland_altman(a, b)
        row = {"feature": feature, "windows": agreement.n}
        row |= stats.draws_of_r(a, b, device["person"]).columns("r")
        row["p"] = pearsonr(*stats.complete_pairs(a, b)).pvalue
        row |= {"bias": agreement.bias, "lower_limit": agreement.low, "upper_limit": agreement.high}
        rows.append(row)
    return pd.DataFrame(rows)


@recorded(data=("gudb", "wearable-stress", "stress-predict", "office-tasks", "simulated"))
def against_cstress(data: Data) -> pd.DataFrame:
    """Both recipes with every rest kept, fixed SVM settings, and thresholds from other people.

    The gains are the two-layer model's over the row's. Simulated people wear both devices, and
    only they have a breathing waveform; office-tasks has breath intervals.
    """
    if data == "simulated":
        study = simulate.lab_study(16, sensors=[simulate.ChestBand()]).study
    else:
        study = study_of(data, [*HEART, "breath"])
    ours = evaluate(PROTOCOLS["ours"], study)
    theirs = adapt("cstress2015", cstress2015.FIXED_SETTINGS, study).recipe
    results = {
        "Mishra, two layers": ours,
        "Mishra, one layer": ours.first_layer,
        "cStress, heart": evaluate(theirs.replace(features=cstress2015.FEATURE_SETS["ECG"]), study),
    }
    if has(study, "resp") or has(study, "breath"):
        results["cStress, heart and breathing"] = evaluate(theirs, study)
    return pd.DataFrame(
        {"recipe": name, **scores(result), **gain(ours, result)} for name, result in results.items()
    )
