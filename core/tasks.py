from celery import shared_task

from core import outbox


@shared_task(name="core.deliver")
def deliver(row_id: int) -> None:
    outbox.deliver(row_id)


@shared_task(name="core.sweep_outbox")
def sweep_outbox() -> None:
    outbox.sweep()
