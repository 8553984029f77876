"""How a widget words a score."""

from collections.abc import Mapping
from typing import Any

from stresskit.plots.markup import text_of, with_interval


def score_readouts(row: Mapping[str, Any]) -> dict[str, str]:
    """A row of `papers._common.scores`, beside its two baselines."""
    return {
        "F1": with_interval(row["f1"], row["f1_low"], row["f1_high"]),
        "AUC": with_interval(row["auc"], row["auc_low"], row["auc_high"]),
        "Always stress": f"F1 {text_of(row['always_f1'])}",
        "Clock alone": f"F1 {text_of(row['clock_f1'])}, AUC {text_of(row['clock_auc'])}",
        "Scored": f"{row['people']} people, {row['windows']:,} windows",
    }
