"""The database's reference data, put as engine commands."""

import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from django.conf import settings

from market.models import Security
from market.reference import switches
from market.reference.relistings import is_over
from market.transport import shards
from mtp.staging import DayGroups

# Symbol, round lot, whether it is listed here, and its first and last trading days.
StoredSecurity = tuple[str, int, bool, date | None, date | None]


def groups(day_groups: DayGroups) -> dict[str, Any]:
    """The command that stages a day's MTP groups."""
    day = day_groups.day.isoformat()
    return {"op": "groups", "day": day, "version": day_groups.version, "groups": day_groups.groups}


def is_staged(day: date, version: int, summary: dict[str, Any]) -> bool:
    """Whether an engine, by its summary, holds that version of the day's groups."""
    return any((each["day"], each["version"]) == (day.isoformat(), version) for each in summary["staged"])


class Settings(NamedTuple):
    """What an engine holds of a security's reference data."""

    round_lot: int
    listed: bool
    snap: bool
    last_trading_day: str | None


def held_settings(settings: Mapping[str, Sequence[Any]]) -> dict[str, Settings]:
    """Names the parts of `Engine.settings()`."""
    return {symbol: Settings._make(values) for symbol, values in settings.items()}


def security(symbol: str, wanted: Settings, snap: switches.Setting = switches.OFF) -> dict[str, Any]:
    """The command that adds a security, or sets all its settings afresh."""
    values = wanted._asdict() | {"snap_size": snap.snap_size or None, "aoo_size": snap.aoo_size or None}
    given = {key: value for key, value in values.items() if value is not None}
    return {"op": "security", "symbol": symbol, **given}


def stored_securities(shard: int) -> list[StoredSecurity]:
    """A shard's securities, as the database has them now."""
    rows = Security.objects.values_list(
        "symbol", "round_lot", "listed", "first_trading_day", "last_trading_day"
    )
    is_only_shard = len(shards.numbers()) == 1
    return [row for row in rows if is_only_shard or shards.of(row[0]) == shard]


def missing_securities(
    stored: Iterable[StoredSecurity], day: date, held: Mapping[str, Settings], *, opening: bool = False
) -> list[dict[str, Any]]:
    """A command for each stored security that an engine lacks on `day`, or holds with other settings.

    Special sizes change only when a day opens, so they are sent then and never compared.
    """
    missing, snap = [], switches.on_day(day)
    for symbol, round_lot, listed, first_day, last_day in stored:
        if first_day and first_day > day:
            # An engine has a waiting security only if the symbol is being reused. It must stay ended.
            if symbol not in held or is_over(held[symbol].last_trading_day, day):
                continue
            last_day = day - timedelta(days=1)
        setting = switches.OFF if last_day and last_day < day else snap.get(symbol, switches.OFF)
        wanted = (round_lot, listed, setting.on, last_day.isoformat() if last_day else None)
        if held.get(symbol) != wanted or (opening and setting.on):
            missing.append(security(symbol, Settings(*wanted), setting))
    return missing


def reference_prices(day: date, status_of: Callable[[str], dict[str, Any] | None]) -> list[dict[str, Any]]:
    """Commands that restate each SNAP security's last sale before `day` opens.

    That day's journal can then be replayed alone.
    """
    statuses = {symbol: status_of(symbol) for symbol in sorted(switches.on_day(day))}
    return [
        {"op": "last_sale", "symbol": symbol, "price": status["reference_price"]}
        for symbol, status in statuses.items()
        if status and status["reference_price"] and status["state"] != "ended"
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
