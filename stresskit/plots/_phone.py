"""Lay a figure out again for a phone, where the wide one's text would be five pixels high."""

import copy
import math
import textwrap
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import ScaledTranslation

WIDTH_IN, PANEL_IN, LINE_IN = 4.3, 2.1, 0.18


def _wrap(text: Text, columns: int) -> int:
    """Break a text into lines, unless it holds a formula, and count the lines that this adds."""
    old = text.get_text()
    if "$" not in old and max(map(len, old.split("\n"))) > columns:
        text.set_text(textwrap.fill(old, columns, break_long_words=False))
    return text.get_text().count("\n") - old.count("\n")


def _stack(fig: Figure) -> float:
    """Put panels that stand side by side under each other, and give the height that they need."""
    places: dict[Any, Any] = {ax: ax.get_subplotspec() for ax in fig.axes if ax.get_subplotspec()}
    cells = sorted({place.num1 for place in places.values()})
    rows, cols = max((p.get_gridspec().get_geometry() for p in places.values()), default=(1, 1))
    if cols == 1 or rows == cols == 3:  # A square of small panels means something as it stands.
        return fig.get_figheight()
    cols = 1 if cols < 4 else 2
    grid = fig.add_gridspec(rows := math.ceil(len(cells) / cols), cols)
    for ax, place in places.items():
        ax.set_subplotspec(grid[cells.index(place.num1)])
        for bar in (shown.colorbar.ax for shown in ax.images if shown.colorbar):
            bar.set_position([ax.get_position().x1, ax.get_position().y0, 0.02, 0.1])
            bar.set_in_layout(True)
        if ax.yaxis.get_label_position() == "left":
            ax.tick_params(labelleft=True, labelbottom=True)
    return 0.6 + rows * max(PANEL_IN, fig.get_figheight() - 1.2 if len(cells) < 3 else 0)


def _remake(legend: Any, **place: Any) -> float:
    """Draw a legend again in as many columns as fit, and give the height that it takes."""
    labels = [text.get_text() for text in legend.get_texts()]
    columns = max(1, 48 // (max(map(len, labels)) + 7))
    looks = {"ncols": columns, "frameon": False, "fontsize": 9, "columnspacing": 1}
    owner, title = legend.parent, legend.get_title().get_text()
    owner.legend(legend.legend_handles, labels, title=title, **looks, **place)
    return LINE_IN * (1 + math.ceil(len(labels) / columns))


def _lift_legend(ax: Any) -> float:
    """Move a legend that is wide, or beside its axes, above them. Give the height that it takes."""
    if not ((legend := ax.get_legend()) and legend.get_texts()):
        return 0
    box = legend.get_window_extent()
    if ax.bbox.padded(2).contains(box.x1, box.y1) and box.width < 0.3 * WIDTH_IN * ax.figure.dpi:
        return 0
    lift = 0.22 * (ax.get_title().count("\n") + 1) if ax.get_title() else 0.1
    above = ax.transAxes + ScaledTranslation(0, lift, ax.figure.dpi_scale_trans)
    return _remake(
        legend, loc="lower right", bbox_to_anchor=(1, 1), bbox_transform=above, borderaxespad=0
    )


def _fit_ticks(ax: Any) -> None:
    """Break long names on the y axis, and turn those on the x axis that would not fit."""
    names = [label.get_text() for label in ax.get_yticklabels()]
    if max(map(len, names), default=0) > 20:
        ax.set_yticks(ax.get_yticks(), [textwrap.fill(name, 20) for name in names], size=8.5)
    lines = [line for label in ax.get_xticklabels() for line in label.get_text().split("\n")]
    if len(ax.get_xticks()) * max(map(len, lines), default=0) > 48:
        plt.setp(ax.get_xticklabels(), rotation=45, ha="right", rotation_mode="anchor")


def _turn_names(ax: Any) -> None:
    """Turn the names above the axes, such as the tasks', if they would run into each other."""
    names = [text for text in ax.texts if text.get_window_extent().y0 >= ax.bbox.y1]
    if sum(len(name.get_text()) for name in names) > 20:
        plt.setp(names, rotation=35, ha="left", rotation_mode="anchor")


def narrow(wide: Figure) -> Figure:
    """A copy that is about half as wide, with its text at the same size."""
    plt.close(fig := copy.deepcopy(wide))
    extra = LINE_IN * sum(
        _wrap(text, 43 if float(text.get_fontsize()) > 10 else 58) for text in fig.texts
    )
    for ax in fig.axes:
        extra += LINE_IN * (_wrap(ax.title, 44) + _wrap(ax.xaxis.label, 40))
        _fit_ticks(ax)
        _turn_names(ax)
        extra += _lift_legend(ax)
    legends, fig.legends = fig.legends, []
    extra += sum(_remake(legend, loc="outside lower left") for legend in legends)
    fig.set_size_inches(WIDTH_IN, _stack(fig) + extra)
    return fig
