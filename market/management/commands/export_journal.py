from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from core.errors import Refusal
from market import startup
from market.maintenance import export_journal
from market.transport import shards


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError("give a date such as 2013-11-27") from None


class Command(BaseCommand):
    help = "Prints one trading day of a shard's journal as a script for `python -m engine`."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("day", type=_day, metavar="DATE")
        parser.add_argument("--shard", type=int, default=shards.FIRST, metavar="N")

    def handle(self, *, day: date, shard: int, **options: Any) -> None:
        startup.check_database()
        try:
            for line in export_journal.lines(shard, day):
                self.stdout.write(line.decode())
        except Refusal as error:
            raise CommandError(str(error)) from error
