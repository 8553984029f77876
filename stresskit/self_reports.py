"""Score, screen and check questionnaires, before `labels` turns them into classes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.recording import Array, Report, Study
from stresskit.stats import cronbach_alpha

__all__ = [
    "FIVE_ITEMS",
    "coded_answers",
    "consistency",
    "five_item_score",
    "invalid_reason",
    "keep_valid",
    "rate_by_five_items",
]

# Item: 1 if a higher answer means more stress, and −1 if it means less.
FIVE_ITEMS = {"cheerful": -1, "happy": -1, "angry": 1, "nervous": 1, "sad": 1}
FIVE_ITEM_SCALE = (1.0, 6.0)


def coded_answers(
    reports: Sequence[Report],
    items: Mapping[str, int] = FIVE_ITEMS,
    *,
    scale: tuple[float, float] = FIVE_ITEM_SCALE,
) -> Array:
    """Answers as numbers that all rise with stress.

    Parameters
    ----------
    items : mapping of str to int
        Each item, and 1, or −1 to mirror it.
    scale : tuple of float
        The items' lowest and highest answers.

    Returns
    -------
    array
        A row a report, and a column an item.
    """
    for report in reports:
        for name in items:
            if not scale[0] <= report.items.get(name, np.nan) <= scale[1]:
                raise StresskitError(
                    f"The report at {report.end:.0f} s needs an answer to {name!r} from "
                    f"{scale[0]:g} to {scale[1]:g}; it has {report.items.get(name, 'none')}."
                )
    answers = np.array([[r.items[name] for name in items] for r in reports], dtype=float)
    answers = answers.reshape(-1, len(items))
    return np.where(np.array(list(items.values())) < 0, sum(scale) - answers, answers)


def five_item_score(reports: Sequence[Report]) -> Array:
    """Each report's mean of five feelings, with "cheerful" and "happy" reversed.

    Returns
    -------
    array
        From 1 to 6.
    """
    return coded_answers(reports).mean(axis=1)


def rate_by_five_items(study: Study) -> Study:
    """Replace each report's rating by its five-item score."""
    recordings = []
    for recording in study:
        reports = []
        for report in recording.reports:
            [score] = five_item_score([report])
            reports.append(replace(report, rating=float(score), scale=FIVE_ITEM_SCALE))
        recordings.append(replace(recording, reports=tuple(reports)))
    return replace(study, recordings=tuple(recordings))


def invalid_reason(report: Report, *, default: float = 1.0, least_s: float = 3.0) -> str:
    """Why Mishra 2020 (§4.3) would discard a report.

    A rule whose evidence was not recorded does not apply.

    Parameters
    ----------
    report : Report
        With its `items` and `answer_s`, if known.
    default : float
        The answer that an untouched item has.
    least_s : float
        The seconds that a careful answer takes at least.

    Returns
    -------
    str
        "default answers" if every one of several items is untouched, else "too fast", else "".
    """
    if len(report.items) > 1 and all(answer == default for answer in report.items.values()):
        return "default answers"
    return "too fast" if report.answer_s is not None and report.answer_s < least_s else ""


def keep_valid(study: Study, *, default: float = 1.0, least_s: float = 3.0) -> Study:
    """Drop the reports that have an `invalid_reason`.

    Parameters
    ----------
    default : float
        The answer that an untouched item has.
    least_s : float
        The seconds that a careful answer takes at least.
    """

    def is_valid(report: Report) -> bool:
        return not invalid_reason(report, default=default, least_s=least_s)

    recordings = []
    for recording in study:
        valid = tuple(filter(is_valid, recording.reports))
        recordings.append(replace(recording, reports=valid))
    return replace(study, recordings=tuple(recordings))


def consistency(
    study: Study,
    items: Mapping[str, int] = FIVE_ITEMS,
    *,
    scale: tuple[float, float] = FIVE_ITEM_SCALE,
    standardized: bool = False,
) -> pd.Series:
    """Each person's Cronbach's α over their reports.

    Parameters
    ----------
    items : mapping of str to int
        Each item, and 1, or −1 to mirror it.
    scale : tuple of float
        The items' lowest and highest answers.
    standardized : bool
        Give every item the same variance.

    Returns
    -------
    Series
        By person; NaN if their answers never vary.
    """
    alphas = {
        r.person: cronbach_alpha(
            coded_answers(r.reports, items, scale=scale), standardized=standardized
        )
        for r in study
    }
    return pd.Series(alphas, name="alpha").rename_axis("person")
