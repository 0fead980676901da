from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from market import startup
from market.journal import JournalError, snapshots
from market.maintenance import verify_journal
from market.models import Shard


class Command(BaseCommand):
    help = "Replays every journal, and checks each row, its events, the snapshots and the open orders."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--from-snapshot",
            action="store_true",
            help="replay only from the oldest snapshot; earlier rows are still checked for damage",
        )

    def handle(self, *, from_snapshot: bool, **options: Any) -> None:
        startup.check_database()
        for shard in Shard.objects.order_by("number").values_list("number", flat=True):
            try:
                found = verify_journal.verify(shard, from_snapshot=from_snapshot)
            except (JournalError, snapshots.Unusable) as error:
                raise CommandError(str(error)) from error
            reports = (
                "as the reports show" if found.projections_compared else "not compared, since trading goes on"
            )
            self.stdout.write(
                f"The journal of shard {shard} is whole: {found.rows:,} rows, {found.replayed:,} commands "
                f"replayed. Open orders: {found.resting:,}, {reports}."
            )
            if found.earlier_rules:
                self.stdout.write(
                    f"Rows made under earlier rules: {found.earlier_rules:,}. "
                    "They were replayed under those rules, and gave the events that they recorded."
                )
