"""The errors that stresskit raises on purpose. Each message names the cause."""

from collections.abc import Iterable

__all__ = ["DataUnavailableError", "StresskitError"]


class StresskitError(ValueError):
    """Input that stresskit cannot use."""


class DataUnavailableError(StresskitError):
    """A public data set is neither on disk nor downloadable."""


def check_choice(what: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a name that is not one of `choices`, and list them."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise StresskitError(f"Unknown {what} {value!r}. Choose from: {', '.join(choices)}.")
