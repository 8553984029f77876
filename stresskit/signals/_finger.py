"""From frames of a fingertip to one number a frame (Cho 2019, equation 1)."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stresskit.errors import StresskitError

LEVELS = np.arange(256)


def _summary(frame: ArrayLike) -> tuple[float, float, float]:
    image = np.asarray(frame)
    if image.ndim != 3 or image.shape[2] != 3 or image.dtype != np.uint8 or not image.size:
        raise StresskitError(
            f"A frame is (row, column, RGB) of uint8; got shape {image.shape} of {image.dtype}."
        )
    shares = np.bincount(image[..., 0].ravel(), minlength=256) / image[..., 0].size
    seen = shares[shares > 0]
    return float(-seen @ np.log2(seen)), float(shares @ LEVELS), image[..., 1].mean()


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
