"""How a widget words a score."""

from collections.abc import Mapping
from typing import Any

from stresskit.plots.markup import interval_of, text_of


def score_readouts(row: Mapping[str, Any]) -> dict[str, str]:
    """A row of `papers.common.scores`, beside its two baselines."""
    return {
        "F1": interval_of(row, "f1"),
        "AUC": interval_of(row, "auc"),
        "Always stress": f"F1 {text_of(row['always_f1'])}",
        "Clock alone": f"F1 {text_of(row['clock_f1'])}, AUC {text_of(row['clock_auc'])}",
        "Scored": f"{row['people']} people, {row['windows']:,} windows",
    }
