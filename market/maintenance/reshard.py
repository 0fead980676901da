"""Changes the number of shards, and moves what outlives a day to each symbol's new host."""

import secrets
import time
from contextlib import ExitStack, closing
from datetime import date
from typing import Any

from django import db
from django.db import transaction

from accounts.actors import SYSTEM
from core import audit, calendar, database_session
from core.errors import Conflict
from market import projections
from market.host import leadership
from market.host.processor import Host
from market.journal.replica import Replica
from market.reference import engine_commands, relistings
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


def _listed_afresh(symbol: str, held: dict[str, Any]) -> list[dict[str, Any]]:
    """Commands that end a security and list it again, which clears its price and its halt.

    A shard keeps the securities of an earlier split, and the symbol may have been reused since.
    """
    names = ("round_lot", "listed", "snap", "snap_size", "aoo_size", "last_trading_day")
    as_it_is = {"op": "security", "symbol": symbol} | {name: held[name] for name in names if held.get(name)}
    return [as_it_is | {"last_trading_day": calendar.FIRST_DAY.isoformat()}, as_it_is]


def _carry_over(host: Host, statuses: dict[str, Any], first: dict[str, Any]) -> None:
    host.process([])
    summary = host.engine.summary()
    carried = engine_commands.missing_rules(first, summary)
    for symbol, held in summary["securities"].items():
        wanted = statuses.get(symbol)
        if shards.of(symbol) == host.shard and wanted and held["state"] != "ended":
            if wanted["state"] == "ended":  # its last day was cleared while the hosts were stopped
                relistings.record_symbols([symbol], date.fromisoformat(summary["day"]))
            if held["reference_price"] and not wanted["reference_price"]:
                carried += _listed_afresh(symbol, held)
                held = held | {"state": "open", "short_restriction": False}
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
