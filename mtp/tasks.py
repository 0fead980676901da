"""The app's Celery tasks."""

from celery import shared_task

from mtp import services


@shared_task(name="mtp.warn_of_deadlines")
def warn_of_deadlines() -> None:
    services.warn_of_deadlines()
