"""Follows the journals, and writes the projections of each row once.

The projector process keeps them close behind. Any other process may take in rows too, so nothing depends on
that one being alive. `lag` decides how much of that a request or a task does. A shard's `Cursor` moves in the
same transaction as the tables, so a crash neither skips a row nor repeats one.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from django.db import OperationalError, connection, transaction
from django.db.models import Subquery

from accounts.models import TradingAccount
from core.bulk import Insert
from core.clock import CHICAGO
from market import events, journal
from market.journal import DecodedBatch
from market.models import Batch, Cursor, DayTotal, Execution, Order, PreventedMatch, Trade
from market.projections import error_positions, executions, interventions
from market.projections.orders import OrderChanges
from market.projections.routing import RoutingChanges
from market.transport import messages

# Keeps each transaction short: on SQLite it holds up the host's commits.
EVENTS_PER_TRANSACTION = 1000
# The largest backlog of a shard that counts as close: about 2,000 events, or a third of a second's work.
CLOSE_ROWS = 500
CLOSE_BYTES = 250_000
# How long anything but the projector waits for another writer of the projections, which may be frozen.
LOCK_TIMEOUT = "1s"
LOCK_NOT_AVAILABLE = "55P03"
CHANGING_FIELDS = [
    *("qty", "price", "filled", "leaves", "status", "reason", "cause", "contra"),
    *("working", "display", "away", "cut_held", "queued"),
]


def catch_up() -> bool:
    """Takes in all that was committed before the call. Returns whether there was anything."""
    behind = [(shard, reached, target) for shard, reached, target in positions() if reached < target]
    for shard, reached, target in behind:
        while reached < target:
            reached = _advance(shard, reached, target)
    return bool(behind)


def catch_up_if_close() -> bool:
    """As `catch_up`, but leaves a large backlog alone. Returns whether all has been taken in."""
    behind = [(shard, reached, target) for shard, reached, target in positions() if reached < target]
    if not all(_is_close(*each) for each in behind):
        return False
    with suppress(_Locked):
        for shard, reached, target in behind:
            while reached < target:
                reached = _advance(shard, reached, target, LOCK_TIMEOUT)
        return True
    return False


def step() -> bool:
    """Takes in one transaction's worth of the first shard that is behind. False if it was locked out."""
    with suppress(_Locked):
        for shard, reached, target in positions():
            if reached < target:
                _advance(shard, reached, target, LOCK_TIMEOUT)
                break
        return True
    return False


def _is_close(shard: int, reached: int, target: int) -> bool:
    if target - reached > CLOSE_ROWS:
        return False
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT COALESCE(SUM(LENGTH(events)), 0) FROM market_batch "
            "WHERE shard = %s AND number > %s AND number <= %s",
            [shard, reached, target],
        )
        return cursor.fetchone()[0] <= CLOSE_BYTES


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
    if not reply.events:
        return None
    row = DecodedBatch(Batch(at=reply.at, first_seq=reply.first_seq, events=reply.events))
    row.entries = [entry]
    return _order_after([row], entry.decoded_command().get("id", ""))


def _order_after(rows: Iterable[DecodedBatch], order_id: str, stored: Order | None = None) -> Order | None:
    others: dict[str, Order] = defaultdict(lambda: Order(id="other", qty=0, leaves=0))  # thrown away
    if stored:
        others[order_id] = stored
    OrderChanges(others).take(rows)
    order = others.get(order_id)
    return order if order and order.id == order_id else None


def positions() -> list[tuple[int, int, int]]:
    """Each shard, the last row taken in and the last row committed. In SQL, since every order asks twice."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT c.shard, c.batch_number, (SELECT COALESCE(MAX(number), 0) FROM market_batch b "
            "WHERE b.shard = c.shard) FROM market_cursor c ORDER BY c.shard"
        )
        return cursor.fetchall()


class _Locked(Exception):
    """Another process has held a lock that the projections need for longer than LOCK_TIMEOUT."""


def _locked_cursors(lock_timeout: str) -> dict[int, Cursor]:
    """Locks every shard's cursor, so that there is one writer and trades are numbered in commit order."""
    if lock_timeout and connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute(f"SET LOCAL lock_timeout = '{lock_timeout}'")
    return {each.pk: each for each in Cursor.objects.select_for_update().order_by("pk")}


def _advance(shard: int, reached: int, target: int, lock_timeout: str = "") -> int:
    """Projects one transaction's worth of rows, and returns the row reached.

    The work is done outside the transaction, and thrown away if another process got there first.
    """
    rows: list[DecodedBatch] = []
    size = 0
    for batch in journal.batches_after(shard, reached):
        rows.append(DecodedBatch(batch))
        size += len(rows[-1].all_events) + 1
        if size >= EVENTS_PER_TRANSACTION or batch.number >= target:
            break
    projection = _Projection(rows)
    try:
        with transaction.atomic():
            cursor = _locked_cursors(lock_timeout)[shard]
            if cursor.batch_number == reached:
                projection.write(cursor)
                cursor.batch_number = rows[-1].batch.number
                cursor.save()
    except OperationalError as error:
        if lock_timeout and getattr(error.__cause__, "sqlstate", None) == LOCK_NOT_AVAILABLE:
            raise _Locked from error
        raise
    return cursor.batch_number


class _Projection(OrderChanges):
    """The changes of some journal rows, made ready to be written in one transaction."""

    def __init__(self, rows: list[DecodedBatch]) -> None:
        found = [event for row in rows for event in row.all_events]
        named = {order_id for event in found for order_id in event.order_ids}
        new = {event.id for event in found if isinstance(event, events.Accepted)}
        new -= {event.id for event in found if isinstance(event, events.Dequeued)}
        super().__init__(Order.objects.order_by().in_bulk(named - new))
        self.rows, self.routing = rows, RoutingChanges(rows)
        self.take(rows)
        accounts = TradingAccount.objects.filter(symbol__in={order.account for order in self.new_orders})
        firm_ids = dict(accounts.values_list("symbol", "permit__firm_id"))
        for order in self.new_orders:
            order.firm_id = firm_ids.get(order.account)
        self.inserts = [
            Insert(Order, self.orders.values(), or_update=CHANGING_FIELDS),
            Insert(Trade, self.trades),
            Insert(Execution, executions.of(self.fills, self.orders)),
            Insert(PreventedMatch, self.prevented),
        ]

    def write(self, cursor: Cursor) -> None:
        for acknowledge in self.acknowledgements:
            acknowledge(cursor)
        for insert in self.inserts:
            insert.run()
        self._add_to_totals()
        self.routing.write(self.orders)
        for row in self.rows:
            interventions.record(row, self.ended)
            error_positions.record(row)

    def _add_to_totals(self) -> None:
        matches = [(match.at.astimezone(CHICAGO).date(), match) for match in (*self.trades, *self.prevented)]
        stored = DayTotal.objects.filter(
            day__in={day for day, _ in matches}, symbol__in={match.symbol for _, match in matches}
        )
        totals = {(each.day, each.symbol): each for each in stored}
        for day, match in matches:
            total = totals.get((day, match.symbol)) or totals.setdefault(
                (day, match.symbol), DayTotal(day=day, symbol=match.symbol)
            )
            if isinstance(match, Trade):
                total.volume, total.last_price = total.volume + match.qty, match.price
            else:
                total.prevented += 1
        for total in totals.values():
            total.save()
