"""How well the thermal camera measures the nose, against the simulator's truth."""

import functools
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stresskit import signals, simulate
from stresskit.book.cho2019.pulse import measurements_of, paired_figures
from stresskit.errors import StresskitError, check_choice
from stresskit.features import INSTANT_S
from stresskit.papers.cho2019.measurements import THERMAL_HZ
from stresskit.papers.studies import Data, study_of
from stresskit.recording import Array, Recording, Signal
from stresskit.results import recorded
from stresskit.signals import bridge

BREATH_BAND_HZ = (0.1, 0.85)
SCENES = {
    "still": {"movement": 0.2},
    "swaying": {"movement": 1.0},
    "restless": {"movement": 3.0},
    "hand over the nose": {"movement": 1.0, "hidden": (8.0, 10.0)},
}


@recorded(data=("simulated",))
def breathing_quality(data: str) -> dict[str, Any]:
    """Figure 7: the share of the nose's power at breathing rates, before and after the filter."""

    def measure(recording: Recording) -> dict[str, list[float]]:
        nose = recording.signals["nose"]
        before = []
        after = []
        for raw in measurements_of(nose):
            filtered = signals.remove_breathing(raw, nose.fs)
            before.append(signals.band_share(raw, nose.fs, BREATH_BAND_HZ))
            after.append(signals.band_share(filtered, nose.fs, BREATH_BAND_HZ))
        return {"before": before, "after": after}

    return paired_figures(data, measure)


@recorded(data=("simulated",), scene=tuple(SCENES))
def tracking_error(data: str, scene: str) -> pd.DataFrame:
    """Mean errors of the tracker and of a fixed region, for twelve people, while the nose is seen.

    `celsius` is the SD of the difference from a region that is held on the true tip.
    """
    check_choice("data with frames", data, ["simulated"])
    check_choice("scene", scene, SCENES)
    study, truth = simulate.camera_study(12)
    rows = []
    for recording in study:
        options: Any = SCENES[scene]
        video = simulate.thermal_video(
            truth[recording.person].body, recording.tasks[2].end, **options
        )
        best = signals.region_mean(video.frames, video.tip)
        for region, follow in (("tracked", True), ("fixed", False)):
            track = signals.track_nose(video.frames, video.tip[0], follow=follow)
            offset = track[["row", "col"]].to_numpy() - video.tip
            miss = pd.Series(np.linalg.norm(offset, axis=1))
            seen = ~video.hidden
            row = {
                "region": region,
                "pixels": miss[seen].mean(),
                "celsius": (track["temperature"] - best)[seen].std(),
                "lost_while_seen": miss[seen].isna().mean(),
                "lost_while_hidden": miss[~seen].isna().mean(),
            }
            rows.append(row)
    return pd.DataFrame(rows).groupby("region", sort=False).mean().reset_index()


@functools.lru_cache(maxsize=8)
def first_nose(data: Data, person: str) -> tuple[Signal, Array | None]:
    """A person's first 20 s of nose temperature, and the truth if "simulated" after a hard task."""
    if data == "simulated":
        study, truth = simulate.camera_study(4)
        end = next(task.end for task in study[person].tasks if task.name == "maths hard")
        video = simulate.thermal_video(truth[person].body, end)
        track = signals.track_nose(video.frames, video.tip[0])
        nose = Signal.from_uneven(video.times, track["temperature"], fs=THERMAL_HZ, unit="°C")
        return nose, np.interp(nose.times, video.times, video.nose)
    whole = study_of(data, ["nose"])[person].signals.get("nose")
    if whole is None:
        raise StresskitError(f"{person} has no nose temperature (the channel nose).")
    return replace(whole, values=bridge(whole.values[: int(INSTANT_S * whole.fs)])), None
