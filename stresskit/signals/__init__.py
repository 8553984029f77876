"""From waveforms to beats, breaths and activity, and to where a signal cannot be used."""

from stresskit.io import Packets, align_packets
from stresskit.signals._activity import (
    ACTIVITY_CHANNELS,
    ACTIVITY_SHARE,
    BLOCK_S,
    active_share,
    activity_level,
    activity_threshold,
    detect_activity,
)
from stresskit.signals._arrays import bridge, reduce_spans, runs
from stresskit.signals._breaths import BREATH_METHODS, LOWEST_RESP_HZ, breath_curves, detect_breaths
from stresskit.signals._ecg import find_beats
from stresskit.signals._finger import finger_traces
from stresskit.signals._flaws import Flaw, later
from stresskit.signals._gaps import fill_gaps
from stresskit.signals._intervals import (
    BEAT_RULES,
    criterion_beat_difference,
    doubtful_intervals,
    has_rhythm,
    screen_beats,
)
from stresskit.signals._pulses import (
    Pulse,
    band_share,
    detect_pulses,
    detrend_pulse,
    judge_pulse,
    measure_pulse,
    pulse_beats,
    pulse_jitter,
)
from stresskit.signals._r_peaks import detect_r_peaks, pan_tompkins
from stresskit.signals._respiration import FoundBreaths, find_breaths
from stresskit.signals._skin import (
    LOWEST_HZ,
    VALID_MICROSIEMENS,
    WORKING_HZ,
    clean_conductance,
    detect_skin_responses,
    responses_in,
    smooth_conductance,
    too_noisy_for_responses,
)
from stresskit.signals._sleep import find_sleep
from stresskit.signals._thermal import (
    gradient_map,
    quantize,
    region_mean,
    remove_breathing,
    track_nose,
)

__all__ = [
    "Packets",
    "Pulse",
    "activity_level",
    "activity_threshold",
    "align_packets",
    "band_share",
    "breath_curves",
    "clean_conductance",
    "criterion_beat_difference",
    "detect_activity",
    "detect_breaths",
    "detect_pulses",
    "detect_r_peaks",
    "detect_skin_responses",
    "detrend_pulse",
    "fill_gaps",
    "find_beats",
    "find_breaths",
    "finger_traces",
    "gradient_map",
    "measure_pulse",
    "pan_tompkins",
    "quantize",
    "region_mean",
    "remove_breathing",
    "screen_beats",
    "smooth_conductance",
    "track_nose",
]
