"""The app's Celery tasks."""

from celery import shared_task

from surveillance import detection, ledger


@shared_task(name="surveillance.examine_trades")
def examine_trades() -> None:
    ledger.catch_up()
    detection.catch_up()
