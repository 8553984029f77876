"""The report's timelines."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stresskit.plots import PALETTE, REST, STRESS, UNUSABLE, Chart
from stresskit.recording import DAY_S
from stresskit.scoring import Scores
from stresskit.signals import runs

STEPS_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180)
MOST_TICKS = 10
ONE_PANEL_S = 30 * 3600  # A longer recording is drawn a day at a time.


@dataclass(frozen=True)
class Clock:
    """Writes seconds since the start as the time of day, or else as hours and minutes."""

    zero: float | None
    duration: float

    def short(self, seconds: float) -> str:
        minutes = int((seconds + (self.zero or 0)) // 60)
        hours = f"{minutes // 60}" if self.zero is None else f"{minutes // 60 % 24:02d}"
        return f"{hours}:{minutes % 60:02d}"

    def __call__(self, seconds: float) -> str:
        if self.zero is None or self.zero + self.duration <= DAY_S:
            return self.short(seconds)
        return f"day {int((seconds + self.zero) // DAY_S) + 1}, {self.short(seconds)}"

    @property
    def title(self) -> str:
        return "Time since the start (h:mm)" if self.zero is None else "Time of day"

    def ticks(self, start: float, end: float) -> list[tuple[float, str]]:
        minutes = (end - start) / 60
        wide_enough = [step for step in STEPS_MINUTES if minutes / step <= MOST_TICKS]
        step = 60 * min(wide_enough, default=360)
        first = start + -(start + (self.zero or 0)) % step
        return [(at, self.short(at + 1e-6)) for at in np.arange(first, end + 1e-6, step).tolist()]


def unusable_spans(minutes: pd.DataFrame, window_s: float) -> pd.DataFrame:
    """A row for each unbroken stretch with one reason: `start`, `end` and `reason`."""
    stretch = (minutes["reason"] != minutes["reason"].shift()).cumsum()
    groups = minutes[~minutes["usable"]].groupby(stretch.rename(None))
    spans = groups.agg(start=("start_s", "min"), end=("start_s", "max"), reason=("reason", "first"))
    return spans.assign(end=spans["end"] + window_s)


class _Panels:
    """The charts of one stretch of a recording, each over the same episodes and gaps."""

    def __init__(
        self, scores: Scores, clock: Clock, span: tuple[float, float], source: str | None
    ) -> None:
        self.scores = scores
        self.clock = clock
        self.span = span
        self.source = source
        self.minutes = scores.minutes[scores.minutes["start_s"].between(*span, inclusive="left")]
        self.middles = self.minutes["start_s"] + scores._window_s / 2

    def _chart(
        self, title: str, unit: str, *, first: bool, ylim: tuple[float, float] | None = None
    ) -> Chart:
        """The `first` is the tallest, and its legend names what is shaded in all of them."""
        start, end = self.span
        chart = Chart(
            title,
            x=self.clock.title,
            y=unit,
            data=self.source,
            xlim=self.span,
            ylim=ylim,
            height=220 if first else 150,
            xticks=self.clock.ticks(start, end),
        )
        episodes = self.scores.episodes[["start_s", "end_s"]].to_numpy()
        episodes = episodes[(episodes[:, 1] > start) & (episodes[:, 0] < end)]
        unusable = runs(~self.minutes["usable"].to_numpy())
        gaps = start + self.scores._window_s * np.column_stack(unusable)
        if len(episodes):
            chart.spans(episodes, "episode" if first else None, colour=STRESS, opacity=0.16)
        if len(gaps):
            chart.spans(gaps, "not scored" if first else None, colour=UNUSABLE, opacity=0.35)
        return chart

    def _line(self, chart: Chart, column: str, colour: str, label: str | None = None) -> None:
        """A minute between two gaps makes no line, so it gets a dot."""
        values = self.minutes[column]
        alone = values.shift(1).isna() & values.shift(-1).isna()
        chart.points(self.middles[alone], values[alone], colour=colour, size=3.5)
        chart.line(self.middles, values, label, colour=colour, width=1.4)

    def _marks(self, chart: Chart, height: float) -> None:
        marks = [at for at in self.scores.recording.marks if self.span[0] <= at <= self.span[1]]
        if marks:
            chart.points(marks, height, "button press", colour=PALETTE[4])

    def _heart_rate(self) -> Chart:
        chart = self._chart("Heart rate", "bpm", first=True)
        self._line(chart, "hr_mean", REST, "heart rate")
        if self.minutes["reference_bpm"].notna().any():
            name = "calm level" if self.scores.model else "reference level"
            reference = self.minutes["reference_bpm"]
            chart.line(self.middles, reference, name, colour="currentColor", width=1.2)
        self._marks(chart, self.minutes["hr_mean"].min())
        return chart

    def _excess(self, limit_bpm: float) -> Chart:
        chart = self._chart("Heart rate above the reference level", "bpm", first=False)
        chart.rule(y=0, colour=UNUSABLE)
        chart.rule(f"raised above {limit_bpm:g} bpm", y=limit_bpm)
        self._line(chart, "excess_bpm", STRESS)
        return chart

    def _probability(self, choices: dict[str, float]) -> Chart:
        chart = self._chart("Stress, by the model", "Probability", first=False, ylim=(0, 1))
        chart.rule(f"stress above {choices['threshold']:.2f}", y=choices["threshold"])
        if choices.get("calm_below"):
            calm = choices["calm_below"]
            chart.rule(f"calm below {calm:.2f}", y=calm, colour=REST)
        self._line(chart, "probability", STRESS)
        return chart

    def _variability(self) -> Chart:
        title = "Beat-to-beat variability, which usually falls as the heart rate rises"
        chart = self._chart(title, "RMSSD (ms)", first=False)
        self._line(chart, "rr_rmssd", PALETTE[0])
        return chart

    def markup(self) -> str:
        if self.minutes["hr_mean"].isna().all():
            return ""
        charts = [self._heart_rate()]
        if (self.minutes["verdict"] != "").any():
            if self.scores.model:
                charts.append(self._probability(self.scores.model.choices))
            elif self.scores._reference:
                charts.append(self._excess(self.scores._reference.limit_bpm))
        if self.minutes["rr_rmssd"].notna().any():
            charts.append(self._variability())
        return "".join(chart._markup() for chart in charts)


def timelines(scores: Scores, clock: Clock, source: str | None) -> Iterator[tuple[str, str]]:
    """A heading and its charts: once, or for each day that has a usable minute."""
    window_s = scores._window_s
    end = len(scores.minutes) * window_s
    by_day = end > ONE_PANEL_S
    step = max(DAY_S // window_s, 1) * window_s if by_day else end
    for start in np.arange(0, end, step).tolist():
        markup = _Panels(scores, clock, (start, min(start + step, end)), source).markup()
        if markup:
            yield f"From {clock(start)}" if by_day else "", markup
