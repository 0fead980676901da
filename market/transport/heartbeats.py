"""Signs of life from the processes that nobody talks to: workers, beat and standbys."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from redis import RedisError

from market.transport import redis_client, redis_keys

EVERY_SECONDS = 2
LIFE_SECONDS = 8
PROCESSES = ("worker", "beat", "projector", "gateway")


def _key(name: str) -> str:
    return f"{settings.REDIS_PREFIX}:pulse:{name}"


def _mark(name: str) -> None:
    with suppress(RedisError):
        redis_client.connection().set(_key(name), 1, ex=LIFE_SECONDS)


def start_heartbeat(name: str, after_seconds: float = 0) -> threading.Event:
    """Shows that `name` is alive, for as long as this process runs or until the returned event is set."""
    done = threading.Event()

    def run() -> None:
        pause = after_seconds
        while not done.wait(pause):
            _mark(name)
            pause = EVERY_SECONDS

    threading.Thread(target=run, daemon=True).start()
    return done


@contextmanager
def beating(name: str, *, after_seconds: float) -> Iterator[None]:
    done = start_heartbeat(name, after_seconds)
    try:
        yield
    finally:
        done.set()


def is_alive(name: str) -> bool:
    return _exists(_key(name))


def broker_is_up() -> bool:
    return _exists(redis_keys.broker_key())


def _exists(key: str) -> bool:
    try:
        return bool(redis_client.call("EXISTS", key))
    except RedisError:
        return False
