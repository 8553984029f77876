"""Tables whose rows are not one to a beat, or one to a sample."""

import numpy as np
import pandas as pd

from stresskit.io._cells import texts

INTERVAL = r"(?:\d{3,4}(?:\.\d+)?|\d\.\d+)"  # Unlike either part of "1 114".
SEVERAL = rf"\[?{INTERVAL}(?:(?:, |[ |;/]) *{INTERVAL})+\]?"
LEAST_BLANK_ROWS = 25


def one_interval_a_row(cells: pd.DataFrame, place: int) -> pd.DataFrame:
    """A strap sends every interval since its last message, and some apps put them in one cell."""
    if (
        cells[place].dtype.kind in "biuf"
        or not texts(cells[place][:1000]).str.fullmatch(SEVERAL).any()
    ):
        return cells
    cells = cells.copy()
    cells[place] = texts(cells[place]).str.findall(r"\d+(?:\.\d+)?")
    return cells.explode(place)


def with_blank_stretches(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Among untimed samples a few empty rows are layout, but a long run of them is a gap."""
    rows = cells.index.to_numpy()
    before = np.flatnonzero(np.diff(rows) > LEAST_BLANK_ROWS)
    if not len(before):
        return cells
    blank = np.concatenate([np.arange(rows[i] + 1, rows[i + 1]) for i in before])
    notes.append(f"Long runs of empty rows count as missing samples: {len(blank):,}.")
    return cells.reindex(np.union1d(rows, blank))
