from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

import engine
from core import process
from market.host import loop
from market.journal import JournalError


class Command(BaseCommand):
    help = "Runs the engine host, which owns the books."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        if settings.IS_INSTALLED and not engine.COMPILED:
            self.stderr.write("The engine is interpreted, and slower: install again with a C compiler.")
        try:
            loop.run(process.stop_event())
        except JournalError as error:
            raise CommandError(str(error), returncode=process.DO_NOT_RESTART) from error
