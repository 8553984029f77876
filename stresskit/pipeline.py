"""Run a recipe's stages up to the table of labelled windows."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from stresskit import normalize
from stresskit.errors import StresskitError
from stresskit.features import Stream, heart_streams, window_features
from stresskit.features._windows import feature_name
from stresskit.labels import CannotLabelError, covered_share, label_windows
from stresskit.recipe import WINDOW_COLUMNS, Recipe
from stresskit.recording import Array, Recording, Study

__all__ = ["extract", "prepare"]

CHANNELS = ("hr", "beats")  # All that a recipe reads of a recording.


def prepare(recipe: Recipe, recording: Recording) -> dict[str, Stream]:
    """One person's streams after the range check, the outlier rule and the scaling.

    Each uses the whole recording and no label. A stream that never varies is a stuck sensor, and
    is dropped.
    """
    prepared = {}
    for name, stream in heart_streams(
        recording, source=recipe.source, valid_bpm=recipe.valid_bpm
    ).items():
        known = stream.values[~np.isnan(stream.values)]
        if known.size and np.ptp(known) > 1e-6:
            values = normalize.handle_outliers(stream.values, recipe.outliers)
            prepared[name] = replace(stream, values=normalize.scale(values, recipe.scaling))
    return prepared


def _task_names(recording: Recording, starts: Array, window_s: float) -> np.ndarray:
    shares = [covered_share([(t.start, t.end)], starts, window_s) for t in recording.tasks]
    names = np.array(["", *(task.name for task in recording.tasks)], dtype=object)
    return names[np.argmax([np.full(len(starts), 0.25), *shares], axis=0)]


def _windows(recipe: Recipe, recording: Recording) -> tuple[pd.DataFrame, str]:
    """One person's windows, and the reason if none of them can be scored."""
    table = window_features(
        prepare(recipe, recording),
        recipe.features,
        duration=recording.duration,
        window_s=recipe.window_s,
        min_coverage=recipe.min_coverage,
    )
    starts, problem = table["start_s"].to_numpy(), ""
    added = {"person": recording.person, "task": _task_names(recording, starts, recipe.window_s)}
    for column, strategy in (("protocol", "protocol"), ("label", recipe.labels)):
        try:
            added[column], problem = (
                label_windows(
                    recording,
                    starts,
                    strategy,
                    threshold=recipe.label_threshold,
                    rests=recipe.rests,
                    window_s=recipe.window_s,
                ),
                "",
            )
        except CannotLabelError as error:
            added[column], problem = np.nan, str(error)
    table = table.assign(**added)[[*WINDOW_COLUMNS, *map(feature_name, recipe.features)]]
    if table.empty:
        problem = "shorter than one window"
    elif not table["usable"].any():
        problem = table["reason"].mode()[0]
    elif not problem and not is_scored(table).any():
        problem = "no window is both usable and labelled"
    return table, problem


def is_scored(windows: pd.DataFrame) -> np.ndarray:
    """Which windows are usable and labelled."""
    return (windows["usable"] & windows["label"].notna()).to_numpy()


@dataclass(frozen=True, eq=False)
class Extraction:
    """A study's windows, the features that it can give, and the people who cannot be scored."""

    windows: pd.DataFrame
    features: list[str]
    skipped: dict[str, str]


def run(recipe: Recipe, study: Study) -> Extraction:
    if not (isinstance(recipe, Recipe) and isinstance(study, Study)):
        raise StresskitError(
            f"Expected a Recipe and then a Study; got {type(recipe).__name__} and "
            f"{type(study).__name__}."
        )
    people = {recording.person: _windows(recipe, recording) for recording in study}
    windows = pd.concat([table for table, _ in people.values()], ignore_index=True)
    return Extraction(
        windows,
        [name for name in map(feature_name, recipe.features) if windows[name].notna().any()],
        {**study.excluded, **{person: why for person, (_, why) in people.items() if why}},
    )


def extract(recipe: Recipe, data: Study | Recording) -> pd.DataFrame:
    """A row per window, before any model sees it.

    The columns are `person`, `start_s`, `task`, `usable`, `reason`, `label` (by the recipe's
    strategy), `protocol` (by the protocol), and the features.
    """
    return run(recipe, Study("", (data,)) if isinstance(data, Recording) else data).windows
