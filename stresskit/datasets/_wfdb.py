"""Records in PhysioNet's format."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from stresskit.datasets._registry import Paths


@contextmanager
def side_by_side(paths: Paths) -> Iterator[Path]:
    """A folder with all these files, as WFDB wants them. Ours may be split between two folders."""
    with tempfile.TemporaryDirectory() as folder:
        for name, path in paths.items():
            shutil.copyfile(path, Path(folder, name))
        yield Path(folder)
