"""The control that picks one person of a study."""

from stresskit.errors import StresskitError
from stresskit.recording import Study
from stresskit.widgets._widget import Choice


def person_choice(study: Study, *channels: str, on_site: int = 3) -> Choice:
    """The recordings that have one of `channels`, or "beats", or "reports"."""
    if not isinstance(study, Study):
        raise StresskitError(f"A widget takes a Study; got {type(study).__name__}.")
    people = {
        r.person: r for r in study if any(c in r.signals or getattr(r, c, None) for c in channels)
    }
    if not people:
        raise StresskitError(f"This widget needs {' or '.join(channels)}; {study.name!r} has none.")
    return Choice("Person", people, on_site=on_site)
