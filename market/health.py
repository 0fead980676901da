"""Whether each part of the exchange is doing its job."""

import json
from collections.abc import Callable
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from django.utils import timezone

import engine
from core import calendar, clock
from core.errors import Unavailable
from core.models import OutboxRow
from market import client, commands, projections, pulse, wire
from market.models import Batch
from mtp import staging

LONGEST_LAG = timedelta(seconds=10)
OVERDUE = timedelta(seconds=60)


class Check(NamedTuple):
    name: str
    ok: bool
    state: str
    detail: str = ""


def checks(read: Callable[..., list[Any]] = client.ask) -> list[Check]:
    try:
        summary = read(wire.Query("summary"))[0]
    except Unavailable:
        found = [Check("Engine", False, "Down")]
    else:
        found = [
            Check("Engine", True, "Up", f"{summary['session']}, {summary['orders']:,} resting"),
            *_groups(summary),
        ]
    return [
        *found,
        _journal(),
        _workers(),
        Check("Beat", pulse.is_alive("beat"), "Up" if pulse.is_alive("beat") else "Down"),
    ]


def _groups(summary: dict[str, Any]) -> list[Check]:
    today, next_day = date.fromisoformat(summary["day"]), calendar.next_day_to_open(clock.now())
    # What the engine would open that day with: the latest set that is due, or else today's.
    due = [each for each in summary["staged"] if each["day"] <= next_day.isoformat()]
    version = staging.current_version()
    found = []
    for day, held, fault in (
        (today, summary["groups"], "Differ"),
        (next_day, (due or [summary["groups"]])[-1], "Waiting"),
    ):
        agree = held is not None and held["digest"] == _database_digest(day, version)
        detail = f"{held['count']:,} in the engine" if held else ""
        found.append(
            Check(f"Groups for {day:%a} {day.day} {day:%b}", agree, "Agree" if agree else fault, detail)
        )
    return found


@lru_cache(maxsize=4)
def _database_digest(day: date, version: int) -> str:
    """A day's groups change only with the version. An engine makes the digest, so the two are made alike."""
    scratch = engine.Engine()
    scratch.apply(engine.decode(json.dumps(commands.groups(staging.groups_for(day)))))
    return scratch.summary()["staged"][0]["digest"]


def _journal() -> Check:
    position = projections.position()
    waiting = (
        Batch.objects.filter(number__gt=position)
        .order_by("number")
        .values_list("committed_at", flat=True)
        .first()
    )
    lag = timezone.now() - waiting if waiting else timedelta()
    if lag > LONGEST_LAG:
        return Check("Journal", False, "Behind", f"reports lag by {lag.total_seconds():.0f} s")
    return Check("Journal", True, "Current", f"row {position:,}")


def _workers() -> Check:
    if not pulse.is_alive("worker"):
        return Check("Workers", False, "Down")
    stuck = OutboxRow.objects.filter(attempts__gt=2) | OutboxRow.objects.filter(
        due_at__lt=timezone.now() - OVERDUE
    )
    count = stuck.count()
    return Check("Workers", not count, "Behind" if count else "Up", f"{count:,} tasks stuck" if count else "")
