"""The audit trail. Each row's digest covers the one before, so no row can change unnoticed."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from datetime import UTC
from typing import Any

import msgspec
from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction

from core import clock, limits
from core.actor import Named
from core.models import AuditFirm, AuditHead, AuditRow

ROWS_PER_BATCH = 2000


class Change(msgspec.Struct, frozen=True, gc=False):
    """What one audit row says was done. A load makes one for each record, so it is a cheap class."""

    action: str
    subject: str
    before: Any = None
    after: Any = None
    why: str = ""
    firm_ids: Iterable[int] = ()  # the firms that it concerns, which may read it


class BrokenChain(Exception):
    """The trail has been altered. The text says where."""


def lock() -> AuditHead:
    """Locks the end of the trail until the commit.

    To avoid deadlock, take it after the MTP lock and before any row's.
    """
    return AuditHead.objects.select_for_update().get_or_create(pk=1)[0]


def record(actor: Named, action: str, subject: str, **details: Any) -> None:
    """Adds a row to the trail.

    Call it in the transaction that makes the change. `details` are the other fields of a Change.
    """
    record_all(actor, [Change(action, subject, **details)])


@transaction.atomic
def record_all(actor: Named, changes: Sequence[Change]) -> None:
    """Adds a row to the trail for each change, in order."""
    head, now = lock(), clock.now()
    rows, firms = [], []
    for change in changes:
        head.number += 1
        row = AuditRow(
            id=head.number,
            at=now,
            actor=actor.name,
            user_id=actor.user_id,
            acting_for=actor.firm_id,
            action=change.action,
            subject=change.subject[: limits.MAX_TITLE_LENGTH],
            before=change.before,
            after=change.after,
            why=change.why,
        )
        firm_ids = set(change.firm_ids)
        head.digest = row.digest = _digest(head.digest, row, firm_ids)
        rows.append(row)
        firms += [AuditFirm(row_id=row.id, firm_id=firm_id) for firm_id in firm_ids]
    AuditRow.objects.bulk_create(rows, ROWS_PER_BATCH)
    AuditFirm.objects.bulk_create(firms, ROWS_PER_BATCH)
    head.save()


def _digest(previous: str, row: AuditRow, firm_ids: Iterable[int]) -> str:
    """A row's digest. Stored digests depend on every detail of this, so it must never change.

    `core.audit_batch` makes the same digest in a faster way.
    """
    at = row.at.astimezone(UTC).isoformat(timespec="microseconds")
    fields = [previous, row.id, at, row.actor, row.user_id, row.acting_for, row.action, row.subject]
    fields += [row.before, row.after, row.why, sorted(firm_ids)]
    # Once through JSON first, so that it is hashed as it will be read back.
    stored = json.loads(json.dumps(fields, cls=DjangoJSONEncoder))
    return hashlib.sha256(json.dumps(stored, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def verify(expected: str = "") -> tuple[int, str]:
    """Checks the whole chain, or raises BrokenChain. Returns the number of rows and the last digest.

    `expected` is a digest that was noted earlier, which some row must have.
    """
    head = AuditHead.objects.first() or AuditHead()
    number, digest, found = 0, "", not expected
    for row in AuditRow.objects.order_by("id").prefetch_related("firms").iterator(ROWS_PER_BATCH):
        number += 1
        if row.id != number:
            raise BrokenChain(f"Audit row {number} is missing.")
        digest = _digest(digest, row, [each.firm_id for each in row.firms.all()])
        if digest != row.digest or (number == head.number and digest != head.digest):
            raise BrokenChain(f"Audit row {number} has been changed.")
        found = found or digest == expected
    if number < head.number:
        raise BrokenChain(f"The audit trail ends at row {number}, but reached row {head.number}.")
    if not found:
        raise BrokenChain(f"No row has the digest {expected}: the trail has been rewritten or cut short.")
    return number, digest
