"""Let an interface follow long work, without the work knowing of it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")
Listener = Callable[[int, int], None]  # Told how many steps are done, and of how many.

_listener: ContextVar[Listener] = ContextVar("listener", default=lambda done, total: None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def progress(steps: Iterable[T], total: int) -> Iterator[T]:
    _listener.get()(0, total)
    for done, step in enumerate(steps, start=1):
        _listener.get()(done, total)
        yield step
