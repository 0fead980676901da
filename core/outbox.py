"""Work that must follow a commit, done at least once by a Celery worker.

The row is the promise. The task sent after the commit only makes it prompt, and a sweep finds
what Redis lost or a killed worker dropped.
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta
from functools import partial
from typing import Any, NamedTuple

from celery import current_app
from django import db
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from core import logs
from core.errors import Refusal
from core.hook import Hook
from core.models import OutboxRow

log = logging.getLogger(__name__)

Handler = Callable[[dict[str, Any]], None]


class Topic(NamedTuple):
    """A kind of work that the outbox carries."""

    label: str  # for staff, on the outbox page
    deliver: Handler
    # It can wait minutes for another server, so a worker leaves it to core.outbox_threads.
    is_slow: bool = False
    # Records that the work was not done. Without it, staff may not drop a row.
    on_drop: Handler | None = None


# By the name that is stored in each row.
TOPICS: Hook[Topic] = Hook()
LEASE = timedelta(seconds=60)
MAX_BACKOFF_SECONDS = 900
SWEEP_LIMIT = 500
# Rows that fail slowly must not keep a worker from other work for long.
SWEEP_SECONDS = 5
# After the broker fails, so that a change with many rows waits for it only once.
QUIET_SECONDS = 2
_broker_failed_at = -QUIET_SECONDS - 1.0


class Failed(Exception):
    """From a handler: the attempt failed, and the text says why in words that staff can read."""


class Postponed(Exception):
    """From a handler: try again after `wait`. Nothing is wrong with the venue, so no attempt is counted."""

    def __init__(self, text: str, wait: timedelta) -> None:
        super().__init__(text)
        self.wait = wait


def slow_topics() -> list[str]:
    return [name for name, topic in TOPICS.items() if topic.is_slow]


def put(topic: str, payload: dict[str, Any] | None = None) -> OutboxRow:
    """Promises work that will be done once the present transaction commits."""
    row = OutboxRow.objects.create(
        topic=topic, payload=payload or {}, due_at=timezone.now(), request_id=logs.request_id.get()
    )
    transaction.on_commit(partial(_wake_worker, row.pk))
    return row


def retry_now(row: OutboxRow) -> None:
    """Makes a row due at once, in place of its back-off."""
    OutboxRow.objects.filter(pk=row.pk).update(due_at=timezone.now(), claimed_at=None)
    transaction.on_commit(partial(_wake_worker, row.pk))


def _wake_worker(row_id: int) -> None:
    global _broker_failed_at
    if time.monotonic() - _broker_failed_at < QUIET_SECONDS:
        return
    try:
        current_app.send_task("core.deliver", args=[row_id], ignore_result=True)
    except Exception as error:  # The change is committed, so no broker fault may fail the page.
        _broker_failed_at = time.monotonic()
        log.warning("Outbox row %s waits for a sweep: %s", row_id, error)


def deliver(row_id: int) -> None:
    """Makes one attempt at a row, if it is due and no other worker has it."""
    now = timezone.now()
    rows = OutboxRow.objects.filter(pk=row_id)
    # Moving the due time is the claim: of several workers, one wins.
    if not rows.filter(due_at__lte=now).update(due_at=now + LEASE, claimed_at=now):
        return
    row = rows.first()
    if row is None:
        return
    outer = logs.request_id.set(row.request_id)
    try:
        topic = TOPICS[row.topic]
        with _renewing(rows) if topic.is_slow else nullcontext():
            topic.deliver(row.payload)
    except Postponed as delay:
        rows.update(last_error=str(delay), due_at=timezone.now() + delay.wait, claimed_at=None)
    except Exception as error:
        cause = str(error) if isinstance(error, Refusal | Failed) else repr(error)
        log.warning("Outbox row %s (%s) failed and will be retried: %s", row_id, row.topic, cause)
        due_at = timezone.now() + timedelta(seconds=min(2 ** min(row.attempts, 20), MAX_BACKOFF_SECONDS))
        rows.update(attempts=row.attempts + 1, last_error=cause, due_at=due_at, claimed_at=None)
    else:
        rows.delete()
    finally:
        logs.request_id.reset(outer)


@contextmanager
def _renewing(rows: QuerySet[OutboxRow]) -> Iterator[None]:
    """Keeps the claim on a row for as long as the work takes, so that no other worker starts it again.

    A lease as long as the slowest attempt would do that too, but would leave a killed worker's row waiting.
    """
    done = threading.Event()

    def renew() -> None:
        while not done.wait(LEASE.total_seconds() / 4):
            try:
                rows.update(due_at=timezone.now() + LEASE)
            except db.Error as error:
                log.warning("The claim on an outbox row was not renewed: %s", error)
            finally:
                db.connection.close()

    renewer = threading.Thread(target=renew, name="outbox-lease", daemon=True)
    renewer.start()
    try:
        yield
    finally:
        done.set()
        renewer.join()


def due() -> QuerySet[OutboxRow]:
    return OutboxRow.objects.filter(due_at__lte=timezone.now()).order_by("due_at")


def sweep(*, skip: Collection[str] = ()) -> None:
    """Delivers the rows that are due, other than those of the topics in `skip`."""
    end = time.monotonic() + SWEEP_SECONDS
    for row_id in list(due().exclude(topic__in=skip).values_list("pk", flat=True)[:SWEEP_LIMIT]):
        if time.monotonic() > end:
            return
        deliver(row_id)
