"""What a column or a channel holds, and in what unit, judged by its name."""

import re
from typing import NamedTuple

from stresskit.io._cells import plain

_UNITS = {
    "s": "s|secs?|seconds?|sek|sekunden",
    "ms": "ms|msecs?|millis|milliseconds?",
    "us": "usec|microseconds?",
    "ns": "ns|nanos|nanoseconds?",
    "min": "min|mins|minutes?",
    "h": "h|hours?",
    "samples": "samples?|idx|index|indices",
    "bpm": "bpm",
    "mV": "mv",
    "µV": "uv",
    "V": "v|volts?",
    "µS": "us|microsiemens",
    "kΩ": "kohms?",
    "mg": "mg",
    "g": "g",
}
# The first that matches wins. Each is matched against whole words.
_ROLES = {
    "": "quality|status|flags?|error|confidence|valid|artifacts?|artefacts?|labels?|zone|range|hrv"
    "|rmssd|sdnn|sd|max|resistance|gyro|mag|dps|battery|bmp\\d*|variability|offset|timezone|resting"
    "|(breath|breathing|resp|respiration|respiratory) (rate|interval)|sampl(e|ing) (rate|interval)",
    "person": "person|subject|participant",
    "beats": "r? ?peaks?|r (times?|waves?)|(heart)?beat ?(times?|timestamps?)|^(heart)?beats",
    "time": "timestamps?\\w*|time|times|datetime|date|elapsed|since start|clock|epoch|unix|timer"
    "|zeit|uhrzeit|datum|zeitstempel|temps|heure|tiempo|hora|fecha|tijd|^(t|ts)",
    "rr": "rri?s?|r r|rr ?intervall?\\w*|ibis?|nni?|ppi|intervall?[eos]*|inter ?beat",
    "hr": "hr|heart ?rates?|pulse rate|puls|herzfrequenz|bpm|beats per minute",
    "resp": "resp|rsp|respiration|breathing|rip|pzt",
    "ecg": "e[ck]g\\w*|lead|mlii|^(i|ii|iii|av[rlf]|v[1-6])$",
    "ppg": "ppg\\d*|bvp|pleth",
    "eda": "eda|gsr|conductance|scl",
    "acc": "acc[xyz]?|accel|accelerometer|acceleration|xyz|^a[xyz]$|^[xyz] m?g$",
    "temp": "temp|temperature",
    "spo2": "spo2|sp o2",
    "index": "^(index|idx|samples?|n|no|nr|n ?seq|row|id|unnamed \\d+|(beat|sample) \\w+|beat)$",
}
SIGNAL_ROLES = ("rr", "beats", "hr", "ecg", "ppg", "resp", "eda", "acc", "temp", "spo2")


class Name(NamedTuple):
    text: str
    role: str  # One of `SIGNAL_ROLES`, "time", "index", "person", or "" if unknown.
    unit: str


def words(text: str) -> str:
    """Lower-case words with single spaces: "heartRate_[BPM]" is "heart rate bpm"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain(text[:200]).replace("μ", "u"))
    return " ".join(re.findall(r"[^\W_]+", text.lower()))


def unit_of(text: str) -> str:
    found = (u for w in words(text).split()[::-1] for u in _UNITS if re.fullmatch(_UNITS[u], w))
    return next(found, "")


def is_unit(text: str) -> bool:
    return len(words(text).split()) == 1 and bool(unit_of(text))


def name_of(text: str) -> Name:
    said, unit = words(text), unit_of(text)
    role = next((r for r in _ROLES if re.search(rf"\b(?:{_ROLES[r]})\b", said)), None)
    if role is None:
        role = "time" if is_unit(text) and unit in ("s", "ms", "min") else ""
    if role in ("time", "rr", "beats") and unit == "µS":
        unit = "us"
    return Name(text, role, unit)


def best(names: list[Name], role: str) -> list[int]:
    """The places of the columns with this role. Of an ECG's leads, II comes first."""
    places = [place for place, name in enumerate(names) if name.role == role]
    return sorted(places, key=lambda p: not re.search(r"\b(ii|mlii|ll ra)\b", words(names[p].text)))
