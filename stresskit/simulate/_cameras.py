"""A phone's two cameras, as frames: a fingertip over the lens, and a face in thermal infrared."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.special import expit

from stresskit.errors import StresskitError
from stresskit.recording import Array
from stresskit.simulate._body import Body, follow, lung_volume
from stresskit.simulate._random import bell, wander

FINGER_FPS = 30.0
THERMAL_FPS = 8.7
FRAME_JITTER = 0.15
TRANSIT_S = 0.35  # From a heartbeat to the peak of its pulse in the finger.
PULSE_DEPTH = 0.02  # The share of the light that a pulse absorbs.
THERMAL_SIZE = (48, 64)
FACE_C = 34.0
FACE_RADII = (22.0, 17.0)
THERMAL_NOISE_C = 0.07
CONSTRICTION_C = 1.0  # How far the nose cools at an arousal of 1, in time.
WARMING_S = 400.0  # People come in from the cold, and their noses warm with this time constant.
# Down and right of the nose's tip, the two widths (all in pixels), and °C above the skin.
EYES = ((-11, -5, 1.8, 2.2, 1.3), (-11, 5, 1.8, 2.2, 1.3))
BROWS_AND_LIPS = ((-15, -7, 1.0, 3.5, -1.5), (-15, 7, 1.0, 3.5, -1.5), (10, 0, 1.2, 4.5, 1.0))
NOSTRILS = ((4, -2.5, 1.4, 1.4), (4, 2.5, 1.4, 1.4))
NOSE = (0, 0, 4.0, 3.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class FingerVideo:
    """`frames` (frame, row, column, RGB) at uneven `times`, and the true `pulses` in them."""

    frames: NDArray[np.uint8]
    times: Array
    pulses: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class ThermalVideo:
    """`frames` in °C (frame, row, column) at uneven `times`, and the truth about each.

    `tip` is the nose tip's row and column, `nose` its temperature without breathing, `breath` the
    lungs' volume from 0 to 1, and `hidden` whether a hand is in the way.
    """

    frames: NDArray[np.float32]
    times: Array
    tip: Array
    nose: Array
    breath: Array
    hidden: NDArray[np.bool_]


def _frame_times(
    body: Body, start: float, seconds: float, fps: float, name: str
) -> tuple[Array, np.random.Generator]:
    if not (start >= 0 and seconds >= 1 and start + seconds <= body.demand.end):
        raise StresskitError(
            f"A video lasts 1 s or more, within the body's {body.demand.end:g} s; "
            f"got {seconds} s from {start} s."
        )
    rng = body.streams(f"{name} at {start:g}")
    count = int(np.ceil(seconds * fps)) + 1
    jitter = np.r_[0, rng.uniform(-FRAME_JITTER, FRAME_JITTER, count - 2), 0]
    return (np.arange(count) + jitter) / fps, rng


def pulse_shape(since: Array) -> Array:
    """One pulse, at these seconds from its peak: a quick rise, a slower fall, and an echo."""
    wave = bell(since, 0, np.where(since < 0, 0.07, 0.16))
    echo = 0.3 * bell(since, 0.35, 0.12)
    return wave + echo


def finger_video(
    body: Body,
    start: float,
    *,
    seconds: float = 20.0,
    size: tuple[int, int] = (72, 96),
    noise: float = 2.0,
) -> FingerVideo:
    """A fingertip lit by the flash: red, brightest near the light, and darker with each pulse.

    The finger's pressure drifts, and so does the light.

    Parameters
    ----------
    body : Body
        From a simulation's `truth`.
    start : float
        In seconds of the body's time.
    seconds : float
        How long it films.
    size : (int, int)
        Rows and columns of pixels.
    noise : float
        The camera's, in levels of 255.

    Returns
    -------
    FingerVideo
        Timed in seconds from `start`.
    """
    times, rng = _frame_times(body, start, seconds, FINGER_FPS, "finger")
    peaks = body.beat_times - start + TRANSIT_S
    since = times[:, None] - peaks[(peaks > -2) & (peaks < seconds + 1)]
    blood = pulse_shape(since)
    pressure = 0.02 * gaussian_filter1d(wander(rng, len(times), 10 * FINGER_FPS), FINGER_FPS / 2)
    light = 1 - PULSE_DEPTH * rng.lognormal(0, 0.3) * blood.sum(axis=1) + pressure
    rows, cols = np.meshgrid(*(np.linspace(0, 1, n) for n in size), indexing="ij")
    glow = 90 + 130 * np.exp(-((rows - 0.4) ** 2 + (cols - 0.15) ** 2) / 0.5)
    tissue = (glow[..., None] * [1.0, 0.16, 0.07]).astype(np.float32)
    frames = np.empty((len(times), *size, 3), dtype=np.uint8)
    # Each frame's noise is cut from a random place in one long run, which is far quicker to draw.
    grain = 0.5 + noise * rng.standard_normal(4 * tissue.size, dtype=np.float32)
    cuts = rng.integers(3 * tissue.size, size=len(times))
    for frame, level, cut in zip(frames, light.tolist(), cuts, strict=True):
        frame[:] = (tissue * level + grain[cut : cut + tissue.size].reshape(tissue.shape)).clip(
            0, 255
        )
    return FingerVideo(frames=frames, times=times, pulses=peaks[(peaks >= 0) & (peaks <= seconds)])


def _nose_temperature(body: Body) -> Array:
    """Once a second. Arousal narrows the vessels of the nose, and it cools."""
    rng = body.streams("nose")
    seconds = np.arange(len(body.arousal.values))
    cold = rng.uniform(0, 4) * np.exp(-seconds / WARMING_S)
    tone = CONSTRICTION_C * follow(body.arousal.values, 60, 60)
    drift = gaussian_filter1d(0.25 * wander(rng, len(seconds), 200), 4)
    return rng.normal(31.5, 0.5) - cold - tone + drift


def thermal_video(
    body: Body,
    start: float,
    *,
    seconds: float = 20.0,
    movement: float = 1.0,
    hidden: tuple[float, float] | None = None,
) -> ThermalVideo:
    """A face whose nose is cooler than its skin, and whose nostrils cool with each breath in.

    The room's temperature and the camera's calibration drift.

    Parameters
    ----------
    body : Body
        From a simulation's `truth`.
    start : float
        In seconds of the body's time.
    seconds : float
        How long it films.
    movement : float
        The head sways by about 2.5 pixels times this.
    hidden : (float, float), optional
        Between these seconds a hand covers the nose. The head has moved when it is taken away.

    Returns
    -------
    ThermalVideo
        Timed in seconds from `start`.
    """
    times, rng = _frame_times(body, start, seconds, THERMAL_FPS, "thermal")

    def slow(memory_s: float) -> Array:
        return gaussian_filter1d(wander(rng, len(times), memory_s * THERMAL_FPS), THERMAL_FPS / 2)

    first, last = hidden or (np.inf, np.inf)
    sway = np.tanh(movement * np.column_stack([slow(3), slow(3)]) / 3) * [6, 9]
    tip = np.array([26.0, 32.0]) + sway + np.outer(times > (first + last) / 2, [0, 9])
    nose = np.interp(start + times, body.arousal.times, _nose_temperature(body))
    volume = lung_volume(body.breath_phase.values, body.inspiration_share.values)
    breath = np.interp(start + times, body.breath_phase.times, volume)
    # In each frame, how far every row and column lies from the tip.
    height, width = THERMAL_SIZE
    rows = (np.arange(height) - tip[:, [0]]).astype(np.float32)
    cols = (np.arange(width) - tip[:, [1]]).astype(np.float32)

    spots: list[tuple[Any, ...]] = [
        *EYES,
        *BROWS_AND_LIPS,
        *((*spot, 1.6 * (0.5 - breath)) for spot in NOSTRILS),
    ]
    spots.append((*NOSE, nose - FACE_C + 0.15 * (0.5 - breath)))
    down = []
    across = []
    for row, col, row_sd, col_sd, warmth in spots:
        down.append(bell(rows, row, row_sd) * np.reshape(warmth, (-1, 1)))
        across.append(bell(cols, col, col_sd))
    skin = FACE_C + np.stack(down, axis=2, dtype=np.float32) @ np.stack(across, axis=1)
    radius = ((rows + 3) / FACE_RADII[0])[:, :, None] ** 2 + (cols / FACE_RADII[1])[:, None, :] ** 2
    room = (rng.uniform(17, 25) + 1.5 * slow(30)).astype(np.float32)[:, None, None]
    frames = room + (skin - room) * expit(25 * (1 - radius))
    covered = (times >= first) & (times <= last)
    frames[covered, 12:, 8:56] = 30.0
    frames += (0.04 * slow(60))[:, None, None]
    frames += THERMAL_NOISE_C * rng.standard_normal(frames.shape, dtype=np.float32)
    return ThermalVideo(
        frames=frames, times=times, tip=tip, nose=nose, breath=breath, hidden=covered
    )
