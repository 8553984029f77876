"""One recording's scores as a web page that needs nothing else, and as two tables."""

import os
from collections.abc import Iterable
from pathlib import Path

from stresskit.io._export import Export, Moment
from stresskit.io._write import csv_text, write_all
from stresskit.recording import DAY_S
from stresskit.report._page import report_page
from stresskit.scoring import Scores

__all__ = ["to_html", "write"]

FILES = ("report.html", "minutes.csv", "episodes.csv")


def _export(scores: Scores) -> Export:
    r = scores.recording
    start = Moment() if r.time_of_day is None else Moment(r.time_of_day % DAY_S, "day")
    return Export("", dict(r.signals), r.beats, start, list(r.marks), list(r.notes), r.person)


def to_html(scores: Scores) -> str:
    """The report. A recording whose name starts with "simulated" is marked as that."""
    return report_page(scores, _export(scores))


def contents(scores: Scores, export: Export, folder: Path) -> dict[Path, str]:
    texts = report_page(scores, export), csv_text(scores.minutes), csv_text(scores.episodes)
    return {folder / name: text for name, text in zip(FILES, texts, strict=True)}


def write(
    scores: Scores, folder: str | os.PathLike[str], *, inputs: Iterable[str | os.PathLike[str]] = ()
) -> Path:
    """Write report.html, minutes.csv and episodes.csv in `folder`, and return the first's path.

    Each is written whole or not at all. It refuses to write over any of `inputs`.
    """
    files = contents(scores, _export(scores), Path(folder).expanduser())
    write_all(files, map(Path, inputs))
    return next(iter(files))
