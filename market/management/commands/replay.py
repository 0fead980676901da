import math
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django import db
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from tqdm import tqdm

from core.errors import Refusal
from market.simulation import lobster, playback


class Command(BaseCommand):
    help = "Runs a LOBSTER message file through the engine, and reports how many executions it reproduced."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--live", action="store_true", help="play it into the running demo instead")
        parser.add_argument(
            "--speed", type=float, help="with --live: times real time; 0 is flat out (default: 1)"
        )
        parser.add_argument("--symbol", help="with --live: the security (default: from the file's name)")
        parser.add_argument(
            "--data", metavar="DIR", help="with --live: the demo's folder (default: var/demo)"
        )

    def handle(
        self, *, file: Path, live: bool, speed: float | None, symbol: str | None, **options: Any
    ) -> None:
        if not live and (speed is not None or symbol):
            raise CommandError("--speed and --symbol go with --live.")
        if speed is not None and not (math.isfinite(speed) and speed >= 0):
            raise CommandError("--speed must be 0 or more.")
        try:
            rows = lobster.read(file)
        except lobster.LobsterError as error:
            raise CommandError(str(error)) from error
        if live:
            self._play(rows, (symbol or file.stem.split("_")[0]).upper(), 1 if speed is None else speed)
            return
        with tqdm(total=len(rows), unit=" rows", disable=not options["verbosity"]) as bar:
            report = lobster.replay(rows, on_progress=bar.update)
        self.stdout.write(f"{report.rows:,} rows became {report.commands:,} commands.")
        self.stdout.write(f"Reproduced {report.reproduced:,} of {report.executions:,} executions.")

    def _play(self, rows: list[lobster.Row], symbol: str, speed: float) -> None:
        if not settings.DEMO:
            raise CommandError(f"{settings.DATA.path} is not a demo's folder. Name the demo's with --data.")
        try:
            steps = playback.prepare(rows, symbol)
            self.stdout.write(f"Watch it at /console/?symbol={symbol}")
            with tqdm(total=len(steps), unit=" commands") as bar:
                playback.play(steps, symbol, speed=speed, on_progress=bar.update)
        except ValidationError as error:
            raise CommandError(
                f"{symbol} cannot be a symbol. Name one with --symbol. {error.messages[0]}"
            ) from error
        except (Refusal, db.Error) as error:
            raise CommandError(f"The demo in {settings.DATA.path} did not take it: {error}") from error
        except KeyboardInterrupt:
            self.stdout.write("Stopped.")
        else:
            self.stdout.write(f"Played {len(steps):,} commands into {symbol}.")
