"""An engine that follows a shard's journal: for a restart, a standby or a check."""

import engine
from market import journal
from market.journal import snapshots
from market.models import Batch, Cursor


class Replica:
    def __init__(self, shard: int, matcher: engine.Engine, batch_number: int) -> None:
        self.shard, self.engine, self.batch_number = shard, matcher, batch_number
        self.seq: int = matcher.summary(False)["seq"]
        self.replayed = 0

    @classmethod
    def recovered(cls, shard: int) -> "Replica":
        """The engine as of the last committed batch, from the newest sound snapshot and later rows."""
        known_to_exist = max(
            [
                *snapshots.numbers(shard),
                *Cursor.objects.filter(pk=shard).values_list("batch_number", flat=True),
            ],
            default=0,
        )
        replica = cls(shard, *next(snapshots.sound_ones(shard)))
        replica.follow()
        if replica.batch_number < known_to_exist:
            raise journal.damage(shard, replica.batch_number + 1, "is missing")
        return replica

    def follow(self) -> None:
        """Replays the rows that have been committed since it last looked."""
        for batch in journal.batches_after(self.shard, self.batch_number):
            self.replay(batch)

    def replay(self, batch: Batch) -> None:
        """Applies one row's commands. Raises JournalError unless they give the recorded events."""
        entries, apply = journal.entries_of(batch), self.engine.apply
        events = [
            engine.encode(event) for entry in entries for event in apply(engine.decode(bytes(entry.command)))
        ]
        if batch.first_seq != self.seq + 1 or journal.json_array(events) != bytes(batch.events):
            what = "no longer gives the events that it recorded, even under the rules that it was made by"
            raise journal.damage(self.shard, batch.number, what)
        self.batch_number = batch.number
        self.seq += len(entries)
        self.replayed += len(entries)
