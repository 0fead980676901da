import random
from typing import Any

from django import db
from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from accounts.actors import SYSTEM
from core import process
from gateway import services
from gateway.models import Connection
from gateway.simulated_broker import SENDER, SimulatedBroker


def _fills(qty: int) -> int:
    return random.choices((qty, qty // 2, 0), (7, 2, 1))[0]


class Command(BaseCommand):
    help = "Runs the demo's simulated routing broker and away market."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, required=True, help="the gateway's, on this machine")

    def handle(self, port: int, **options: Any) -> None:
        if not settings.DEMO:
            raise CommandError(
                "The simulated away market runs only in the demo.", returncode=process.DO_NOT_RESTART
            )
        stop = process.stop_event()
        brokers = Connection.objects.filter(is_broker=True)
        connection = brokers.filter(sender=SENDER, target="CHX").first() or Connection(
            sender=SENDER, is_broker=True, enabled=not brokers.exists()
        )
        password = services.new_password(connection)
        services.save(SYSTEM, connection)
        db.connection.close()
        host = "127.0.0.1" if settings.FIX_HOST == "0.0.0.0" else settings.FIX_HOST
        SimulatedBroker((host, port), password, _fills).run(stop)
