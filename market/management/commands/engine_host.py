from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand

import engine
from core import process
from market import startup
from market.host import loop
from market.journal import JournalError
from market.transport import shards


class Command(BaseCommand):
    help = "Runs an engine host, which owns a shard's books. A second one for the same shard is a standby."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--shard", type=int, default=shards.FIRST, metavar="N", help="1 to CHX_SHARDS")

    def handle(self, *, shard: int, **options: Any) -> None:
        if shard not in shards.numbers():
            raise startup.refusal(f"--shard must be from 1 to CHX_SHARDS, which is {settings.SHARDS}.")
        if settings.IS_INSTALLED and not engine.COMPILED:
            self.stderr.write("The engine is interpreted, and slower: install again with a C compiler.")
        stop = process.stop_event()
        startup.wait_for_database(stop)
        startup.log_start(f"engine host of shard {shard}")
        try:
            loop.run(stop, shard)
        except (JournalError, shards.WrongSplit) as error:
            raise startup.refusal(error) from error
