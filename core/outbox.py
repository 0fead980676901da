"""Work that must follow a commit, done at least once by a Celery worker.

The row is the promise. The task sent after the commit only makes it prompt, and a sweep finds
what Redis lost or a killed worker dropped.
"""

import logging
import time
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from celery import current_app
from django.db import transaction
from django.utils import timezone

from core import logs
from core.models import OutboxRow

log = logging.getLogger(__name__)

Handler = Callable[[dict[str, Any]], None]
HANDLERS: dict[str, Handler] = {}
LEASE = timedelta(seconds=60)
LONGEST_BACKOFF_SECONDS = 900
SWEEP_LIMIT = 500
# A mail server that hangs must not keep a worker from other work for long.
SWEEP_SECONDS = 5
# After the broker fails, so that a change with many rows waits for it only once.
QUIET_SECONDS = 2
_broker_failed_at = -QUIET_SECONDS - 1.0


def put(topic: str, payload: dict[str, Any] | None = None) -> OutboxRow:
    row = OutboxRow.objects.create(
        topic=topic, payload=payload or {}, due_at=timezone.now(), request_id=logs.request_id.get()
    )
    transaction.on_commit(partial(_wake_worker, row.pk))
    return row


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
    now = timezone.now()
    rows = OutboxRow.objects.filter(pk=row_id)
    # Moving the due time is the claim: of several workers, one wins.
    if not rows.filter(due_at__lte=now).update(due_at=now + LEASE):
        return
    row = rows.get()
    outer = logs.request_id.set(row.request_id)
    try:
        HANDLERS[row.topic](row.payload)
    except Exception as error:
        log.warning("Outbox row %s (%s) failed and will be retried: %r", row_id, row.topic, error)
        backoff = timedelta(seconds=min(2 ** min(row.attempts, 20), LONGEST_BACKOFF_SECONDS))
        rows.update(attempts=row.attempts + 1, last_error=repr(error), due_at=timezone.now() + backoff)
    else:
        rows.delete()
    finally:
        logs.request_id.reset(outer)


def sweep() -> None:
    due = OutboxRow.objects.filter(due_at__lte=timezone.now()).order_by("due_at")
    end = time.monotonic() + SWEEP_SECONDS
    for row_id in list(due.values_list("pk", flat=True)[:SWEEP_LIMIT]):
        if time.monotonic() > end:
            return
        deliver(row_id)
