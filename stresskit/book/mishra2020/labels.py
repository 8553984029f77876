"""One classifier under each labeling strategy."""

from typing import Any

from stresskit.book.mishra2020.lab import DATA, WIDGETS, one_layer
from stresskit.book.rows import scores
from stresskit.evaluation import evaluate
from stresskit.papers.studies import Data, study_of
from stresskit.results import recorded

RATED = ("wearable-stress", "simulated", "nurse")  # The studies that have self-reports.
# The thresholds that are recorded for each labeling strategy.
THRESHOLDS: dict[str, tuple[float | None, ...]] = {
    "protocol": (0.0,),
    "late_baseline": (1.0, 2.0, 4.0, 6.0),
    "median": (0.0, 1.0, 2.0),
    "mean": (0.0, 0.5, 1.0),
    "zscore": (0.0, 0.3, 0.6, 1.0),
    "fixed": (0.2, 0.3334, 0.5, 0.6),
    **dict.fromkeys(("L1", "L2", "L3"), (None,)),  # Their cut is learned.
    "L4": (0.3334,),
}
FROM_TASKS = ("protocol", "late_baseline")


def _labelled(strategy: str, threshold: float | None) -> tuple[str, ...]:
    """The sets in which a strategy finds both classes. Nurses have no baseline, and rate 0 to 2."""
    if strategy == "protocol":
        return WIDGETS
    if strategy == "late_baseline":
        return DATA
    if strategy in ("median", "mean") and threshold and threshold >= 1:
        return tuple(name for name in RATED if name != "nurse")
    return RATED


@recorded(
    *(
        {"data": _labelled(name, value), "strategy": [name], "threshold": [value]}
        for name, values in THRESHOLDS.items()
        for value in values
    )
)
def labeling(data: Data, strategy: str, threshold: float | None) -> dict[str, Any]:
    """One layer trained on a strategy's labels, scored against them and against the protocol's."""
    result = evaluate(one_layer(data, labels=strategy, label_threshold=threshold), study_of(data))
    usable = result.predictions[result.predictions["usable"]]
    label = usable["label"]
    protocol = usable["protocol"]
    return scores(result, ("f1", "auc")) | {
        "unlabelled_people": int(usable["person"].nunique()) - result.people,
        "stress_share": float(label.mean()),
        "to_stress": int(((label == 1) & (protocol == 0)).sum()),
        "to_rest": int(((label == 0) & (protocol == 1)).sum()),
        "dropped": int((label.isna() & protocol.notna()).sum()),
        "protocol_f1": result.against_protocol.metrics["f1"],
        "protocol_auc": result.against_protocol.metrics["auc"],
    }
