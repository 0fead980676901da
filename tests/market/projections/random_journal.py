"""A journal of random flow with every kind of event, written without a host."""

import json
from datetime import date, timedelta

import msgspec

import engine
from core import clock
from market import journal
from market.models import Batch, Cursor, Shard
from market.transport import messages
from tests.engine.flows import SnapControlFlow

DAY = "2013-11-27"


def applied(seed, count):
    """Each command's entry, with the events that it caused."""
    flow, matcher = SnapControlFlow(seed), engine.Engine()
    group = {"id": "G1", "action": "N", "accounts": ["AAAA", "BBBB", "SOLO"]}
    opening = [
        {"op": "security", "symbol": "XYZ", **flow.settings},
        {"op": "rules", "routing": True, "seed": seed, "mtp_by_size": True},
        {"op": "groups", "day": DAY, "version": 0, "groups": [group]},
        {"op": "day", "date": DAY},
        {"op": "primary_open", "symbol": "XYZ", "at": "08:30:00"},
    ]
    for commands in (opening, flow.commands(count)):
        for command in commands:
            caused = matcher.apply(engine.decode(json.dumps(command)))
            flow.watch([event.to_dict() for event in caused])
            by_default = "chx_only" in command.get("flags", ()) and command["qty"] % 2 == 0
            origin = {"client_order_id": f"c-{command.get('id')}", "chx_only_by_default": by_default}
            yield messages.entry(command, user="alpha", **origin), [engine.encode(each) for each in caused]


class Writer:
    def __init__(self):
        Shard.objects.get_or_create(pk=1)
        Cursor.objects.get_or_create(pk=1)
        self.term, self.number, self.seq = journal.begin_term(1), 0, 1

    def append(self, commands):
        """Commits one row of what `applied` gives, and returns it."""
        self.number += 1
        at = clock.now() + timedelta(microseconds=1500 * self.number)
        batch = Batch(
            shard=1,
            number=self.number,
            day=date.fromisoformat(DAY),
            at=at,
            committed_at=at,
            first_seq=self.seq,
            lasting=False,
            entries=msgspec.json.encode([entry for entry, _ in commands]),
            events=journal.json_array([event for _, caused in commands for event in caused]),
            keys=b"[]",
        )
        journal.append(batch, self.term)
        self.seq += len(commands)
        return batch
