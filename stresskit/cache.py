"""A disk cache for costly pure functions. Its folder can be deleted at any time.

It holds people's heartbeats, so only its owner can read it, and it forgets what goes unused.
An entry is `MARK`, a checksum, and a pickle.
"""

import atexit
import contextlib
import functools
import hashlib
import os
import pickle
import tempfile
import time
from collections.abc import Callable
from datetime import timedelta
from importlib import metadata
from pathlib import Path
from typing import ParamSpec, TypeVar

import joblib

P = ParamSpec("P")
T = TypeVar("T")

MOST_BYTES = 500 * 10**6
LONGEST_UNUSED = timedelta(days=30)
TRIM_EVERY_S = 60
MARK = b"stresskit cache 1\n"  # A file that does not begin so is not ours to remove.
LIBRARIES = ("numpy", "pandas", "scikit-learn", "scipy")


def cache_folder() -> Path:
    """`$STRESSKIT_CACHE`, or the platform's cache folder. It holds `data/` and `stages/`."""
    folder = os.environ.get("STRESSKIT_CACHE")
    if folder:
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("stresskit"))


@functools.cache
def version() -> str:
    """A digest of our source, the public data's checksums and the libraries' versions."""
    root = Path(__file__).parent
    files = sorted([*root.rglob("*.py"), *root.glob("datasets/registry/*")])
    sources = [file.read_bytes() for file in files]
    return joblib.hash((sources, [metadata.version(name) for name in LIBRARIES]))


def _is_entry(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(MARK)) == MARK


def _trim(folder: Path) -> None:
    """Remove the entries that have gone unused for too long, and then the oldest until all fit."""
    with contextlib.suppress(OSError):  # Another process may be doing the same.
        entries = {path: path.stat() for path in folder.iterdir() if _is_entry(path)}
        oldest_kept = time.time() - LONGEST_UNUSED.total_seconds()
        total = 0
        for path in sorted(entries, key=lambda path: entries[path].st_mtime_ns, reverse=True):
            total += entries[path].st_size
            if total > MOST_BYTES or entries[path].st_mtime < oldest_kept:
                path.unlink(missing_ok=True)


@functools.lru_cache(maxsize=1)
def _is_ready(folder: Path, period: int) -> bool:
    """Make the folder, and make it private. It is trimmed once in each `period`, and at exit."""
    try:
        folder.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        folder.mkdir(mode=0o700, exist_ok=True)
        folder.chmod(0o700)
    except OSError:  # A disk that is read-only, or a folder of someone else's, only costs time.
        return False
    _trim(folder)
    atexit.unregister(_trim)
    atexit.register(_trim, folder)
    return True


def _header(pickled: bytes) -> bytes:
    return MARK + hashlib.sha256(pickled).digest()


def _read(path: Path) -> bytes | None:
    """An entry's pickle, or None if the entry is absent or damaged."""
    try:
        with path.open("rb") as file:
            header = file.read(len(_header(b"")))
            pickled = file.read()
        os.utime(path)  # It has been used.
    except OSError:
        return None
    return pickled if header == _header(pickled) else None


def _write(path: Path, pickled: bytes) -> None:
    with contextlib.suppress(OSError):  # A full disk only costs time.
        handle, draft = tempfile.mkstemp(dir=path.parent)  # Which only its owner can read.
        with os.fdopen(handle, "wb") as file:
            file.write(_header(pickled))
            file.write(pickled)
        Path(draft).replace(path)


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Keep `function`'s results on disk, by its arguments and `version`.

    `STRESSKIT_NO_CACHE=1` turns that off. Arguments must be plain data. For a user's function or
    estimator, whose source the key cannot see, call `function.__wrapped__`.
    """

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        if os.environ.get("STRESSKIT_NO_CACHE") == "1":
            return function(*args, **kwargs)
        folder = cache_folder() / "stages"
        if not _is_ready(folder, int(time.monotonic() // TRIM_EVERY_S)):
            return function(*args, **kwargs)
        key = joblib.hash((version(), function.__module__, function.__name__, args, kwargs))
        path = folder / f"{key}.pkl"
        pickled = _read(path)
        if pickled is not None:
            return pickle.loads(pickled)
        result = function(*args, **kwargs)
        _write(path, pickle.dumps(result, protocol=5))  # A read-only array stays so.
        return result

    return wrapper
