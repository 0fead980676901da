"""Audit rows that are too many to chain in one transaction.

Every audited action waits for the end of the trail, which 100,000 rows would hold for many seconds. So they
are committed with their change as a backlog, and then moved into the trail a batch at a time. Each batch is
deleted in the transaction that chains it, so a crash neither loses nor repeats one.
"""

import json
import time
from collections.abc import Sequence
from datetime import timedelta
from types import SimpleNamespace

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, transaction
from django.utils import timezone

from core import audit
from core.actor import Named
from core.models import AuditBacklog

CHANGES_PER_BATCH = 500
# SQLite has no queue for its lock. Writers that wait look again every so often, and must find it free.
SQLITE_PAUSE_SECONDS = 0.05
# By then the process that made a backlog has chained it, unless it died.
ABANDONED_AFTER = timedelta(minutes=2)
BATCHES_PER_SWEEP = 20


def batches(actor: Named, changes: Sequence[audit.Change]) -> list[AuditBacklog]:
    """The changes as backlog rows, to be saved in the transaction that makes them."""
    made = []
    for start in range(0, len(changes), CHANGES_PER_BATCH):
        batch = [vars(change) for change in changes[start : start + CHANGES_PER_BATCH]]
        made.append(
            AuditBacklog(
                actor=actor.name,
                user_id=actor.user_id,
                acting_for=actor.firm_id,
                changes=json.dumps(batch, cls=DjangoJSONEncoder),
            )
        )
    return made


def chain(max_batches: int | None = None) -> None:
    """Moves the backlog into the trail, oldest first, and lets other writers in between the batches."""
    for pk in list(AuditBacklog.objects.order_by("pk").values_list("pk", flat=True)[:max_batches]):
        _chain_batch(pk)
        if connection.vendor == "sqlite":
            time.sleep(SQLITE_PAUSE_SECONDS)


def _chain_batch(pk: int) -> None:
    batch = AuditBacklog.objects.filter(pk=pk).first()
    if batch is None:
        return
    changes = [audit.Change(**each) for each in json.loads(batch.changes)]
    actor = SimpleNamespace(name=batch.actor, user_id=batch.user_id, firm_id=batch.acting_for)
    with transaction.atomic():
        audit.lock()
        if batch.delete()[0]:  # or another process got there first
            audit.record_all(actor, changes)


def sweep() -> None:
    """Carries on with a backlog whose process has died."""
    if AuditBacklog.objects.filter(at__lt=timezone.now() - ABANDONED_AFTER).exists():
        chain(BATCHES_PER_SWEEP)
