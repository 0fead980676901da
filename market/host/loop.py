"""Carries envelopes from Redis to the host, and replies back, through failures of either server."""

import logging
import threading
from contextlib import suppress

import msgspec
from django import db
from redis import RedisError

from market import wire
from market.host.core import Host
from market.host.views import Views

log = logging.getLogger(__name__)

ENVELOPES_A_BATCH = 500
IDLE_MILLISECONDS = 100
HEARTBEAT_MILLISECONDS = 3000
REPLY_LIFE_SECONDS = 60
RETRY_SECONDS = 0.25


def run(stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            Loop(Host(), stop).run()
        except db.Error as error:
            log.error("The database failed, so the books will be rebuilt from the journal: %s", error)
            _go_down()
            db.connection.close()
            stop.wait(RETRY_SECONDS * 4)
    _go_down()


def _go_down() -> None:
    with suppress(RedisError):
        wire.connection().delete(wire.heartbeat_key())


class Loop:
    def __init__(self, host: Host, stop: threading.Event) -> None:
        self._host = host
        self._stop = stop
        self._redis = wire.connection()
        self._views = Views(self._redis, host.answer)
        self._redis_is_up = True

    def run(self) -> None:
        while not self._stop.is_set():
            # Days open and close on time even while Redis is down.
            stream_ids, envelopes = self._read()
            self._answer(stream_ids, self._host.process(envelopes))
            self._host.snapshot(only_if_due=True)
        # The next release then has nothing to replay under its own rules.
        self._host.snapshot()

    def _read(self) -> tuple[list[bytes], list[wire.Envelope]]:
        # Always from the start: entries are deleted once answered, so there is no position to lose.
        try:
            found = self._redis.xread(
                {wire.stream_key(): "0"}, count=ENVELOPES_A_BATCH, block=IDLE_MILLISECONDS
            )
        except RedisError as error:
            self._redis_failed(error)
            return [], []
        stream_ids, envelopes = [], []
        for stream_id, fields in found[0][1] if found else []:
            stream_ids.append(stream_id)
            try:
                envelopes.append(msgspec.json.decode(fields.get(b"e", b""), type=wire.Envelope))
            except msgspec.DecodeError as error:
                log.error("Dropped a stream entry that is not an envelope: %s", error)
        return stream_ids, envelopes

    def _answer(self, stream_ids: list[bytes], replies: dict[str, wire.Reply]) -> None:
        pipeline = self._redis.pipeline(transaction=False)
        for envelope_id, reply in replies.items():
            pipeline.rpush(wire.reply_key(envelope_id), msgspec.json.encode(reply))
            pipeline.expire(wire.reply_key(envelope_id), REPLY_LIFE_SECONDS)
        if stream_ids:
            pipeline.xdel(wire.stream_key(), *stream_ids)
        pipeline.set(wire.heartbeat_key(), self._host.batch_number, px=HEARTBEAT_MILLISECONDS)
        try:
            self._views.post(pipeline, self._host.batch_number)
            pipeline.execute()
        except RedisError as error:
            self._redis_failed(error)
        else:
            self._redis_is_up = True

    def _redis_failed(self, error: RedisError) -> None:
        if self._redis_is_up:
            log.error("Redis is not answering: %s", error)
        self._redis_is_up = False
        self._stop.wait(RETRY_SECONDS)
