"""Progress on a terminal."""

from collections.abc import Iterator
from contextlib import contextmanager

from stresskit.progress import listening


@contextmanager
def progress_bar(description: str) -> Iterator[None]:
    """Show the progress of long work on stderr, if that is a terminal."""
    from tqdm import tqdm

    with tqdm(desc=description, leave=False, disable=None, delay=1) as bar:

        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        with listening(show):
            yield
