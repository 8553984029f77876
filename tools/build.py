"""Build the site into `_build/html`: `python -m tools.build`.

This is `jupyter-book build .`, but it runs two notebooks at a time.
"""

import argparse
import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

import sphinx.builders
from jupyter_book.sphinx import build_sphinx
from sphinx.util.parallel import make_chunks

ROOT = Path(__file__).parent.parent


def _one_by_one(pages: Sequence[str], jobs: int) -> list[list[str]]:
    """Sphinx would run the notebooks in a few large batches, and leave a core idle for minutes."""
    sphinx.builders.make_chunks = make_chunks  # For writing, batches are quicker.
    return [[page] for page in pages]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=ROOT / "_build", help="the build folder")
    parser.add_argument("--jobs", type=int, default=2, help="notebooks to run at a time")
    parser.add_argument(
        "--changed", action="store_true", help="run only the pages that were edited"
    )
    parser.add_argument("--strict", action="store_true", help="fail on any warning")
    parser.add_argument(
        "--outputs", type=Path, help="run no notebook: use what `pytest --keep-outputs` stored here"
    )
    options = parser.parse_args()
    settings = {"external_toc_path": str(ROOT / "_toc.yml"), "latex_individualpages": False}
    if options.outputs:
        settings |= {"nb_execution_mode": "off", "kept_outputs": str(options.outputs.resolve())}
    if not options.changed:
        for folder in ("html", ".doctrees", "jupyter_execute"):
            shutil.rmtree(options.out / folder, ignore_errors=True)
    os.environ["STRESSKIT_OFFLINE"] = "1"  # `make book` has fetched all that can be fetched.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if not options.outputs:
        sphinx.builders.make_chunks = _one_by_one  # type: ignore[assignment]
    outcome = build_sphinx(
        ROOT,
        options.out.resolve() / "html",
        noconfig=True,
        path_config=ROOT / "_config.yml",
        confoverrides=settings,
        warningiserror=options.strict,
        keep_going=True,
        jobs=options.jobs,
    )
    if outcome:
        return 1
    print(f"Open {options.out / 'html' / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
