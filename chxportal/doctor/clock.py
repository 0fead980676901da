"""Checks this machine's clock against the servers' and the journal's. Commands carry deadlines."""

import time
from collections.abc import Callable, Iterator

from django.db import connection
from django.utils import timezone
from redis.exceptions import NoPermissionError

from chxportal.doctor.findings import Finding, failure, ok, skipped
from core import calendar, clock
from market.models import Batch
from market.transport import redis_client, shards

MAX_SKEW_SECONDS = 0.5
SYNCHRONIZE = "Keep every machine's clock in step with NTP: `timedatectl set-ntp true`."


def check() -> Iterator[Finding]:
    now = clock.now()
    if not calendar.FIRST_DAY <= now.date() <= calendar.LAST_DAY:
        yield failure(f"It is {now:%Y-%m-%d}, which the trading calendar does not cover.", SYNCHRONIZE)
        return
    if (ahead := _journal_ahead_seconds()) > MAX_SKEW_SECONDS:
        yield failure(f"The journal's last row was made {ahead:,.1f} s in the future.", SYNCHRONIZE)
    else:
        yield ok(f"Exchange time is {now:%a %Y-%m-%d %H:%M:%S} in Chicago.")
    if connection.vendor == "postgresql":
        yield compare("PostgreSQL", _database_time)


def check_against_redis() -> Iterator[Finding]:
    try:
        yield compare("Redis", _redis_time)
    except NoPermissionError:
        yield skipped("the right to Redis's TIME")


def compare(server: str, read_time: Callable[[], float]) -> Finding:
    """Compares a server's clock with ours. Only a time outside the round trip is skew."""
    sent, theirs, received = time.time(), read_time(), time.time()
    if (skew := max(sent - theirs, theirs - received)) > MAX_SKEW_SECONDS:
        side = "ahead of" if theirs < sent else "behind"
        return failure(f"This machine's clock is {skew:,.1f} s {side} {server}'s.", SYNCHRONIZE)
    return ok(f"This machine's clock agrees with {server}'s.")


def _journal_ahead_seconds() -> float:
    rows = Batch.objects.order_by("-number").values_list("committed_at", flat=True)
    latest = [rows.filter(shard=shard).first() for shard in shards.numbers()]
    now = timezone.now()
    return (max(filter(None, latest), default=now) - now).total_seconds()


def _database_time() -> float:
    with connection.cursor() as cursor:
        cursor.execute("SELECT clock_timestamp()")
        return cursor.fetchone()[0].timestamp()


def _redis_time() -> float:
    seconds, microseconds = redis_client.connection().time()
    return seconds + microseconds / 1e6
