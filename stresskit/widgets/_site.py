"""A widget for the website: every state of every panel, and a script that looks one up."""

import base64
import gzip
import json
import re
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

from stresskit.errors import StresskitError
from stresskit.io import csv_text
from stresskit.plots import markup
from stresskit.widgets._panels import Panels, Slider, State, _arguments, pinned_markup

ABSENT = "The website does not hold this combination. Run the page in JupyterLab to compute it."
PINS = (
    '<div class="sk-pins"><button type="button" disabled>Pin this variant</button>'
    '<button type="button">Clear</button></div><div class="sk-pinned"></div>'
)


def _key(state: State) -> str:
    return ",".join(map(str, state.values()))


def _control(widget: Panels, name: str, state: State) -> str:
    control, labels = widget._controls[name], widget._site_labels(name, state)
    label, chosen = escape(control.label), escape(labels[state[name]])
    if isinstance(control, Slider):
        place = f'min="0" max="{len(labels) - 1}" value="{state[name]}"'
        field = f'<input type="range" {place} aria-label="{label}" disabled>'
        return f"<label><span>{label}: <b>{chosen}</b></span>{field}</label>"
    return f"<label>{label}<select disabled><option>{chosen}</option></select></label>"


def _states(widget: Panels, names: Sequence[str], listed: list[State] | None) -> dict[str, State]:
    """The states that the site holds for these controls, by key."""
    states = widget._site_states(names, {}) if listed is None else listed
    return {_key({name: state[name] for name in names}): state for state in states}


def _pins(widget: Panels, listed: list[State] | None) -> dict[str, Any]:
    """Each state's row, as HTML and as CSV, and the empty table that the script puts them in."""
    names, frame, rows = widget._with_parents(_arguments(widget._pin)), "", {}
    for key, state in _states(widget, names, listed).items():
        try:
            row = widget._call(widget._pin, state)
        except StresskitError:
            continue
        frame = frame or pinned_markup(row.iloc[:0])
        cells = re.findall("<tbody>(.*)</tbody>", markup.table(row), re.S)[0]
        rows[key] = cells, csv_text(row).partition("\n")[2]
    return {
        "inputs": [list(widget._controls).index(n) for n in names],
        "states": rows,
        "frame": frame,
    }


def site_html(widget: Panels) -> str:
    fragments = {"": 0, markup.note(ABSENT): 1}
    listed = None if widget._on_site is None else [widget._state(v) for v in widget._on_site()]
    order = list(widget._controls)
    controls = [
        {
            "inputs": [order.index(parent) for parent in parents],
            "states": {
                _key(state): [
                    widget._site_labels(name, state),
                    widget._options(name, state)[2],
                    widget._unavailable(name, state),
                ]
                for state in widget._site_states(parents, {})
            },
        }
        for name, parents in widget._parents.items()
    ]
    panels = [
        {
            "inputs": [order.index(name) for name in inputs],
            "states": {
                key: fragments.setdefault(widget._render(panel, state), len(fragments))
                for key, state in _states(widget, inputs, listed).items()
            },
        }
        for panel, inputs in zip(widget._panels, widget._inputs, strict=True)
    ]
    table = json.dumps(
        {
            "controls": controls,
            "panels": panels,
            "fragments": list(fragments),
            "blank": 0,
            "absent": 1,
            "pin": widget._pin and _pins(widget, listed),
        }
    )
    packed = base64.b64encode(gzip.compress(table.encode(), 6, mtime=0)).decode()
    start = widget._state({})
    script = (Path(__file__).parent / "_site.js").read_text(encoding="utf-8")
    return (
        f'{markup.STYLE}<div class="sk sk-widget" data-widget="{escape(widget.name)}" '
        f'data-table="{packed}">'
        f'<div class="sk-controls">{"".join(_control(widget, name, start) for name in order)}</div>'
        + "".join(f'<div class="sk-panel">{widget._render(p, start)}</div>' for p in widget._panels)
        + PINS * bool(widget._pin)
        + f"<script>{script}</script></div>"
    )
