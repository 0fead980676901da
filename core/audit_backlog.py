"""Audit rows that are too many to chain in one transaction.

Every audited action waits for the end of the trail, which 100,000 rows would hold for many seconds. So they
are committed with their change as a backlog, and then moved into the trail a batch at a time. Each batch is
deleted in the transaction that chains it, so a crash neither loses nor repeats one.
"""

import math
import time
from collections.abc import Sequence
from datetime import timedelta
from types import SimpleNamespace

from django.db import connection, transaction
from django.utils import timezone

from core import audit, audit_batch, bulk
from core.actor import Named
from core.models import AuditBacklog
from core.tables import progress

CHANGES_PER_BATCH = 500
CHAINING = "Adding to the audit trail"
# The longest time between the looks of a writer that has waited for one batch.
SQLITE_PAUSE_SECONDS = 0.01
# For this long after another connection has written, more writers are expected.
SQLITE_BUSY_SECONDS = 1.0
# By then the process that made a backlog has chained it, unless it died.
ABANDONED_AFTER = timedelta(minutes=2)
BATCHES_PER_SWEEP = 20
# For one transaction, if the server has it. The default takes a twentieth of a load's time.
FASTER_COMPRESSION = (
    "SELECT set_config(name, 'lz4', true) FROM pg_settings "
    "WHERE name = 'default_toast_compression' AND 'lz4' = ANY(enumvals)"
)


def batches(actor: Named, changes: Sequence[audit.Change]) -> list[AuditBacklog]:
    """The changes as backlog rows, to be saved in the transaction that makes them."""
    return [
        AuditBacklog(
            actor=actor.name,
            user_id=actor.user_id,
            acting_for=actor.firm_id,
            changes=audit_batch.encode(changes[start : start + CHANGES_PER_BATCH]),
        )
        for start in range(0, len(changes), CHANGES_PER_BATCH)
    ]


def save(backlog: Sequence[AuditBacklog]) -> None:
    """Stores what `batches` made. Call it in the transaction that makes the changes."""
    if backlog and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(FASTER_COMPRESSION)
    for batch in backlog:
        batch.at = timezone.now()
    bulk.Insert(AuditBacklog, backlog).run()


def chain(max_batches: int | None = None) -> None:
    """Moves the backlog into the trail, oldest first, and lets other writers in between the batches."""
    waiting = list(AuditBacklog.objects.order_by("pk").values_list("pk", flat=True)[:max_batches])
    turns = _SqliteTurns() if connection.vendor == "sqlite" else None
    for done, pk in enumerate(waiting, 1):
        _chain_batch(pk, is_last=done == len(waiting))
        progress.report(CHAINING, done * CHANGES_PER_BATCH, len(waiting) * CHANGES_PER_BATCH)
        if turns:
            turns.let_others_in()


def _chain_batch(pk: int, *, is_last: bool) -> None:
    with bulk.binary_cursor() as cursor:
        cursor.execute(
            "SELECT actor, user_id, acting_for, changes FROM core_auditbacklog WHERE id = %s", [pk]
        )
        batch = cursor.fetchone()
    if batch is None:
        return
    ready = audit_batch.Batch(SimpleNamespace(name=batch[0], user_id=batch[1], firm_id=batch[2]), batch[3])
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "postgresql" and not is_last:
            # A power cut would only put the batch back in the backlog. Any later commit makes it safe too.
            cursor.execute("SET LOCAL synchronous_commit = off")
        head = audit.lock()
        cursor.execute("DELETE FROM core_auditbacklog WHERE id = %s", [pk])
        if cursor.rowcount:  # or another process got there first
            ready.append_to(head)


class _SqliteTurns:
    """SQLite has no queue for its lock. Writers that wait look again every so often, and must find it free.

    It is free while each batch is made ready, which lets a first writer in after a few looks. From then on a
    pause after each batch lets them in at once. Pausing for nobody would double the time of a load.
    """

    def __init__(self) -> None:
        self._version = self._data_version()
        self._seen_at = -math.inf

    @staticmethod
    def _data_version() -> int:
        """A number that changes whenever another connection commits."""
        with connection.cursor() as cursor:
            cursor.execute("PRAGMA data_version")
            return cursor.fetchone()[0]

    def let_others_in(self) -> None:
        if (version := self._data_version()) != self._version:
            self._version, self._seen_at = version, time.monotonic()
        if time.monotonic() - self._seen_at < SQLITE_BUSY_SECONDS:
            time.sleep(SQLITE_PAUSE_SECONDS)


def sweep() -> None:
    """Carries on with a backlog whose process has died."""
    if AuditBacklog.objects.filter(at__lt=timezone.now() - ABANDONED_AFTER).exists():
        chain(BATCHES_PER_SWEEP)
