"""What a column holds, judged by its values. This is where the usual mix-ups are caught."""

import re

import numpy as np
from scipy.ndimage import median_filter

from stresskit.errors import StresskitError
from stresskit.io._names import name_of, words
from stresskit.recording import Array

RR_S = (0.25, 2.5)  # The usual interval of a recording lies between these.
UNNAMED_RR_S = (0.3, 1.6)  # Narrower, since a 12-bit waveform lies near 2,048.
BPM = (30.0, 220.0)
SKIN_C = (15.0, 42.0)
LEAST_WAVEFORM_HZ = 10.0
OXYGEN_PERCENT = (92.0, 100.0)  # Its usual value, at least, and its highest.
LONGEST_BREATH_BEATS = 18
ENOUGH = 30_000  # Values to judge by.
# Words in a file's name for other things whose values lie in the range of heart rates.
_NOT_HEART = r"sp ?o2|oxygen|saturation|calories|glucose|cadence|pressure|temperature|sdnn|rmssd"


def known(values: Array) -> Array:
    return values[~np.isnan(values)]


def usual(values: Array) -> float:
    """The median, leaving out the zeros that devices write for nothing."""
    values = known(values[values != 0])
    return float(np.median(values)) if len(values) else 0.0


def rises(values: Array) -> bool:
    """Whether values are a running total, as times are and intervals are not."""
    steps = np.diff(known(values))
    steps = steps[steps != 0]
    return bool(len(steps) > 1 and (steps > 0).mean() > 0.98)


def are_marks(values: Array) -> bool:
    """Whether values are a few ones among zeros, as a detector marks its peaks."""
    return bool(np.isin(known(values), (0, 1)).all() and 2 < np.nansum(values) < len(values) / 5)


def scale_of(interval: float, within: tuple[float, float] = RR_S) -> str | None:
    """The unit in which this would be a heartbeat's length."""
    for unit, per_second in (("s", 1), ("ms", 1000)):
        if within[0] <= interval / per_second <= within[1]:
            return unit
    return None


def _spiky(x: Array, least_width: int) -> bool:
    """Whether there are tall, regular spikes. An artefact among intervals is one value wide."""
    z = x - median_filter(x, 101, mode="mirror")
    z *= np.sign(np.sum(z**3))
    top = np.percentile(z, 99.5)
    edges = np.flatnonzero(np.diff(z > top / 2, prepend=False, append=False))
    starts = edges[::2]
    widths = np.diff(edges)[::2]
    if len(starts) < 5 or top < 5 * np.median(np.abs(z)) or np.median(widths) < least_width:
        return False
    apart = np.diff(starts)
    usual = np.median(apart)
    irregularity = np.median(np.abs(apart / usual - 1))
    return bool(usual > 20 and irregularity < 0.15)


def smoothness(x: Array) -> float:
    """How like each step is to the next. An artefact, a step and a step back, makes it negative."""
    step = np.diff(x) - np.diff(x).mean()
    return float(np.mean(step[1:] * step[:-1])) / (float(np.mean(step**2)) or 1.0)


def _is_deep_breathing(x: Array) -> bool:
    """Whether values are intervals that swing widely with each breath, in too few for a pulse."""
    if not scale_of(usual(x), UNNAMED_RR_S) or not 0.05 < x.std() / x.mean() < 0.3:
        return False
    cycles = np.count_nonzero(np.diff(x > x.mean())) / 2
    return bool(len(x) < LONGEST_BREATH_BEATS * cycles)


def is_waveform(values: Array) -> bool:
    """Whether values swing through zero, spike as an ECG does, or rise and fall as a pulse does."""
    x = known(values[: 10 * ENOUGH])[:ENOUGH]
    if len(x) and (x < 0).mean() > 0.1:
        return True
    if len(x) < 200 or not np.ptp(x):
        return False
    step = np.diff(x) - np.diff(x).mean()
    smooth = smoothness(x)
    skew = abs(np.mean(step**3)) / (float(np.mean(step**2)) or 1.0) ** 1.5
    pulse = (smooth > 0.7 and skew > 0.4) or (smooth > 0.85 and skew > 0.25)
    if pulse and not _is_deep_breathing(x):
        return True
    return _spiky(x, 2) or (smooth > 0.25 and _spiky(step, 1))


def is_rate(values: Array) -> bool:
    x = known(values[values != 0])
    return len(x) > 0 and float(((x >= BPM[0]) & (x <= BPM[1])).mean()) > 0.95


def is_slow_rate(values: Array) -> bool:
    """Whether values are in the range of bpm, and change, but not as a waveform does."""
    x = known(values[:ENOUGH])
    return bool(len(x) and is_rate(x) and np.ptp(x)) and not is_waveform(x)


def is_intervals(values: Array) -> bool:
    if not scale_of(usual(values), UNNAMED_RR_S) or is_waveform(values):
        return False
    x = known(values)[:ENOUGH]  # No heart changes as gently as, say, skin conductance.
    return len(np.unique(x)) < 100 or float(np.abs(np.diff(x)).mean()) > 0.001 * usual(x)


def waveform_kind(values: Array, fs: float) -> str:
    """ECG or pulse wave: a QRS complex has much power above 8 Hz, and a pulse almost none."""
    from scipy.signal import welch

    x = known(values[: int(600 * fs)])
    if fs < 50:
        return "ppg"
    if len(x) < 4 * fs or not np.ptp(x):
        return "ecg"
    hz, power = welch(x, fs, nperseg=int(2 * fs), average="median", detrend="linear")
    floor = np.median(power[hz > 0.4 * fs])
    pulse = power[(hz >= 1) & (hz <= 4)]
    qrs = power[(hz >= 10) & (hz <= 20)]
    slow = (qrs - floor).sum() < 0.03 * (pulse - 3 * floor).sum()
    return "ppg" if slow and pulse.sum() > 1e-3 * power.sum() else "ecg"


def _has_no_pulse(values: Array, fs: float) -> bool:
    """Whether a waveform has almost all of its power below any heart rate, as breathing does."""
    from scipy.signal import welch

    x = known(values[: int(600 * fs)])
    if len(x) < 20 * fs:
        return False
    hz, power = welch(x, fs, nperseg=int(16 * fs), average="median", detrend="linear")
    above_noise = power - np.median(power[hz > 0.4 * fs])
    slow = above_noise[hz < 0.6].sum()
    pulse = above_noise[(hz > 0.9) & (hz < 20)].sum()
    return bool(slow > 0.5 * power.sum() and pulse < 0.005 * slow)


def _guess_waveform(values: Array, fs: float, file_role: str) -> str:
    if is_rate(values) and not is_waveform(values):
        raise StresskitError(
            f"Its values look like heart rate in bpm, and not like a waveform at {fs:g} Hz. "
            "Give --kind hr with its true rate, or --kind ecg or --kind ppg."
        )
    in_samples = not (known(values) % 1).any() and is_intervals(values / fs)
    if (is_intervals(values) or in_samples) and len(values) < 60 * fs and np.ptp(known(values)):
        raise StresskitError(
            f"Its values look like RR intervals, and not like a waveform at {fs:g} Hz. "
            "Give --kind rr, or --kind ecg or --kind ppg."
        )
    if not _has_no_pulse(values, fs):
        return waveform_kind(values, fs)
    if file_role in ("resp", "eda", "temp", "ppg", "ecg"):
        return file_role
    raise StresskitError(
        "Its values change too slowly for a heartbeat. Say what they are with --kind resp, "
        "--kind eda or --kind temp, or insist with --kind ppg."
    )


def _check_heart_rate(values: Array, file_name: str) -> None:
    """Refuse values that could be heart rate, but could as well be something else."""
    if name_of(file_name).role == "hr":
        return
    other = re.search(_NOT_HEART, words(file_name))
    if other:
        raise StresskitError(
            f"Its values could be heart rate, but its name says {other[0]!r}. If they are heart "
            "rate, give --kind hr."
        )
    if usual(values) >= OXYGEN_PERCENT[0] and np.nanmax(values) <= OXYGEN_PERCENT[1]:
        raise StresskitError(
            f"Its values, near {usual(values):.3g} and never over 100, may be oxygen saturation. "
            "If they are heart rate, give --kind hr."
        )


def guess(values: Array, fs: float | None, *, could_be_rate: bool, file_name: str = "") -> str:
    """The kind of a column whose name says nothing. `fs` is its rows' rate, if that is known."""
    if rises(values):
        return "beats"
    if fs is not None and fs >= LEAST_WAVEFORM_HZ:
        return _guess_waveform(values, fs, name_of(file_name).role)
    if is_intervals(values):
        return "rr"
    if is_rate(values) and usual(values) < SKIN_C[1] and (known(values) % 1).any():
        raise StresskitError(
            f"Its values, near {usual(values):.3g}, may be skin temperature or a slow heart rate. "
            "Give --kind temp or --kind hr."
        )
    if is_rate(values) and could_be_rate and not is_waveform(values):
        _check_heart_rate(values, file_name)
        return "hr"
    if fs is None:
        raise StresskitError(
            "Its values do not look like RR intervals, and it states no sampling rate. For a "
            "waveform give --fs HZ; otherwise say what it is with --kind."
        )
    raise StresskitError(
        f"Its values, near {usual(values):.4g} at {fs:.3g} Hz, are not recognised. Say what they "
        "are with --kind, or give the times' unit with --time-unit."
    )
