"""The app's Celery tasks."""

from celery import shared_task

from feed import services


@shared_task(name="feed.sweep")
def sweep() -> None:
    services.catch_up()
    services.prune()
