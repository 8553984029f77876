"""What the book's pages use to show tables, the ledger and the state of the data."""

import functools
from collections.abc import Iterable
from html import escape
from pathlib import Path

import pandas as pd

from stresskit import datasets
from stresskit import ledger as _ledger
from stresskit.book import _claims
from stresskit.datasets import data_folder
from stresskit.errors import DataUnavailableError, check_choice
from stresskit.plots import Source, markup, source_of
from stresskit.results import without_draws


@functools.cache
def _obtain(name: str, channels: tuple[str, ...] | None) -> bool:
    wanted = [c for c in datasets.describe(name).channels if channels is None or c in channels]
    try:
        datasets.fetch(name, wanted)
    except DataUnavailableError:
        if datasets.available(name, wanted):  # It is there, but damaged: the reader must know.
            raise
        return False
    return True


def has(*names: str, channels: Iterable[str] | None = None) -> bool:
    """Whether these public data sets are at hand, after downloading what is absent.

    Parameters
    ----------
    channels : list of str, optional
        The channels that the page reads. All by default.

    Returns
    -------
    bool
        False if any of them cannot be had.
    """
    wanted = None if channels is None else tuple(channels)
    return all(_obtain(name, wanted) for name in names)


def notice(*names: str, channels: Iterable[str] | None = None) -> None:
    """Say so if some of these data sets are not at hand, and how to get them.

    Parameters
    ----------
    channels : list of str, optional
        The channels that the page reads. All by default.
    """
    wanted = None if channels is None else tuple(channels)
    absent = [name for name in names if not _obtain(name, wanted)]
    if absent:
        text = (
            f"This page was made without the recordings of {', '.join(absent)}. Its tables, "
            "figures and scores for them come from recorded results, and plots of their signals "
            f"are left out. To get them, run `make data` or "
            f"`stresskit data fetch {' '.join(absent)}`, and then run the page or "
            "`make book` again."
        )
        markup.Shown(markup.note(text)).display()


def table(frame: pd.DataFrame, caption: str, *, data: Source, digits: int = 2) -> None:
    """Show a table, marked with where `data` comes from.

    A column `x` that has `x_low` and `x_high` is shown with that interval.

    Parameters
    ----------
    data : Study, str, list or None
        Where the numbers come from: a study, a data set's name, several, or None for a formula.
    digits : int
        Decimal places.
    """
    markup.Shown(markup.table(without_draws(frame), caption, source_of(data), digits)).display()


def sample(name: str) -> Path:
    """The path of a simulated sample.

    Parameters
    ----------
    name : {"simulated-exam.csv", "simulated-study", "simulated-class"}
        One recording, a study folder, or a class's files from the experiment's page.

    Returns
    -------
    Path
        To read, and not to change.
    """
    check_choice("sample", name, sorted(path.name for path in data_folder("samples").iterdir()))
    return data_folder("samples") / name


def diagram(name: str) -> None:
    """Show one of the book's drawings, in the colours of the page's theme."""
    drawing = (Path(__file__).parent / "diagrams" / f"{name}.svg").read_text(encoding="utf-8")
    markup.Shown(f'<div class="sk-diagram">{drawing}</div>').display()


def about(name: str) -> None:
    """Show a public data set's licence, citation, home and size."""
    dataset = datasets.describe(name)
    size = sum(file.size for file in dataset.files) / 1e6
    facts = {
        "Licence": escape(dataset.licence),
        "Cite": escape(dataset.citation),
        "Publisher": f'<a href="{escape(dataset.homepage)}">{escape(dataset.homepage)}</a>',
        "Channels": escape(", ".join(dataset.channels)),
        "Download": f"{size:.1f} MB with every channel" if size else "None: bring your own copy",
    }
    rows = "".join(
        f'<tr><th>{key}</th><td class="sk-prose">{fact}</td></tr>' for key, fact in facts.items()
    )
    markup.Shown(markup.scrolling(f"<table>{rows}</table>", f"About {name}")).display()


def ledger(chapter: str) -> None:
    """Show a chapter's claims with their verdicts, and the paper's scores beside ours, folded."""
    claims = _ledger.claims(chapter)
    verdicts = _claims.table(_claims.rows(claims)).markup
    scores = _ledger.scores(chapter)
    scores["score"] += " (" + scores["source"] + ")"
    wide = scores.pivot_table("ours", ["score", "paper"], "data", sort=False).reset_index()
    caption = "Other people and other sensors, so these get no verdict"
    beside = markup.table(wide.rename_axis(columns=None), caption, source_of(scores["data"]))
    folded = {
        f"All {len(claims)} claims, with each one's verdict and evidence": verdicts,
        "The paper's own scores, beside ours": beside,
    }
    parts = [
        f"<details><summary>{title}</summary>{part}</details>" for title, part in folded.items()
    ]
    markup.Shown("".join(parts)).display()


def headlines(chapter: str | None = None) -> None:
    """Draw the headline claims of one paper or of all, each with a link to its page."""
    _claims.headlines(_ledger.claims(chapter), _ledger.alternatives(chapter)).display()
