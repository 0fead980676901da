"""What the long-running processes share: how they stop, and their garbage collection."""

import gc
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# The exit status of a process that would only fail again if it were restarted.
DO_NOT_RESTART = 78
RARE_COLLECTION_OBJECTS = 1_000_000


def stop_event() -> threading.Event:
    """An event that is set on SIGTERM, Ctrl-C or a closed terminal."""
    stop = threading.Event()
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda *_: stop.set())
    return stop


@contextmanager
def loading() -> Iterator[None]:
    """Pauses garbage collection while modules load, and then exempts them from it.

    They are never garbage, and walking them takes a quarter of the time to start and to exit.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def freeze_gc() -> None:
    """Exempts all that start-up loaded from garbage collection, since walking it is time lost."""
    gc.freeze()
    gc.set_threshold(50_000)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """For work that builds a million objects and no cycles, where looking for some takes a third of the time.

    The collector is not stopped, since the process's other threads go on making garbage.
    """
    usual = gc.get_threshold()
    is_first = usual[0] != RARE_COLLECTION_OBJECTS
    gc.set_threshold(RARE_COLLECTION_OBJECTS)
    try:
        yield
    finally:
        if is_first:
            gc.set_threshold(*usual)
