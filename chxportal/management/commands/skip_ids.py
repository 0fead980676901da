from typing import Any

from django.core.management.base import BaseCommand

from chxportal.management import restored_ids
from market import startup


class Command(BaseCommand):
    help = "Skips the ids that a lost history may have used. Run it after a restore by any other tool."
    requires_system_checks = []

    def handle(self, **options: Any) -> None:
        startup.check_release()
        restored_ids.skip()
        self.stdout.write(
            "New requests, groups, bulletins and other records will have ids never used before."
        )
