"""`manage.py`, and `chxportal` once installed: Django's commands, and `demo`, `serve` and `web`."""

import os
import sys
from pathlib import Path

from chxportal import folder

HELP = """\
Running the exchange:
    demo     every process, with sample data and a clock that can be moved
    serve    every process, for real use
    web, worker, beat, engine_host, projector, gateway    one process alone
Any command takes --data DIR, the data folder (default: var/data, or var/demo for the demo).
"""
NEEDS_A_FOLDER = ("migrate", "create_operator", "load", "restore")


def _take_data_option(arguments: list[str]) -> str | None:
    """Settings depend on the folder, so it is read before Django sees the arguments."""
    for place, argument in enumerate(arguments):
        if argument.startswith("--data="):
            return arguments.pop(place).partition("=")[2]
        if argument == "--data":
            if place + 1 == len(arguments):
                sys.exit("--data needs a folder.")
            del arguments[place]
            return arguments.pop(place)
    return None


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "chxportal.settings")
    arguments = sys.argv[1:]
    named = _take_data_option(arguments) or os.environ.get("CHX_DATA_DIR")
    command = arguments[0] if arguments else "help"
    default = folder.DEFAULT_FOR_DEMO if command in ("demo", "replay") else folder.DEFAULT
    os.environ["CHX_DATA_DIR"] = str(Path(named or default).resolve())

    from django import db
    from django.core.management import CommandError, execute_from_command_line

    from chxportal import launcher

    try:
        if command in ("demo", "serve", "web"):
            launcher.run(command, arguments[1:])
            return
        if command in NEEDS_A_FOLDER and not (
            os.environ.get("DATABASE_URL") and os.environ.get("SECRET_KEY")
        ):
            folder.DataFolder.from_environment().create()
        launcher.set_up_django()
        if command in ("help", "--help", "-h") and len(arguments) <= 1:
            print(HELP)
        execute_from_command_line([sys.argv[0], *arguments])
    except folder.CannotRun as error:
        sys.exit(str(error))
    except CommandError as error:
        print(error, file=sys.stderr)
        sys.exit(error.returncode)
    except (db.OperationalError, db.ProgrammingError) as error:
        sys.exit(
            f"Cannot use the database: {str(error).strip().splitlines()[0]}. Check DATABASE_URL or --data."
        )
