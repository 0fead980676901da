"""How far a long piece of work has come, for a progress bar.

The work reports through a context variable, so that neither it nor its callers need know who shows the bar.
"""

from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
ITEMS_PER_REPORT = 1000


class Progress(NamedTuple):
    stage: str  # as its user reads it, such as "Checking the rows"
    done: int = 0
    total: int | None = None  # None if it is not known


Listener = Callable[[Progress], object]
_listener: ContextVar[Listener | None] = ContextVar("progress_listener", default=None)


@contextmanager
def reported_to(listener: Listener) -> Iterator[None]:
    """Sends the progress of the work inside to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(stage: str, done: int = 0, total: int | None = None) -> None:
    if listener := _listener.get():
        listener(Progress(stage, done, total))


def counted(items: Iterable[Item], stage: str, total: int | None = None) -> Iterator[Item]:
    """The items, reporting now and then how many have been taken. `total` defaults to their length."""
    listener = _listener.get()
    if listener is None:
        return iter(items)
    if total is None and isinstance(items, Sized):
        total = len(items)
    return _counted(items, stage, total, listener)


def _counted(items: Iterable[Item], stage: str, total: int | None, listener: Listener) -> Iterator[Item]:
    listener(Progress(stage, 0, total))
    done = 0
    for done, item in enumerate(items, 1):
        yield item
        if not done % ITEMS_PER_REPORT:
            listener(Progress(stage, done, total))
    if done % ITEMS_PER_REPORT:
        listener(Progress(stage, done, total))
