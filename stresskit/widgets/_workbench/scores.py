"""The workbench's scores: all options of a choice on every set, and one variant in full."""

import math
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from stresskit.book.compare.workbench import result_of
from stresskit.errors import StresskitError
from stresskit.papers.choices import marked_name
from stresskit.papers.studies import Data
from stresskit.plots import PALETTE, forest, markup, source_of
from stresskit.widgets._workbench.bench import LABELS, Bench

SMALL = 0.03  # The ledger's least effect of interest, for a score.
Gain = tuple[float, float, float]  # In AUC, and the ends of its interval.
Gains = dict[str, dict[str, Gain]]  # By option, and then by data.


def _gain(row: Mapping[str, Any]) -> Gain:
    return row["auc_gain"], row["auc_gain_low"], row["auc_gain_high"]


def _bound(*gains: Gain | float) -> float:
    """The largest difference that the intervals allow, rounded up to a hundredth."""
    return max(math.ceil(100 * np.abs(gains).max() - 1e-9), 1) / 100


def verdict(gain: Gain) -> str:
    """What one paired interval shows."""
    value, low, high = gain
    if math.isnan(low):
        return "The two recipes share too few people to be compared."
    if low > 0:
        return f"This change raises AUC by {markup.with_interval(value, low, high)}."
    if high < 0:
        return f"This change lowers AUC by {markup.with_interval(-value, -high, -low)}."
    if _bound(gain) <= SMALL:
        return f"This change makes no difference in AUC larger than {_bound(gain):.2f}."
    return (
        "These people cannot tell us which is better: the change could cost as much as "
        f"{_bound(low):.2f} in AUC, or gain as much as {_bound(high):.2f}."
    )


def summary(gains: Gains) -> str:
    """What a ranking shows."""
    bound = _bound(*(gain for sets in gains.values() for gain in sets.values()))
    if bound <= SMALL:
        return f"No option differs from the start by more than {bound:.2f} in AUC."
    sentences = []
    for word, sign in (("better", 1), ("worse", -1)):
        clear = []
        for option, sets in gains.items():
            names = [n for n, (_, low, high) in sets.items() if min(sign * low, sign * high) > 0]
            if names and len(sets) == 1:
                clear.append(f"“{option}”")
            elif names:
                clear.append(f"“{option}” on {len(names)} of {len(sets)} sets ({', '.join(names)})")
        listed = f"Clearly {word} than the start: {'; '.join(clear)}."
        sentences.append(listed if clear else f"No option is clearly {word} than the start.")
    return " ".join(sentences)


def _beside(bench: Bench, data: Data) -> list[Data]:
    """The sets of one ranking. Simulated people never stand among real ones."""
    return [data] if data == "simulated" else [d for d in bench.data.values() if d != "simulated"]


def _gains(bench: Bench, data: Data, start: str, choice: str) -> Gains:
    """The best option first. Those of `data` are computed, and the other sets' only looked up."""
    gains: Gains = {}
    for each in _beside(bench, data):
        find = bench.row if each == data else bench.recorded
        for option in bench.available(choice, each, start)[1:]:
            row = find(bench.recipe(each, start, **{choice: option}), bench.base(each, start), each)
            if row and not row["reason"] and not math.isnan(row["auc_gain_low"]):
                gains.setdefault(option, {})[marked_name(each)] = _gain(row)

    def mean_gain(option: str) -> float:
        return float(np.mean([value for value, _, _ in gains[option].values()]))

    return {option: gains[option] for option in sorted(gains, key=mean_gain, reverse=True)}


def ranked_on_site(bench: Bench, data: Data, start: str, choice: str) -> bool:
    """Whether the build can afford this ranking: it is recorded, or the widget opens on it."""
    opens = (data, start) == bench.opening() and choice == bench.first_choice(data, start)
    recipes = (
        bench.recipe(data, start, **{choice: o}) for o in bench.available(choice, data, start)
    )
    return opens or all(bench.recorded(r, bench.base(data, start), data) for r in recipes)


def ranking(bench: Bench, data: Data, start: str, choice: str) -> list[Any]:
    gains = _gains(bench, data, start, choice)
    if not gains:
        bench.scores(data, start)  # If the start itself fails, that is the reason.
        raise StresskitError("This data supports no other option of this choice.")
    ends = [end for sets in gains.values() for gain in sets.values() for end in gain]
    ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(min(-SMALL, *ends), max(SMALL, *ends))

    def place(value: float) -> float:
        return (value - ticks[0]) / np.ptp(ticks)

    colours = dict(zip(map(marked_name, _beside(bench, data)), PALETTE, strict=False))
    rows = []
    here = marked_name(data)
    for option, sets in gains.items():
        label = f"<b>{escape(option)}</b>"
        if here in sets:
            label += f"<br>{escape(here)}: {markup.with_interval(*sets[here])}"
        if len(sets) > 1:
            mean = np.mean([gain[0] for gain in sets.values()])
            label += f"<br>mean of {len(sets)} sets: {markup.text_of(mean)}"
        marks = [
            forest.Mark(colours[name], place(at), place(low), place(high), ring=name != here)
            for name, (at, low, high) in sets.items()
        ]
        rows.append(forest.row(label, marks, place(0)))
    scale = [(place(tick), f"{round(tick, 6) + 0:g}".replace("-", "−")) for tick in ticks]
    own = next(iter(bench.options(choice, data, start)))
    picture = forest.forest(
        f"{LABELS[choice]}: every option against “{own}”, best first",
        source_of(_beside(bench, data)),
        {name: forest.Mark(colour, 0.5, ring=name != here) for name, colour in colours.items()},
        [*rows, forest.axis("Gain in AUC, with its paired 95% interval", scale)],
    )
    return [picture, summary(gains)]


def _changes(taken: Mapping[str, str]) -> str:
    return "; ".join(f"{LABELS[choice]}: {option}" for choice, option in taken.items() if option)


def result(bench: Bench, data: Data, start: str, **taken: str) -> list[Any]:
    row = bench.scores(data, start, **taken)
    recipe = bench.recipe(data, start, **taken)
    names = {"AUC": "auc", "F1": "f1", "Gain in AUC": "auc_gain", "Gain in F1": "f1_gain"}
    counts = {"People": "people", "Windows": "windows", "Shared with the start": "shared_windows"}
    rivals = {"Clock AUC": "clock_auc", "Clock F1": "clock_f1", "Always stress F1": "always_f1"}
    said = f"These are the scores of the start, {start}. Pick another option to compare it."
    notes = [f"{_changes(taken)}. {verdict(_gain(row))}" if any(taken.values()) else said]
    notes[0] = f"On {marked_name(data)}. {notes[0]}"
    if recipe.tuning == "published":
        notes.append("Tuned on the folds that are reported, so these scores are flattered.")
    if taken["labels"]:
        notes.append("AUC and F1 are against these labels; the gains are against the protocol's.")
    if (taken["alpha"] or taken["beta"]) and recipe.temporal == "none":
        notes.append("α and β do nothing without a temporal layer.")
    skipped = {} if isinstance(data, str) else result_of(recipe, data).skipped
    if skipped:
        notes.append(f"Left out: {'; '.join(f'{who} ({why})' for who, why in skipped.items())}.")
    notes += bench.copies(data)
    return [
        {title: markup.interval_of(row, name) for title, name in names.items()},
        {title: int(row[name]) for title, name in counts.items()}
        | {title: row[name] for title, name in rivals.items()},
        *notes,
    ]


def pin(bench: Bench, data: Data, start: str, **taken: str) -> pd.DataFrame:
    row = bench.scores(data, start, **taken)
    numbers = {
        name + end: row[name + end]
        for name in ("auc_gain", "auc", "f1_gain", "f1")
        for end in ("", "_low", "_high")
    }
    counts = {count: int(row[count]) for count in ("people", "windows")}
    changes = {"changes": _changes(taken) or "none"}
    whose = {"data": marked_name(data), "start": start}
    return pd.DataFrame([changes | numbers | whose | counts])  # A phone shows only the first few.
