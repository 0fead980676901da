"""What Trading Operations can do about work that is stuck and mail that was refused."""

from django.db import transaction
from django.db.models import QuerySet

from core import audit, mail, outbox
from core.actor import Acting
from core.errors import Conflict, NotFound
from core.models import Mail, OutboxRow

MAX_AT_ONCE = 500


def may_drop(row: OutboxRow) -> bool:
    """Whether staff may drop the row. Not a push to the engine, say, which would differ from the records."""
    topic = outbox.TOPICS.get(row.topic)
    return topic is None or topic.on_drop is not None


def find_row(actor: Acting, row_id: int) -> OutboxRow:
    actor.require_operations()
    return _row(OutboxRow.objects.filter(pk=row_id))


@transaction.atomic
def retry(actor: Acting, row_id: int) -> None:
    row = _lock_idle_row(actor, row_id)
    audit.record(actor, "outbox.retried", f"outbox row {row.pk}", before=_describe(row))
    outbox.retry_now(row)


@transaction.atomic
def drop(actor: Acting, row_id: int, *, reason: str) -> None:
    row = _lock_idle_row(actor, row_id)
    require_may_drop(row)
    audit.record(actor, "outbox.dropped", f"outbox row {row.pk}", before=_describe(row), why=reason)
    if (topic := outbox.TOPICS.get(row.topic)) and topic.on_drop:
        topic.on_drop(row.payload)
    row.delete()


def require_may_drop(row: OutboxRow) -> None:
    if not may_drop(row):
        raise Conflict(
            "Only mail can be dropped. This work carries out a change that is already on record, "
            "so it is retried until it is done."
        )


@transaction.atomic
def send_again(actor: Acting, mail_id: int | None = None) -> int:
    """Queues one refused message, or with no id the newest MAX_AT_ONCE. Returns how many."""
    actor.require_operations()
    audit.lock()
    refused = mail.refused() if mail_id is None else mail.refused().filter(pk=mail_id)
    messages = list(refused[:MAX_AT_ONCE])
    if not messages:
        raise NotFound("There is no such refused mail. It may have been sent again, or erased.")
    changes = [audit.Change("mail.sent_again", f"mail {each.pk}", before=_heading(each)) for each in messages]
    audit.record_all(actor, changes)
    for message in messages:
        mail.send_again(message)
    return len(messages)


def _row(rows: QuerySet[OutboxRow]) -> OutboxRow:
    row = rows.first()
    if row is None:
        raise NotFound("That work is no longer waiting. It has been done or dropped.")
    return row


def _lock_idle_row(actor: Acting, row_id: int) -> OutboxRow:
    actor.require_operations()
    audit.lock()
    row = _row(OutboxRow.objects.select_for_update().filter(pk=row_id))
    if row.is_running:
        raise Conflict("A worker is trying it at this moment. Wait for the result.")
    return row


def _heading(message: Mail) -> dict[str, object]:
    return {"to": message.to, "subject": message.subject, "failure": message.failure}


def _describe(row: OutboxRow) -> dict[str, object]:
    described = {"topic": row.topic, "attempts": row.attempts, "error": row.last_error}
    message = Mail.objects.filter(pk=row.payload["id"]).first() if row.topic == mail.TOPIC else None
    return described | (_heading(message) if message else {"payload": row.payload})
