"""The commands of `manage.py`, with their options and positional arguments."""

import runpy
from argparse import ArgumentParser
from unittest.mock import patch

from django.core.management import get_commands

from .python_api import own_apps

# The launcher takes these before Django sees them.
LAUNCHER_COMMANDS = ["demo", "serve", "web"]


class ParserFound(BaseException):
    """Stops a command as it begins to read its arguments, so that it never runs."""


def _stop(parser, *arguments, **options):
    raise ParserFound(parser)


def _parser_of(command, tree):
    with patch("sys.argv", ["manage.py", command]), patch.object(ArgumentParser, "parse_args", _stop):
        try:
            runpy.run_path(str(tree / "manage.py"), run_name="__main__")
        except ParserFound as found:
            return found.args[0]
    raise AssertionError(f"{command} read no arguments")


def options(listing, tree):
    apps = {app.name for app in own_apps(tree)}
    for command in [*LAUNCHER_COMMANDS, *(name for name, app in get_commands().items() if app in apps)]:
        listing.offer(command)
        actions = _parser_of(command, tree)._actions
        positionals = [each for each in actions if not each.option_strings]
        needed = []
        for action in actions:
            for name in action.option_strings or [f"argument {positionals.index(action) + 1}"]:
                listing.offer(f"{command} {name}")
                listing.offer(*(f"{command} {name} = {choice}" for choice in action.choices or ()))
                if action.required:
                    needed.append(name)
        listing.require(command, needed)
