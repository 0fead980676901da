"""Each process's connection to Redis."""

from functools import cache
from typing import Any

import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

from core import redis_url

# Longer than any blocking read, so that only a server that hangs runs into it.
SOCKET_TIMEOUT_SECONDS = 2


def connection() -> Any:
    return _connection(settings.REDIS_URL)


@cache
def _connection(url: str) -> redis.Redis:
    defaults = {
        "socket_connect_timeout": 1,
        "socket_timeout": SOCKET_TIMEOUT_SECONDS,
        "max_connections": 1000,
    }
    options: dict[str, Any] = defaults | redis_url.parse(url).client_options()
    # The caller decides what a failure means, so the library must not retry behind its back.
    return redis.Redis(**options, retry=Retry(NoBackoff(), 0), protocol=2)
