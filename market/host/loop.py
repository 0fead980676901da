"""Carries envelopes from Redis to the host, and replies back, through failures of either server."""

import logging
import threading
import time
from contextlib import closing, suppress

import msgspec
from django import db
from redis import RedisError
from redis.exceptions import NoPermissionError

from market import journal
from market.host import leadership, sqlite_priority
from market.host.processor import Host
from market.host.publisher import Publisher
from market.journal.replica import Replica
from market.transport import heartbeats, histograms, messages, redis_check, redis_client, redis_keys, shards

log = logging.getLogger(__name__)

ENVELOPES_PER_BATCH = 500
IDLE_MILLISECONDS = 100
# Redis ends a blocking read up to 100 ms late, which is half of a satisfaction period.
POLL_WITHIN_SECONDS, POLL_SECONDS = 0.2, 0.003
HEARTBEAT_MILLISECONDS = 3000
REPLY_LIFE_SECONDS = 60
RETRY_SECONDS = 0.25
STANDBY_SECONDS = 0.1
_decode_envelope = msgspec.json.Decoder(messages.Envelope).decode
_encode = msgspec.json.Encoder().encode


def run(stop: threading.Event, shard: int = shards.FIRST) -> None:
    """Leads the shard, or stands by while another host does."""
    while not stop.is_set():
        try:
            shards.require_same_split()
            replica = Replica.recovered(shard)
            with closing(leadership.lock_of(shard)) as lock:
                if _stand_by(replica, lock, stop):
                    # Nothing in a database says whether it is a copy, so any journal might be.
                    host = Host(shard, replica, may_be_restored=replica.batch_number > 0)
                    with sqlite_priority.first_in_line():
                        Loop(host, lock, stop).run()
        except journal.LostLeadership:
            log.error("This host no longer leads shard %s. It will rebuild its books and stand by.", shard)
            db.connection.close()
        except db.Error as error:
            log.error("The database failed, so the books will be rebuilt from the journal: %s", error)
            db.connection.close()
            stop.wait(RETRY_SECONDS * 4)


def _stand_by(replica: Replica, lock: leadership.Lock, stop: threading.Event) -> bool:
    """Follows the journal until the lock is free. Returns whether it is now the leader."""
    with heartbeats.beating(f"standby:{replica.shard}", after_seconds=1):
        while not lock.acquire():
            replica.follow()
            if stop.wait(STANDBY_SECONDS):
                return False
    return True


class Loop:
    """A leader's turns: read envelopes, have the host process and commit them, and answer."""

    def __init__(self, host: Host, lock: leadership.Lock, stop: threading.Event) -> None:
        self._host, self._lock, self._stop = host, lock, stop
        self._stream, self._heartbeat = (
            redis_keys.stream_key(host.shard),
            redis_keys.heartbeat_key(host.shard),
        )
        self._redis = redis_client.connection()
        self._publisher = Publisher(host.shard, host.answer)
        self._redis_is_up = self._may_publish = True

    def run(self) -> None:
        host = self._host
        log.info("Leading shard %s in term %s, from row %s.", host.shard, host.term, host.batch_number)
        try:
            while not self._stop.is_set():
                self._turn()
        finally:
            self._go_down()
        # The next start then has nothing to replay.
        host.snapshot()

    def _turn(self) -> None:
        host = self._host
        # Days open and close on time even while Redis is down.
        stream_ids, envelopes = self._read()
        before, started = host.batch_number, time.perf_counter()
        replies = host.process(envelopes, heartbeats.broker_is_up)
        if host.batch_number > before:
            histograms.observe("commit", (str(host.shard),), time.perf_counter() - started)
        # A host that was frozen must not answer even a query from the books that it remembers.
        if not self._lock.is_certain and journal.current_term(host.shard) != host.term:
            raise journal.LostLeadership
        self._answer(stream_ids, replies, has_committed=host.batch_number > before)
        if self._lock.lost:
            raise journal.LostLeadership
        self._lock.note_progress()
        host.snapshot(only_if_due=True)

    def _go_down(self) -> None:
        with suppress(RedisError):
            if int(self._redis.get(self._heartbeat) or 0) == self._host.term:
                self._redis.delete(self._heartbeat)

    def _read(self) -> tuple[list[bytes], list[messages.Envelope]]:
        # Always from the start: entries are deleted once answered, so there is no position to lose.
        block = () if self._host.seconds_until_due() < POLL_WITHIN_SECONDS else ("BLOCK", self._patience())
        try:
            found = redis_client.call(
                "XREAD", "COUNT", ENVELOPES_PER_BATCH, *block, "STREAMS", self._stream, 0
            )
        except RedisError as error:
            self._redis_failed(error)
            return [], []
        if not (found or block):
            self._stop.wait(POLL_SECONDS)
        stream_ids, envelopes = [], []
        for stream_id, fields in found[0][1] if found else []:
            stream_ids.append(stream_id)
            try:
                envelopes.append(_decode_envelope(fields[1] if fields[0] == b"e" else b""))
            except msgspec.DecodeError as error:
                log.error("Dropped a stream entry that is not an envelope: %s", error)
        return stream_ids, envelopes

    def _patience(self) -> int:
        """The milliseconds to wait for envelopes: fewer while a change to a book is not yet posted."""
        due_in = 1000 * self._publisher.seconds_until_due(self._host.batch_number)
        return int(min(IDLE_MILLISECONDS, max(0, due_in) + 1))

    def _answer(
        self, stream_ids: list[bytes], replies: dict[str, messages.Reply], has_committed: bool
    ) -> None:
        commands: list[redis_client.Command] = []
        if has_committed:
            commands.append(("PUBLISH", redis_keys.commits_channel(), self._host.shard))
        replies_key = redis_keys.reply_key("")
        for envelope_id, reply in replies.items():
            key = replies_key + envelope_id
            commands += ("RPUSH", key, _encode(reply)), ("EXPIRE", key, REPLY_LIFE_SECONDS)
        if stream_ids:
            commands.append(("XDEL", self._stream, *stream_ids))
        commands.append(("SET", self._heartbeat, self._host.term, "PX", HEARTBEAT_MILLISECONDS))
        try:
            results = redis_client.call_all(commands)
            if has_committed:
                self._note_publishing(results.pop(0))
            redis_client.checked(results)
            # After the replies, so that no order waits for a live page.
            self._publisher.post(self._host.batch_number)
        except RedisError as error:
            self._redis_failed(error)
        else:
            self._redis_is_up = True

    def _note_publishing(self, result: object) -> None:
        """Warns once if Redis forbids word of a commit. That only hurries the gateway, so orders go on."""
        is_forbidden = isinstance(result, NoPermissionError)
        if is_forbidden and self._may_publish:
            log.warning(
                "The Redis user lacks permission to publish on the channel %s, so FIX reports are late. "
                "Give it the ACL rules in docs/services.md.",
                redis_keys.commits_channel(),
            )
        self._may_publish = not is_forbidden

    def _redis_failed(self, error: RedisError) -> None:
        if self._redis_is_up:
            log.error("%s", redis_check.explain(error))
        self._redis_is_up = False
        self._stop.wait(RETRY_SECONDS)
