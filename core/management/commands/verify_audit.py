from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from core import audit


class Command(BaseCommand):
    help = "Checks that no row of the audit trail has been changed, removed or put in."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--expect", default="", metavar="DIGEST", help="a digest from an earlier run")

    def handle(self, *, expect: str, **options: Any) -> None:
        try:
            count, digest = audit.verify(expect.strip().lower())
        except audit.BrokenChain as error:
            raise CommandError(str(error)) from error
        self.stdout.write(f"The audit trail is whole: {count:,} rows. Last digest: {digest or 'none'}")
