"""Applies envelopes to the engine and commits them. It knows the database, and nothing of Redis.

After any exception its memory may be ahead of the journal: drop it and make another.
"""

import time
from collections.abc import Callable
from datetime import datetime
from typing import Any

import msgspec
from django.utils import timezone

import engine
from core import clock
from market import journal
from market.host import queries
from market.host.account_controls import AccountControls
from market.host.idempotency import RecentKeys
from market.host.timetable import Command, Timetable
from market.journal import snapshots
from market.journal.replica import Replica
from market.models import Batch
from market.transport import messages, shards

COMMANDS_BETWEEN_SNAPSHOTS = 50_000
# Saving takes time by the size of the books, so large ones are saved less often.
COMMANDS_PER_RESTING_ORDER = 5
COMMANDS_PER_SECURITY = 10


class Host:
    """The holder of one shard's engine, and the only writer of its journal."""

    def __init__(
        self, shard: int = shards.FIRST, replica: Replica | None = None, *, may_be_restored: bool = False
    ) -> None:
        """Takes the shard over from whoever had it. A standby brings its replica.

        `may_be_restored` says that the journal could be an earlier copy, which lacks what came after it.
        """
        shards.require_same_split()
        self.shard, self.term = shard, journal.begin_term(shard)
        replica = replica or Replica.recovered(shard)
        replica.follow()
        self.engine, self.batch_number, self._seq = replica.engine, replica.batch_number, replica.seq
        self._since_snapshot = replica.replayed
        self._timetable = Timetable(shard, self.engine, may_be_restored)
        self._controls = AccountControls(self.engine)
        self._keys = RecentKeys(shard)
        self._answers: dict[messages.Query, Any] = {}
        self._entries: list[messages.Entry] = []
        self._events: list[bytes] = []
        self._new_keys: list[str] = []
        self._lasting = False

    def seconds_until_due(self) -> float:
        return self._timetable.seconds_until_due(clock.now())

    def process(
        self, envelopes: list[messages.Envelope], broker_is_up: Callable[[], bool] = lambda: False
    ) -> dict[str, messages.Reply]:
        """Applies what the timetable has due and then the envelopes, as one journal row.

        It returns replies by envelope id, and only once all that they say is committed.
        """
        now = clock.now()
        self._apply_own(self._timetable.latest_rules())
        # Before time moves, so that not even an auction that is due trades for an account that is stopped.
        for entry in self._controls.changes():
            self._apply_own_entry(entry)
        self._apply_own(self._timetable.opening(now))
        self._apply_own(self._timetable.broker_news(broker_is_up))
        self._apply_own(self._timetable.primary_opens(now))
        if self._entries or self._timetable.tick_is_due(now) or any(each.entries for each in envelopes):
            self._apply_own([self._timetable.tick(now)])

        replies, asked, known = {}, [], self._keys.known
        for envelope in envelopes:
            # Met again after a crash, it does nothing twice: its own key or those of its entries are known.
            if envelope.id not in known:
                first_event = len(self._events)
                reply = self._apply_envelope(envelope)
                if envelope.wants_events and (caused := self._events[first_event:]):
                    reply.at, reply.events = now, msgspec.Raw(journal.json_array(caused))
                if not envelope.quiet:
                    replies[envelope.id] = reply
                if envelope.queries and not reply.expired:
                    asked.append((reply, envelope.queries))
        self._apply_own(self._timetable.primary_opens(now))

        if self._entries:
            self._commit(now)
        for reply, wanted in asked:
            reply.answers = [self.answer(query) for query in wanted]
        return replies

    def snapshot(self, *, only_if_due: bool = False) -> None:
        """Saves the engine, so that a restart has less to replay."""
        if self._since_snapshot < (COMMANDS_BETWEEN_SNAPSHOTS if only_if_due else 1):
            return
        if only_if_due and self._since_snapshot < max(
            COMMANDS_PER_RESTING_ORDER * self.engine.summary(False)["orders"],
            COMMANDS_PER_SECURITY * self.engine.count_securities(),
        ):
            return
        snapshots.save(self.shard, self.batch_number, self.engine)
        self._since_snapshot = 0

    def _apply_own(self, commands: list[Command]) -> None:
        """Applies the host's own commands, which the engine must not reject."""
        for command in commands:
            self._apply_own_entry(messages.entry(command))

    def _apply_own_entry(self, entry: messages.Entry) -> None:
        if rejection := self._apply(entry):
            raise RuntimeError(f"The engine refused the host's own {entry.op}: {rejection.text}")

    def _apply_envelope(self, envelope: messages.Envelope) -> messages.Reply:
        """Applies an envelope's entries, but for repeats, unless its deadline has passed."""
        known, new_keys = self._keys.known, self._new_keys
        if time.time() > envelope.deadline:
            # "Expired" says that nothing was done, which is false of one met again after a crash.
            was_done = envelope.entries and all(entry.key in known for entry in envelope.entries)
            return messages.Reply(expired=not was_done)
        reply = messages.Reply(self.batch_number + 1, self._seq + len(self._entries) + 1)
        needs_own_key = False
        for place, entry in enumerate(envelope.entries):
            if entry.key in known:
                continue
            if rejection := self._apply(entry):
                reply.rejections[place] = rejection
            if entry.key and (entry.connection or not rejection):
                known.add(entry.key)
                new_keys.append(entry.key)
                if entry.connection and entry.key.startswith("fix"):
                    self._use_up_todays_key(entry)
            else:
                needs_own_key = True
        if needs_own_key:
            known.add(envelope.id)
            new_keys.append(envelope.id)
        return reply

    def _use_up_todays_key(self, entry: messages.Entry) -> None:
        """Marks a FIX request's key as used today too.

        One that was queued across the open has the earlier day's key, and its resend today's.
        """
        key = messages.fix_key(entry.connection, str(self._timetable.day), entry.client_order_id)
        if key != entry.key:
            self._keys.known.add(key)
            self._new_keys.append(key)

    def _apply(self, entry: messages.Entry) -> messages.Rejection | None:
        """Gives one command to the engine, and keeps it and its events for the next row."""
        caused = self.engine.apply(engine.decode(bytes(entry.command)))
        self._entries.append(entry)
        self._events += map(engine.encode, caused)
        if (op := entry.op) in journal.CARRIED_OVER_OPS:
            self._lasting = True
            self._timetable.securities_unopened |= op == "security"
        if caused and isinstance(last := caused[-1], engine.Rejected):
            return messages.Rejection(last.reason.value, last.text)
        return None

    def _commit(self, now: datetime) -> None:
        assert self._timetable.day is not None, "the first batch opens a day"
        batch = Batch(
            shard=self.shard,
            number=self.batch_number + 1,
            day=self._timetable.day,
            at=now,
            committed_at=timezone.now(),
            first_seq=self._seq + 1,
            lasting=self._lasting,
            entries=msgspec.json.encode(self._entries),
            events=journal.json_array(self._events),
            keys=msgspec.json.encode(self._new_keys),
        )
        journal.append(batch, self.term)
        self.batch_number += 1
        self._seq += len(self._entries)
        self._since_snapshot += len(self._entries)
        self._keys.committed(self._new_keys)
        self._entries, self._events, self._new_keys, self._lasting = [], [], [], False
        self._answers.clear()

    def answer(self, query: messages.Query) -> Any:
        """Reads the engine for a query. The answer is kept until the next commit."""
        if query not in self._answers:
            self._answers[query] = queries.answer(self.engine, query, self.batch_number)
        return self._answers[query]
