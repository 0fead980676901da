"""The app's Celery tasks."""

from celery import shared_task

from accounts import sweeps


@shared_task(name="accounts.sweep")
def sweep() -> None:
    sweeps.sweep()
