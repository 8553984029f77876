"""A widget for the website: every state of every panel, and a script that looks one up."""

import base64
import gzip
import json
from html import escape
from pathlib import Path

from stresskit import _html
from stresskit.widgets._widget import Slider, State, Widget


def _key(state: State) -> str:
    return ",".join(map(str, state.values()))


def _control(widget: Widget, name: str, state: State) -> str:
    control, labels = widget._controls[name], widget._site_labels(name, state)
    label, chosen = escape(control.label), escape(labels[state[name]])
    if isinstance(control, Slider):
        place = f'min="0" max="{len(labels) - 1}" value="{state[name]}"'
        field = f'<input type="range" {place} aria-label="{label}" disabled>'
        return f"<label><span>{label}: <b>{chosen}</b></span>{field}</label>"
    return f"<label>{label}<select disabled><option>{chosen}</option></select></label>"


def site_html(widget: Widget) -> str:
    fragments: dict[str, int] = {}
    order = list(widget._controls)
    controls = [
        {
            "inputs": [order.index(parent) for parent in parents],
            "states": {
                _key(state): [widget._site_labels(name, state), widget._options(name, state)[2]]
                for state in widget._site_states(parents, {})
            },
        }
        for name, parents in widget._parents.items()
    ]
    panels = [
        {
            "inputs": [order.index(name) for name in inputs],
            "states": {
                _key(state): fragments.setdefault(widget._render(panel, state), len(fragments))
                for state in widget._site_states(inputs, {})
            },
        }
        for panel, inputs in zip(widget._panels, widget._inputs, strict=True)
    ]
    table = json.dumps({"controls": controls, "panels": panels, "fragments": list(fragments)})
    packed = base64.b64encode(gzip.compress(table.encode(), 6, mtime=0)).decode()
    start = widget._state({})
    script = (Path(__file__).parent / "_site.js").read_text(encoding="utf-8")
    return (
        f'{_html.STYLE}<div class="sk sk-widget" data-widget="{escape(widget.name)}" '
        f'data-table="{packed}">'
        f'<div class="sk-controls">{"".join(_control(widget, name, start) for name in order)}</div>'
        + "".join(f'<div class="sk-panel">{widget._render(p, start)}</div>' for p in widget._panels)
        + f"<script>{script}</script></div>"
    )
