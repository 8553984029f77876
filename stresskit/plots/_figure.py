"""A figure that states its point, names its data and describes itself to a screen reader."""

import base64
import io
import math
import textwrap
import warnings
from collections.abc import Mapping
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler

from stresskit.plots._overlaps import covers_data, faults
from stresskit.plots._phone import lift_legends, narrow
from stresskit.plots._style import PALETTE, REST, STRESS, UNUSABLE, Source, building_site, source_of
from stresskit.recording import Recording, Study

WIDTH_IN = 8.0
DPI = 150
SHOWN_DPI = 96
STYLE: Any = {
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "font.size": 9.5,
}


def _clear_png(fig: Figure) -> str:
    """With no legend over the data. On the site, whatever else overlaps fails a strict build."""
    canvas = FigureCanvasAgg(fig)  # `savefig` would draw twice: for the layout, and for the file.
    canvas.draw()
    crowded = [ax for ax in fig.axes if covers_data(ax)]
    if crowded:
        lift_legends(fig, crowded)
        canvas.draw()
    if building_site():
        for fault in faults(fig):
            where = f"{fig.get_suptitle()!r}, {fig.get_figwidth()} inches wide"
            warnings.warn(f"{where}: {fault}", stacklevel=1)
    file = io.BytesIO()
    plt.imsave(file, canvas.buffer_rgba(), format="png", dpi=DPI)
    return base64.b64encode(file.getvalue()).decode()


class _BookFigure(Figure):
    description = ""

    def _ipython_display_(self) -> None:
        from IPython.display import publish_display_data

        for ax in self.axes:  # Setting a title resets its size.
            ax.title.set_fontsize(STYLE["axes.titlesize"])
        png = _clear_png(self)
        width = round(self.get_figwidth() * SHOWN_DPI)
        axes = dict.fromkeys(t for ax in self.axes for t in (ax.get_ylabel(), ax.get_xlabel()) if t)
        alt = f"{self.description} Axes: {'; '.join(axes)}." if axes else self.description
        alt = " ".join(alt.split())
        if building_site():  # The site's builder drops an image's alternative text.
            looks = f'class="sk-figure" width="{width}" alt="{escape(alt)}"'
            phone_png = _clear_png(narrow(self))
            phone = f'media="(max-width: 600px)" srcset="data:image/png;base64,{phone_png}"'
            image = f'<img {looks} src="data:image/png;base64,{png}">'
            tag = f"<picture><source {phone}>{image}</picture>"
            publish_display_data({"text/html": tag})
        else:
            bundle = {"image/png": png, "text/plain": alt}
            publish_display_data(bundle, {"image/png": {"width": width, "alt": alt}})


def figure(
    title: str,
    *,
    data: Source,
    rows: int = 1,
    cols: int = 1,
    height: float | None = None,
    **subplots: Any,
) -> tuple[Figure, Any]:
    """A figure and its axes in the book's style, marked with where its data comes from.

    Parameters
    ----------
    title : str
        The figure's point.
    data : Study, str, list or None
        Where the numbers come from: a study, a data set's name, several, or None for a formula.
    height : float, optional
        In inches. By default it grows with the rows.
    **subplots
        For `plt.subplots`.

    Returns
    -------
    fig : Figure
        It describes itself to a screen reader.
    axes : Axes or array of Axes
        As from `plt.subplots`.
    """
    plt.draw_if_interactive()  # Starts the backend, whose settings the next line would undo.
    with plt.rc_context(STYLE):
        fig: Any
        fig, axes = plt.subplots(
            rows,
            cols,
            figsize=(WIDTH_IN, height or 1.5 + 1.7 * rows),
            dpi=DPI,
            facecolor="white",
            layout="constrained",
            FigureClass=_BookFigure,
            **subplots,
        )
        heading = textwrap.fill(title, 84)
        fig.suptitle(heading, x=0.01, ha="left", weight="bold", size=11, parse_math=False)
        source = source_of(data)
        if source:
            fig.supxlabel(
                textwrap.fill(source, 130),
                x=0.99,
                ha="right",
                size=8.5,
                style="italic",
                color="#555",
                parse_math=False,
            )
    fig.description = f"{title.rstrip('.')}. {source and source + '.'}"
    return fig, axes


def shade_tasks(
    ax: Axes, recording: Recording, *, unit_s: float = 60.0, names: bool = False
) -> None:
    """Shade a recording's tasks behind a plot over time.

    Parameters
    ----------
    recording : Recording
        Stress is orange, rest blue, and any other task grey.
    unit_s : float
        Seconds in one unit of the x axis.
    names : bool
        Whether to name the tasks above the plot.
    """
    for task in recording.tasks:
        colour = {"stress": STRESS, "other": UNUSABLE}.get(task.kind, REST)
        start = task.start / unit_s
        end = task.end / unit_s
        ax.axvspan(start, end, color=colour, alpha=0.07 if colour == REST else 0.17, lw=0, zorder=0)
        if names and task.kind != "rest":
            place = ax.get_xaxis_transform()
            ax.text(
                (start + end) / 2,
                1.01,
                task.name,
                transform=place,
                ha="center",
                va="bottom",
                size=8,
                parse_math=False,
            )


def traces(
    title: str, study: Study, labels: Mapping[str, str], start: float = 0, end: float = math.inf
) -> None:
    """A figure of the first person's raw signals, between two times in seconds.

    `labels` gives the text of each channel's axis. Of acceleration, the size is drawn.
    """
    recording = study[0]
    _, axes = figure(title, data=study, rows=len(labels), sharex=True, squeeze=False)
    in_minutes = min(end, recording.duration) - start > 300
    unit_s = 60 if in_minutes else 1
    for ax, (channel, label) in zip(axes[:, 0], labels.items(), strict=True):
        signal = recording.signals[channel]
        shown = (signal.times >= start) & (signal.times < end)
        values = signal.values[shown]
        if values.ndim == 2:
            values = np.linalg.norm(values, axis=1)
        times = signal.times[shown] / unit_s
        ax.plot(times, values, color="black", lw=0.8)
        if in_minutes:
            shade_tasks(ax, recording)
        ax.set(ylabel=label, xlim=(times[0], times[-1]))
    axes[-1, 0].set(xlabel="Minutes" if in_minutes else "Seconds")
