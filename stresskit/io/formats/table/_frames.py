"""An array or a DataFrame as a table."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from stresskit.errors import StresskitError
from stresskit.io._text import HEAD_ROWS, Table


def from_frame(data: Any) -> Table:
    try:
        if not isinstance(data, pd.DataFrame | pd.Series | Mapping):
            data = (
                np.ma.filled(data.astype(float), np.nan) if np.ma.isMA(data) else np.asarray(data)
            )
            data = data.T if data.ndim == 2 and data.shape[0] < min(data.shape[1], 9) else data
        frame = pd.DataFrame(data)
    except (TypeError, ValueError):
        raise StresskitError("Give a path, an open file, an array or a DataFrame.") from None
    if frame.empty:
        raise StresskitError("It is empty.")
    if frame.index.name is not None or frame.index.dtype.kind in "Mmf":
        title = "time" if frame.index.name is None else frame.index.name
        frame = frame.reset_index(names=title, allow_duplicates=True)
    names = ["" if isinstance(name, int) else str(name) for name in frame.columns]
    names = [n + " [s]" * (t.kind == "m") for n, t in zip(names, frame.dtypes, strict=True)]
    frame = frame.set_axis(range(len(names)), axis=1).set_axis(range(1, len(frame) + 1))
    return Table(names, frame[:HEAD_ROWS], lambda columns: frame[list(columns)])
