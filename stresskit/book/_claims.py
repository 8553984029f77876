"""The ledger's claims as HTML: a table of any of them, and a picture of the headlines."""

from collections.abc import Iterable
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from stresskit import ledger
from stresskit.plots import PALETTE, building_site, forest, markup

TITLES = ("Claim (headlines in bold)", "Verdict", "Paper", "Ours (95% interval), and each set")
ZERO = 0.35  # Where each row of the picture has no effect.
EDGE = 0.04  # Kept free at each end of a row, for the text of a tick.
ALTERNATIVE = "#999"
CAUSES = {"seed": "another seed", "person": "one person fewer"}


def paper_name(chapter: str) -> str:
    """Such as "Mishra 2020"."""
    return f"{chapter[:-4].title().replace('Cstress', 'cStress')} {chapter[-4:]}"


def _null(claim: Any) -> float:
    return ledger.Rule(claim.test).null


def _link(claim: Any, text: str) -> str:
    """To the section that shows the claim."""
    page, _, section = claim.page.partition("#")
    address = f"../{page}.html#{section}" if building_site() else f"../{page}.ipynb"
    return f'<a href="{address}">{escape(text)}</a>'


def _verdict(claim: Any) -> str:
    return f'<span class="sk-{claim.verdict.split()[0]}">{claim.verdict}</span>'


def _small(lines: Iterable[str]) -> str:
    return "".join(f"<br><small>{escape(line)}</small>" for line in lines if line)


def _cautions(claim: Any, sets: pd.DataFrame) -> list[str]:
    """What speaks against trusting the claim's verdict."""
    cautions = []
    if claim.depends_on:
        cautions.append(f"It depends on {claim.depends_on.replace('; ', ', and on ')}.")
    if claim.disagree:
        public = sets["verdict"][sets["verdict"] != ""]
        shown = public.isin(["replicates", "smaller"]).sum()
        if shown == len(public):
            cautions.append(f"It shows on all {shown} data sets, but its size differs.")
        else:
            cautions.append(f"The data sets disagree: it shows on {shown} of {len(public)}.")
    if claim.fragile:
        causes = [CAUSES[cause] for cause in claim.fragile.split(" or ")]
        cautions.append(f"Changes with {' or '.join(causes)}.")
    return cautions


def _digits(sets: pd.DataFrame) -> int:
    """Decimal places that suit a claim's values."""
    size = sets[["ours", "low", "high"]].abs().max(axis=None)
    is_count = sets["low"].isna().all() and (sets["ours"] % 1 == 0).all()
    if is_count or size >= 100:
        return 0
    if size >= 10:
        return 1
    return 3 if size < 0.2 else 2


def _ours(claim: Any, sets: pd.DataFrame, alternatives: pd.DataFrame) -> str:
    """The pooled value, and under it each set's and each alternative's."""
    digits = _digits(sets)

    def number(row: Any) -> str:
        return markup.with_interval(row.ours, row.low, row.high, digits, _null(claim))

    lines = []
    for row in sets.itertuples():
        judged = claim.sets > 1 and claim.test != "score" and row.verdict
        lines.append(f"{row.data} {number(row)}" + (f", {row.verdict}" if judged else ""))
    for row in alternatives.itertuples():
        lines.append(f"If we change {row.choice} ({row.alternative}): {number(row)}, {row.verdict}")
    if pd.notna(claim.margin):
        lines.append(f"Absent if within {claim.margin:g} of {_null(claim):g}")
    return (number(claim) if claim.sets else "–") + _small(lines)


def _of(claim: Any, rows: pd.DataFrame) -> pd.DataFrame:
    return rows[(rows["chapter"] == claim.chapter) & (rows["claim"] == claim.claim)]


def _row(claim: Any, sets: pd.DataFrame, alternatives: pd.DataFrame, with_paper: bool) -> str:
    text = _link(claim, claim.claim)
    if claim.headline:
        text = f"<b>{text}</b>"
    whose = f"{paper_name(claim.chapter)}, {claim.source}" if with_paper else claim.source
    if claim.own:
        whose = f"our test; {whose}"
    if claim.check:
        whose = f"a check of the data; {whose}"
    return (
        f"<tr><td>{text} <i>({escape(whose)})</i>{_small([claim.note])}</td>"
        f'<td data-title="Verdict">{_verdict(claim)}{_small(_cautions(claim, sets))}</td>'
        f'<td data-title="Paper">{escape(claim.paper)}</td>'
        f'<td data-title="Ours">{_ours(claim, sets, alternatives)}</td></tr>'
    )


def _only_chapter(claims: pd.DataFrame) -> str | None:
    return claims["chapter"].iloc[0] if claims["chapter"].nunique() == 1 else None


def rows(claims: pd.DataFrame) -> pd.Series:
    """A table's row for each row of `ledger.claims()`."""
    chapter = _only_chapter(claims)
    sets = ledger.by_set(chapter)
    alternatives = ledger.alternatives(chapter)
    made = [
        _row(claim, _of(claim, sets), _of(claim, alternatives), with_paper=chapter is None)
        for claim in claims.itertuples()
    ]
    return pd.Series(made, claims.index)


def table(body: Iterable[str]) -> markup.Shown:
    """These `rows`. On a phone each becomes a card."""
    head = f"<thead><tr>{''.join(f'<th>{title}</th>' for title in TITLES)}</tr></thead>"
    grid = f'<table class="sk-ledger">{head}<tbody>{"".join(body)}</tbody></table>'
    return markup.Shown(markup.scrolling(grid, "The ledger"))


def _headline(claim: Any, sets: pd.DataFrame, alternatives: pd.DataFrame) -> str:
    null = _null(claim)
    label = f"{_link(claim, claim.plain)}<br>{_verdict(claim)} · paper: {escape(claim.paper)}"
    if not claim.sets:
        return forest.row(label, [], ZERO)
    label += f" · ours: {markup.with_interval(claim.ours, claim.low, claim.high, 2, null)}"
    label += _small([" ".join(_cautions(claim, sets))])

    paper = pd.to_numeric(claim.paper.replace("−", "-"), errors="coerce")
    ours = np.array([claim.ours, claim.low, claim.high])
    others = alternatives[["ours", "low", "high"]].to_numpy()
    direction = -1 if claim.test[0] == "<" else 1
    effects = direction * (np.r_[paper, ours, others.ravel()] - null)
    width = max(np.nanmax(effects) / (1 - ZERO - EDGE), -np.nanmin(effects) / (ZERO - EDGE))

    def place(values: Any) -> Any:
        return ZERO + direction * (values - null) / width

    marks = [forest.Mark("currentColor", place(paper), ring=True)]
    marks += [forest.Mark(PALETTE[0], *place(ours))]
    marks += [forest.Mark(ALTERNATIVE, *place(other)) for other in others]
    steps = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(-ZERO * width, (1 - ZERO) * width)
    ticks = [
        (place(value), f"{round(value, 6) + 0.0:g}".replace("-", "−"))
        for value in null + direction * np.asarray(steps)
        if EDGE <= place(value) <= 1 - EDGE
    ]
    return forest.row(label, marks, ZERO, ticks)


def headlines(claims: pd.DataFrame, alternatives: pd.DataFrame) -> markup.Shown:
    """The paper's effect above ours and its alternatives, for each headline claim."""
    sets = ledger.by_set(_only_chapter(claims))
    drawn = []
    for chapter, own in claims[claims["headline"]].groupby("chapter", sort=False):
        drawn.append(f"<p><b>{paper_name(str(chapter))}</b></p>")
        for claim in own.itertuples():
            drawn.append(_headline(claim, _of(claim, sets), _of(claim, alternatives)))
    return forest.forest(
        "The main claims. The dashed line is no effect, and each row has its own scale",
        "Data: the public sets named in each claim's row of the ledger",
        {
            "the paper": forest.Mark("currentColor", 0.5, ring=True),
            "ours, with its 95% interval": forest.Mark(PALETTE[0], 0.5),
            "with one choice of ours changed": forest.Mark(ALTERNATIVE, 0.5),
        },
        drawn,
    )
