"""Pushes the database's groups, securities and rules to the engine hosts.

A push states what the database holds, so sending it twice, late or out of order does no harm.
"""

from collections.abc import Callable
from datetime import date
from functools import cache
from typing import Any

from core import calendar, clock
from core.errors import OutcomeUnknown, Unavailable
from market.projections import lag
from market.reference import engine_commands
from market.transport import client, messages, shards
from mtp import staging

SECURITIES_CHANGED = "market.securities_changed"
# A newer version got there first, or the day opened meanwhile and the host saw to it.
HARMLESS = ("stale", "intraday")


class PushRefused(Exception):
    pass


def _to_each_shard(lacking: Callable[[int], list[dict[str, Any]]]) -> None:
    """Sends each shard the commands that it lacks. A host that is down does not hold up the others."""
    failure = None
    for shard in shards.numbers():
        try:
            if entries := [messages.entry(command) for command in lacking(shard)]:
                for rejection in client.send(shard, entries).rejections.values():
                    if rejection.reason not in HARMLESS:
                        raise PushRefused(rejection.text)
        except (Unavailable, OutcomeUnknown) as error:
            failure = error
    if failure:
        raise failure


def push_groups() -> None:
    """Stages the groups of the next day to open, in each engine that does not already have them."""
    staging.record_auto_approvals()
    day = calendar.next_day_to_open(clock.now())
    version, command = (
        staging.current_version(),
        cache(lambda: engine_commands.groups(staging.groups_for(day))),
    )
    _to_each_shard(
        lambda shard: [] if engine_commands.is_staged(day, version, client.summary(shard)) else [command()]
    )
    # The acknowledgement is in the journal, so it survives this worker.
    lag.catch_up()


def push_securities() -> None:
    """Tells each engine of the securities that it lacks, or holds with other settings."""

    def lacking(shard: int) -> list[dict[str, Any]]:
        summary = client.summary(shard, securities=True)
        return engine_commands.missing_securities(shard, date.fromisoformat(summary["day"]), summary)

    _to_each_shard(lacking)


def push_rules() -> None:
    """Copies the first shard's rules, which are the venue's, to the others."""
    if len(shards.numbers()) > 1:
        _to_each_shard(
            lambda shard: engine_commands.missing_rules(client.summary(shards.FIRST), client.summary(shard))
        )
