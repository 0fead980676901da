import os
from typing import Any

from django.core.management.base import BaseCommand

from chxportal.celery import app
from market import startup


class Command(BaseCommand):
    help = "Runs Celery beat, which starts the sweeps. One is enough, and a second does no harm."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        startup.log_start("beat")
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        # Sweeps need no memory of when they last ran, so there is no schedule file to corrupt.
        app.start(["--quiet", "beat", "--scheduler=celery.beat:Scheduler"])
