"""Each process's connection to Redis."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import hiredis
import redis
from django.conf import settings
from redis.backoff import NoBackoff
from redis.retry import Retry

from core import redis_url

# Longer than any blocking read, so that only a server that hangs runs into it.
SOCKET_TIMEOUT_SECONDS = 2

Command = tuple[Any, ...]  # its name and arguments, as text, bytes or numbers


def connection() -> Any:
    return _connection(settings.REDIS_URL)


def call(*command: str | bytes | int) -> Any:
    """Runs one command, as `call_all` does, and raises RedisError if it is refused."""
    return checked(call_all([command]))[0]


def checked(answers: list[Any]) -> list[Any]:
    """The answers from `call_all`, if no command was refused. Otherwise it raises the first refusal."""
    for answer in answers:
        if isinstance(answer, redis.RedisError):
            raise answer
    return answers


def call_all(commands: Sequence[Command]) -> list[Any]:
    """Runs commands in one round trip, and returns Redis's bare answers, with an error for each one refused.

    It is for the paths that every order takes, where the library's own packing costs more than matching does.
    """
    pool = connection().connection_pool
    link, answers = pool.get_connection(), []
    try:
        link.send_packed_command([b"".join(map(hiredis.pack_command, commands))])
        for _ in commands:
            try:
                answers.append(link.read_response())
            except redis.ResponseError as refusal:
                answers.append(refusal)
    except BaseException:
        link.disconnect()  # or its next user would read these answers
        raise
    finally:
        pool.release(link)
    return answers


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
