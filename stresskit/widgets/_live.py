"""A widget with a kernel behind it."""

from typing import Any

import ipywidgets

from stresskit import _html
from stresskit._progress import listening
from stresskit.widgets._widget import Slider, State, Widget


class Live:
    """The ipywidgets of one showing of a widget."""

    def __init__(self, widget: Widget) -> None:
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
        self.bar = ipywidgets.FloatProgress(description="Computing", max=1)
        controls = ipywidgets.HBox([*self.inputs.values()], layout={"flex_flow": "row wrap"})
        self.box = ipywidgets.VBox([ipywidgets.HTML(_html.STYLE), controls, self.bar, *self.panels])
        self.box.add_class("sk-live")
        self.update()

    def state(self) -> State:
        """Read the controls, and give new options to those that depend on one that moved."""
        state: State = {}
        for name, control in self.inputs.items():
            labels, _, start = self.widget._options(name, state)
            if list(control.options) != labels:
                control.options = labels
                control.index = start
            state[name] = control.index
        return state

    def show_progress(self, done: int, total: int) -> None:
        self.bar.value = done / max(total, 1)

    def update(self, _: object = None) -> None:
        if self.busy:  # Setting a control's options calls this again.
            return
        self.busy, self.bar.value, self.bar.layout.visibility = True, 0, "visible"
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
