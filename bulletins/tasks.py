"""The app's Celery tasks."""

from celery import shared_task

from bulletins import services


@shared_task(name="bulletins.sweep")
def sweep() -> None:
    services.sweep()
