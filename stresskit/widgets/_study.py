"""What a study needs: sensors × layers, the duty cycle, and the number of people."""

import functools
from typing import Any

import numpy as np

from stresskit.book.mishra2020 import daily_life, design, skin
from stresskit.book.mishra2020.field import FIELD
from stresskit.book.mishra2020.lab import SENSORS, SKIN_SETS
from stresskit.errors import StresskitError
from stresskit.papers.studies import Data
from stresskit.plots import PALETTE, STRESS, UNUSABLE, Chart
from stresskit.plots.markup import interval_of, text_of
from stresskit.recording import Study
from stresskit.widgets._panels import Choice, Slider
from stresskit.widgets._readouts import score_readouts
from stresskit.widgets._sources import data_choice, takes_folder
from stresskit.widgets._widget import Widget

DATA = (SKIN_SETS[-1], *SKIN_SETS[:-1])
PROTOCOLS = {"Every rest kept, nested tuning": "ours", "As published": "as published"}
SHOWN_MINUTES = 240


def _remembered(analysis: Any) -> Any:
    """A reader's own study is analysed once, not each time that a control moves."""
    return functools.lru_cache(maxsize=8)(analysis.get)


@takes_folder
def sensors(study: Study | None = None) -> Widget:
    """The score with the heart alone or with skin conductance, and with one layer or two.

    Parameters
    ----------
    study : Study or path, optional
        Your own, with heart rate, skin conductance and tasks.
    """
    scored = _remembered(skin.sensors_and_layers)

    def panel(data: Data, protocol: str, sensors: str, layers: int) -> list[Any]:
        table = scored(data=data, protocol=protocol)
        chosen = ((table["sensors"] == sensors) & (table["layers"] == layers)).to_numpy()
        row = table[chosen].iloc[0]
        x = np.arange(len(table))
        names = [f"{r.sensors}, {r.layers}" for r in table.itertuples()]
        chart = Chart(
            "F1 of each model, with its 95% interval",
            x="Sensors, and layers",
            y="F1",
            data=data,
            categories=names,
            ylim=(0, 1),
        )
        chart.bars(x[~chosen], table["f1"][~chosen], colour=PALETTE[0], opacity=0.3)
        chart.bars(x[chosen], table["f1"][chosen], "chosen", colour=PALETTE[0])
        chart.bars(x, table["f1_high"], bottom=table["f1_low"], width=0.02, colour="currentColor")
        chart.rule("always stress", y=row["always_f1"], colour=STRESS)
        chart.rule("clock alone", y=row["clock_f1"])
        gains = {}
        if sensors != "heart":
            gains["F1 from skin"] = interval_of(row, "f1_gain")
        if layers > 1:
            gains["F1 from the second layer"] = interval_of(row, "layer_f1_gain")
        return [score_readouts(row) | gains, chart]

    controls = {
        "data": data_choice(study, DATA),
        "protocol": Choice("Protocol", PROTOCOLS),
        "sensors": Choice("Sensors", list(SENSORS)),
        "layers": Choice("Layers", (1, 2)),
    }
    return Widget("mishra2020.sensors", controls=controls, panels=[panel])


def _hours(data: Data, every: int) -> Chart:
    table = daily_life.day_minutes(data, True)
    table = table[table["person"] == table["person"].iloc[0]].iloc[:SHOWN_MINUTES]
    minute = table["start_s"].to_numpy() / 60
    sensed = table["sensed"].to_numpy()
    chart = Chart(
        "The first person's first four hours; gaps are movement or lost signal",
        x="Minutes",
        y="Probability of stress",
        data=data,
        ylim=(0, 1),
    )
    chart.line(minute, sensed, "every minute", colour=UNUSABLE, width=1.2)
    chart.points(minute[::every], sensed[::every], "sampled", colour=PALETTE[0], size=5)
    return chart.rule("threshold", y=table["threshold"].iloc[0], colour=STRESS)


@takes_folder
def duty_cycle(study: Study | None = None) -> Widget:
    """What is lost by switching the sensor on for only one minute in several.

    Parameters
    ----------
    study : Study or path, optional
        Your own, with hours of heart rate.
    """
    lost = _remembered(daily_life.duty_losses)

    def losses(data: Data, every: int) -> dict[str, str]:
        row = lost(data=data).set_index("every").loc[every]
        return {
            "Sensor on": f"{1 / every:.0%} of the time",
            "Usable minutes a person": f"{row['minutes']:,.0f}",
            "Error in the share called stress": interval_of(row, "share_error", 3),
            "Share of spells missed": interval_of(row, "spells_missed"),
        }

    controls = {
        "data": data_choice(study, (FIELD, "mmash")),
        "every": Slider("One minute in", daily_life.DUTY_CYCLES, start=3),
    }
    return Widget("mishra2020.duty_cycle", controls=controls, panels=[losses, _hours])


@takes_folder
def cohort(study: Study | None = None) -> Widget:
    """The score against the number of people that a model is trained on.

    Parameters
    ----------
    study : Study or path, optional
        Your own, with heart rate and tasks.
    """
    curve = _remembered(design.cohort_size)

    def sizes(data: Data) -> list[int]:
        try:
            return curve(data=data)["people"].tolist()
        except StresskitError:  # The panel says why.
            return [0]

    def panel(data: Data, metric: str, people: int) -> list[Any]:
        table = curve(data=data)
        row = table.set_index("people").loc[people]
        x = table["people"]
        y = table[metric]
        sd = table[f"{metric}_sd"]
        chart = Chart(
            "Mean and SD over eight draws of people",
            x="People",
            y="AUC" if metric == "auc" else "F1",
            data=data,
            xlim=(0, x.max() + 1),
            ylim=(0.2, 1),
        )
        chart.line(x, y, colour=PALETTE[0]).bars(
            x, y + sd, bottom=y - sd, width=0.15, colour=PALETTE[0]
        )
        chart.points(people, row[metric], "chosen", colour=PALETTE[1], size=10)
        chart.rule("always stress", y=0.5 if metric == "auc" else row["always_f1"], colour=STRESS)
        found = {
            "AUC" if metric == "auc" else "F1": text_of(row[metric]),
            "SD over draws": text_of(row[f"{metric}_sd"], 3),
            f"AUC that {row['most']:.0f} people add": interval_of(row, "auc_gain"),
        }
        return [found, chart]

    metrics = {"AUC": "auc", "F1": "f1", "F1, testing within the group (the paper)": "paper_f1"}
    controls = {
        "data": data_choice(study, DATA),
        "metric": Choice("Score", metrics),
        "people": Slider("Training people", sizes),
    }
    return Widget("mishra2020.cohort", controls=controls, panels=[panel])
