"""Whether each part of the exchange is doing its job."""

import json
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Q
from django.utils import timezone

import engine
from core import calendar, clock
from core.errors import Unavailable
from core.models import OutboxRow
from market import projections
from market.models import ErrorPosition, Route
from market.projections import lag
from market.reference import engine_commands
from market.transport import client, heartbeats, messages, shards
from mtp import staging

MAX_LAG = timedelta(seconds=10)
OVERDUE = timedelta(seconds=60)


class Check(NamedTuple):
    name: str
    ok: bool
    state: str
    detail: str = ""


def checks(read: Callable[..., list[Any]] = client.ask) -> list[Check]:
    found = summaries(read)
    beat = heartbeats.is_alive("beat")
    return [
        _engine(found),
        *(_groups(list(found.values())) if found else []),
        *([_routing()] if any(summary["routing"]["on"] for summary in found.values()) else []),
        _journal(),
        _workers(),
        Check("Beat", beat, "Up" if beat else "Down"),
    ]


def summaries(read: Callable[..., list[Any]]) -> dict[int, dict[str, Any]]:
    """The engine's summary from each shard that answers."""
    found = {}
    for shard in shards.numbers():
        with suppress(Unavailable):
            found[shard] = read(messages.Query("summary", shard=shard))[0]
    return found


def _engine(found: dict[int, dict[str, Any]]) -> Check:
    if down := [str(shard) for shard in shards.numbers() if shard not in found]:
        return Check("Engine", False, "Down", f"shard {', '.join(down)}" if found else "")
    resting = sum(summary["orders"] for summary in found.values())
    return Check("Engine", True, "Up", f"{found[shards.FIRST]['session']}, {resting:,} resting")


def agreement(summary: dict[str, Any]) -> list[tuple[date, bool]]:
    """Whether an engine's groups are the database's: for its own day, and for the next to open."""
    today, next_day = date.fromisoformat(summary["day"]), calendar.next_day_to_open(clock.now())
    # What the engine would open that day with: the latest set that is due, or else today's.
    due = [each for each in summary["staged"] if each["day"] <= next_day.isoformat()]
    version = staging.current_version()
    return [
        (day, held is not None and held["digest"] == _database_digest(day, version))
        for day, held in ((today, summary["groups"]), (next_day, (due or [summary["groups"]])[-1]))
    ]


def _groups(found: list[dict[str, Any]]) -> list[Check]:
    result = []
    for of_shards, fault in zip(zip(*map(agreement, found), strict=True), ("Differ", "Waiting"), strict=True):
        day, agree = of_shards[0][0], all(agrees for _, agrees in of_shards)
        result.append(Check(f"Groups for {day:%a} {day.day} {day:%b}", agree, "Agree" if agree else fault))
    return result


@lru_cache(maxsize=4)
def _database_digest(day: date, version: int) -> str:
    """The digest of the database's groups for a day, to compare with an engine's.

    An engine makes it, so the two are made alike. It can be kept, since a day's groups change only with the
    version.
    """
    scratch = engine.Engine()
    scratch.apply(engine.decode(json.dumps(engine_commands.groups(staging.groups_for(day)))))
    return scratch.summary()["staged"][0]["digest"]


def overdue_routes() -> int:
    return Route.objects.filter(pending__gt=0, at__lt=clock.now() - MAX_LAG).count()


def open_error_positions() -> int:
    return ErrorPosition.objects.filter(status=ErrorPosition.Status.OPEN).count()


def _routing() -> Check:
    if not heartbeats.broker_is_up():
        return Check("Routing", False, "Down", "the broker is not logged on")
    if overdue := overdue_routes():
        return Check("Routing", False, "Waiting", f"unanswered routes: {overdue:,}")
    if unsettled := open_error_positions():
        return Check("Routing", False, "Unsettled", f"open error positions: {unsettled:,}")
    return Check("Routing", True, "Up")


def _journal() -> Check:
    if (behind := lag.projection_lag()) > MAX_LAG:
        return Check("Journal", False, "Behind", f"reports lag by {behind.total_seconds():.0f} s")
    return Check("Journal", True, "Current", f"{sum(rows for *_, rows in projections.positions()):,} rows")


def stuck_tasks() -> int:
    return OutboxRow.objects.filter(Q(attempts__gt=2) | Q(due_at__lt=timezone.now() - OVERDUE)).count()


def _workers() -> Check:
    if not heartbeats.is_alive("worker"):
        return Check("Workers", False, "Down")
    count = stuck_tasks()
    return Check("Workers", not count, "Behind" if count else "Up", f"{count:,} tasks stuck" if count else "")
