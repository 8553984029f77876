"""From frames of a fingertip to one number a frame (Cho 2019, equation 1)."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stresskit.errors import StresskitError


def _summary(frame: ArrayLike) -> tuple[float, float, float]:
    image = np.asarray(frame)
    if image.ndim != 3 or image.shape[2] != 3 or image.dtype != np.uint8 or not image.size:
        raise StresskitError(
            f"A frame is (row, column, RGB) of uint8; got shape {image.shape} of {image.dtype}."
        )
    red = image[..., 0]
    green = image[..., 1]
    shares = np.bincount(red.ravel()) / red.size
    seen = shares[shares > 0]
    entropy = float(-seen @ np.log2(seen))
    return entropy, red.mean(), green.mean()


def finger_traces(frames: Iterable[ArrayLike]) -> pd.DataFrame:
    """For each RGB frame, the `entropy` of its red values in bits, and its mean `red` and `green`.

    Frames are read one at a time, so a generator needs the memory of only one.

    Parameters
    ----------
    frames : iterable of arrays
        Each is uint8, by row, column and RGB.

    Returns
    -------
    DataFrame
        A row a frame. Colours run from 0 to 255.
    """
    rows = np.fromiter(map(_summary, frames), dtype=(float, 3))
    return pd.DataFrame(rows, columns=["entropy", "red", "green"])
