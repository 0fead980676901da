from typing import Any

from django.core.management.base import BaseCommand, CommandError

from core import process
from market.host import loop
from market.journal import JournalError


class Command(BaseCommand):
    help = "Runs the engine host, which owns the books."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        try:
            loop.run(process.stop_event())
        except JournalError as error:
            raise CommandError(str(error), returncode=process.DO_NOT_RESTART) from error
