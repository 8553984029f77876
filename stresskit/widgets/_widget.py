"""A widget shows itself on the website, or with a kernel."""

from typing import Any

from stresskit.plots import building_site
from stresskit.widgets._panels import Panels
from stresskit.widgets._site import site_html


class Widget(Panels):
    """Controls above panels. Show it as the last line of a cell.

    A panel is a function whose argument names are controls. It returns a `Chart`, a DataFrame,
    a dict of read-outs, a sentence, a `Download`, `Code`, or a list of those. If it raises
    `StresskitError`, the message is shown in its place.
    With a kernel, panels run when a control moves. For the website,
    `to_html` runs each of them beforehand, for every combination of its own controls; or, where
    those are too many, for the settings that `on_site` lists, each as {control: value}.

    `pin` is like a panel, and gives a table of one row. A button then collects such rows.
    """

    def view(self, **values: Any) -> list[Any]:
        """What each panel returns with these values, and the other controls where they start."""
        state = self._state(values)
        return [self._call(panel, state) for panel in self._panels]

    def to_html(self) -> str:
        """The widget as HTML that responds with no kernel and no network."""
        return site_html(self)

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        if building_site():
            return {"text/html": self.to_html()}
        from stresskit.widgets._live import Live

        return Live(self).box._repr_mimebundle_(**kwargs) | {"text/plain": repr(self)}

    def __repr__(self) -> str:
        return f"<Widget {self.name}: run this cell in JupyterLab to use it>"
