"""Public data sets, each loaded as a `Study`.

Files are looked for in `$STRESSKIT_DATA`, then in the user's cache, and are then downloaded from
the publisher, unless `STRESSKIT_OFFLINE=1`. Every file is checked against its SHA-256.
"""

import sys
from collections.abc import Iterable, Mapping

from stresskit.cache import cached
from stresskit.datasets import (
    _autosense,
    _bidmc,
    _cstress_model,
    _drivedb,
    _gudb,
    _mitdb,
    _mmash,
    _noneeg,
    _nurse,
    _office_tasks,
    _stress_predict,
    _wearable_exercise,
    _wearable_stress,
    _welltory,
    _wesad,
)
from stresskit.datasets._download import absent, download_size, obtain, users_files
from stresskit.datasets._office_tasks import SLOT_START_S
from stresskit.datasets._registry import Annotations, Dataset, Paths, data_folder
from stresskit.datasets._transfer import Client
from stresskit.errors import DataUnavailableError, StresskitError, check_choice
from stresskit.recording import Study

__all__ = ["annotations", "available", "describe", "fetch", "load", "names"]

_DATASETS = {
    dataset.name: dataset
    for dataset in (
        _wearable_stress.DATASET,
        _wearable_exercise.DATASET,
        _stress_predict.DATASET,
        _noneeg.DATASET,
        _gudb.DATASET,
        _mmash.DATASET,
        _welltory.DATASET,
        _autosense.DATASET,
        _cstress_model.DATASET,
        _mitdb.DATASET,
        _bidmc.DATASET,
        _office_tasks.DATASET,
        _nurse.DATASET,
        _drivedb.DATASET,
        _wesad.DATASET,
        _wesad.ON_THE_WRIST,
    )
}

# One person of a large set, whose raw signals a lesson shows.
_EXCERPTS = {
    "bidmc/09": _bidmc.DATASET.only("bidmc_09_Signals"),
    "stress-predict/S05": _stress_predict.DATASET.only("/S05/", _stress_predict.LABELS),
}

# What `make book` fetches, as channels by set: real signals for every chapter. None is all.
CORE: dict[str, tuple[str, ...] | None] = {
    "gudb": None,
    "noneeg": None,
    "wearable-stress": ("hr", "beats"),
    "stress-predict": ("hr", "beats"),
    "autosense": None,
    "cstress-model": None,
    "mmash": None,
    "welltory": None,
    **dict.fromkeys(_EXCERPTS),
}


def names() -> list[str]:
    """The data sets' names. `load` takes all but "cstress-model", which holds no recording."""
    return list(_DATASETS)


def downloadable() -> list[str]:
    """The names of the sets that can be fetched: all but those of which users bring a copy."""
    return [name for name, dataset in _DATASETS.items() if not dataset.own_copy]


def describe(name: str) -> Dataset:
    """What a data set is, without loading it: its `title`, `licence`, `citation` and `channels`."""
    if name in _EXCERPTS:
        return _EXCERPTS[name]
    check_choice("data set", name, _DATASETS)
    return _DATASETS[name]


def available(name: str, channels: Iterable[str] | None = None) -> bool:
    """Whether the files are on disk, so that `load` would download nothing.

    Their checksums are not checked until they are loaded.
    """
    dataset = describe(name)
    return bool(users_files(dataset)) if dataset.own_copy else not absent(dataset, channels)


def fetch(name: str, channels: Iterable[str] | None = None) -> None:
    """Download whatever is absent, without reading it. `channels` are as in `load`."""
    obtain(describe(name), channels)


def fetch_each(wanted: Mapping[str, Iterable[str] | None]) -> list[str]:
    """Fetch these channels of these sets, going on after a failure, and name those that failed."""
    size = sum(download_size(describe(name), each)[0] for name, each in wanted.items())
    if size:
        print(f"{size / 1e6:.1f} MB of public data to download.", file=sys.stderr)
    client = Client()
    missing = []
    for name, channels in wanted.items():
        try:
            obtain(describe(name), channels, client)
        except DataUnavailableError as error:
            print(error, file=sys.stderr)
            missing.append(name)
    return missing


@cached
def _read(name: str, paths: Paths, channels: list[str]) -> Study:
    return describe(name).read(paths, frozenset(channels))


def load(name: str, channels: Iterable[str] | None = None) -> Study:
    """Load a data set, downloading what these channels need if it is absent.

    `name` is one of `names()`. `channels` are keys of `Recording.signals`, or "beats"; by default,
    all that the set has.
    """
    dataset = describe(name)
    chosen = dataset.select(channels)
    paths = obtain(dataset, chosen)
    if dataset.own_copy:  # It has no checksums, so the cache could not tell that a file changed.
        return dataset.read(paths, chosen)
    return _read(name, paths, sorted(chosen))


def annotations(name: str) -> Annotations:
    """The publisher's marks for each person, in seconds, to check a detector against.

    "mitdb" has `r_peaks`, and the starts and ends of `flutter`. "bidmc" has one person's `breaths`
    and another's `breaths_2`. "autosense" has `r_peaks`, which are a program's output, not truth.
    """
    dataset = describe(name)
    if dataset.annotate is None:
        marked = ", ".join(key for key, other in _DATASETS.items() if other.annotate)
        raise StresskitError(f"{name} has no annotations. These do: {marked}.")
    return dataset.annotate(obtain(dataset, dataset.channels[:1]))
