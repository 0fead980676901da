from argparse import ArgumentParser
from collections import Counter
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.core.validators import validate_email

from chxportal import doctor
from chxportal.doctor.findings import Finding, Level


class Command(BaseCommand):
    help = (
        "Checks the database, Redis, mail, clock, keys and processes, and says what to do about each failure."
    )
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--mail-to", default="", metavar="ADDRESS", help="also send a test message")

    def handle(self, *, mail_to: str, **options: Any) -> None:
        try:
            if mail_to:
                validate_email(mail_to)
        except ValidationError as error:
            raise CommandError("--mail-to needs an e-mail address.", returncode=2) from error
        shown: list[tuple[str, Finding]] = []
        for each in doctor.examine(mail_to):
            if each not in shown:
                shown.append(each)
                self._show(*each)
        counts = Counter(finding.level for _, finding in shown)
        totals = f"Failures: {counts[Level.FAILED]}. Warnings: {counts[Level.WARNING]}."
        self.stdout.write()
        self.stdout.flush()
        if counts[Level.FAILED]:
            raise CommandError(totals)
        self.stdout.write(f"The venue works. {totals}")

    def _show(self, subject: str, finding: Finding) -> None:
        colors = {
            Level.OK: self.style.SUCCESS,
            Level.WARNING: self.style.WARNING,
            Level.FAILED: self.style.ERROR,
        }
        level = colors.get(finding.level, str)(f"{finding.level:8}")
        self.stdout.write(f"{level} {subject:10} {finding.text}")
        if finding.advice:
            self.stdout.write(f"{'':19} {finding.advice}")
        self.stdout.flush()
