"""The database's reference data, put as engine commands."""

from datetime import date
from typing import Any

from market import shards
from market.models import Security
from mtp.staging import DayGroups


def groups(day_groups: DayGroups) -> dict[str, Any]:
    day = day_groups.day.isoformat()
    return {"op": "groups", "day": day, "version": day_groups.version, "groups": day_groups.groups}


def is_staged(day: date, version: int, summary: dict[str, Any]) -> bool:
    return any((each["day"], each["version"]) == (day.isoformat(), version) for each in summary["staged"])


def missing_securities(shard: int, day: date, summary: dict[str, Any]) -> list[dict[str, Any]]:
    """A command for each of its securities that a shard lacks on `day`, or holds with other settings."""
    missing = []
    for security in Security.objects.exclude(first_trading_day__gt=day):
        wanted = {"round_lot": security.round_lot, "listed": security.listed}
        held = summary["securities"].get(security.symbol, {})
        if shards.of(security.symbol) == shard and not wanted.items() <= held.items():
            missing.append({"op": "security", "symbol": security.symbol, **wanted})
    return missing


def missing_rules(wanted: dict[str, Any], held: dict[str, Any]) -> list[dict[str, Any]]:
    """Takes two summaries."""
    return [] if wanted["rules"] == held["rules"] else [{"op": "rules", **wanted["rules"]}]
