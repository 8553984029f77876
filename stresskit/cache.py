"""A disk cache for costly pure functions.

An entry is keyed by the arguments, by the source of the function's module and of every module
of ours that it imports, and by the libraries' versions. It can therefore never be stale, and
the folder can be deleted at any time.
"""

import ast
import contextlib
import functools
import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

_LIBRARIES = ("numpy", "pandas", "scikit-learn", "scipy")
_ROOT = Path(__file__).parent.parent


def cache_folder() -> Path:
    """`$STRESSKIT_CACHE`, or the platform's cache folder. It holds `data/` and `stages/`."""
    if folder := os.environ.get("STRESSKIT_CACHE"):
        return Path(folder).expanduser()
    import pooch

    return Path(pooch.os_cache("stresskit"))


def _sources(module: str, found: dict[str, bytes]) -> dict[str, bytes]:
    """Add to `found` the source of `module` and of all that it imports from this package."""
    stem = _ROOT.joinpath(*module.split("."))
    path = next((p for p in (stem.with_suffix(".py"), stem / "__init__.py") if p.is_file()), None)
    if path and module.startswith("stresskit.") and module not in found:
        found[module] = path.read_bytes()
        for node in ast.walk(ast.parse(found[module])):
            if isinstance(node, ast.ImportFrom) and node.module:
                for name in (node.module, *(f"{node.module}.{a.name}" for a in node.names)):
                    _sources(name, found)
    return found


@functools.cache
def code_version(module: str) -> str:
    versions = [metadata.version(library) for library in _LIBRARIES]
    return hashlib.sha256(
        repr((sorted(_sources(module, {}).items()), versions)).encode()
    ).hexdigest()


def cached(function: Callable[P, T]) -> Callable[P, T]:
    """Keep `function`'s results on disk, unless `STRESSKIT_NO_CACHE=1`.

    Arguments must be plain data. For a user's function or estimator, whose source the key
    cannot see, call `function.__wrapped__`.
    """

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        import joblib

        if os.environ.get("STRESSKIT_NO_CACHE") == "1":
            return function(*args, **kwargs)
        key = joblib.hash((code_version(function.__module__), args, kwargs))
        path = cache_folder() / "stages" / function.__name__ / key
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            return pickle.loads(path.read_bytes())
        value = function(*args, **kwargs)
        with contextlib.suppress(OSError):  # A read-only or full disk only costs time.
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
                pickle.dump(value, file)
            Path(file.name).replace(path)
        return value

    return wrapper
