"""The database's reference data, put as engine commands."""

import secrets
from datetime import date
from typing import Any

from django.conf import settings

from market.models import Security
from market.reference import switches
from market.transport import shards
from mtp.staging import DayGroups


def groups(day_groups: DayGroups) -> dict[str, Any]:
    """The command that stages a day's MTP groups."""
    day = day_groups.day.isoformat()
    return {"op": "groups", "day": day, "version": day_groups.version, "groups": day_groups.groups}


def is_staged(day: date, version: int, summary: dict[str, Any]) -> bool:
    """Whether an engine, by its summary, holds that version of the day's groups."""
    return any((each["day"], each["version"]) == (day.isoformat(), version) for each in summary["staged"])


def missing_securities(
    shard: int, day: date, summary: dict[str, Any], *, opening: bool = False
) -> list[dict[str, Any]]:
    """A command for each of its securities that a shard lacks on `day`, or holds with other settings.

    Special sizes change only when a day opens, so they are sent then and never compared.
    """
    missing, snap = [], switches.on_day(day)
    for security in Security.objects.exclude(first_trading_day__gt=day):
        symbol, setting = security.symbol, snap.get(security.symbol, switches.OFF)
        wanted = {"round_lot": security.round_lot, "listed": security.listed, "snap": setting.on}
        is_held = wanted.items() <= summary["securities"].get(symbol, {}).items()
        if shards.of(symbol) == shard and (not is_held or (opening and setting.on)):
            sizes = {key: size for key in ("snap_size", "aoo_size") if (size := getattr(setting, key))}
            missing.append({"op": "security", "symbol": symbol, **wanted, **sizes})
    return missing


def reference_prices(day: date, summary: dict[str, Any]) -> list[dict[str, Any]]:
    """Commands that restate each SNAP security's last sale before `day` opens.

    That day's journal can then be replayed alone.
    """
    return [
        {"op": "last_sale", "symbol": symbol, "price": price}
        for symbol in sorted(switches.on_day(day))
        if (price := summary["securities"].get(symbol, {}).get("reference_price"))
    ]


def routing_rules(day: date, summary: dict[str, Any]) -> list[dict[str, Any]]:
    """The command that switches routing for a day that opens, if one is needed.

    The seed is secret, so that no firm can tell when an acceptance period ends.
    """
    if switches.ROUTING not in switches.on_day(day):
        return [{"op": "rules", "routing": False}] if summary["routing"]["on"] else []
    seed, seconds = secrets.randbits(63), settings.SNAP_REVIEW_SECONDS
    return [{"op": "rules", "routing": True, "seed": seed, "review_seconds": seconds}]


def missing_rules(wanted: dict[str, Any], held: dict[str, Any]) -> list[dict[str, Any]]:
    """The command that brings an engine's rules up to date, if they differ. Both arguments are summaries."""
    return [] if wanted["rules"] == held["rules"] else [{"op": "rules", **wanted["rules"]}]
