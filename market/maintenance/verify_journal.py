"""Proves a journal: every row is whole and still gives its events, and what was made from it agrees."""

from dataclasses import dataclass

import engine
from market import journal, projections
from market.journal import snapshots
from market.journal.replica import Replica
from market.models import Cursor, Order
from market.transport import shards


@dataclass(frozen=True)
class Verified:
    rows: int
    replayed: int
    resting: int
    projections_compared: bool
    earlier_rules: int  # of the rows that were replayed, those made under an earlier revision


def verify(shard: int, *, from_snapshot: bool = False) -> Verified:
    """Replays a shard's journal, and holds the snapshots and the projections against it.

    Raises JournalError or snapshots.Unusable. The hosts can be running.
    """
    projections.catch_up()
    saved = set(snapshots.numbers(shard))
    start = min(saved) if from_snapshot and saved else 0
    replica = Replica(shard, snapshots.load(shard, start) if start else snapshots.before_first_row(), start)
    earlier_rules = 0
    for batch in journal.batches_after(shard, 0):
        if batch.number > start:
            replica.replay(batch)
            earlier_rules += replica.engine.revision < engine.REVISION
            if batch.number in saved and batch.number in snapshots.numbers(shard):
                _compare_snapshot(replica)
    if replica.batch_number < max([*saved, _projected(shard) if not _is_growing(replica) else 0]):
        raise journal.damage(shard, replica.batch_number + 1, "is missing")
    return Verified(
        replica.batch_number,
        replica.replayed,
        replica.engine.summary(False)["orders"],
        _compare_projections(replica),
        earlier_rules,
    )


def _projected(shard: int) -> int:
    return Cursor.objects.get(pk=shard).batch_number


def _is_growing(replica: Replica) -> bool:
    return journal.last_number(replica.shard) > replica.batch_number


def _compare_snapshot(replica: Replica) -> None:
    if snapshots.load(replica.shard, replica.batch_number).save() != replica.engine.save():
        raise journal.fault(
            replica.shard, replica.batch_number, "leaves other books than its snapshot holds."
        )


def _compare_projections(replica: Replica) -> bool:
    """Holds the projected open orders against the replay, and returns whether it could.

    Both must stand at the same row.
    """
    shard, matcher = replica.shard, replica.engine
    before, count = _projected(shard), shards.count_in_database()
    rows = (
        Order.objects.filter(status=Order.Status.OPEN)
        .exclude(side="cross")
        .values_list("symbol", "id", "leaves")
    )
    reported = {id: leaves for symbol, id, leaves in rows if shards.of(symbol, among=count) == shard}
    if not before == _projected(shard) == replica.batch_number:
        return False
    held = matcher.open_orders()
    if differing := sorted(id for id in held.keys() | reported.keys() if held.get(id) != reported.get(id)):
        raise journal.fault(shard, before, f"leaves order {differing[0]} other than the reports show it.")
    return True
