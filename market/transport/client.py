"""The only way to the engine host. It keeps "not done" (Unavailable) apart from OutcomeUnknown."""

import logging
import secrets
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import msgspec
from django import db
from redis import RedisError, ResponseError

from core import database_session
from core.errors import OutcomeUnknown, Unavailable
from core.quotas import pacing
from market.transport import messages, redis_check, redis_client, redis_keys, shards

log = logging.getLogger(__name__)

WAIT_SECONDS = 5.0
# A caller keeps its database connection while it waits this long for a reply.
PROMPT_SECONDS = 0.1
# For a command that the host took up just before its deadline.
GRACE_SECONDS = 0.5
NOT_AVAILABLE = "The matching engine is not available, so nothing was done. Try again shortly."
TOO_SLOW = "The portal is too busy, so nothing was sent to the matching engine. Try again shortly."
NO_ANSWER = (
    "The matching engine did not answer in time, so this may or may not have been done. Send it again."
)


def engine_is_up(shard: int | None = None) -> bool:
    """Whether that shard's host is running, or else every shard's."""
    keys = [redis_keys.heartbeat_key(each) for each in ([shard] if shard else shards.numbers())]
    try:
        return redis_client.call("EXISTS", *keys) == len(keys)
    except RedisError:
        return False


def send(
    shard: int,
    entries: Sequence[messages.Entry],
    *,
    checked_at: float | None = None,
    wants_events: bool = False,
) -> messages.Reply:
    """Sends entries to a host, and returns once they are in the journal.

    `checked_at` is when the sender began to look for the entries' keys in the projections.
    """
    pacing.note_order()
    now = time.time()
    deadline = min(now + WAIT_SECONDS, (checked_at or now) + messages.MAX_DEADLINE_SECONDS)
    if deadline <= now:  # the look took so long that the host would have to drop the command
        raise Unavailable(TOO_SLOW)
    envelope = messages.Envelope(secrets.token_hex(12), deadline, list(entries), wants_events=wants_events)
    return _exchange(shard, envelope)


def post(shard: int, entries: Sequence[messages.Entry], *, deadline: float, quiet: bool = True) -> str:
    """As `send`, without the wait: the outcome is in the journal. Returns the envelope's id."""
    envelope = messages.Envelope(secrets.token_hex(12), deadline, entries=list(entries), quiet=quiet)
    try:
        _enqueue(shard, envelope)
    except (RedisError, Unavailable) as error:  # the caller learns of either from the journal
        raise OutcomeUnknown(NO_ANSWER) from error
    return envelope.id


def has_replied(envelope_id: str) -> bool:
    with suppress(RedisError):
        return bool(redis_client.connection().exists(redis_keys.reply_key(envelope_id)))
    return False


@contextmanager
def after_sending() -> Iterator[None]:
    """Turns any failure into OutcomeUnknown.

    Once a command is in the journal, no failure may be reported as "nothing was done".
    """
    try:
        yield
    except (Unavailable, db.Error) as error:
        raise OutcomeUnknown(NO_ANSWER) from error


def _shard_of(query: messages.Query) -> int:
    return shards.of(query.symbol) if query.symbol else query.shard


def ask(*queries: messages.Query) -> list[Any]:
    """The hosts' answers to the queries, from committed state and in the same order."""
    by_shard = defaultdict(list)
    for query in queries:
        by_shard[_shard_of(query)].append(query)
    answers: dict[messages.Query, Any] = {}
    try:
        for shard, own in by_shard.items():
            envelope = messages.Envelope(secrets.token_hex(12), time.time() + WAIT_SECONDS, queries=own)
            answers.update(zip(own, _exchange(shard, envelope).answers, strict=True))
    except OutcomeUnknown as error:
        raise Unavailable(NOT_AVAILABLE) from error
    return [answers[query] for query in queries]


def watch(*queries: messages.Query) -> list[Any]:
    """As `ask`, for a caller that asks again and again, and can bear an answer half a second old."""
    encoded = [msgspec.json.encode(query) for query in queries]
    wanted: list[redis_client.Command] = [
        ("ZADD", redis_keys.watched_key(_shard_of(query)), int(time.time()), member)
        for query, member in zip(queries, encoded, strict=True)
    ]
    with suppress(RedisError):
        posted = redis_client.call_all([*wanted, ("MGET", *map(redis_keys.view_key, encoded))])[-1]
        if not isinstance(posted, RedisError) and all(posted):
            return [msgspec.json.decode(each) for each in posted]
    return ask(*queries)


def summary(shard: int, *, securities: bool = False) -> dict[str, Any]:
    return ask(messages.Query("securities" if securities else "summary", shard=shard))[0]


def _enqueue(shard: int, envelope: messages.Envelope) -> None:
    """Puts an envelope on its host's stream.

    Raises Unavailable if Redis said no, as when it is full. Any other failure leaves the outcome unknown.
    """
    try:
        redis_client.call("XADD", redis_keys.stream_key(shard), "*", "e", msgspec.json.encode(envelope))
    except ResponseError as error:
        log.error("Redis refused a command for the engine. %s", redis_check.explain(error))
        raise Unavailable(NOT_AVAILABLE) from error


def _exchange(shard: int, envelope: messages.Envelope) -> messages.Reply:
    if not engine_is_up(shard):
        raise Unavailable(NOT_AVAILABLE)
    answer = None
    with suppress(RedisError):
        _enqueue(shard, envelope)
        key = redis_keys.reply_key(envelope.id)
        answer = redis_client.call("BLPOP", key, str(PROMPT_SECONDS))
        while answer is None and time.time() < envelope.deadline + GRACE_SECONDS:
            database_session.give_back()  # or the callers of one frozen host would use up the pool
            answer = redis_client.call("BLPOP", key, str(GRACE_SECONDS))
    if answer is None:
        raise OutcomeUnknown(NO_ANSWER)
    reply = msgspec.json.decode(answer[1], type=messages.Reply)
    if reply.expired:
        raise Unavailable(NOT_AVAILABLE)
    return reply
