"""Pushes the database's groups, securities and rules to the engine hosts.

A push states what the database holds, so sending it twice, late or out of order does no harm.
"""

from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import cache
from typing import Any

from core import calendar, clock
from core.errors import OutcomeUnknown, Unavailable
from market.projections import lag
from market.reference import engine_commands, relistings
from market.transport import client, messages, shards
from mtp import staging

SECURITIES_CHANGED = "market.securities_changed"
# A newer version got there first, or the day opened meanwhile and the host saw to it.
HARMLESS = ("stale", "intraday")
# A host applies an envelope whole, so orders can come between these but must wait for one.
COMMANDS_PER_ENVELOPE = 250
MAX_PASSES = 3


class PushRefused(Exception):
    pass


def _to_each_shard(lacking: Callable[[int], Iterable[list[dict[str, Any]]]]) -> None:
    """Sends each shard the lists of commands that it lacks. A host that is down holds up no other."""
    failure = None
    for shard in shards.numbers():
        try:
            for commands in lacking(shard):
                for rejection in client.send(shard, list(map(messages.entry, commands))).rejections.values():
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
        lambda shard: [] if engine_commands.is_staged(day, version, client.summary(shard)) else [[command()]]
    )
    # The acknowledgement is in the journal, so it survives this worker.
    lag.catch_up()


def push_securities() -> None:
    """Tells each engine of the securities that it lacks, or holds with other settings."""
    _to_each_shard(_missing_securities)


def _missing_securities(shard: int) -> Iterator[list[dict[str, Any]]]:
    """The commands that a shard lacks, an envelope at a time.

    It looks again afterwards: a long push can be overtaken by a later one or the open, and undo their work.
    """
    for _ in range(MAX_PASSES):
        [answer] = client.ask(messages.Query("settings", shard=shard))
        day, held = date.fromisoformat(answer["day"]), engine_commands.held_settings(answer["securities"])
        missing = engine_commands.missing_securities(engine_commands.stored_securities(shard), day, held)
        if not missing:
            return
        relistings.record(missing, held, day, day)
        for start in range(0, len(missing), COMMANDS_PER_ENVELOPE):
            yield missing[start : start + COMMANDS_PER_ENVELOPE]


def push_rules() -> None:
    """Copies the first shard's rules, which are the venue's, to the others."""
    if len(shards.numbers()) > 1:
        _to_each_shard(_missing_rules)


def _missing_rules(shard: int) -> list[list[dict[str, Any]]]:
    missing = engine_commands.missing_rules(client.summary(shards.FIRST), client.summary(shard))
    return [missing] if missing else []
