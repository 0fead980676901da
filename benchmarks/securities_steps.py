"""The steps of the securities benchmark that need a venue's settings. Each runs through `Cluster.python`."""

from datetime import datetime
from itertools import islice
from time import perf_counter
from typing import Any

from django.db import connection
from django.test import Client

from accounts.models import User
from benchmarks import listings, seeds
from core import clock
from market.models import Batch, Cursor, Security, Snapshot
from market.services import push
from market.transport import client, shards

# The open, and the start of the regular session, of the trading day after the seeds'.
NEXT_DAY = ("2013-11-29T06:00", "2013-11-29T08:30")
FROM_BENCHMARK = "benchmark"


def seed(count: int) -> dict[str, Any]:
    """The demo with that many securities. Returns the tokens, and a session for each role."""
    tokens, sessions = seeds.demo(0), {}
    fill(count)
    for name in ("alpha", "ops"):
        browser = Client()
        browser.force_login(User.objects.get(username=name))
        sessions[name] = browser.cookies["sessionid"].value
    return {"tokens": tokens, "sessions": sessions}


def fill(count: int) -> None:
    """Adds securities until there are that many."""
    stored = set(Security.objects.values_list("symbol", flat=True))
    new = (
        Security(symbol=symbol, name=name, directory=FROM_BENCHMARK)
        for symbol, name in listings.names().items()
        if symbol not in stored
    )
    Security.objects.bulk_create(islice(new, count - len(stored)))
    if connection.vendor == "postgresql":  # as it does by itself in a running venue
        connection.cursor().execute("VACUUM ANALYZE")


def start_again() -> None:
    """Takes a venue whose host is down back to the demo's securities, its first day and an empty journal."""
    for rows in (Batch.objects, Snapshot.objects, Security.objects.filter(directory=FROM_BENCHMARK)):
        rows.all().delete()
    Cursor.objects.update(batch_number=0)
    _set_time(seeds.WEDNESDAY)


def first_push() -> float:
    """The seconds until the host has every security."""
    started = perf_counter()
    push.push_securities()
    return perf_counter() - started


def next_open() -> list[float]:
    """The seconds from each of the next day's openings until the host answers again."""
    push.push_groups()
    seconds = []
    for moment in NEXT_DAY:
        _set_time(moment)
        started = perf_counter()
        client.summary(shards.FIRST)  # the host reads the clock before it answers
        seconds.append(perf_counter() - started)
    held = client.summary(shards.FIRST, securities=True)["securities"]
    if sum(status["primary_open"] for status in held.values()) != Security.objects.count():
        raise RuntimeError("Not every security has opened.")
    return seconds


def _set_time(moment: str) -> None:
    clock.set_demo_time(datetime.fromisoformat(moment).replace(tzinfo=clock.CHICAGO))
