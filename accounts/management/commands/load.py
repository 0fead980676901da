from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError

from accounts.actors import SYSTEM
from core import limits
from core.tables import loading, table


class Command(BaseCommand):
    help = "Loads firms, accounts or securities from a CSV or .xlsx file: every row, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(loading.LOADERS))
        parser.add_argument("file", type=Path)
        mode = parser.add_mutually_exclusive_group()
        mode.add_argument("--preview", action="store_true", help="list what it would do, and change nothing")
        mode.add_argument("--template", action="store_true", help="write an empty FILE to fill in")

    def handle(self, *, kind: str, file: Path, preview: bool, template: bool, **options: Any) -> None:
        try:
            if template:
                return self._write_template(kind, file)
            with file.open("rb") as source:
                data = source.read(limits.MAX_FILE_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot use {file}: {error.strerror}.") from error
        call_command("migrate", verbosity=0)
        try:
            plan = (loading.preview if preview else loading.load)(SYSTEM, kind, data)
        except ValidationError as error:
            raise CommandError("\n".join(["Nothing was loaded.", *error.messages])) from error
        for note in plan.table.notes:
            self.stderr.write(note)
        for step in plan.steps if preview else []:
            verb, noun = "Change" if step.before else "Add", step.record._meta.verbose_name
            self.stdout.write(f"{verb} {noun} {step.record} ({step.summary})")
        self.stdout.write(f"{'Preview only' if preview else 'Loaded'}: {plan.outcome}.")

    def _write_template(self, kind: str, file: Path) -> None:
        columns = loading.LOADERS[kind].columns
        header = ",".join(column.title for column in columns) + "\r\n"
        with file.open("xb") as output:
            output.write(table.blank_workbook(columns) if file.suffix.lower() == ".xlsx" else header.encode())
