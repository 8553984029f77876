"""The control that picks a widget's data."""

from collections.abc import Sequence

from stresskit.errors import StresskitError
from stresskit.papers._common import LAB_SETS
from stresskit.recording import Study
from stresskit.widgets._widget import Choice


def data_choice(study: Study | None, names: Sequence[str] = ("simulated", *LAB_SETS)) -> Choice:
    """The user's study if there is one, or else the named data sets."""
    if study is None:
        return Choice("Data", names)
    if not isinstance(study, Study):
        raise StresskitError(f"A widget takes a Study; got {type(study).__name__}.")
    return Choice("Data", {study.name: study})
