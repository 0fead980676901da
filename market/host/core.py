"""Applies envelopes to the engine and commits them. It knows the database, and nothing of Redis.

After any exception its memory may be ahead of the journal: drop it and make another.
"""

import time
from typing import Any

import engine
from core import clock
from market import journal, wire
from market.host.keys import RecentKeys
from market.host.timetable import Command, Timetable

COMMANDS_BETWEEN_SNAPSHOTS = 50_000


class Host:
    def __init__(self) -> None:
        self.engine, self.batch_number, self._since_snapshot = journal.recover()
        self._seq: int = self.engine.summary()["seq"]
        self._timetable = Timetable(self.engine)
        self._keys = RecentKeys()
        self._answers: dict[wire.Query, Any] = {}
        self._entries: list[wire.Entry] = []
        self._events: list[bytes] = []
        self._new_keys: list[str] = []

    def process(self, envelopes: list[wire.Envelope]) -> dict[str, wire.Reply]:
        """Returns replies by envelope id, and only once all that they report is committed."""
        now = clock.now()
        self._apply_own(self._timetable.opening(now))
        if self._entries or self._timetable.tick_is_due(now) or any(each.entries for each in envelopes):
            self._apply_own([self._timetable.tick(now)])
        self._apply_own(self._timetable.primary_opens(now))

        replies = {}
        for envelope in envelopes:
            # One met again after a crash gets no reply: its sender will ask again.
            if envelope.id not in self._keys.known:
                replies[envelope.id] = self._apply_envelope(envelope)
        self._apply_own(self._timetable.primary_opens(now))

        if self._entries:
            journal.append(
                number=self.batch_number + 1,
                at=now,
                first_seq=self._seq + 1,
                entries=self._entries,
                events=self._events,
                keys=self._new_keys,
            )
            self._committed()
        for envelope in envelopes:
            reply = replies.get(envelope.id)
            if reply and not reply.expired:
                reply.batch_number = self.batch_number
                reply.answers = [self.answer(query) for query in envelope.queries]
        return replies

    def snapshot(self, *, only_if_due: bool = False) -> None:
        if self._since_snapshot >= (COMMANDS_BETWEEN_SNAPSHOTS if only_if_due else 1):
            journal.save_snapshot(self.engine, self.batch_number)
            self._since_snapshot = 0

    def _apply_own(self, commands: list[Command]) -> None:
        for command in commands:
            if rejection := self._apply(wire.entry(command)):
                raise RuntimeError(f"The engine refused the host's own {command['op']}: {rejection.text}")

    def _apply_envelope(self, envelope: wire.Envelope) -> wire.Reply:
        if time.time() > envelope.deadline:
            return wire.Reply(expired=True)
        reply = wire.Reply(first_seq=self._seq + len(self._entries) + 1)
        for place, entry in enumerate(envelope.entries):
            if entry.key in self._keys.known:
                continue
            if rejection := self._apply(entry):
                reply.rejections[place] = rejection
            elif entry.key:
                self._remember(entry.key)
        if envelope.entries:
            self._remember(envelope.id)
        return reply

    def _apply(self, entry: wire.Entry) -> wire.Rejection | None:
        line = bytes(entry.command)
        events = self.engine.apply(engine.decode(line))
        self._entries.append(entry)
        encoded = [engine.encode(event) for event in events]
        self._events += encoded
        if line.startswith(b'{"op":"security"'):
            self._timetable.securities_unopened = True
        if encoded and encoded[-1].startswith(b'{"event":"rejected"'):
            rejected = events[-1].to_dict()
            return wire.Rejection(rejected["reason"], rejected["text"])
        return None

    def _remember(self, key: str) -> None:
        self._keys.known.add(key)
        self._new_keys.append(key)

    def _committed(self) -> None:
        self.batch_number += 1
        self._seq += len(self._entries)
        self._since_snapshot += len(self._entries)
        self._keys.committed(self._new_keys)
        self._entries, self._events, self._new_keys = [], [], []
        self._answers.clear()

    def answer(self, query: wire.Query) -> Any:
        if query not in self._answers:
            match query.view:
                case "depth":
                    answer = self.engine.depth(query.symbol, query.levels)
                case "levels":
                    answer = self.engine.levels(query.symbol, query.levels, query.orders)
                case "status":
                    answer = self.engine.status(query.symbol)
                case view:
                    answer = self.engine.summary(view == "securities") | {"batch_number": self.batch_number}
            self._answers[query] = answer
        return self._answers[query]
