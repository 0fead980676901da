"""`manage.py`, and `chxportal` once installed: Django's commands, and `demo`, `serve` and `web`."""

import os
import sys
from pathlib import Path

from chxportal import folder
from chxportal.launch import env_file
from core import process

HELP = """\
Running the exchange:
    demo     every process, with sample data and a clock that can be moved
    serve    every process, for real use
    web, worker, beat, engine_host, projector, gateway    one process alone
Any command takes --data DIR, the data folder (default: var/data, or var/demo for the demo),
and --env-file FILE, the venue's settings. `doctor` checks a venue, and says what to mend.
"""
NEEDS_A_FOLDER = ("migrate", "create_operator", "load", "restore")
# Without the venue's settings these would work on another database and succeed, so they name theirs.
NAMES_ITS_DATABASE = (
    "changepassword",
    "confirm_user",
    "load",
    "migrate",
    "reset_two_factor",
    "reshard",
    "restore",
    "skip_ids",
    "verify_audit",
    "verify_journal",
)


def _take_option(arguments: list[str], option: str, needs: str) -> str | None:
    """Removes an option and returns its value. Settings depend on it, so Django must not see it first."""
    for place, argument in enumerate(arguments):
        if argument.startswith(f"{option}="):
            return arguments.pop(place).partition("=")[2]
        if argument == option:
            if place + 1 == len(arguments):
                sys.exit(f"{option} needs {needs}.")
            del arguments[place]
            return arguments.pop(place)
    return None


def _load_env_file(arguments: list[str]) -> None:
    """Sets the file's variables. Those already set win, so that one command can name another database."""
    if (path := _take_option(arguments, "--env-file", "a file")) is None:
        return
    try:
        variables = env_file.read(Path(path))
    except folder.CannotRun as error:
        print(error, file=sys.stderr)
        sys.exit(process.DO_NOT_RESTART)
    for name, value in variables.items():
        if os.environ.setdefault(name, value) != value:
            print(f"{name} is taken from the environment, and not from {path}.", file=sys.stderr)


def main() -> None:
    arguments = sys.argv[1:]
    _load_env_file(arguments)
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "chxportal.settings")
    named = _take_option(arguments, "--data", "a folder") or os.environ.get("CHX_DATA_DIR")
    command = arguments[0] if arguments else "help"
    default = folder.DEFAULT_FOR_DEMO if command in ("demo", "replay") else folder.DEFAULT
    os.environ["CHX_DATA_DIR"] = str(Path(named or default).resolve())

    from django import db
    from django.core.management import CommandError, execute_from_command_line

    from chxportal.launch import commands
    from core import database_name

    try:
        if command in ("demo", "serve", "web"):
            commands.run(command, arguments[1:])
            return
        if command in NEEDS_A_FOLDER and not (
            os.environ.get("DATABASE_URL") and os.environ.get("SECRET_KEY")
        ):
            folder.DataFolder.from_environment().create()
        commands.set_up_django()
        if command in ("help", "--help", "-h") and len(arguments) <= 1:
            print(HELP)
        if command in NAMES_ITS_DATABASE and not {"--help", "-h", "--template"} & set(arguments):
            print(f"Using the {database_name.describe()}.", file=sys.stderr)
        execute_from_command_line([sys.argv[0], *arguments])
    except folder.CannotRun as error:
        sys.exit(str(error))
    except CommandError as error:
        print(error, file=sys.stderr)
        sys.exit(error.returncode)
    except (db.OperationalError, db.ProgrammingError) as error:
        cause = str(error).strip().splitlines()[0]
        sys.exit(
            f"Cannot use the database: {cause}. It is the {database_name.describe()}. "
            "Check DATABASE_URL, --env-file or --data."
        )
