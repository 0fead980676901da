"""The Celery tasks that deliver the outbox and sweep up after it."""

from celery import shared_task

from core import audit_backlog, mail, outbox, outbox_threads
from core.models import OutboxRow


@shared_task(name="core.deliver")
def deliver(row_id: int) -> None:
    if OutboxRow.objects.filter(pk=row_id, topic__in=outbox.slow_topics()).exists():
        outbox_threads.wake()
    else:
        outbox.deliver(row_id)


@shared_task(name="core.sweep_outbox")
def sweep_outbox() -> None:
    outbox_threads.wake()
    outbox.sweep(skip=outbox.slow_topics())
    mail.erase_refused()
    audit_backlog.sweep()
