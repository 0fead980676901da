"""Timings from every process, added up in Redis, so that any web process can report them for the whole venue.

They start again from zero when Redis does, which Prometheus takes in its stride.
"""

import threading
import time
from bisect import bisect_left
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import accumulate

from django.conf import settings
from redis import RedisError

from market.transport import redis_client

BOUNDS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5)
FLUSH_SECONDS = 2
_MICROSECONDS = "sum"

Labels = tuple[str, ...]
_lock = threading.Lock()
_unsent: Counter[tuple[str, Labels, int | str]] = Counter()
_flusher: threading.Thread | None = None


def _key(name: str) -> str:
    return f"{settings.REDIS_PREFIX}:meter:{name}"


def observe(name: str, labels: Labels, seconds: float) -> None:
    """Counts one timing. It never waits for Redis."""
    global _flusher
    with _lock:
        _unsent[name, labels, bisect_left(BOUNDS, seconds)] += 1
        _unsent[name, labels, _MICROSECONDS] += round(seconds * 1e6)
        if _flusher is None:
            _flusher = threading.Thread(target=_keep_flushing, daemon=True)
            _flusher.start()


def _keep_flushing() -> None:
    while True:
        time.sleep(FLUSH_SECONDS)
        flush()


def flush() -> None:
    with _lock:
        counts = _unsent.copy()
        _unsent.clear()
    with suppress(RedisError):
        pipeline = redis_client.connection().pipeline(transaction=False)
        for (name, labels, bucket), count in counts.items():
            pipeline.hincrby(_key(name), " ".join([*labels, str(bucket)]), count)
        pipeline.execute()


def read(name: str) -> dict[Labels, tuple[list[tuple[str, int]], float]]:
    """A histogram's cumulative buckets and sum of seconds, for each set of labels."""
    counts: dict[Labels, Counter[str]] = defaultdict(Counter)
    for field, count in redis_client.connection().hgetall(_key(name)).items():
        *labels, bucket = field.decode().split(" ")
        counts[tuple(labels)][bucket] = int(count)
    bounds = [*map(str, BOUNDS), "+Inf"]
    return {
        labels: (
            list(zip(bounds, accumulate(each[str(n)] for n in range(len(bounds))), strict=True)),
            each[_MICROSECONDS] / 1e6,
        )
        for labels, each in counts.items()
    }
