"""Run the notebooks whose output can have changed since the last build, and keep their output.

A notebook runs again if its code changes, if any file of the project that its kernel imported or
opened changes, or if the environment or the public data at hand does. Editing prose runs nothing.
"""

import functools
import hashlib
import json
import sys
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path
from typing import Any

import nbformat

from stresskit import datasets
from tools import kernels

# The stage cache opens every module to make its key, so modules count only if they are imported.
WATCH = """\
import sys as _sys
_opened = set()
_sys.addaudithook(lambda event, about: event == "open" and _opened.add(str(about[0])))"""
REPORT = """\
import json as _json
_read = [name for name in _opened if not name.endswith((".py", ".pyc"))]
_imported = [vars(module).get("__file__") for module in list(_sys.modules.values()) if module]
print(_json.dumps(_read + list(filter(None, _imported))))"""
SOURCES = ("stresskit", "data", "notebooks")
# Thousands of modules come from these, and are not worth resolving.
LIBRARY_FOLDERS = (sysconfig.get_path("stdlib"), sysconfig.get_path("purelib"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


class Pages:
    """The notebooks of the project at `root`, with their outputs kept in the folder `kept`."""

    def __init__(self, root: Path, kept: Path) -> None:
        self.root = root
        self.kept = kept

    @functools.cached_property
    def _surroundings(self) -> str:
        """What any page may depend on without opening it."""
        libraries = sorted(f"{each.name} {each.version}" for each in metadata.distributions())
        data_files = sorted(str(path) for path in self.root.glob("data/**/*"))
        public = [
            f"{name} {channel}"
            for name in [*datasets.names(), *datasets.CORE]
            for channel in datasets.describe(name).channels or [None]
            if datasets.available(name, channel and [channel])
        ]
        return _digest(repr([sys.version, libraries, data_files, public]).encode())

    def _state(self, notebook: Any, files: list[str]) -> dict[str, Any]:
        """All that decides a notebook's output, given the files that it used."""
        code = [cell.source for cell in kernels.code_cells(notebook)]
        return {
            "code": _digest(repr(code).encode()),
            "surroundings": self._surroundings,
            "files": {
                name: _digest((self.root / name).read_bytes())
                for name in files
                if (self.root / name).is_file()
            },
        }

    def _run(self, notebook: Any, folder: Path) -> list[str]:
        """Run it, and give the project's files that it used."""
        with kernels.kernel(folder) as client:
            kernels.outputs_of(WATCH, client)
            kernels.run_cells(notebook, client)
            report = "".join(output.text for output in kernels.outputs_of(REPORT, client))
        names = [name for name in json.loads(report) if not name.startswith(LIBRARY_FOLDERS)]
        own = set()
        for name in names:
            path = (folder / name).resolve()
            if any(path.is_relative_to(self.root / part) for part in SOURCES):
                own.add(path.relative_to(self.root).as_posix())
        return sorted(own)

    def update(self, path: Path) -> bool:
        """Keep a notebook with current output, and say whether it had to run."""
        notebook = nbformat.read(path, 4)
        target = self.kept / path.relative_to(self.root)
        before = nbformat.read(target, 4) if target.exists() else None
        state = before.metadata.get("state") if before else None
        outdated = state is None or state != self._state(notebook, list(state["files"]))
        if outdated:
            began = time.perf_counter()
            try:
                used = self._run(notebook, path.parent)
            except kernels.CellError as error:
                raise kernels.CellError(f"{path} failed:\n{error}") from None
            state = self._state(notebook, used)
            print(f"Ran {path.parent.name}/{path.stem} in {time.perf_counter() - began:.0f} s")
        else:
            pairs = zip(kernels.code_cells(notebook), kernels.code_cells(before), strict=True)
            for cell, earlier in pairs:
                cell.outputs = earlier.outputs
        notebook.metadata["state"] = state
        if notebook != before:  # Sphinx reads a page again if this file is newer.
            target.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(notebook, target)
        return outdated

    def update_all(self, jobs: int) -> list[BaseException]:
        """Update every notebook, so many at a time, and give the errors of those that failed."""
        # Chapters take turns. Two pages of one, run at once, would both compute what they share.
        paths = sorted(self.root.glob("notebooks/*/*.ipynb"), key=lambda path: path.parts[::-1])
        with ThreadPoolExecutor(jobs) as pool:
            updates = [pool.submit(self.update, path) for path in paths]
        errors = [update.exception() for update in updates]
        return [error for error in errors if error]
