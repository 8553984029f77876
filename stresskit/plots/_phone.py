"""Lay a figure out again for a phone, where the wide one's text would be five pixels high.

Each step gives the inches of height that it needs.
"""

import copy
import math
import textwrap
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

WIDTH_IN = 4.3
PANEL_IN = 2.1
LINE_IN = 0.18
TURNED_IN = 0.55
LETTERS = 48  # That fit side by side under one panel.


def _wrap(text: Text, letters: int) -> float:
    """Break a text into lines, unless it holds a formula."""
    old = text.get_text()
    if "$" not in old and max(map(len, old.split("\n"))) > letters:
        text.set_text(textwrap.fill(old, letters, break_long_words=False))
    return LINE_IN * (text.get_text().count("\n") - old.count("\n"))


def _stack(fig: Figure) -> tuple[float, int]:
    """Put panels that stand side by side under each other. It also gives the columns left."""
    places: dict[Any, Any] = {ax: ax.get_subplotspec() for ax in fig.axes if ax.get_subplotspec()}
    rows, cols = max((p.get_gridspec().get_geometry() for p in places.values()), default=(1, 1))
    if cols == 1 or rows == cols == 3:  # A square of small panels means something as it stands.
        return fig.get_figheight(), cols
    cells = sorted({place.num1 for place in places.values()}, key=lambda n: (n % cols, n))
    cols = 1 if cols < 4 else 2
    rows = math.ceil(len(cells) / cols)
    grid = fig.add_gridspec(rows, cols)
    for ax, place in places.items():
        ax.set_subplotspec(grid[cells.index(place.num1)])
        for bar in (shown.colorbar.ax for shown in ax.images if shown.colorbar):
            bar.set_position([ax.get_position().x1, ax.get_position().y0, 0.02, 0.1])
            bar.set_in_layout(True)
        if ax.yaxis.get_label_position() == "left":
            ax.tick_params(labelleft=True, labelbottom=True)
    panel_in = PANEL_IN
    if len(cells) < 3:  # Two tall panels keep their height.
        panel_in = max(PANEL_IN, fig.get_figheight() - 1.2)
    return 0.6 + rows * panel_in, cols


def _fit_rows(ax: Any, height: float) -> float:
    """Break long names on the y axis."""
    names = [label.get_text() for label in ax.get_yticklabels()]
    if max(map(len, names), default=0) <= 20 or any("$" in name for name in names):
        return max(0, 0.14 * len(names) - 0.8 * height) if len(names) > 12 else 0
    names = [textwrap.fill(name, 22) for name in names]
    ax.set_yticks(ax.get_yticks(), names, size=8.5)
    lines = max(name.count("\n") + 1 for name in names)
    return max(0, 0.14 * lines * len(names) - 0.8 * height)


def _turn(texts: list[Text], letters: int, side: str) -> float:
    """Turn texts that stand in a row, if they would run into each other."""
    longest = max((len(line) for text in texts for line in text.get_text().split("\n")), default=0)
    if len(texts) * longest <= letters or len(texts) < 2:
        return 0
    plt.setp(texts, rotation=40, ha=side, rotation_mode="anchor")
    return TURNED_IN


def _fits_inside(ax: Any) -> bool:
    box = ax.get_legend().get_window_extent()
    return ax.bbox.padded(2).contains(box.x1, box.y1) and box.width < 0.3 * WIDTH_IN * ax.figure.dpi


def _legend_above(ax: Any, legend: Any, lift: float, letters: int) -> float:
    """Draw a legend again above these axes, in as many columns as fit."""
    labels = [text.get_text() for text in legend.get_texts()]
    if not labels:
        return 0
    columns = max(1, letters // (max(map(len, labels)) + 7))
    lift += 0.22 * (ax.get_title().count("\n") + 1) if ax.get_title() else 0.1
    ax.legend(
        legend.legend_handles,
        labels,
        title=legend.get_title().get_text(),
        loc="lower right",
        bbox_to_anchor=(1, 1),
        bbox_transform=ax.transAxes + ScaledTranslation(0, lift, ax.figure.dpi_scale_trans),
        borderaxespad=0,
        ncols=columns,
        columnspacing=1,
        frameon=False,
        fontsize=9,
    )
    return LINE_IN * (1 + math.ceil(len(labels) / columns))


def lift_legends(fig: Figure, axes: list[Any]) -> None:
    """Move the legends of these axes above them, and make the figure taller to hold them."""
    extra = 0.0
    for ax in axes:
        letters = round(LETTERS / WIDTH_IN * fig.get_figwidth() * ax.get_position().width / 0.8)
        extra = max(extra, _legend_above(ax, ax.get_legend(), 0, letters))
    fig.set_figheight(fig.get_figheight() + extra)


def narrow(wide: Figure) -> Figure:
    """A copy that is about half as wide, with its text at the same size."""
    # The names on an axis are shared: they hold a counter, which Python 3.14 cannot copy.
    shared = {id(a.get_units()): a.get_units() for ax in wide.axes for a in (ax.xaxis, ax.yaxis)}
    fig = copy.deepcopy(wide, shared)
    plt.close(fig)
    legends = {ax: ax.get_legend() for ax in fig.axes if ax.get_legend() and not _fits_inside(ax)}
    legends |= zip(fig.axes, fig.legends, strict=False)
    fig.legends = []
    height, cols = _stack(fig)
    extra = 0.0
    for text in fig.texts:
        is_title = float(text.get_fontsize()) > 10
        extra += _wrap(text, 43 if is_title else 58)
    for ax in fig.axes:
        above: list[Text] = [t for t in ax.texts if t.get_window_extent().y0 >= ax.bbox.y1]
        lift = _turn(above, LETTERS // 2, "left")
        extra += lift  # Such as the tasks' names.
        extra += _turn(ax.get_xticklabels(), LETTERS, "right")
        extra += _wrap(ax.title, 44 // cols) + _wrap(ax.xaxis.label, 40 // cols)
        extra += _fit_rows(ax, height * ax.get_position().height)
        if ax in legends:
            extra += _legend_above(ax, legends[ax], lift, LETTERS // cols)
    fig.set_size_inches(WIDTH_IN, height + extra)
    return fig
