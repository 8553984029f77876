"""A widget with a kernel behind it."""

import contextlib
from typing import Any

import ipywidgets
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.plots import markup
from stresskit.progress import listening
from stresskit.widgets._panels import Panels, Slider, State, pinned_markup


class Live:
    """The ipywidgets of one showing of a widget."""

    def __init__(self, widget: Panels) -> None:
        self.widget, self.busy = widget, False
        self.inputs: dict[str, Any] = {}
        for name, control in widget._controls.items():
            looks = {"description": control.label, "style": {"description_width": "initial"}}
            self.inputs[name] = (
                ipywidgets.SelectionSlider(options=[""], continuous_update=False, **looks)
                if isinstance(control, Slider)
                else ipywidgets.Dropdown(layout={"width": "auto"}, **looks)
            )
            self.inputs[name].observe(self.update, "index")
        self.panels = [ipywidgets.HTML() for _ in widget._panels]
        self.drawn: dict[tuple[int, ...], str] = {}
        self.notice, self.last = ipywidgets.HTML(), State()
        self.bar = ipywidgets.FloatProgress(description="Computing", max=1)
        controls = ipywidgets.HBox([*self.inputs.values()], layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox(
            [ipywidgets.HTML(markup.STYLE), controls, self.notice, self.bar, *self.panels]
        )
        self.pinned: dict[tuple[int, ...], pd.DataFrame] = {}
        if widget._pin:
            self.pin_button = ipywidgets.Button(description="Pin this variant")
            self.clear_button, self.pins = ipywidgets.Button(description="Clear"), ipywidgets.HTML()
            self.pin_button.on_click(self.pin)
            self.clear_button.on_click(self.clear)
            self.box.children += (ipywidgets.HBox([self.pin_button, self.clear_button]), self.pins)
        self.box.add_class("sk-live")
        self.update()

    def state(self) -> State:
        """Read the controls, and give new options to those that depend on one that moved."""
        state: State = {}
        for name, control in self.inputs.items():
            labels, _, start = self.widget._options(name, state)
            if list(control.options) != labels:
                # A list that still begins the same way keeps its choice, if it can.
                alike = (
                    isinstance(control, ipywidgets.Dropdown) and labels[0] in control.options[:1]
                )
                kept = labels.index(control.value) if alike and control.value in labels else 0
                control.options = labels
                control.index = kept or start
            elif control.index in self.widget._unavailable(name, state):
                # An ipywidgets list cannot grey an option out, so refuse it and step back.
                refusal = markup.note(f"Not available with this data. {labels[control.index]}.")
                self.notice.value = f'<div class="sk">{refusal}</div>'
                control.index = self.last[name]
            state[name] = control.index
        self.last = state
        return state

    def pin(self, _: object = None) -> None:
        with contextlib.suppress(StresskitError):  # The panels already say what is wrong.
            self.pinned[tuple(self.last.values())] = self.widget._call(self.widget._pin, self.last)
            rows = pd.concat(self.pinned.values(), ignore_index=True)
            self.pins.value = f'<div class="sk sk-pinned">{pinned_markup(rows)}</div>'

    def clear(self, _: object = None) -> None:
        self.pinned, self.pins.value = {}, ""

    def show_progress(self, done: int, total: int) -> None:
        self.bar.value = done / max(total, 1)

    def update(self, _: object = None) -> None:
        if self.busy:  # Setting a control's options calls this again.
            return
        self.busy, self.bar.value, self.bar.layout.visibility = True, 0, "visible"
        self.notice.value = ""
        try:
            with listening(self.show_progress):
                state = self.state()
                for number, panel in enumerate(self.widget._panels):
                    key = (number, *(state[name] for name in self.widget._inputs[number]))
                    if key not in self.drawn:
                        self.panels[number].value = ""  # Never an old picture under new settings.
                        self.drawn[key] = self.widget._render(panel, state)
                    self.panels[number].value = f'<div class="sk sk-panel">{self.drawn[key]}</div>'
        finally:
            self.busy, self.bar.layout.visibility = False, "hidden"
