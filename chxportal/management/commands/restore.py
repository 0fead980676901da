from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError

from accounts import stored_secrets
from chxportal import backups
from chxportal.management import restored_ids
from core.models import DemoClock
from market.journal import JournalError, snapshots
from market.maintenance import verify_journal
from market.models import Shard
from market.transport import shards


class Command(BaseCommand):
    help = "Fills an empty database from a backup, then checks its audit trail and journals."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            backups.restore(file)
            call_command("migrate", verbosity=0)
            restored_ids.skip()
            if DemoClock.objects.exists():
                settings.DATA.create()
                settings.DATA.demo_marker.touch()
            call_command("verify_audit", stdout=self.stdout)
            for shard in Shard.objects.values_list("number", flat=True):
                verify_journal.verify(shard, from_snapshot=True)
        except OSError as error:
            raise CommandError(f"Cannot use {error.filename}: {error.strerror}.") from error
        except (backups.BackupError, JournalError, snapshots.Unusable) as error:
            raise CommandError(str(error)) from error
        self.stdout.write(
            f"Restored, with every journal whole. Start with CHX_SHARDS={shards.count_in_database() or 1}."
        )
        if unreadable := stored_secrets.count().unreadable:
            self.stderr.write(stored_secrets.describe_unreadable(unreadable))
