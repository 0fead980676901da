"""Reads one shard's journal for some drop copies, at its own pace."""

import time
from collections.abc import Callable, Iterator

from django.db.models import Min, Subquery

from gateway.drop_copy.tracker import CopyTracker
from gateway.order_tracker import Report
from market import journal
from market.models import Batch


class Follower:
    """It reads from a day's open, to know each open order's fills, and is silent until a start."""

    def __init__(self, shard: int, start: int, firm_of: Callable[[str], int | None]) -> None:
        self.shard = shard
        self.tracker = CopyTracker(shard, _row_before_the_day(shard, start), firm_of)
        self.starts: dict[int, int] = {}  # by connection: the row after which it gets reports
        self._rows_behind: int | None = None  # when it last stopped short
        self._unread: Iterator[Batch] = iter(())

    @property
    def position(self) -> int:
        return self.tracker.position

    def take(self, row: journal.DecodedBatch) -> tuple[list[int], list[Report]]:
        """Takes the next row. Returns the connections that are owed its reports, and the reports."""
        owed = [each for each, start in self.starts.items() if start < row.batch.number]
        return owed, self.tracker.take(row, silently=not owed)

    def missed_rows(self, last: int, deadline: float) -> Iterator[journal.DecodedBatch]:
        """The next rows to take, up to `last`, until `time.monotonic` passes the deadline.

        It goes on past the deadline until it has gained a row on the journal, or a busy venue would leave it
        behind for ever.
        """
        goal = self.position + 1 if self._rows_behind is None else last - self._rows_behind + 1
        while self.position < last and (self.position < goal or time.monotonic() < deadline):
            batch = next(self._unread, None)
            if batch is None:
                self._unread = journal.batches_after(self.shard, self.position)
                batch = next(self._unread)
            yield journal.DecodedBatch(batch)
        self._rows_behind = last - self.position
        if not self._rows_behind:
            self._rows_behind, self._unread = None, iter(())

    def absorb(self, other: "Follower") -> None:
        """Takes over the connections of a follower that is at the same row."""
        self.tracker.absorb(other.tracker)
        self.starts |= other.starts


def _row_before_the_day(shard: int, number: int) -> int:
    """The last row before the trading day that row `number` is in. No order outlives its day."""
    rows = Batch.objects.filter(shard=shard)
    day = Subquery(rows.filter(number=number).values("day"))
    opening = rows.filter(lasting=True, day=day, number__lte=number).aggregate(first=Min("number"))["first"]
    return (opening or 1) - 1
