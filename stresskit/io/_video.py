"""MP4 and MOV files, frame by frame, through PyAV."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stresskit.errors import StresskitError


class Frame(NamedTuple):
    """A frame's time stamp in seconds, its pixels (row, column, RGB), and if it is a key frame."""

    time: float
    pixels: np.ndarray
    key: bool


def video_frames(path: str | os.PathLike[str]) -> Iterator[Frame]:
    """Decode an MP4 or MOV file one frame at a time. This needs the `video` extra."""
    try:
        import av
    except ImportError:
        raise StresskitError("Reading video needs PyAV: pip install av.") from None
    try:
        # An open file and a named format, so that FFmpeg follows no address and no playlist.
        with Path(path).expanduser().open("rb") as file, av.open(file, "r", format="mov") as video:
            if not video.streams.video:
                raise StresskitError(f"{path} holds no video.")
            last = -np.inf
            for frame in video.decode(video=0):
                if frame.time is not None and frame.time > last:
                    last = frame.time
                    yield Frame(last, frame.to_ndarray(format="rgb24"), bool(frame.key_frame))
    except av.FFmpegError as error:
        raise StresskitError(
            f"{path} is not a whole MP4 or MOV video ({error.strerror})."
        ) from None
    except OSError as error:
        raise StresskitError(f"Cannot read {path}: {error.strerror}.") from None
