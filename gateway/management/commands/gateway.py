import socket
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand

from core import process
from gateway import server
from gateway.connections import listening
from market import startup
from market.journal import JournalError


class Command(BaseCommand):
    help = "Runs the FIX gateway. A second one waits to take the first one's place."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--fd", type=int, help=SUPPRESS)  # the supervisor's socket

    def handle(self, *, fd: int | None, **options: Any) -> None:
        stop, tls = process.stop_event(), listening.tls()
        with socket.socket(fileno=fd) if fd else listening.listen(settings.FIX_PORT) as listener:
            startup.wait_for_database(stop)
            startup.log_start("FIX gateway at {}:{}".format(*listener.getsockname()))
            try:
                server.run(listener, tls, stop)
            except JournalError as error:
                raise startup.refusal(error) from error
