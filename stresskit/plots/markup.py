"""Small pieces of HTML. Every text is escaped."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

STYLE = f"<style>{(Path(__file__).parent / 'markup.css').read_text(encoding='utf-8')}</style>"


# How the columns that most tables share are headed.
HEADINGS = {
    "f1": "F1",
    "auc": "AUC",
    "kappa": "κ",
    "mcc": "MCC",
    "always_f1": "always stress F1",
    "clock_f1": "clock F1",
    "clock_auc": "clock AUC",
    "f1_gain": "gain in F1",
    "auc_gain": "gain in AUC",
    "bpm_error": "error in bpm",
    "worst_bpm_error": "worst error in bpm",
    "rmssd_error": "error in RMSSD",
    "random_f1": "random guess F1",
    "rr_coverage": "share covered by RR intervals",
    "cut_from": "cut learned from",
}
P_VALUE = re.compile(r"(^|[ _])p($|[ _,])")  # In the name of a column.


@dataclass(frozen=True, repr=False)
class Shown:
    """Markup as a notebook's output."""

    markup: str

    def _markup(self) -> str:
        return self.markup

    def _repr_html_(self) -> str:
        return f'{STYLE}<div class="sk">{self.markup}</div>'

    def display(self) -> None:
        from IPython.display import display

        display(self)


def text_of(value: Any, digits: int = 2) -> str:
    """A value as a reader sees it: rounded, with a real minus sign, and a dash if missing."""
    if isinstance(value, bool) or not isinstance(value, Real):
        return "–" if value is None or value is pd.NA else str(value)
    if value != value:
        return "–"
    if isinstance(value, Integral):
        return f"{int(value):,}".replace("-", "−")
    return f"{round(float(value), digits) + 0.0:,.{digits}f}".replace("-", "−")


def with_interval(value: float, low: float, high: float, digits: int = 2, null: float = 0) -> str:
    """Such as "0.81 (0.75 to 0.86)". An end gets enough digits to tell its side of `null`.

    So does the value, if the whole interval lies on one side.
    """

    def clearly(x: float) -> str:
        enough = (n for n in range(digits, digits + 4) if round(float(x), n) != null)
        return text_of(x, next(enough, digits))

    if low != low:
        return text_of(value, digits)
    middle = clearly(value) if low > null or high < null else text_of(value, digits)
    return f"{middle} ({clearly(low)} to {clearly(high)})"


def interval_of(row: Mapping[str, Any], name: str, digits: int = 2) -> str:
    """The same, of a row's `name`, `<name>_low` and `<name>_high`, any of which may be absent."""
    value, low, high = pd.Series([row.get(name + e) for e in ("", "_low", "_high")], dtype=float)
    return with_interval(value, low, high, digits)


def _cell(title: str, value: Any, digits: int) -> str:
    if P_VALUE.search(title) and isinstance(value, float):
        return "< 0.001" if value < 0.001 else text_of(value, 3)
    return text_of(value, digits)


def scrolling(table: str, label: str) -> str:
    role = f'tabindex="0" role="group" aria-label="{escape(label)}"'
    return f'<div class="sk-table" {role}>{table}</div>'


def _th(name: str) -> str:
    if name == "index":
        return "<td></td>"
    return f"<th>{escape(HEADINGS.get(name, name))}</th>"


def _td(text: str) -> str:
    wraps = ' class="sk-long"' if len(text) > 45 else ""
    return f"<td{wraps}>{escape(text)}</td>"


def table(frame: pd.DataFrame, caption: str = "", source: str = "", digits: int = 2) -> str:
    """A table, in which the columns `x`, `x_low` and `x_high` become one with an interval."""
    frame = frame.reset_index(
        drop=isinstance(frame.index, pd.RangeIndex)
        or (not any(frame.index.names) and frame.index.dtype.kind == "i")
    )
    columns = {}
    for name in frame.columns:
        ends = [f"{name}_low", f"{name}_high"]
        title = " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)
        if all(end in frame.columns for end in ends):
            columns[title] = [
                with_interval(v, lo, hi, digits) for v, lo, hi in frame[[name, *ends]].to_numpy()
            ]
        elif not (title.endswith(("_low", "_high")) and title.rpartition("_")[0] in frame.columns):
            columns[title] = [_cell(title, value, digits) for value in frame[name]]
    head = "".join(map(_th, columns))
    body = ""
    for row in zip(*columns.values(), strict=True):
        cells = "".join(map(_td, row))
        body += f"<tr>{cells}</tr>"
    grid = scrolling(
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>", caption or "Table"
    )
    return heading(caption, source) + grid


def heading(title: str, source: str) -> str:
    return (
        f'<p class="sk-title"><b>{escape(title)}</b> <i>{escape(source)}</i></p>'
        if title or source
        else ""
    )


def readouts(values: Mapping[str, Any]) -> str:
    items = (
        f"<div><dt>{escape(k)}</dt><dd>{escape(text_of(v))}</dd></div>" for k, v in values.items()
    )
    return f'<dl class="sk-readouts">{"".join(items)}</dl>'


def note(text: str) -> str:
    """A sentence that stands out. What is between backticks is shown as code."""
    marked = re.sub("`([^`]+)`", r"<code>\1</code>", escape(text))
    return f'<p class="sk-note">{marked}</p>'
