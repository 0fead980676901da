from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from chxportal import backups
from market.models import Shard


class Command(BaseCommand):
    help = "Copies the whole database to a new file. The exchange can be running."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        # Not the usual check: a backup is wanted most just before `migrate`.
        Shard.objects.exists()
        try:
            backups.back_up(file)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        except backups.BackupError as error:
            raise CommandError(str(error)) from error
        self.stdout.write(f"Backed up to {file}: {file.stat().st_size:,} bytes.")
