"""The papers' recipes under one set of rules, and the choices that can be changed in them.

The rules: the heart alone, the protocol's labels with every rest kept, and nothing learned from
the person who is scored.
"""

from collections.abc import Mapping
from typing import Any

from stresskit import features
from stresskit.errors import check_choice
from stresskit.grid import Changes
from stresskit.papers.adaptation import adapt
from stresskit.papers.recipes import EQUAL_CLASSES, PLARRE_FEATURES, VARIANTS
from stresskit.papers.studies import HEART, Data, holdings, is_named, study_of
from stresskit.recipe import Recipe
from stresskit.recording import Study

__all__ = ["paper_recipe", "study_for", "untuned"]

PAPERS = {
    "Mishra": "mishra2020",
    "Plarre": "plarre2011",
    "cStress": "cstress2015",
    "Sarker": "sarker2016",
    "Cho": "cho2019",
}
STARTS = PAPERS | {"Ours": "ours"}  # What the workbench can start from.
TAKE_CLASS_WEIGHTS = ("logistic", "svm", "linear_svm", "tree", "forest")


def _field(name: str, options: Mapping[str, Any]) -> dict[str, Changes]:
    return {label: {name: value} for label, value in options.items()}


def classifier_changes(classifier: Any) -> Changes:
    """A classifier at its own settings, with the classes weighted equally, or else balanced."""
    if isinstance(classifier, str) and classifier in TAKE_CLASS_WEIGHTS:
        return {"classifier": classifier, "grid": EQUAL_CLASSES, "balance": False}
    return {"classifier": classifier, "grid": {}, "balance": True}


_OUR_FEATURES = VARIANTS["ours"]["recipe"].features
_STEPS = {f"{tenth / 10:g}": tenth / 10 for tenth in range(11)}
# Each choice's options, as changes to a recipe.
CHOICES: dict[str, dict[str, Changes]] = {
    "cleaning": {
        "none": {"valid_bpm": None, "beat_rule": "none"},
        "range check": {"valid_bpm": (30, 220), "beat_rule": "none"},
        "range and cStress's rule": {"valid_bpm": (30, 220), "beat_rule": "cbd"},
        "range and Plarre's rule": {"valid_bpm": (30, 220), "beat_rule": "quartile"},
        "range and our rule": {"valid_bpm": (30, 220), "beat_rule": "adaptive"},
    },
    "outliers": _field("outliers", {"keep": "none", "winsorize": "winsorize", "trim": "trim"}),
    "scaling": _field(
        "scaling",
        {
            "none": "none",
            "min-max": "minmax",
            "mean": "center",
            "z-score": "zscore",
            "winsorized z-score": "winsorized",
        },
    ),
    "scope": {
        "whole recording": {"scope": "recording"},
        "the past": {"scope": "past", "warm_up_s": 60},
        "first 5 min": {"scope": "start", "warm_up_s": 300},
    },
    "window": _field("window_s", {f"{seconds} s": seconds for seconds in (20, 30, 60, 120)}),
    "features": _field(
        "features",
        {
            "heart rate (7)": features.HEART_RATE_FEATURES,
            "Mishra's heart (15)": features.HEART_RATE_FEATURES + features.RR_FEATURES,
            "cStress's heart (11)": features.CSTRESS_HEART_FEATURES,
            "Plarre's heart (9)": PLARRE_FEATURES["ECG"],
            f"our heart ({len(_OUR_FEATURES)})": _OUR_FEATURES,
            "Cho's pulse sequence (20)": features.PULSE_SEQUENCE,
            "heart and skin (23)": features.HEART_RATE_FEATURES
            + features.RR_FEATURES
            + features.SKIN_FEATURES,
            "respiration (22)": features.BREATH_FEATURES,
        },
    ),
    "labels": _field(
        "labels",
        {
            "protocol": "protocol",
            "protocol, late baseline": "late_baseline",
            "rating above own median": "median",
            "rating above own mean": "mean",
            "rating's z-score above 0.6": "zscore",
        },
    ),
    "classifier": {
        label: classifier_changes(name)
        for label, name in {
            "logistic": "logistic",
            "SVM": "svm",
            "tree": "tree",
            "nearest neighbours": "knn",
            "forest": "forest",
            "AdaBoost": "adaboost",
            "Cho's network": "network",
        }.items()
    },
    "temporal": _field(
        "temporal",
        {
            "none": "none",
            "Mishra's network": "mishra",
            "cStress's network": "cstress",
            "Plarre's accumulation": "plarre",
        },
    ),
    "alpha": _field("alpha", _STEPS),
    "beta": _field("beta", _STEPS),
}
# The book's grid, about Mishra's recipe: the choices on which the papers differ most.
GRID = {
    choice: {label: CHOICES[choice][label] for label in labels}
    for choice, labels in {
        "outliers": ("keep", "trim"),
        "scaling": ("none", "min-max", "z-score"),
        "window": ("30 s", "60 s"),
        "features": ("heart rate (7)", "Mishra's heart (15)"),
        "classifier": ("logistic", "SVM", "tree"),
        "temporal": ("none", "Mishra's network"),
    }.items()
}


def paper_recipe(paper: str, data: Data) -> Recipe:
    """A paper's `RECIPE` on the heart alone, adapted to the sensors as `replicate` adapts it.

    Parameters
    ----------
    paper : str
        A chapter's name, such as "mishra2020".
    data : str or Study
        A public set's name, "simulated", a study folder or a study.
    """
    check_choice("paper", paper, VARIANTS)
    recipe = adapt(paper, VARIANTS[paper]["recipe"], data).recipe
    heart = [name for name in recipe.features if str(name).startswith(("hr_", "rr_", "pp_"))]
    recipe = recipe.replace(features=heart, labels="protocol", min_breathing=None)
    if paper == PAPERS["Cho"]:  # Every 20 s is dozens of times its own examples, so fewer passes.
        recipe = recipe.replace(grid=dict(recipe.grid) | {"epochs": (10, 2)})
    return recipe


def untuned(recipe: Recipe) -> Recipe:
    """The recipe with nothing searched, which is many times quicker to score.

    Each setting takes the first value of its grid. But an RBF SVM takes scikit-learn's own C and γ,
    unless the recipe fixes them, and weighs the classes equally.
    """
    if recipe.classifier == "svm" and not recipe.balance:
        fixed = {name: values for name, values in recipe.grid or () if len(values) == 1}
        return recipe.replace(tuning="none", grid=fixed | EQUAL_CLASSES)
    if not recipe.grid:
        return recipe.replace(tuning="none")
    return recipe.replace(tuning="none", grid={name: values[:1] for name, values in recipe.grid})


def options_of(choice: str, tuned: Recipe) -> Mapping[str, Changes]:
    """A choice's options. Those of "tuning" search the grid of the recipe `tuned`."""
    if choice != "tuning":
        return CHOICES[choice]
    return {
        "none": {"tuning": "none", "grid": untuned(tuned).grid},
        "nested": {"tuning": "nested", "grid": tuned.grid},
        "on the reported folds": {"tuning": "published", "grid": tuned.grid},
    }


def idle(choice: str, recipe: Recipe) -> str:
    """Why no option of a choice can change what this recipe does; or ""."""
    if choice in ("alpha", "beta") and recipe.temporal == "none":
        return "there is no temporal layer"
    pulses = all(str(name).startswith("pp_") for name in recipe.features)
    early = choice in ("cleaning", "outliers", "scaling", "scope")
    return "the pulse sequence skips this stage" if pulses and early else ""


def unsupported(recipe: Recipe, data: Data) -> str:
    """Why the data cannot support a recipe, as far as its channels show; or ""."""
    available = holdings(data)
    streams = {name.partition("_")[0] for name in recipe.features if isinstance(name, str)}
    heart = streams & {"hr", "rr"}
    if not available & {"beats", "ecg", "ppg"}:
        if heart and heart == streams and "hr" not in available:
            return "no heart rate"
        if streams == {"rr"} or (heart and recipe.source == "intervals"):
            return "no RR intervals"
        if streams == {"hr"} and recipe.beat_rule != "none":
            return "no RR intervals to clean"

    sensors = {"resp": "respiration", "eda": "skin conductance", "ppg": "pulse wave"}
    # The book's comparisons on public sets ask for Cho's own sensor. A user's study may stand in.
    if recipe.source == "intervals" and available & {"beats", "ecg"} and not is_named(data):
        del sensors["ppg"]
    for channel in recipe.channels():
        if channel in sensors and channel not in available:
            return f"no {sensors[channel]}"

    from_tasks = callable(recipe.labels) or recipe.labels in ("protocol", "late_baseline")
    return "" if from_tasks or "reports" in available else "no self-reports"


def study_for(data: Data, *recipes: Recipe) -> Study:
    """The study, with the channels that these recipes read.

    `data` is a public set's name, "simulated", a study folder or a study.
    """
    available = holdings(data)
    channels = set(HEART)
    for recipe in recipes:
        channels.update(recipe.channels(available))
    return study_of(data, channels)


def marked_name(data: Data) -> str:
    """The data's name, which says so if it is simulated."""
    if isinstance(data, str):
        return data
    if data.simulated and "simulated" not in data.name:
        return f"{data.name} (simulated)"
    return data.name
