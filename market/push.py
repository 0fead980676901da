"""A push states what the database holds. Sending it twice, late or out of order does no harm."""

from datetime import date

from core import calendar, clock
from market import client, commands, projections, wire
from mtp import staging

SECURITIES_CHANGED = "market.securities_changed"
# A newer version got there first, or the day opened meanwhile and the host saw to it.
HARMLESS = ("stale", "intraday")


class PushRefused(Exception):
    pass


def _send(command_list: list[dict]) -> None:
    if command_list:
        for rejection in client.send([wire.entry(command) for command in command_list]).rejections.values():
            if rejection.reason not in HARMLESS:
                raise PushRefused(rejection.text)


def push_groups() -> None:
    """Stages the groups of the next day to open, unless the engine already has them."""
    staging.settle()
    day = calendar.next_day_to_open(clock.now())
    if not commands.is_staged(day, staging.current_version(), client.summary()):
        _send([commands.groups(staging.groups_for(day))])
    # The acknowledgement is in the journal, so it survives this worker.
    projections.catch_up()


def push_securities() -> None:
    summary = client.summary(securities=True)
    _send(commands.missing_securities(date.fromisoformat(summary["day"]), summary))
