"""Counts each user's work under way, across all web processes.

A slot is a lease in Redis that its process keeps renewing, so a killed process's slots come back by
themselves. Each process also counts its own slots, and goes by that count alone while Redis is down.
"""

import logging
import secrets
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any
from weakref import WeakSet

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

from core import redis_url

log = logging.getLogger(__name__)

LEASE_SECONDS = 15.0
RENEW_SECONDS = 3.0
# After a failure Redis is left alone for this long, so that requests do not each wait for a hung server.
REST_SECONDS = 3.0


@dataclass(eq=False)
class Slot:
    """One piece of work under way. `key` names its kind and its user."""

    key: str
    token: str = field(default_factory=lambda: secrets.token_hex(12))


# Weak, so that the slot of a response that was dropped without being closed lapses too.
_held: WeakSet[Slot] = WeakSet()
# Also held while talking to Redis, or a renewal could bring back a slot that was just released.
_lock = threading.Lock()
_renewer: threading.Thread | None = None
_resting_until = 0.0


def acquire(kind: str, who: str, cap: int) -> Slot | None:
    """Takes one of the `cap` slots that `who` has for this kind of work. None if all are in use."""
    global _renewer
    slot = Slot(f"{settings.REDIS_PREFIX}:quota:{kind}:{who}")

    def enter(pipeline: Any) -> None:
        pipeline.zremrangebyscore(slot.key, "-inf", time.time())
        _lease(pipeline, slot)
        pipeline.zcard(slot.key)

    with _lock:
        if sum(each.key == slot.key for each in _held) >= cap:
            return None
        answers = _ask_redis(enter)
        if answers and answers[-1] > cap:
            _ask_redis(lambda pipeline: pipeline.zrem(slot.key, slot.token))
            return None
        _held.add(slot)
        if _renewer is None:
            _renewer = threading.Thread(target=_keep_renewing, daemon=True)
            _renewer.start()
    return slot


def release(slot: Slot) -> None:
    with _lock:
        _held.discard(slot)
        _ask_redis(lambda pipeline: pipeline.zrem(slot.key, slot.token))


def renew() -> None:
    """Extends this process's leases, and writes them again if Redis has lost them."""

    def extend(pipeline: Any) -> None:
        for slot in _held:
            _lease(pipeline, slot)

    with _lock:
        if _held:
            _ask_redis(extend)


def _keep_renewing() -> None:
    while True:
        time.sleep(RENEW_SECONDS)
        renew()


def _lease(pipeline: Any, slot: Slot) -> None:
    pipeline.zadd(slot.key, {slot.token: time.time() + LEASE_SECONDS})
    pipeline.expire(slot.key, int(2 * LEASE_SECONDS) + 1)


def _ask_redis(queue_commands: Callable[[Any], object]) -> list[Any] | None:
    """Runs the commands as one transaction. None if Redis is not available."""
    global _resting_until
    if time.monotonic() < _resting_until:
        return None
    try:
        pipeline = redis_client(settings.REDIS_URL).pipeline()
        queue_commands(pipeline)
        return pipeline.execute()
    except redis.RedisError as error:
        log.warning("Redis failed, so this process counts users' exports and streams by itself: %s", error)
        _resting_until = time.monotonic() + REST_SECONDS
        return None


@cache
def redis_client(url: str) -> redis.Redis:
    timeouts = {"socket_connect_timeout": 1, "socket_timeout": 1}
    options: dict[str, Any] = timeouts | redis_url.parse(url).client_options()
    return redis.Redis(**options, retry=Retry(NoBackoff(), 0), protocol=2)
