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
from core.wording import counted
from market.models import ErrorPosition, Route
from market.projections import lag
from market.reference import engine_commands
from market.transport import client, heartbeats, messages, shards
from mtp import staging

MAX_LAG = timedelta(seconds=10)
OVERDUE = timedelta(seconds=60)


class Check(NamedTuple):
    """One part of the exchange, named by what it does. If it is not well, `detail` says what follows."""

    name: str
    ok: bool
    state: str
    detail: str = ""
    view_name: str = ""  # of the page on which to mend it


def checks(read: Callable[..., list[Any]] = client.ask) -> list[Check]:
    found = summaries(read)
    return [
        _engine(found),
        *(_groups(list(found.values())) if found else []),
        *([_routing()] if any(summary["routing"]["on"] for summary in found.values()) else []),
        _reports(),
        _workers(),
        _scheduler(),
    ]


def summaries(read: Callable[..., list[Any]]) -> dict[int, dict[str, Any]]:
    """The engine's summary from each shard that answers."""
    found = {}
    for shard in shards.numbers():
        with suppress(Unavailable):
            found[shard] = read(messages.Query("summary", shard=shard))[0]
    return found


def _engine(found: dict[int, dict[str, Any]]) -> Check:
    name = "Matching engine"
    if not found:
        return Check(name, False, "Down", "nothing can trade")
    if down := [str(shard) for shard in shards.numbers() if shard not in found]:
        return Check(name, False, "Partly down", f"the securities of shard {', '.join(down)} cannot trade")
    count, session = sum(summary["orders"] for summary in found.values()), found[shards.FIRST]["session"]
    when = "exchange closed" if session == "closed" else f"{session} session"
    return Check(name, True, "Running", f"{when}, {counted(count, 'order')}")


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
    today, coming = zip(*map(agreement, found), strict=True)
    in_force, upcoming = (
        f"MTP groups for {day:%a} {day.day} {day:%b}" for day in (today[0][0], coming[0][0])
    )
    return [
        Check(in_force, True, "In force", "as approved")
        if all(agrees for _, agrees in today)
        else Check(in_force, False, "Wrong", "the engine's differ from those approved"),
        Check(upcoming, True, "Loaded", "ready for the open")
        if all(agrees for _, agrees in coming)
        else Check(upcoming, False, "Not loaded yet", "they load by the open at the latest"),
    ]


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
    name = "Routing to other markets"
    if not heartbeats.broker_is_up():
        return Check(name, False, "Down", "the broker is not logged on", "gateway:connections")
    if overdue := overdue_routes():
        return Check(name, False, "No answer", f"for {counted(overdue, 'route')}", "market:routes")
    if undecided := open_error_positions():
        return Check(name, False, "To decide", counted(undecided, "error position"), "market:error_positions")
    return Check(name, True, "Connected")


def _reports() -> Check:
    name = "Order and trade reports"
    if (behind := lag.projection_lag()) > MAX_LAG:
        return Check(name, False, "Behind", f"by {behind.total_seconds():,.0f} seconds")
    return Check(name, True, "Up to date")


def stuck_tasks() -> int:
    return OutboxRow.objects.filter(Q(attempts__gt=2) | Q(due_at__lt=timezone.now() - OVERDUE)).count()


def _workers() -> Check:
    name = "E-mail and other tasks"
    if not heartbeats.is_alive("worker"):
        return Check(name, False, "Stopped", "no worker is running", "accounts:outbox")
    if count := stuck_tasks():
        return Check(name, False, "Stuck", f"{counted(count, 'task')} late or failing", "accounts:outbox")
    return Check(name, True, "Running")


def _scheduler() -> Check:
    name = "Scheduled jobs"
    if not heartbeats.is_alive("beat"):
        return Check(name, False, "Stopped", "no retries or reminders until Celery beat runs")
    return Check(name, True, "Running")
