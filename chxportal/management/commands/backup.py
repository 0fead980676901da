from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from accounts import stored_secrets
from chxportal import backups
from core import database_name
from market.models import Batch

ADVICE = "Give the venue's settings with --env-file, DATABASE_URL or --data."


class Command(BaseCommand):
    help = "Copies the whole database to a new file. The exchange can be running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--even-if-unused", action="store_true", help="take a database on which no engine host has run"
        )

    def handle(self, *, file: Path, even_if_unused: bool, **options: Any) -> None:
        database = database_name.describe()
        # The release is not checked, because a backup is wanted most just before `migrate`.
        if database_name.is_empty():
            raise CommandError(f"No venue is in the {database}, so nothing was backed up. {ADVICE}")
        if not (Batch.objects.exists() or even_if_unused):
            raise CommandError(
                f"No venue has ever run on the {database}, so nothing was backed up. {ADVICE} "
                "If this is the right database, add --even-if-unused."
            )
        try:
            backups.back_up(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        except backups.BackupError as error:
            raise CommandError(str(error)) from error
        self.stdout.write(f"Backed up to {file}: {file.stat().st_size:,} bytes, from the {database}.")
        if clear := stored_secrets.count().clear:
            self.stderr.write(
                f"The backup holds {clear:,} secrets that are not encrypted, so guard it as you would "
                "passwords. They are encrypted when the web process next starts."
            )
