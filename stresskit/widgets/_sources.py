"""The controls that pick a widget's data and person."""

import functools
import os
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from stresskit.errors import DataUnavailableError, StresskitError
from stresskit.io import read_study
from stresskit.papers.studies import LAB_SETS, Data, study_of
from stresskit.recording import Study
from stresskit.widgets._panels import Choice

W = TypeVar("W")
LABELLED = ("simulated", *LAB_SETS, "nurse")


def checked(study: Any) -> Study:
    if not isinstance(study, Study):
        raise StresskitError(f"A widget takes a Study; got {type(study).__name__}.")
    return study


def takes_folder(make: Callable[..., W]) -> Callable[..., W]:
    """Let a widget's first argument, its study, be a study folder's path as well."""

    @functools.wraps(make)
    def wrapper(study: Any = None, *args: Any, **kwargs: Any) -> W:
        is_path = isinstance(study, str | os.PathLike)
        return make(read_study(study) if is_path else study, *args, **kwargs)

    return wrapper


def data_choice(study: Study | None, names: Sequence[str] = LABELLED) -> Choice:
    """The user's study if there is one, or else the named data sets."""
    return Choice("Data", names if study is None else {checked(study).name: study})


def person_choice(on_site: int = 4, load: Callable[[Data], Study] = study_of) -> Choice:
    """The people of the control `data`. The website offers the first `on_site`."""

    def people(data: Data) -> list[str]:
        try:
            return load(data).people
        except DataUnavailableError:
            return ["–"]

    return Choice("Person", people, on_site=on_site)


def recording_choice(study: Study, *channels: str, on_site: int = 3) -> Choice:
    """For a widget of one study: its recordings with one of `channels`, "beats" or "reports"."""
    people = {}
    for recording in checked(study):
        if any(name in recording.signals or getattr(recording, name, None) for name in channels):
            people[recording.person] = recording
    if not people:
        raise StresskitError(f"This widget needs {' or '.join(channels)}; {study.name!r} has none.")
    return Choice("Person", people, on_site=on_site)
