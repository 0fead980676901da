"""The app's Celery tasks."""

from celery import shared_task

from surveillance import detection


@shared_task(name="surveillance.examine_trades")
def examine_trades() -> None:
    detection.catch_up()
