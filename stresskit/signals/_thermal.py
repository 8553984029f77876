"""From thermal frames to the temperature of the nose tip (Cho 2019, Figure 4).

Departure: the paper's tracker follows points by optical flow, and falls back on template matching.
Ours matches the template throughout, on the same gradient maps: nearby first, then everywhere.
"""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates
from scipy.signal import butter, fftconvolve, sosfiltfilt

from stresskit.errors import StresskitError
from stresskit.recording import Array
from stresskit.signals._arrays import check_range, waveform

CLIPPED_SHARE = 0.025
SETTLED_C = 0.005
SKIN_C = (10.0, 45.0)
LEAST_MATCH = 0.6
NEARBY = 0.3  # Of the template's reach: the first search,
REGION = 0.15  # and the nose tip.
CUTOFF_HZ = 0.08
FILTER_ORDER = 7


def _image(frame: ArrayLike) -> Array:
    image = np.asarray(frame)
    if image.ndim != 2 or image.dtype.kind not in "fiu" or min(image.shape) < 2:
        raise StresskitError(
            f"A thermal frame is rows by columns of numbers; got shape {image.shape}."
        )
    return image.astype(np.float64)


def quantize(frame: ArrayLike) -> Array:
    """Optimal quantization: spend all 256 levels on the person, whatever the room's temperature.

    After clipping to the central 95%, a threshold moves to the midpoint of the means on its two
    sides until it settles. From there to the top becomes 0 to 255; a dead pixel becomes 0.

    Parameters
    ----------
    frame : array
        Temperatures in °C, by row and column.

    Returns
    -------
    ndarray
        From 0 to 255, in the frame's shape.
    """
    image = _image(frame)
    ordered = np.sort(image[np.isfinite(image)])
    cut = int(CLIPPED_SHARE * len(ordered))
    if not len(ordered) or ordered[cut] == ordered[-1 - cut]:
        return np.zeros(image.shape)
    ordered = np.clip(ordered, ordered[cut], ordered[-1 - cut])
    sums = np.cumsum(ordered)
    threshold = ordered[0]
    before = np.inf
    while abs(threshold - before) >= SETTLED_C:
        below = min(np.searchsorted(ordered, threshold, side="right"), len(ordered) - 1)
        means = sums[below - 1] / below, (sums[-1] - sums[below - 1]) / (len(ordered) - below)
        before = threshold
        threshold = sum(means) / 2
    levels = (image - threshold) / (ordered[-1] - threshold)
    return np.round(255 * np.fmin(np.fmax(levels, 0), 1))


def gradient_map(frame: ArrayLike) -> Array:
    """How steeply the quantized frame changes at each pixel: shapes, without their temperature.

    Parameters
    ----------
    frame : array
        Temperatures in °C, by row and column.

    Returns
    -------
    ndarray
        Levels per pixel, in the frame's shape.
    """
    down, across = np.gradient(quantize(frame))
    return np.sqrt(down * down + across * across)


def _match(area: Array, template: Array) -> tuple[Array, float]:
    """Where a template of zero mean and unit length fits an area best, and its correlation."""
    if area.size > 4 * template.size:
        ones = np.ones(template.shape)
        fit = fftconvolve(area, template[::-1, ::-1], "valid")
        total = fftconvolve(area, ones, "valid")
        squares = fftconvolve(area * area, ones, "valid")
    else:
        views = sliding_window_view(area, template.shape)
        patches = views.reshape(*views.shape[:2], -1)
        fit = patches @ template.ravel()
        total = patches.sum(axis=2)
        squares = np.einsum("ijk,ijk->ij", patches, patches)
    score = fit / np.sqrt(np.maximum(squares - total**2 / template.size, 1.0))
    row, col = divmod(int(score.argmax()), score.shape[1])
    return np.array([_peak(score[:, col], row), _peak(score[row], col)]), float(score[row, col])


def _peak(line: Array, at: int) -> float:
    """Between pixels, by a parabola. NaN at an edge, where the true peak may lie beyond."""
    if not 0 < at < len(line) - 1:
        return np.nan
    before, top, after = line[at - 1 : at + 2].tolist()
    bend = before - 2 * top + after
    if bend == 0:
        return at
    return at + (before - after) / (2 * bend)


def region_mean(frames: ArrayLike, places: ArrayLike, *, reach: int | None = None) -> Array:
    """The mean of a small square around one (row, column) in each frame; NaN where that is NaN.

    The square's side is about a third of `track_nose`'s `reach`, and it may lie between pixels.

    Parameters
    ----------
    frames : array
        Temperatures in °C, by frame, row and column.
    places : array
        A row and a column for each frame, in pixels.
    reach : int, optional
        Pixels from the tip to the template's edge.

    Returns
    -------
    ndarray
        In °C, one for each frame.
    """
    stack = np.asarray(frames)
    centres = np.asarray(places, dtype=float)
    if stack.ndim != 3 or centres.shape != (len(stack), 2):
        raise StresskitError(f"Give a place for each frame; got {centres.shape} for {stack.shape}.")
    reach = reach or min(stack.shape[1:]) // 4
    side = max(round(REGION * reach), 1)
    offsets = np.mgrid[-side : side + 1, -side : side + 1].reshape(2, -1)
    means = np.full(len(stack), np.nan)
    for number in np.flatnonzero(np.isfinite(centres).all(axis=1)).tolist():
        pixels = centres[number][:, None] + offsets
        means[number] = map_coordinates(_image(stack[number]), pixels, order=1, cval=np.nan).mean()
    return means


def track_nose(
    frames: ArrayLike, tip: tuple[float, float], *, reach: int | None = None, follow: bool = True
) -> pd.DataFrame:
    """Follow the nose through `frames` (frame, row, column; °C) from its `tip` in the first.

    The template reaches `reach` pixels from the tip: by default a quarter of the frame's shorter
    side, which suits a face that fills it. Each row has the tip's `row` and `col`, the template's
    `match` and the tip's mean `temperature`. While the nose is lost they are NaN, but for `match`.
    `follow=False` keeps the region where it began.

    Parameters
    ----------
    frames : array
        Temperatures in °C, by frame, row and column.
    tip : tuple of float
        The tip's row and column in the first frame.
    reach : int, optional
        Pixels from the tip to the template's edge.
    follow : bool
        Whether the region moves with the nose.

    Returns
    -------
    DataFrame
        A row a frame, with places in pixels and `temperature` in °C.
    """
    stack = np.asarray(frames)
    if stack.ndim != 3 or not stack.size:
        raise StresskitError(f"Thermal frames are (frame, row, column); got shape {stack.shape}.")
    first = gradient_map(stack[0])
    reach = min(first.shape) // 4 if reach is None else reach
    check_range("reach", reach, 3, min(first.shape) / 2)
    reach = int(reach)
    given = np.array(tip, dtype=float)
    if (
        given.shape != (2,)
        or not ((given > reach) & (given < np.array(first.shape) - reach - 2)).all()
    ):
        raise StresskitError(
            f"tip must be a (row, column) over {reach} pixels inside a frame of {first.shape}; "
            f"got {tip}."
        )
    row, col = np.round(given).astype(int)
    if not SKIN_C[0] <= stack[0, row, col] <= SKIN_C[1]:
        raise StresskitError(
            f"The tip reads {stack[0, row, col]:g}, which is not skin. Give frames in °C."
        )
    template = first[row - reach : row + reach + 1, col - reach : col + reach + 1]
    if np.ptp(template) == 0:
        raise StresskitError("There is nothing to follow around tip: is it on the face?")
    template = (template - template.mean()) / (template.std() * template.size**0.5)

    centre = reach + given - (row, col)
    margin = reach + round(NEARBY * reach)
    places = np.tile(given, (len(stack), 1))
    matches = np.ones(len(stack))
    for number in range(1, len(stack) if follow else 0):
        edges = gradient_map(stack[number])
        top = max(row - margin, 0)
        left = max(col - margin, 0)
        place, match = _match(edges[top : row + margin + 1, left : col + margin + 1], template)
        place += top, left
        if match < LEAST_MATCH or np.isnan(place).any():
            place, match = _match(edges, template)
        found = match >= LEAST_MATCH and not np.isnan(place).any()
        places[number] = place + centre if found else np.nan
        matches[number] = match
        if found:
            row = round(places[number, 0])
            col = round(places[number, 1])

    temperature = region_mean(stack, places, reach=reach)
    return pd.DataFrame(
        {"row": places[:, 0], "col": places[:, 1], "match": matches, "temperature": temperature}
    )


def remove_breathing(temperature: ArrayLike, fs: float, *, cutoff_hz: float = CUTOFF_HZ) -> Array:
    """A seventh-order Butterworth low-pass filter, run forwards and backwards.

    It takes longer to settle than a measurement lasts. So the straight line through the signal is
    set aside, and the rest is mirrored at both ends, several times over.

    Parameters
    ----------
    temperature : array
        The nose's temperature in °C, at 1 Hz or more.
    fs : float
        The sampling rate in Hz.
    cutoff_hz : float
        The highest frequency that is kept.

    Returns
    -------
    ndarray
        In °C, at the same rate.
    """
    x = waveform(temperature, fs, "nose temperature", 1.0)
    check_range("cutoff_hz", cutoff_hz, 0.01, 0.45 * fs)
    if len(x) < 3 or not np.isfinite(x).all():
        raise StresskitError("Filtering needs three or more temperatures, with none missing.")
    order = np.arange(len(x))
    pad = int(6 * fs / cutoff_hz)
    line = np.polyval(np.polyfit(order, x, 1), order)
    sos = butter(FILTER_ORDER, cutoff_hz, fs=fs, output="sos")
    return line + sosfiltfilt(sos, np.pad(x - line, pad, mode="reflect"))[pad:-pad]
