"""The parts of a methods section that are written from a recipe and its run."""

import re
from collections import defaultdict
from collections.abc import Iterator
from statistics import mode
from typing import Any

import numpy as np
import pandas as pd

from stresskit.evaluation import Result
from stresskit.features import feature_name, streams_of
from stresskit.io import TIMES_ARE, pace_of
from stresskit.pipeline import BETWEEN_SESSIONS
from stresskit.recipe import Recipe
from stresskit.recording import Signal, Study
from stresskit.report import CHANNELS, CLASSIFIERS, bands_note, listed

CITATIONS = {
    "plarre2011": (
        "Plarre et al. (2011)",
        "Continuous inference of psychological stress from sensory measurements collected in the "
        "natural environment. ACM IPSN 2011, 97–108.",
    ),
    "cstress2015": (
        "Hovsepian et al. (2015)",
        "cStress: towards a gold standard for continuous stress assessment in the mobile "
        "environment. UbiComp 2015. doi:10.1145/2750858.2807526",
    ),
    "sarker2016": (
        "Sarker et al. (2016)",
        "Finding significant stress episodes in a discontinuous time series of rapidly varying "
        "mobile sensor data. CHI 2016. doi:10.1145/2858036.2858218",
    ),
    "cho2019": (
        "Cho et al. (2019)",
        "Instant stress. JMIR Mental Health 6(4). doi:10.2196/10140",
    ),
    "mishra2020": (
        "Mishra et al. (2020)",
        "Continuous detection of physiological stress with commodity hardware. ACM Transactions on "
        "Computing for Healthcare 1(2). doi:10.1145/3361562",
    ),
}
LABELS = {
    "protocol": "Stress tasks were labelled as stress, and baselines, rests and controls as rest",
    "late_baseline": "Stress tasks were stress, and rests and the baseline's last 4 min were rest",
    "mean": "Time rated above the person's mean was stress, and other rated time rest",
    "median": "Time rated above the person's median was stress, and other rated time rest",
    "zscore": "Time rated 0.6 SD above the person's mean was stress, and other rated time rest",
    **dict.fromkeys(("fixed", "L4"), "Time rated above a third of the scale was stress"),
}
SOURCES = {
    "device": "the device's heart rate and beat intervals",
    "heart_rate": "the device's heart rate",
    "intervals": "beat intervals",
    "ecg": "beats found in the ECG",
    "pulse": "beats found in the pulse wave",
}
BEAT_RULES = {
    "cbd": "cStress's criterion beat difference",
    "quartile": "Plarre's quartile rule",
    "adaptive": "stresskit's adaptive rule",
}
OUTLIERS = {"trim": "dropped", "winsorize": "pulled in to that bound"}
SCALINGS = {
    "zscore": "z-scored",
    "minmax": "scaled from 0 to 1",
    "center": "centred on its mean",
    "winsorized": "z-scored by its winsorized mean and SD",
}
SCOPES = {
    "recording": "over all of each person's recording",
    "session": "within each session",
    "baseline": "by each session's baseline, whose windows were then not scored",
    "past": "by each person's last four hours",
    "start": "by the start of each person's recording",
}
LAYERS = {
    "mishra": "Mishra's Bayesian network",
    "cstress": "cStress's Bayesian network",
    "plarre": "Plarre's accumulation and decay",
}


def _own(choice: Any) -> str:
    return f"our own {getattr(choice, '__name__', type(choice).__name__)}"


def _signals(recipe: Recipe) -> Iterator[str]:
    if streams_of(recipe.features) & {"hr", "rr"}:
        fallback = ""
        if recipe.source in ("device", "intervals"):
            fallback = " (found in a waveform where the device gave none)"
        yield f"It read {SOURCES[recipe.source]}{fallback}."
        if recipe.valid_bpm:
            yield "Rates outside {:g} to {:g} bpm were dropped.".format(*recipe.valid_bpm)
        if callable(recipe.beat_rule):
            yield f"Intervals were screened by {_own(recipe.beat_rule)}."
        elif recipe.beat_rule != "none":
            yield f"Intervals were screened by {BEAT_RULES[recipe.beat_rule]}."
    if callable(recipe.outliers):
        yield f"Outliers were handled by {_own(recipe.outliers)}."
    elif recipe.outliers != "none":
        yield f"Values over 3 scaled MADs from the median were {OUTLIERS[recipe.outliers]}."
    if recipe.scaling == "none":
        yield "Signals were not normalized by person."
    else:
        how = SCALINGS.get(str(recipe.scaling)) or f"scaled by {_own(recipe.scaling)}"
        yield f"Each signal was {how}, {SCOPES[recipe.scope]}."


def _windows(recipe: Recipe, result: Result) -> Iterator[str]:
    rules = []
    if recipe.min_coverage:
        rules.append(f"{recipe.min_coverage:.0%} coverage")
    if recipe.min_beats:
        rules.append(f"{recipe.min_beats} good intervals")
    needs = listed(rules) or "three values"
    spacing = "did not overlap" if recipe.step_s is None else f"began every {recipe.step_s:g} s"
    yield f"Windows were {recipe.window_s:g} s long, {spacing}, and needed {needs}."
    if recipe.align == "task":
        yield "They began at the start of each task, and lay wholly inside it."
    if recipe.activity is not None and (result.predictions["reason"] == "physical activity").any():
        yield "Windows of physical activity were dropped."
    if recipe.after_report_s:
        yield f"The {recipe.after_report_s:g} s after any self-report were dropped."
    used = [name for name in map(feature_name, recipe.features) if name not in result.left_out]
    count = f"The {len(used)} features were" if len(used) > 1 else "The one feature was"
    yield f"{count} {listed(used, len(used))}."
    if bands_note(used):
        yield bands_note(used)
    if result.left_out:
        yield f"The sensors could not give {len(result.left_out)} more of its features."
    share = result._incomplete[result.scored.index].mean()
    if share:
        yield f"In {share:.0%} of scored windows a missing feature was filled in from training."


def _model(recipe: Recipe, result: Result) -> Iterator[str]:
    built_in = isinstance(recipe.classifier, str)
    kind = f"a {CLASSIFIERS[recipe.classifier]}" if built_in else _own(recipe.classifier)
    fixed = listed(f"{n} = {values[0]}" for n, values in recipe._search.items() if len(values) == 1)
    if fixed:
        kind += f" ({fixed})"
    if recipe.balance:
        kind += ", trained on equally many windows of each class"
    yield f"The classifier was {kind}."
    if recipe.temporal != "none":
        yield f"Its probabilities were smoothed by {LAYERS[recipe.temporal]}."
    searched = [name for name, values in recipe._search.items() if len(values) > 1]
    layer = [
        n
        for n in ("threshold", "alpha", "beta")
        if n in result.choices and getattr(recipe, n) is None
    ]
    if recipe.tuning == "none" or not searched + layer:
        yield "Nothing was tuned."
        return
    tried = [f"{n} (of {', '.join(map(str, recipe._search[n]))})" for n in searched]
    where = (
        "the reported folds themselves"
        if recipe.tuning == "published"
        else "five inner folds of the training people"
    )
    yield f"Tuning chose {listed([*tried, *layer])} for the best F1, on {where}."
    if recipe.false_positive_rate is not None and "threshold" in layer:
        yield f"The threshold was moved to call {recipe.false_positive_rate:.0%} of rest stress."
    usual = [f"{n} = {result.choices[n].mode()[0]}" for n in searched]
    usual += [f"{n} = {result.choices[n].median():.2f}" for n in layer]
    yield f"The typical choice was {listed(usual)}."


def described(result: Result) -> str:
    recipe = result.recipe
    return " ".join([*_signals(recipe), *_windows(recipe, result), *_model(recipe, result)])


def _usual_pace(signals: list[Signal]) -> str:
    if any(signal.readings is not None for signal in signals):
        return mode(map(pace_of, signals))
    return f"{np.median([signal.fs for signal in signals]):.4g} Hz"


def _mid_sentence(name: str) -> str:
    """Without its first capital, unless that begins an abbreviation such as ECG."""
    return re.sub("^[A-Z](?=[a-z])", lambda capital: capital[0].lower(), name)


def sensors(study: Study) -> str:
    """Each channel, with its usual rate and how many people have it."""
    signals = defaultdict(list)
    for recording in study:
        for name, signal in recording.signals.items():
            signals[CHANNELS.get(name, name)].append(signal)
    found = [f"{name} at {_usual_pace(own)} ({len(own)} people)" for name, own in signals.items()]
    beats = sum(bool(recording.beats) for recording in study)
    if beats:
        found.append(f"{CHANNELS['beats']} ({beats} people)")
    return listed(map(_mid_sentence, found), len(found))


def flow(result: Result) -> dict[str, Any]:
    """People and windows after each step, and why labelled windows were dropped."""
    windows = result.predictions[result.predictions["reason"] != BETWEEN_SESSIONS]
    labelled = windows[windows["label"].notna()]
    steps: dict[str, pd.DataFrame] = {
        "recorded": windows,
        "labelled": labelled,
        "scored": result.scored,
    }
    counts = {n: {"people": t["person"].nunique(), "windows": len(t)} for n, t in steps.items()}
    dropped = labelled["reason"][~labelled["usable"]].value_counts().to_dict()
    return counts | {"stress_windows": int(result.scored["label"].sum()), "dropped": dropped}


def time_conventions(study: Study, from_folder: bool) -> dict[str, list[str]]:
    """How the tables' times were read, and for whom. The usual way leaves no note."""
    people = defaultdict(list)
    for recording in study:
        stated = [note for note in recording.notes if note.startswith(TIMES_ARE)]
        ways = [note.removeprefix(TIMES_ARE).partition(", which")[0].rstrip(".") for note in stated]
        if from_folder and not ways:
            ways = ["time since the recording began"]
        for way in dict.fromkeys(ways):
            people[way].append(recording.person)
    return dict(people)
