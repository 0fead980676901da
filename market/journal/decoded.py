"""A journal row's entries and events as typed values, for the projections and the FIX gateway."""

from functools import cached_property

import msgspec

from market import events
from market.journal.rows import entries_of, fault
from market.models import Batch
from market.transport.messages import Entry


class DecodedBatch:
    """A journal row for reading. Each part is decoded once, and only if it is asked for."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch

    @cached_property
    def entries(self) -> list[Entry]:
        return entries_of(self.batch)

    @cached_property
    def all_events(self) -> list[events.Event]:
        try:
            return events.decode_array(self.batch.events)
        except msgspec.ValidationError as error:
            what = f"has an event that this release cannot read: {error}."
            raise fault(self.batch.shard, self.batch.number, what) from error

    def entry(self, seq: int) -> Entry:
        """The entry whose command has that number."""
        return self.entries[seq - self.batch.first_seq]

    @cached_property
    def rejections(self) -> dict[int, events.Rejected]:
        """This row's rejected commands, by `seq`. A rejection after `dequeued` answers an earlier one."""
        found = self.all_events
        return {
            event.seq: event
            for place, event in enumerate(found)
            if isinstance(event, events.Rejected)
            and not (place and isinstance(found[place - 1], events.Dequeued))
        }
