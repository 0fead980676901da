import random
from contextlib import suppress
from typing import Any

from django import db
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from core import calendar, clock, process
from core.errors import Refusal
from market.simulation.traders import Simulator

PAUSE_SECONDS = 0.5


class Command(BaseCommand):
    help = "Runs the demo's simulated market."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError(
                "The simulated market runs only in the demo.", returncode=process.DO_NOT_RESTART
            )
        stop = process.stop_event()
        simulator = Simulator(random.Random())
        while not stop.wait(PAUSE_SECONDS):
            try:
                if calendar.session(clock.now()) != "closed":
                    simulator.round()
            except (Refusal, db.Error):
                # The host reports what is down. Simulated orders are not worth sending again.
                db.connection.close()
        with suppress(Refusal):
            simulator.finish()
