"""Join what the papers claim (`data/claims/`) to what we measured (`data/results/`)."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError, check_choice
from stresskit.results import data_folder, read_table

__all__ = ["all_rows", "rows"]

COLUMNS = ["source", "claim", "paper", "test", "analysis", "where", "value", "note"]
UNTESTABLE = "no public data can test it"


def verdict(test: str, low: float, high: float) -> str:
    """What a 95% interval says of a claim such as ">0"."""
    if test in ("score", "untestable"):
        return "not comparable" if test == "score" else UNTESTABLE
    if not (match := re.fullmatch(r"([<>])(-?[\d.]+)", test)):
        raise StresskitError(
            f"A claim's test is like >0 or <0.5, score or untestable; got {test!r}."
        )
    above, below = low > float(match[2]), high < float(match[2])
    if not (above or below):
        return "inconclusive"
    return "replicates" if above == (match[1] == ">") else "contradicted"


def _evidence(chapter: str, claim: Any) -> Iterator[dict[str, Any]]:
    if not claim.analysis:
        yield {"data": "", "verdict": UNTESTABLE}
        return
    table = read_table(claim.analysis if "." in claim.analysis else f"{chapter}.{claim.analysis}")
    table = (table.query(claim.where) if claim.where else table).dropna(subset=claim.value)
    if table.empty or table["data"].duplicated().any():
        raise StresskitError(f"The claim {claim.claim!r} must select one row for each data set.")
    for row in table.to_dict("records"):
        low, high = (row.get(f"{claim.value}_{end}", np.nan) for end in ("low", "high"))
        judged = "" if row["data"].startswith("simulated") else verdict(claim.test, low, high)
        yield {
            "data": row["data"],
            "ours": row[claim.value],
            "low": low,
            "high": high,
            "verdict": judged,
        }


def rows(chapter: str) -> pd.DataFrame:
    """A row for each claim of a chapter's paper and each data set that bears on it.

    `paper` is the published value; `ours`, `low` and `high` are our value and its 95% interval
    over people. Simulated data gets no `verdict`.
    """
    files = sorted(data_folder("claims").glob("*.csv"))
    check_choice("chapter", chapter, dict.fromkeys(f.stem.partition("-")[0] for f in files))
    claims = pd.concat(
        pd.read_csv(file, dtype=str, keep_default_na=False)[COLUMNS].assign(
            part=file.stem.partition("-")[2]
        )
        for file in files
        if file.stem.partition("-")[0] == chapter
    )
    said = ["part", "source", "claim", "paper", "test", "note"]
    return pd.DataFrame(
        (
            {name: getattr(claim, name) for name in said} | evidence
            for claim in claims.itertuples()
            for evidence in _evidence(chapter, claim)
        ),
        columns=[*said, "data", "ours", "low", "high", "verdict"],
    )


def all_rows() -> pd.DataFrame:
    """The `rows` of every chapter that has claims, led by its name, from the oldest paper on.

    `public` says whether any public data set bears on the row's claim.
    """
    chapters = sorted({file.stem.partition("-")[0] for file in data_folder("claims").glob("*.csv")})
    tables = {chapter: rows(chapter) for chapter in sorted(chapters, key=lambda name: name[-4:])}
    table = pd.concat(tables, names=["chapter", None]).reset_index(level=0).reset_index(drop=True)
    table["public"] = ~table["verdict"].isin(["", UNTESTABLE])
    table["public"] = table.groupby(["chapter", "source", "claim"])["public"].transform("any")
    return table
