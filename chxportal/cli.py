"""`manage.py`, and `chxportal` once installed: Django's commands, and `demo` and `serve`."""

import os
import sys
from pathlib import Path

from chxportal import folder

HELP = """\
Running the exchange:
    demo     every process, with sample data and a clock that can be moved
    serve    every process, for real use
Any command takes --data DIR, the data folder (default: var/data, or var/demo for the demo).
"""
NEEDS_A_FOLDER = ("migrate", "create_operator", "load")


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

    from django.core.management import execute_from_command_line

    from chxportal import launcher

    try:
        if command in ("demo", "serve"):
            launcher.run(command, arguments[1:])
            return
        if command in NEEDS_A_FOLDER:
            folder.DataFolder.from_environment().create()
    except folder.CannotRun as error:
        sys.exit(str(error))
    if command in ("help", "--help", "-h") and len(arguments) <= 1:
        print(HELP)
    execute_from_command_line([sys.argv[0], *arguments])
