"""A request's progress, for another request to read while the first is still at work.

It cannot go through the database, or the cache that is kept there: a load's transaction would hide it, and on
SQLite would block it. So it is kept in the process, and copied to Redis for the other web processes. A thread
does the copying, so that a slow Redis never holds up a load that has its locks.
"""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial

import redis
from django.conf import settings

from core.quotas.slots import redis_client
from core.tables.progress import Progress, reported_to

COPY_SECONDS = 0.25
KEPT_SECONDS = 10

_latest: dict[str, Progress] = {}


@contextmanager
def shared_as(name: str) -> Iterator[None]:
    """Lets `latest(name)` give the progress of the work inside."""
    is_over = threading.Event()
    threading.Thread(target=_keep_copying, args=(name, is_over), daemon=True).start()
    try:
        with reported_to(partial(_latest.__setitem__, name)):
            yield
    finally:
        is_over.set()
        _latest.pop(name, None)


def latest(name: str) -> Progress | None:
    """None if there is no such work, or it is in another process and Redis is down."""
    return _latest.get(name) or _copy_of(name)


def _copy_of(name: str) -> Progress | None:
    with suppress(redis.RedisError):
        if isinstance(copy := redis_client(settings.REDIS_URL).get(_key(name)), bytes):
            return Progress(*json.loads(copy))
    return None


def _keep_copying(name: str, is_over: threading.Event) -> None:
    while not is_over.wait(COPY_SECONDS):
        if progress := _latest.get(name):
            with suppress(redis.RedisError):
                redis_client(settings.REDIS_URL).set(_key(name), json.dumps(progress), ex=KEPT_SECONDS)


def _key(name: str) -> str:
    return f"{settings.REDIS_PREFIX}:progress:{name}"
