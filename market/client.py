"""The only way to the engine host. It keeps "not done" (Unavailable) apart from "unknown" (FateUnknown)."""

import secrets
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import msgspec
from redis import RedisError

from core.errors import FateUnknown, Unavailable
from market import wire

WAIT_SECONDS = 5.0
# For a command that the host took up just before its deadline.
GRACE_SECONDS = 0.5
NOT_AVAILABLE = "The matching engine is not available, so nothing was done. Try again shortly."
NO_ANSWER = (
    "The matching engine did not answer in time, so this may or may not have been done. Send it again."
)


def engine_is_up() -> bool:
    try:
        return bool(wire.connection().exists(wire.heartbeat_key()))
    except RedisError:
        return False


def send(entries: Sequence[wire.Entry], *, checked_at: float | None = None) -> wire.Reply:
    """Returns once the entries are in the journal.

    `checked_at` is when the sender began to look for the entries' keys in the projections.
    """
    now = time.time()
    deadline = min(now + WAIT_SECONDS, (checked_at or now) + wire.LONGEST_DEADLINE_SECONDS)
    return _exchange(wire.Envelope(secrets.token_hex(12), deadline, entries=list(entries)))


def ask(*queries: wire.Query) -> list[Any]:
    envelope = wire.Envelope(secrets.token_hex(12), time.time() + WAIT_SECONDS, queries=list(queries))
    try:
        return _exchange(envelope).answers
    except FateUnknown as error:
        raise Unavailable(NOT_AVAILABLE) from error


def watch(*queries: wire.Query) -> list[Any]:
    """As `ask`, for a caller that asks again and again, and can bear an answer half a second old."""
    encoded = [msgspec.json.encode(query) for query in queries]
    with suppress(RedisError):
        pipeline = wire.connection().pipeline(transaction=False)
        pipeline.zadd(wire.watched_key(), dict.fromkeys(encoded, time.time()))
        posted = pipeline.mget(map(wire.view_key, encoded)).execute()[1]
        if all(posted):
            return [msgspec.json.decode(each) for each in posted]
    return ask(*queries)


def summary(*, securities: bool = False) -> dict[str, Any]:
    return ask(wire.Query("securities" if securities else "summary"))[0]


def _exchange(envelope: wire.Envelope) -> wire.Reply:
    if not engine_is_up():
        raise Unavailable(NOT_AVAILABLE)
    answer = None
    with suppress(RedisError):
        redis = wire.connection()
        redis.xadd(wire.stream_key(), {"e": msgspec.json.encode(envelope)})
        while answer is None and time.time() < envelope.deadline + GRACE_SECONDS:
            answer = redis.blpop([wire.reply_key(envelope.id)], timeout=GRACE_SECONDS)
    if answer is None:
        raise FateUnknown(NO_ANSWER)
    reply = msgspec.json.decode(answer[1], type=wire.Reply)
    if reply.expired:
        raise Unavailable(NOT_AVAILABLE)
    return reply
