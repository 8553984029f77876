"""The controls that pick a widget's data and person."""

from collections.abc import Sequence

from stresskit.errors import DataUnavailableError, StresskitError
from stresskit.papers._common import LAB_SETS, Data, study_of
from stresskit.recording import Study
from stresskit.widgets._widget import Choice


def data_choice(study: Study | None, names: Sequence[str] = ("simulated", *LAB_SETS)) -> Choice:
    """The user's study if there is one, or else the named data sets."""
    if study is None:
        return Choice("Data", names)
    if not isinstance(study, Study):
        raise StresskitError(f"A widget takes a Study; got {type(study).__name__}.")
    return Choice("Data", {study.name: study})


def person_choice(on_site: int = 4) -> Choice:
    """The people of the control `data`. The website offers the first `on_site`."""

    def people(data: Data) -> list[str]:
        try:
            return study_of(data).people
        except DataUnavailableError:
            return ["–"]

    return Choice("Person", people, on_site=on_site)
