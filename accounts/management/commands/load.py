import sys
from argparse import ArgumentParser
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError

from accounts.actors import SYSTEM
from core import limits
from core.errors import Conflict
from core.tables import loading, progress_bar, table
from core.tables.options import add_options, choices_in, explained
from core.tables.plan import Plan


class Command(BaseCommand):
    help = "Loads firms, accounts or securities from a CSV file or a workbook: every row, or none."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("kind", choices=list(loading.LOADERS))
        parser.add_argument("file", type=Path)
        mode = parser.add_mutually_exclusive_group()
        mode.add_argument("--preview", action="store_true", help="list what it would do, and change nothing")
        mode.add_argument("--template", action="store_true", help="write an empty FILE to fill in")
        parser.add_argument(
            "--end-gone",
            nargs="*",
            metavar="SYMBOL",
            help="after loading a symbol directory, end trading in what is gone from it: all, or these",
        )
        add_options(parser, [each for loader in loading.LOADERS.values() for each in loader.questions])

    def handle(self, *, kind: str, file: Path, preview: bool, template: bool, **options: Any) -> None:
        named = options["end_gone"]
        if named is not None and not loading.LOADERS[kind].end_trading:
            raise CommandError("--end-gone is only for securities.")
        try:
            if template:
                return self._write_template(kind, file)
            with file.open("rb") as source:
                data = source.read(limits.MAX_FILE_BYTES + 1)
        except OSError as error:
            raise CommandError(f"Cannot use {file}: {error.strerror}.") from error
        call_command("migrate", verbosity=0)
        choices = choices_in(options)
        try:
            with (
                progress_bar.shown_on(options.get("stderr") or sys.stderr)
                if options["verbosity"]
                else nullcontext()
            ):
                if named is not None and not preview:  # so that a refusal comes before the load
                    _to_end(loading.preview(SYSTEM, kind, data, choices), named)
                plan = (loading.preview if preview else loading.load)(SYSTEM, kind, data, choices)
            ending = [] if named is None or not preview else _to_end(plan, named)
        except ValidationError as error:
            self._write_notes(error.notes if isinstance(error, loading.Refused) else [])
            raise CommandError("\n".join(["Nothing was loaded.", *explained(error)])) from error
        except Conflict as error:
            raise CommandError(str(error)) from error
        self._report(plan, preview=preview)
        if named is not None and preview:
            self.stdout.write(f"Trading would end in {len(ending):,} of those gone.")
        elif named is not None:
            self._end(kind, plan, named)
        elif plan.gone:
            self._write_notes([plan.advice] if plan.advice else [])
            self.stderr.write("What is gone still trades. To end that, run this again with --end-gone.")

    def _report(self, plan: Plan, *, preview: bool) -> None:
        self._write_notes(plan.notes)
        for step in plan.steps if preview else []:
            verb, summary = "Change" if step.before else "Add", step.summary
            self.stdout.write(f"{verb} {step.noun} {step.name}{f' ({summary})' if summary else ''}")
        for gone in plan.gone:
            self.stdout.write(f"Gone {gone.key} ({gone.name})")
        self.stdout.write(f"{'Preview only' if preview else 'Loaded'}: {plan.outcome}.")

    def _write_notes(self, notes: list[str]) -> None:
        for note in notes:
            self.stderr.write(note)

    def _end(self, kind: str, plan: Plan, named: list[str]) -> None:
        try:
            loading.end_gone(SYSTEM, kind, plan, symbols := _to_end(plan, named))
        except ValidationError as error:
            raise CommandError("\n".join(["The file was loaded.", *error.messages])) from error
        self.stdout.write(f"Trading ends in {len(symbols):,} of those gone.")

    def _write_template(self, kind: str, file: Path) -> None:
        columns = loading.LOADERS[kind].columns
        header = ",".join(column.title for column in columns) + "\r\n"
        with file.open("xb") as output:
            output.write(table.blank_workbook(columns) if file.suffix.lower() == ".xlsx" else header.encode())


def _to_end(plan: Plan, named: list[str]) -> list[str]:
    """The symbols that --end-gone stands for. Nobody may be watching, so a doubtful file needs them named."""
    if named:
        # Not one in mixed case: BCpC in capitals is another company.
        symbols = sorted({symbol.upper() if symbol.islower() else symbol for symbol in named})
        loading.check_gone(plan, symbols)
        return symbols
    if plan.gone and plan.doubts:
        raise ValidationError([*plan.doubts, "If they are really gone, name the symbols after --end-gone."])
    return [gone.key for gone in plan.gone]
