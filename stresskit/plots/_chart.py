"""A small chart, drawn as SVG.

The website holds a picture for every state of a widget, thousands in all. Matplotlib needs a
tenth of a second and tens of kilobytes for each; this needs a millisecond and compresses well.
Only the drawing stretches with the page. Its text, lines and dots keep their size on a phone.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from html import escape

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from stresskit.plots import markup
from stresskit.plots._style import PALETTE, STRESS, UNUSABLE, Source, source_of
from stresskit.recording import Array, Recording

SKY = "#56B4E9"  # The shade of rest: a blue that is light enough to show on a dark page too.
WIDTH = 608  # Of the drawing, before it is stretched.
MARGINS = 46  # The pixels of a chart's height that go to its x axis.
DOT = "M10 6h0"  # In a legend.
Scale = Callable[[ArrayLike], Array]
Limits = tuple[float, float]


@functools.cache
def _ticks(low: float, high: float, count: int) -> list[tuple[float, str]]:
    values = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)
    slack = 1e-9 * (high - low)
    kept = [round(float(v), 10) + 0.0 for v in values if low - slack <= v <= high + slack]
    return [(value, f"{value:g}".replace("-", "−")) for value in kept]


@functools.cache
def _shades() -> list[str]:
    return [to_hex(colour) for colour in colormaps["viridis"](np.linspace(0, 1, 64))]


def _limits(series: list[Array], margin: float) -> Limits:
    values = np.concatenate([np.empty(0), *(s[np.isfinite(s)] for s in series)])
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    pad = margin * (high - low) if high > low else 0.5
    return low - pad * (low != 0), high + pad


def _floats(*values: ArrayLike) -> list[Array]:
    return list(np.broadcast_arrays(*(np.array(v, dtype=float, ndmin=1) for v in values)))


def _boxes(edges: Array) -> list[str]:
    """A path for each row of left, bottom, right and top."""
    return [f"M{a:g} {b:g}H{c:g}V{d:g}H{a:g}z" for a, b, c, d in edges.tolist()]


def outline(x: Array, y: Array, columns: int) -> tuple[Array, Array]:
    """Few enough points to draw, with every spike kept: the lowest and highest of each stretch."""
    known = np.isfinite(y)
    if known.sum() < 2:
        return x, y
    x = x[known]
    y = y[known]
    stretch = (x - x[0]) // max(np.ptp(x) / columns, 2 * np.median(np.diff(x)))
    order = np.lexsort((y, stretch))
    firsts = np.flatnonzero(np.diff(stretch, prepend=-1))
    kept = np.unique(order[np.r_[firsts, firsts - 1]])
    gaps = np.flatnonzero(np.diff(stretch[kept]) > 1) + 1  # A line must not cross an empty stretch.
    return np.insert(x[kept], gaps, np.nan), np.insert(y[kept], gaps, np.nan)


class Chart:
    """Axes to draw on. Each method adds a layer and returns the chart.

    Parameters
    ----------
    title : str
        The chart's point.
    x, y : str
        The labels of the axes, with units.
    data : Study, str, list or None
        Where the numbers come from: a study, a data set's name, several, or None for a formula.
    xlim, ylim : (float, float), optional
        By default, what the layers need.
    categories : list of str
        Names for the places 0, 1, 2, … of the x axis.
    height : int
        In pixels.
    xticks : list of (float, str)
        Places on the x axis, and their text.
    """

    def __init__(
        self,
        title: str,
        *,
        x: str,
        y: str,
        data: Source,
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        categories: Sequence[str] = (),
        height: int = 200,
        xticks: Sequence[tuple[float, str]] = (),
    ) -> None:
        self._xticks = list(xticks)
        self._title = title
        self._x = x
        self._y = y
        self._source = source_of(data)
        self._xlim = xlim or ((-0.5, len(categories) - 0.5) if len(categories) else None)
        self._ylim = ylim
        self._categories = list(categories)
        self._height = height - MARGINS
        self._layers: list[Callable[[Scale, Scale], str]] = []
        self._dots: list[Callable[[Scale, Scale], str]] = []  # On top, and whole at an edge.
        self._xs: list[Array] = []
        self._ys: list[Array] = []
        self._legend: dict[str, str] = {}
        self._series = 0

    def _colour(self, colour: str | None) -> str:
        self._series += colour is None
        return escape(colour or PALETTE[(self._series - 1) % len(PALETTE)])

    def _fit(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """As arrays, for which the axes make room."""
        xs, ys = _floats(x, y)
        self._xs.append(xs)
        self._ys.append(ys)
        return xs, ys

    def _add(
        self, path: Callable[[Scale, Scale], str], paint: str, label: str | None, key: str
    ) -> "Chart":
        layers = self._dots if key == DOT else self._layers
        layers.append(lambda sx, sy: f'<path {paint} d="{path(sx, sy)}"/>')
        if label:
            self._legend[label] = f'<path {paint} d="{key}"/>'
        return self

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str | None = None,
        *,
        colour: str | None = None,
        width: float = 1.6,
        dashed: bool = False,
    ) -> "Chart":
        """A line, broken at every NaN.

        Parameters
        ----------
        x, y : array
            In the axes' units.
        label : str, optional
            For the legend.
        colour : str, optional
            Any CSS colour. By default, the palette's next.
        width : float
            In pixels.
        """
        xs, ys = self._fit(x, y)

        def path(sx: Scale, sy: Scale) -> str:
            known = np.isfinite(xs + ys)
            first = (known & ~np.r_[False, known[:-1]])[known]
            points = zip(sx(xs[known]).tolist(), sy(ys[known]).tolist(), first, strict=True)
            return "".join(f"M{a:g} {b:g}h0" if new else f"L{a:g} {b:g}" for a, b, new in points)

        dashes = ' stroke-dasharray="5 5"' if dashed else ""
        paint = f'fill="none" stroke="{self._colour(colour)}" stroke-width="{width:g}"{dashes}'
        return self._add(path, paint, label, "M0 6H20")

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str | None = None,
        *,
        colour: str | None = None,
        size: float = 6,
    ) -> "Chart":
        """Dots.

        Parameters
        ----------
        x, y : array
            In the axes' units.
        label : str, optional
            For the legend.
        colour : str, optional
            Any CSS colour. By default, the palette's next.
        size : float
            Their width in pixels.
        """
        xs, ys = self._fit(x, y)

        def path(sx: Scale, sy: Scale) -> str:
            dots = np.c_[sx(xs), sy(ys)]
            inside = ((dots >= 0) & (dots <= (WIDTH, self._height))).all(axis=1)
            return "".join(f"M{a:g} {b:g}h0" for a, b in dots[inside].tolist())

        return self._add(
            path, f'stroke="{self._colour(colour)}" stroke-width="{size:g}"', label, DOT
        )

    def bars(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str | None = None,
        *,
        colour: str | None = None,
        width: ArrayLike = 0.8,
        bottom: ArrayLike = 0.0,
        opacity: float = 1.0,
    ) -> "Chart":
        """Bars centred on `x`, from `bottom` to `y`. Thin ones serve as intervals.

        Parameters
        ----------
        x, y : array
            In the axes' units.
        label : str, optional
            For the legend.
        colour : str, optional
            Any CSS colour. By default, the palette's next.
        width, bottom : float or array
            In the axes' units.
        opacity : float
            From 0 to 1.
        """
        xs, tops, widths, bottoms = _floats(x, y, width, bottom)
        self._xs += [xs - widths / 2, xs + widths / 2]
        self._ys += [tops, bottoms]

        def path(sx: Scale, sy: Scale) -> str:
            boxes = np.c_[sx(xs - widths / 2), sy(bottoms), sx(xs + widths / 2), sy(tops)]
            return "".join(_boxes(boxes[np.isfinite(boxes).all(axis=1)]))

        paint = f'fill="{self._colour(colour)}" fill-opacity="{opacity:g}"'
        return self._add(path, paint, label, "M4 0H16V12H4z")

    def spans(
        self,
        spans: Iterable[tuple[float, float]],
        label: str | None = None,
        *,
        colour: str = UNUSABLE,
        opacity: float = 0.2,
    ) -> "Chart":
        """Shade each (start, end) of the x axis, from top to bottom.

        Parameters
        ----------
        spans : list of (float, float)
            In the x axis's unit.
        label : str, optional
            For the legend.
        colour : str
            Any CSS colour.
        opacity : float
            From 0 to 1.
        """
        edges = np.array(list(spans), dtype=float).reshape(-1, 2)

        def path(sx: Scale, sy: Scale) -> str:
            return "".join(f"M{a:g} 0H{b:g}V{self._height}H{a:g}z" for a, b in sx(edges).tolist())

        paint = f'fill="{self._colour(colour)}" fill-opacity="{opacity:g}"'
        return self._add(path, paint, label, "M4 0H16V12H4z")

    def tasks(self, recording: Recording, *, unit_s: float = 60.0) -> "Chart":
        """Shade a recording's rest and stress tasks.

        Parameters
        ----------
        recording : Recording
            Whose tasks to shade.
        unit_s : float
            Seconds in one unit of the x axis.
        """
        for label, kinds, colour in (
            ("rest", ("baseline", "rest", "control"), SKY),
            ("stress task", ("stress",), STRESS),
        ):
            edges = [(t.start / unit_s, t.end / unit_s) for t in recording.tasks if t.kind in kinds]
            self.spans(edges, label, colour=colour, opacity=0.2)
        return self

    def rule(
        self,
        label: str | None = None,
        *,
        x: float | None = None,
        y: float | None = None,
        colour: str = "currentColor",
    ) -> "Chart":
        """A dashed line across the chart, at `x` or at `y`.

        Parameters
        ----------
        label : str, optional
            For the legend.
        x, y : float, optional
            Where it crosses that axis.
        colour : str
            Any CSS colour.
        """
        self._fit(np.nan if x is None else x, np.nan if y is None else y)

        def path(sx: Scale, sy: Scale) -> str:
            upright = f"M{sx(x):g} 0V{self._height}" if x is not None and np.isfinite(x) else ""
            return upright + (f"M0 {sy(y):g}H{WIDTH}" if y is not None and np.isfinite(y) else "")

        return self._add(
            path, f'stroke="{self._colour(colour)}" stroke-dasharray="4 4"', label, "M0 6H20"
        )

    def heatmap(
        self, x: ArrayLike, y: ArrayLike, z: ArrayLike, label: str, *, limits: Limits | None = None
    ) -> "Chart":
        """Colour an evenly spaced grid.

        Parameters
        ----------
        x, y : array
            In the axes' units.
        z : 2-D array
            `z[i, j]` belongs to `y[i]` and `x[j]`.
        label : str
            What `z` is, for the legend.
        limits : (float, float), optional
            The values at each end of the colours.
        """
        (xs,) = _floats(x)
        (ys,) = _floats(y)
        values = np.asarray(z, dtype=float)
        low, high = limits or _limits([values], 0)
        levels = np.round(63 * np.clip((values - low) / (high - low), 0, 1))
        dx = xs[1] - xs[0]
        dy = ys[1] - ys[0]
        i, j = np.nonzero(np.isfinite(levels))
        left, bottom = self._fit(xs[j] - dx / 2, ys[i] - dy / 2)
        right, top = self._fit(xs[j] + dx / 2, ys[i] + dy / 2)

        def cells(sx: Scale, sy: Scale) -> str:
            paths: defaultdict[int, str] = defaultdict(str)
            boxes = _boxes(np.c_[sx(left), sy(bottom), sx(right), sy(top)])
            for level, box in zip(levels[i, j].astype(int).tolist(), boxes, strict=True):
                paths[level] += box
            return "".join(
                f'<path fill="{_shades()[n]}" fill-opacity="1" d="{paths[n]}"/>'
                for n in sorted(paths)
            )

        self._layers.append(cells)
        self._ylim = self._ylim or (ys[0] - dy / 2, ys[-1] + dy / 2)
        beyond = {}  # The ends of the legend say so if they stand for more.
        if (values < low).any():
            beyond[0] = "≤ "
        if (values > high).any():
            beyond[63] = "≥ "
        for level in (0, 21, 42, 63):
            key = f'<path fill="{_shades()[level]}" d="M4 0H16V12H4z"/>'
            value = low + (high - low) * level / 63
            self._legend[f"{label} {beyond.get(level, '')}{value:.2f}"] = key
        return self

    def _markup(self) -> str:
        x0, x1 = self._xlim or _limits(self._xs, 0)
        y0, y1 = self._ylim or _limits(self._ys, 0.05)
        width = WIDTH
        height = self._height

        def sx(values: ArrayLike) -> Array:
            return np.round((np.asarray(values) - x0) / (x1 - x0) * width, 1)

        def sy(values: ArrayLike) -> Array:
            return np.round((y1 - np.asarray(values)) / (y1 - y0) * height, 1)

        def stretched(layers: list[Callable[[Scale, Scale], str]], kind: str) -> str:
            box = f'class="{kind}" viewBox="0 0 {width} {height}" preserveAspectRatio="none"'
            return f"<svg {box}>{''.join(layer(sx, sy) for layer in layers)}</svg>"

        across = self._xticks or ([] if self._categories else _ticks(x0, x1, 9))
        up = [(sy(y), words) for y, words in _ticks(y0, y1, max(3, height // 32))]
        grid = "".join(f"M0 {y:g}H{width}" for y, _ in up)
        frame = f'<path stroke="#8883" d="{grid}"/><path fill="none" stroke="#888" '
        frame += f'd="M0 0V{height}H{width}"/>'
        ticks = "".join(
            f'<text x="{sx(x) / width:.1%}" y="{height + 15}">{escape(str(words))}</text>'
            for x, words in across
        )
        levels = "".join(f'<text x="-5" y="{y + 4:g}">{words}</text>' for y, words in up)
        names = "".join(f"<span>{escape(str(name))}</span>" for name in self._categories)
        legend = "".join(
            '<span><svg width="20" height="12" stroke-linecap="round" aria-hidden="true">'
            f"{key}</svg>{escape(label)}</span>"
            for label, key in self._legend.items()
        )
        return (
            f'{markup.heading(self._title, self._source)}<p class="sk-legend">{legend}</p>'
            f'<div class="sk-plot"><svg height="{height}" stroke-linecap="round" '
            f'stroke-linejoin="round" text-anchor="middle" role="img" '
            f'aria-label="{escape(f"{self._title}. Axes: {self._y}; {self._x}.")}">'
            f"{stretched([lambda *_: frame], 'sk-whole')}{stretched(self._layers, 'sk-cut')}"
            f'{stretched(self._dots, "sk-whole")}<g text-anchor="end">{levels}</g>'
            f'<g class="{"sk-many" if len(across) > 6 else ""}">{ticks}</g>'
            f'<text x="{-height / 2:g}" y="-40" transform="rotate(-90)">{escape(self._y)}</text>'
            f'</svg><div class="sk-names">{names}</div><p>{escape(self._x)}</p></div>'
        )

    def _repr_html_(self) -> str:
        return f'{markup.STYLE}<div class="sk">{self._markup()}</div>'
