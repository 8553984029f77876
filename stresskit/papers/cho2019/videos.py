"""The paper's measurements, from a reader's own video or thermal frames."""

import os
from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stresskit import signals
from stresskit.errors import StresskitError, check_choice
from stresskit.features import (
    INSTANT_S,
    PULSE_FEATURES,
    THERMAL_FEATURES,
    THERMAL_SEQUENCE,
    Stream,
    window_features,
)
from stresskit.io import video_frames
from stresskit.pipeline import extract
from stresskit.recipe import Recipe
from stresskit.recording import Array, Recording, Signal, as_numbers

EVEN_HZ = 60.0
THERMAL_HZ = 8.0
LEAST_FPS = 12.0
LENGTHS_S = (INSTANT_S, 15.0, 10.0)
STEP_S = 2.0
SATURATED = 250.0  # Of 255.
FAINTEST_LEVELS = 0.02  # The SD of the faintest real pulse is several times this.
CODEC_LEVELS = 0.5
CODEC_LOCK = 0.9


def _read(path: str | os.PathLike[str]) -> tuple[Array, pd.DataFrame, Array]:
    """Each frame's time and traces, and the times of the key frames."""
    times = array("d")
    keys = array("d")

    def pixels() -> Iterator[np.ndarray]:
        for frame in video_frames(path):
            times.append(frame.time)
            if frame.key:
                keys.append(frame.time)
            yield frame.pixels

    traces = signals.finger_traces(pixels())
    seconds = 0.0
    if len(times) > 1:
        frame_s = (times[-1] - times[0]) / (len(times) - 1)
        seconds = frame_s * len(times)
    if seconds < LENGTHS_S[-1] - 0.01:
        raise StresskitError(f"{path} lasts {seconds:.1f} s. Film for 20 s, or at least 10 s.")
    if len(times) / seconds < LEAST_FPS:
        raise StresskitError(
            f"{path} has under {LEAST_FPS:g} frames a second: too few for a pulse."
        )
    return np.array(times) - times[0], traces, np.array(keys) - times[0]


def _artefact(peaks: Array, brightness: Array, keys: Array, trace: str) -> str:
    """Compression makes a picture throb in time with its key frames.

    In the mean that is faint. In the entropy it can be stronger than a real pulse.
    """
    bridged = pd.Series(brightness).interpolate(limit_direction="both")
    swing = signals.detrend_pulse(bridged, EVEN_HZ).std()
    if swing < FAINTEST_LEVELS:
        return "the picture hardly changes"
    if (swing < CODEC_LEVELS or trace == "entropy") and len(keys) > 1:
        spacing = np.median(np.diff(keys))
        phase = (peaks - keys[np.searchsorted(keys, peaks) - 1]) / spacing
        beats = max(round(spacing / np.median(np.diff(peaks))), 1)
        if np.abs(np.exp(2j * np.pi * beats * phase).mean()) > CODEC_LOCK:
            return "the rhythm in it is that of the video's compression"
    return ""


def _features(pulse: signals.Pulse, seconds: float) -> dict[str, float]:
    order = np.arange(len(pulse.intervals))
    stream = Stream(pulse.peaks[1:], 1000 * pulse.intervals, pulse.intervals, order > 0)
    table = window_features({"pp": stream}, PULSE_FEATURES, duration=seconds, window_s=seconds)
    return table.loc[0, list(PULSE_FEATURES)].to_dict()


def pulse_from_video(path: str | os.PathLike[str], *, trace: str = "mean") -> pd.DataFrame:
    """Measure the pulse in a video of a fingertip that covers the camera and flash.

    A video under 30 s that has no usable 20 s may give 15 s or 10 s instead. If there is no pulse
    to be found, the error says why.

    Parameters
    ----------
    path : str or path
        An MP4 or MOV file. Only one frame is in memory at a time.
    trace : {"mean", "entropy"}
        The mean of red, or of green where red is saturated; or the paper's entropy, which
        compression of the video can spoil.

    Returns
    -------
    DataFrame
        A row for each usable 20 s: `start_s`, `seconds`, `bpm`, the `quality` index and the six
        pulse features.
    """
    check_choice("trace", trace, ("mean", "entropy"))
    times, traces, keys = _read(path)
    colour = "green" if traces["red"].median() > SATURATED else "red"
    both = traces[[colour if trace == "mean" else "entropy", colour]]
    even = Signal.from_uneven(times, both, fs=EVEN_HZ).values
    lasts = times[-1] + np.median(np.diff(times))
    rows = []
    reasons = Counter[str]()
    lengths = LENGTHS_S if lasts < 1.5 * INSTANT_S else (INSTANT_S,)
    for seconds in lengths:
        start = 0.0
        while start + seconds <= lasts + 0.01:
            wave, brightness = even[round(start * EVEN_HZ) : round((start + seconds) * EVEN_HZ)].T
            pulse = signals.measure_pulse(-wave, EVEN_HZ)
            reason = pulse.reason or _artefact(start + pulse.peaks, brightness, keys, trace)
            if reason:
                reasons[reason] += 1
                start += STEP_S
            else:
                found = {"start_s": start, "seconds": seconds, "bpm": pulse.bpm}
                rows.append(found | {"quality": pulse.quality} | _features(pulse, seconds))
                start += seconds
        if rows:
            return pd.DataFrame(rows)
    raise StresskitError(
        f"Found no usable pulse in {path}: {reasons.most_common(1)[0][0]}. Cover the camera and "
        "its flash with a fingertip, press lightly, and keep still for 20 s."
    )


def nose_from_thermal(
    frames: ArrayLike, times: ArrayLike, tip: tuple[float, float], *, reach: int | None = None
) -> pd.DataFrame:
    """Measure the nose in a thermal video.

    Parameters
    ----------
    frames : array
        By frame, row and column, in °C.
    times : array
        Of each frame, in seconds.
    tip, reach
        As in `signals.track_nose`, in pixels.

    Returns
    -------
    DataFrame
        A row for each 20 s: `start_s`, `usable`, `reason`, the three thermal features, and the 20
        values of the variability sequence.
    """
    at = as_numbers(times, "Frame times")
    track = signals.track_nose(frames, tip, reach=reach)
    nose = Signal.from_uneven(at, track["temperature"], fs=THERMAL_HZ, unit="°C", longest_s=1.0)
    # The last frame stands for the time until the next would have been taken.
    held = np.full(int(np.ceil(np.median(np.diff(at)) * THERMAL_HZ)), nose.values[-1])
    nose = replace(nose, values=np.r_[nose.values, held], start=0.0)
    if nose.end < INSTANT_S:
        raise StresskitError(f"The frames span {at[-1] - at[0]:.1f} s, and a measurement is 20 s.")
    features = [*THERMAL_FEATURES, *THERMAL_SEQUENCE]
    table = extract(
        Recipe(features=features, window_s=INSTANT_S), Recording("you", signals={"nose": nose})
    )
    if not table["usable"].any():
        raise StresskitError(f"No 20 s of these frames is usable: {table['reason'].mode()[0]}.")
    return table[["start_s", "usable", "reason", *features]]
