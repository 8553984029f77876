"""A widget for the website: every state of every panel, and a script that looks one up."""

import base64
import contextlib
import gzip
import json
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io import csv_text
from stresskit.plots import markup
from stresskit.widgets._panels import MORE, Panel, Panels, Slider, State, _arguments, pinned_markup

ABSENT = "The website does not hold this combination. Run the page in JupyterLab to compute it."
NOT_DRAWN = "This picture is not stored on the website. Run the page in JupyterLab to draw it."
CSV_ROW = r'(?:"[^"]*"|[^"\n])*\n'  # A quoted cell may hold a line break.
FOOT = '<p class="sk-foot"><a href="">Link to these settings</a><button>Reset</button></p>'
NOTICE = '<p class="sk-note sk-notice" role="status" hidden></p>'
PINS = (
    '<div class="sk-pins"><button type="button" disabled>Pin this variant</button>'
    '<button type="button">Clear</button></div><div class="sk-pinned"></div>'
)


def _key(state: State) -> str:
    return ",".join(map(str, state.values()))


def _control(widget: Panels, name: str, state: State) -> str:
    control = widget._controls[name]
    labels = widget._site_labels(name, state)
    label = escape(control.label)
    chosen = escape(labels[state[name]])
    if isinstance(control, Slider):
        place = f'min="0" max="{len(labels) - 1}" value="{state[name]}"'
        field = f'<input type="range" {place} aria-label="{label}" disabled>'
        room = max(map(len, labels)) + 1  # So that a longer value moves nothing.
        value = f'<b style="min-width:{room}ch">{chosen}</b>'
        return f"<label><span>{label}: {value}</span>{field}</label>"
    field = f'<select aria-label="{label}" disabled><option>{chosen}</option></select>'
    return f"<label>{label}{field}</label>"


def _states(widget: Panels, names: Sequence[str], listed: list[State] | None) -> dict[str, State]:
    """The states that the site holds for these controls, by key."""
    fixed = {}  # What each listed state says of these controls, once.
    for state in [{}] if listed is None else listed:
        part = {name: state[name] for name in names if name in state}
        fixed[_key(part)] = part
    states = {}
    for part in fixed.values():
        free = [name for name in names if name not in part]
        for state in widget._site_states(free, part):
            states[_key({name: state[name] for name in names})] = state
    return states


def _listed(widget: Panels) -> list[State] | None:
    """The widget's own list of settings, as positions of all its controls but the free ones."""
    if widget._on_site is None:
        return None
    names = [name for name in widget._controls if name not in widget._free]
    return [widget._state(values, names) for values in widget._on_site()]


def site_panel(widget: Panels, panel: Panel, state: State) -> str:
    on_site = getattr(panel, "on_site", None)
    if on_site and not widget._call(on_site, state):
        return markup.note(NOT_DRAWN)
    return widget._render(panel, state)


def _pins(widget: Panels, listed: list[State] | None) -> dict[str, Any]:
    """Each state's row, as HTML and as CSV, and the empty table that the script puts them in."""
    names = widget._with_parents(_arguments(widget._pin))
    rows = {}
    for key, state in _states(widget, names, listed).items():
        with contextlib.suppress(StresskitError):
            rows[key] = widget._call(widget._pin, state)
    table = pd.concat([*rows.values()] or [pd.DataFrame()], ignore_index=True)
    cells = re.findall("<tr>.*?</tr>", markup.table(table), re.S)[1:]
    lines = re.findall(CSV_ROW, csv_text(table))[1:]
    return {
        "inputs": [list(widget._controls).index(n) for n in names],
        "states": dict(zip(rows, zip(cells, lines, strict=True), strict=True)),
        "frame": pinned_markup(table.iloc[:0]),
    }


def _by_state(widget: Panels, names: Sequence[str], value: Any) -> dict[str, Any]:
    """`value(state)` for each state of these controls, as the script looks it up."""
    return {
        "inputs": [list(widget._controls).index(name) for name in names],
        "states": {_key(state): value(state) for state in widget._site_states(names, {})},
    }


def _offers(widget: Panels, name: str) -> dict[str, Any]:
    def offer(state: State) -> list[Any]:
        start = widget._options(name, state)[2]
        return [widget._site_labels(name, state), start, widget._unavailable(name, state)]

    folds = widget._with_parents(_arguments(widget._controls[name].folded))
    folded = _by_state(widget, folds, lambda state: widget._folded(name, state))
    return _by_state(widget, widget._parents[name], offer) | {"name": name, "folded": folded}


def _controls(widget: Panels, start: State) -> str:
    shown = ""
    folded = ""
    for name in start:
        if widget._folded(name, start):
            folded += _control(widget, name, start)
        else:
            shown += _control(widget, name, start)
    if widget._search:
        shown += f'<label class="sk-search">{escape(widget._search)}<input type="search"></label>'
    html = f'<div class="sk-controls">{shown}</div>'
    if folded:
        html += f'<details class="sk-more"><summary>{MORE}</summary>'
        html += f'<div class="sk-controls">{folded}</div></details>'
    return html


def site_html(widget: Panels) -> str:
    fragments = {"": 0, markup.note(ABSENT): 1}
    listed = _listed(widget)
    order = list(widget._controls)
    start = widget._state({})
    panels = []
    for panel, inputs in zip(widget._panels, widget._inputs, strict=True):
        states = {}
        for key, state in _states(widget, inputs, listed).items():
            fragment = site_panel(widget, panel, state)
            states[key] = fragments.setdefault(fragment, len(fragments))  # Each is stored once.
        panels.append({"inputs": [order.index(name) for name in inputs], "states": states})
    table = json.dumps(
        {
            "controls": [_offers(widget, name) for name in order],
            "order": sorted(order, key=lambda name: widget._folded(name, start)),
            "panels": panels,
            "fragments": list(fragments),
            "blank": 0,
            "absent": 1,
            "pin": widget._pin and _pins(widget, listed),
        },
        ensure_ascii=False,
        separators=(",", ":"),
    )
    packed = base64.b64encode(gzip.compress(table.encode(), 6, mtime=0)).decode()
    script = (Path(__file__).parent / "_site.js").read_text(encoding="utf-8")
    html = f'<div class="sk sk-widget" data-widget="{escape(widget.name)}" data-table="{packed}">'
    html += _controls(widget, start) + NOTICE
    if widget._pin:
        html += PINS
    for panel in widget._panels:
        html += f'<div class="sk-panel">{site_panel(widget, panel, start)}</div>'
    return f"{markup.STYLE}{html}{FOOT}<script>{script}</script></div>"
