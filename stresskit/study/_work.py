"""What a run is asked to do, and all that it computed. The documents are written from this."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.evaluation import Result
from stresskit.labels import CLUSTERINGS, DEFAULT_THRESHOLDS
from stresskit.study._audit import Audit
from stresskit.study._trials import Trial

SCOPES = {"person": "recording", "session": "session", "baseline": "baseline"}
# Not Cho's clusterings, whose cut is learned from the ratings of the person who is scored.
LABELS = tuple(name for name in DEFAULT_THRESHOLDS if name not in CLUSTERINGS)


@dataclass(frozen=True)
class Settings:
    """The arguments of `analyse` that a record stores, beside the recipes."""

    channels: Sequence[str] = ()
    normalize: str | None = None
    labels: str | None = None
    folds: int | None = None
    difference: float = 0.05
    fs: float | None = None
    timezone: str | None = None
    start_together: bool = False

    def __post_init__(self) -> None:
        channels = [self.channels] if isinstance(self.channels, str) else self.channels
        object.__setattr__(self, "channels", tuple(map(str, channels)))
        if self.normalize is not None:
            check_choice("way to normalize", self.normalize, SCOPES)
        if self.labels is not None:
            check_choice("labeling strategy", self.labels, LABELS)
        if self.folds is not None and not (isinstance(self.folds, int) and self.folds >= 3):
            raise StresskitError(f"Give three or more folds; got {self.folds!r}.")
        if not 0.001 <= self.difference <= 0.5:
            raise StresskitError(f"The difference must be 0.001 to 0.5; got {self.difference}.")


@dataclass(frozen=True, eq=False, kw_only=True)
class Work:
    settings: Settings
    labels: str
    folds: int
    unread: dict[str, str]
    unclaimed: list[str]
    audit: Audit
    trials: list[Trial]
    results: pd.DataFrame
    differences: pd.DataFrame
    plans: pd.DataFrame

    @functools.cached_property
    def scored(self) -> dict[str, Result]:
        return {trial.entry.name: trial.result for trial in self.trials if trial.result}

    @functools.cached_property
    def rows(self) -> dict[str, dict[str, Any]]:
        """Those of `results` that have scores, by name."""
        return self.results[self.results["reason"] == ""].set_index("recipe").to_dict("index")

    @property
    def validation(self) -> str:
        if self.folds >= len(self.audit.study):
            return "leaving one person out at a time"
        return f"{self.folds} grouped folds of people"
