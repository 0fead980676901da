import os
import warnings
from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand

from chxportal.celery import app
from chxportal.management.worker_watchdog import Watchdog
from market import startup


class Command(BaseCommand):
    help = "Runs a Celery worker, which pushes groups and sends mail and webhooks. Any number may run."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--concurrency", type=int, choices=range(1, 65), default=2, metavar="1..64")

    def handle(self, *, concurrency: int, **options: Any) -> None:
        startup.wait_for_database()
        startup.log_start("worker")
        os.environ["CELERY_SKIP_CHECKS"] = "1"
        warnings.filterwarnings("ignore", "You're running the worker with superuser")
        app.steps["consumer"].add(Watchdog)
        alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
        app.start(["--quiet", "worker", f"--concurrency={concurrency}", *alone])
