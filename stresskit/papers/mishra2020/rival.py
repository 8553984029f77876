"""The strap's recipe beside cStress's, on the same people (Figure 7)."""

import pandas as pd

from stresskit import simulate
from stresskit.evaluation import evaluate
from stresskit.papers import cstress2015
from stresskit.papers.common import HEART, Data, gain, has, scores, study_of
from stresskit.papers.mishra2020.lab import PROTOCOLS
from stresskit.results import recorded

__all__ = ["against_cstress"]


@recorded(data=("gudb", "wearable-stress", "stress-predict", "office-tasks", "simulated"))
def against_cstress(data: Data) -> pd.DataFrame:
    """Both recipes with every rest kept, fixed SVM settings, and thresholds from other people.

    The gains are the two-layer model's over the row's. Simulated people wear both devices, and
    only they have a breathing waveform; office-tasks has breath intervals.
    """
    worn = simulate.lab_study(16, sensors=[simulate.ChestBand()]) if data == "simulated" else None
    study = worn.study if worn else study_of(data, [*HEART, "breath"])
    ours = evaluate(PROTOCOLS["ours"], study)
    theirs = cstress2015.recipe_for(study, recipe=cstress2015.FIXED_SETTINGS)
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
