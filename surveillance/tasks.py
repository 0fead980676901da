"""The app's Celery tasks."""

from celery import shared_task
from django.conf import settings

from surveillance import detection, ledger


@shared_task(name="surveillance.examine_trades")
def examine_trades() -> None:
    # It ends before the next sweep. Otherwise a backlog, as after an upgrade, would fill every worker with
    # sweeps, and hold up pushes and mail.
    ledger.catch_up(seconds=0.8 * settings.SWEEP_SECONDS)
    detection.catch_up()
