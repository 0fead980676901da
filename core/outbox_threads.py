"""Delivers the outbox's slow topics, such as mail, on threads beside a worker's tasks.

A mail server may take ten minutes to answer. Inside a task that would keep a push to the engine waiting, and
run into Celery's time limit. So the task only wakes a thread and ends. The row stays the promise: if the
process dies, its claim lapses and a sweep finds it.
"""

import logging
import threading
import time
from typing import Any

from celery.signals import worker_process_shutdown
from django import db

from core import outbox

log = logging.getLogger(__name__)

THREADS_PER_PROCESS = 2
STOP_SECONDS = 3
_threads: list[threading.Thread] = []
_stopping = threading.Event()


def wake() -> None:
    """Starts another thread if rows are due, unless all are at work: those go on until none is due."""
    _threads[:] = [thread for thread in _threads if thread.is_alive()]
    if len(_threads) < THREADS_PER_PROCESS and _next_row() is not None:
        thread = threading.Thread(target=_drain, name="outbox", daemon=True)
        thread.start()
        _threads.append(thread)


def _next_row() -> int | None:
    return outbox.due().filter(topic__in=outbox.slow_topics()).values_list("pk", flat=True).first()


def _drain() -> None:
    try:
        while not _stopping.is_set() and (row_id := _next_row()) is not None:
            outbox.deliver(row_id)
    except db.Error as error:
        log.warning("Mail waits for a sweep, because the database failed: %s", error)
    finally:
        db.connection.close()


@worker_process_shutdown.connect
def _stop(**_: Any) -> None:
    """Gives attempts a moment to finish, since one that is cut off may be sent twice."""
    _stopping.set()
    end = time.monotonic() + STOP_SECONDS
    for thread in _threads:
        thread.join(max(0, end - time.monotonic()))
