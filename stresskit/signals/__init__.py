"""From waveforms to beats, breaths and activity, and to where a signal cannot be used."""

from stresskit.signals._activity import activity_level, activity_threshold, detect_activity
from stresskit.signals._breaths import breath_curves, detect_breaths
from stresskit.signals._intervals import criterion_beat_difference, screen_beats
from stresskit.signals._r_peaks import detect_r_peaks, pan_tompkins

__all__ = [
    "activity_level",
    "activity_threshold",
    "breath_curves",
    "criterion_beat_difference",
    "detect_activity",
    "detect_breaths",
    "detect_r_peaks",
    "pan_tompkins",
    "screen_beats",
]
