"""Signs of life from the processes that nobody talks to: workers and beat."""

import threading
import time
from contextlib import suppress

from django.conf import settings
from redis import RedisError

from market import wire

EVERY_SECONDS = 2
LIFE_SECONDS = 8


def _key(name: str) -> str:
    return f"{settings.REDIS_PREFIX}:pulse:{name}"


def _mark(name: str) -> None:
    with suppress(RedisError):
        wire.connection().set(_key(name), 1, ex=LIFE_SECONDS)


def keep_marking(name: str) -> None:
    """For as long as this process runs."""

    def run() -> None:
        while True:
            _mark(name)
            time.sleep(EVERY_SECONDS)

    threading.Thread(target=run, daemon=True).start()


def is_alive(name: str) -> bool:
    try:
        return bool(wire.connection().exists(_key(name)))
    except RedisError:
        return False
