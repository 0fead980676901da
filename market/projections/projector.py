"""Follows the journals, and writes the projections of each row once.

The projector process keeps them close behind. Any other process may take in rows too, so nothing depends on
that one being alive. `lag` decides how much of that a request or a task does. A shard's `Cursor` moves in the
same transaction as the tables, so a crash neither skips a row nor repeats one.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress

from django.db import OperationalError, connection, transaction
from django.db.models import Subquery

from core import sql
from core.bulk import Insert
from market import events, journal
from market.journal import DecodedBatch
from market.models import Batch, Cursor, Execution, Order, PreventedMatch, Trade
from market.projections import error_positions, executions, interventions, records, tables
from market.projections.orders import OrderChanges
from market.projections.routing import RoutingChanges
from market.transport import messages

# Keeps each transaction short: on SQLite it holds up the host's commits.
EVENTS_PER_TRANSACTION = 1000
# The largest backlog of a shard that counts as close: about 2,000 events, or a tenth of a second's work.
CLOSE_ROWS = 500
CLOSE_BYTES = 250_000
# How long anything but the projector waits for another writer of the projections, which may be frozen.
LOCK_TIMEOUT = "1s"
LOCK_NOT_AVAILABLE = "55P03"


def catch_up() -> bool:
    """Takes in all that was committed before the call. Returns whether there was anything."""
    behind = [(shard, reached, target) for shard, reached, target in positions() if reached < target]
    for each in behind:
        _take_in(*each)
    return bool(behind)


def catch_up_if_close() -> bool:
    """As `catch_up`, but leaves a large backlog alone. Returns whether all has been taken in."""
    behind = [(shard, reached, target) for shard, reached, target in positions() if reached < target]
    if not all(_is_close(*each) for each in behind):
        return False
    with suppress(_Locked):
        for each in behind:
            _take_in(*each, LOCK_TIMEOUT)
        return True
    return False


def step() -> bool:
    """Takes in one transaction's worth of the first shard that is behind. False if it was locked out."""
    with suppress(_Locked):
        for shard, reached, target in positions():
            if reached < target:
                _advance(next(_transactions(shard, reached, target)), LOCK_TIMEOUT)
                break
        return True
    return False


def _is_close(shard: int, reached: int, target: int) -> bool:
    if target - reached > CLOSE_ROWS:
        return False
    ((size,),) = sql.rows(
        "SELECT COALESCE(SUM(LENGTH(events)), 0) FROM market_batch "
        "WHERE shard = %s AND number > %s AND number <= %s",
        [shard, reached, target],
    )
    return size <= CLOSE_BYTES


def order_in_journal(shard: int, order_id: str) -> Order | None:
    """The order as the whole journal has it, however far behind the projections are. Nothing is written."""
    before = Cursor.objects.get(pk=shard).batch_number
    # In one query, so that the order is as it was at that row.
    reached = Subquery(Cursor.objects.filter(pk=shard).values("batch_number"))
    stored = Order.objects.filter(pk=order_id).annotate(reached=reached).order_by().first()
    batches = journal.batches_naming(order_id, shard, after=stored.reached if stored else before)
    return _order_after(map(DecodedBatch, batches), order_id, stored)


def order_in_reply(entry: messages.Entry, reply: messages.Reply) -> Order | None:
    """The order that an entry placed, as the events in the host's reply leave it. It has no firm yet."""
    if not (reply.events and reply.at):
        return None
    row = DecodedBatch(Batch(at=reply.at, first_seq=reply.first_seq, events=reply.events))
    row.entries = [entry]
    return _order_after([row], entry.decoded_command().get("id", ""))


def _order_after(rows: Iterable[DecodedBatch], order_id: str, stored: Order | None = None) -> Order | None:
    orders: dict[str, records.Order] = defaultdict(lambda: records.Order(id=""))  # others are thrown away
    if stored:
        orders[order_id] = records.Order.of(stored)
    OrderChanges(orders).take(rows)
    order = orders[order_id]
    return order.as_model() if order.id else None


def positions() -> list[tuple[int, int, int]]:
    """Each shard, the last row taken in and the last row committed."""
    return sql.rows(
        "SELECT c.shard, c.batch_number, (SELECT COALESCE(MAX(number), 0) FROM market_batch b "
        "WHERE b.shard = c.shard) FROM market_cursor c ORDER BY c.shard"
    )


class _Locked(Exception):
    """Another process has held a lock that the projections need for longer than LOCK_TIMEOUT."""


def _take_in(shard: int, reached: int, target: int, lock_timeout: str = "") -> None:
    while reached < target:
        for rows in _transactions(shard, reached, target):
            reached = _advance(rows, lock_timeout)
            if reached != rows[-1].batch.number:  # another process is taking in rows too
                break


def _transactions(shard: int, reached: int, target: int) -> Iterator[list[DecodedBatch]]:
    """The rows after `reached`, up to `target`, a transaction's worth at a time."""
    rows: list[DecodedBatch] = []
    size = 0
    for batch in journal.batches_after(shard, reached):
        row = DecodedBatch(batch)
        if rows and size + len(row.all_events) >= EVENTS_PER_TRANSACTION:
            yield rows
            rows, size = [], 0
        rows.append(row)
        size += len(row.all_events) + 1
        if batch.number >= target:
            break
    yield rows


def _lock_cursors(lock_timeout: str) -> dict[int, int]:
    """Locks every shard's cursor, so that there is one writer and trades are numbered in commit order.

    Returns the row that each has reached. On SQLite, any transaction has the lock.
    """
    statement = "SELECT shard, batch_number FROM market_cursor ORDER BY shard"
    if connection.vendor != "postgresql":
        return dict(sql.rows(statement))
    if lock_timeout:
        sql.rows("SELECT set_config('lock_timeout', %s, TRUE)", [lock_timeout])
    return dict(sql.rows(f"{statement} FOR UPDATE"))


def _advance(rows: list[DecodedBatch], lock_timeout: str) -> int:
    """Projects some rows of one shard in one transaction, and returns the row that its cursor has reached.

    The work is done outside the transaction, and thrown away if another process got there first.
    """
    first, last = rows[0].batch, rows[-1].batch
    projection = _Projection(rows)
    try:
        with transaction.atomic():
            reached = _lock_cursors(lock_timeout)[first.shard]
            if reached != first.number - 1:
                return reached
            projection.write()
    except OperationalError as error:
        if lock_timeout and getattr(error.__cause__, "sqlstate", None) == LOCK_NOT_AVAILABLE:
            raise _Locked from error
        raise
    return last.number


class _Projection(OrderChanges):
    """The changes of some journal rows, made ready to be written in one transaction."""

    def __init__(self, rows: list[DecodedBatch]) -> None:
        found = [event for row in rows for event in row.all_events]
        named = {order_id for event in found for order_id in event.order_ids}
        new = {event.id for event in found if isinstance(event, events.Accepted)}
        new -= {event.id for event in found if isinstance(event, events.Dequeued)}
        stored = tables.stored_orders(named - new)
        super().__init__(dict(stored))
        self.rows, self.routing = rows, RoutingChanges(rows)
        self.take(rows)
        firm_ids = tables.firm_ids({order.account for order in self.new_orders})
        for order in self.new_orders:
            order.firm_id = firm_ids.get(order.account)
        self.statements = (
            tables.changed_orders(self.orders[order_id] for order_id in stored),
            tables.NewOrders([order for order in self.orders.values() if order.id not in stored]),
            Insert(Trade, self.trades),
            Insert(Execution, executions.of(self.fills, self.orders)),
            Insert(PreventedMatch, self.prevented),
            tables.AddToTotals([*self.trades, *self.prevented]),
        )

    def write(self) -> None:
        last = self.rows[-1].batch
        if self.acknowledgements:
            acknowledged = Cursor.objects.get(pk=last.shard)
            for acknowledge in self.acknowledgements:
                acknowledge(acknowledged)
            acknowledged.save()
        for statement in self.statements:
            statement.run()
        self.routing.write(self.orders)
        for row in self.rows:
            interventions.record(row, self.ended)
            error_positions.record(row)
        with sql.cursor() as cursor:
            cursor.execute(
                "UPDATE market_cursor SET batch_number = %s WHERE shard = %s", [last.number, last.shard]
            )
