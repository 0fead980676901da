"""Changes the number of shards, and moves what outlives a day to each symbol's new host."""

import secrets
import time
from contextlib import ExitStack, closing
from typing import Any

from django import db
from django.db import transaction

from accounts.actors import SYSTEM
from core import audit, database_session
from core.errors import Conflict
from market import projections
from market.host import leadership
from market.host.processor import Host
from market.journal.replica import Replica
from market.reference import engine_commands
from market.transport import messages, shards


def reshard() -> int:
    """Splits the symbols over the number of shards in the settings, all or nothing.

    Returns the number that there were.
    """
    before = shards.count_in_database()
    with ExitStack() as locks:
        for shard in range(shards.FIRST, shards.FIRST + max(before, len(shards.numbers()))):
            if not locks.enter_context(closing(leadership.lock_of(shard))).acquire():
                raise Conflict(f"The host of shard {shard} is running. Stop every process first.")
        if db.connection.vendor == "postgresql":
            # A leader's limit, which would cut this long transaction short.
            database_session.limit_idle_transactions(db.connection)
        old = [Replica.recovered(shards.FIRST + n).engine.summary() for n in range(before)]
        if resting := sum(summary["orders"] for summary in old):
            raise Conflict(f"Orders are open ({resting:,}). Let the hosts run until the day has closed.")
        projections.catch_up()
        statuses = {
            symbol: status
            for shard, summary in enumerate(old, shards.FIRST)
            for symbol, status in summary["securities"].items()
            if shards.of(symbol, among=before) == shard
        }
        with transaction.atomic():
            shards.record_split()
            for shard in shards.numbers() if old else []:
                _carry_over(Host(shard), statuses, old[0])
            audit.record(
                SYSTEM,
                "market.resharded",
                "the market",
                before={"shards": before},
                after={"shards": len(shards.numbers())},
            )
    return before


def _carry_over(host: Host, statuses: dict[str, Any], first: dict[str, Any]) -> None:
    host.process([])
    summary = host.engine.summary()
    carried = engine_commands.missing_rules(first, summary)
    for symbol, held in summary["securities"].items():
        if shards.of(symbol) == host.shard and (wanted := statuses.get(symbol)):
            if (wanted["state"] == "halted") != (held["state"] == "halted"):
                carried.append({"op": "halt" if wanted["state"] == "halted" else "resume", "symbol": symbol})
            if wanted["reference_price"] not in (None, held["reference_price"]):
                carried.append({"op": "last_sale", "symbol": symbol, "price": wanted["reference_price"]})
            if wanted["short_restriction"] != held["short_restriction"]:
                carried.append(
                    {"op": "short_restriction", "symbol": symbol, "on": wanted["short_restriction"]}
                )
    entries = [messages.entry(command) for command in carried]
    host.process(
        [messages.Envelope(secrets.token_hex(12), time.time() + messages.MAX_DEADLINE_SECONDS, entries)]
    )
    host.snapshot()
