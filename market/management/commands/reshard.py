from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError

from core.errors import Refusal
from market import startup
from market.maintenance import reshard


class Command(BaseCommand):
    help = "Splits the symbols over CHX_SHARDS engine hosts. Stop every process first, after the close."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        startup.check_release()
        try:
            before = reshard.reshard()
        except Refusal as error:
            raise CommandError(str(error)) from error
        self.stdout.write(f"Shards: {before} before, {settings.SHARDS} now. Start a host for each.")
