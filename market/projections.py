"""Orders, trades and acknowledgements, made from the journal.

The projector process keeps them close behind. A reader that must see its own write calls
`catch_up` itself, so nothing depends on that process being alive.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import msgspec
from django.db import connection, transaction

import engine
from accounts.models import TradingAccount
from core.bulk import Insert
from core.clock import CHICAGO
from market import acknowledgements, error_positions, interventions, journal
from market.models import Batch, Cursor, DayTotal, Order, PreventedMatch, Trade
from market.routing_records import RoutingRecords
from market.wire import Entry

Event = dict[str, Any]
# Keeps each transaction short: on SQLite it holds up the host's commits.
EVENTS_A_TRANSACTION = 1000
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


def positions() -> list[tuple[int, int, int]]:
    """Each shard, the last row taken in and the last row committed. In SQL, since every order asks twice."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT c.shard, c.batch_number, (SELECT COALESCE(MAX(number), 0) FROM market_batch b "
            "WHERE b.shard = c.shard) FROM market_cursor c ORDER BY c.shard"
        )
        return cursor.fetchall()


def _advance(shard: int, reached: int, target: int) -> int:
    """The work is done outside the transaction, and thrown away if another process got there first."""
    work: list[tuple[Batch, list[Event]]] = []
    size = 0
    for batch in journal.batches_after(shard, reached):
        work.append((batch, journal.events_of(batch)))
        size += len(work[-1][1]) + 1
        if size >= EVENTS_A_TRANSACTION or batch.number >= target:
            break
    projection = _Projection(work)
    with transaction.atomic():
        # All of them, so that there is one writer and trades are numbered in the order of their commits.
        cursor = {each.pk: each for each in Cursor.objects.select_for_update().order_by("pk")}[shard]
        if cursor.batch_number == reached:
            projection.write(cursor)
            cursor.batch_number = work[-1][0].number
            cursor.save()
    return cursor.batch_number


class _Projection:
    def __init__(self, work: list[tuple[Batch, list[Event]]]) -> None:
        named = {
            event[key]
            for _, events in work
            for event in events
            for key in ("id", "incoming", "resting", "buy", "sell")
            if key in event and event["event"] != "rejected"
        }
        new = {event["id"] for _, events in work for event in events if event["event"] == "accepted"}
        new -= {event["id"] for _, events in work for event in events if event["event"] == "dequeued"}
        self.orders: dict[str, Order] = Order.objects.order_by().in_bulk(named - new)
        self.routing = RoutingRecords(work)
        self.ended: dict[int, dict[Order, str]] = defaultdict(dict)
        self.acknowledgements: list[Callable[[Cursor], None]] = []
        self.new_orders: list[Order] = []
        self.trades: list[Trade] = []
        self.prevented: list[PreventedMatch] = []
        self.seen: list[tuple[Batch, list[Entry], list[Event]]] = []
        for self.batch, events in work:
            self.entries: list[Entry] = journal.entries_of(self.batch)
            self.before: Event = {}
            for event in events:
                if take := getattr(self, f"on_{event['event']}", None):
                    take(event)
                self.before = event
            self.seen.append((self.batch, self.entries, events))
        accounts = TradingAccount.objects.filter(symbol__in={order.account for order in self.new_orders})
        firm_ids = dict(accounts.values_list("symbol", "permit__firm_id"))
        for order in self.new_orders:
            order.firm_id = firm_ids.get(order.account)
        self.inserts = [
            Insert(Order, self.orders.values(), or_update=CHANGING_FIELDS),
            Insert(Trade, self.trades),
            Insert(PreventedMatch, self.prevented),
        ]

    def write(self, cursor: Cursor) -> None:
        for acknowledge in self.acknowledgements:
            acknowledge(cursor)
        for insert in self.inserts:
            insert.run()
        self._add_to_totals()
        self.routing.write()
        for batch, entries, events in self.seen:
            interventions.record(batch, entries, events, self.ended)
            error_positions.record(batch, entries, events)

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

    def on_accepted(self, event: Event) -> None:
        if self.before.get("event") != "dequeued":
            self._enter(event)

    def on_queued(self, event: Event) -> None:
        if event["op"] in ("order", "cross"):
            self._enter(event)
        self.orders[event["id"]].queued = event["op"]

    def on_dequeued(self, event: Event) -> None:
        self.orders[event["id"]].queued = ""

    def on_rejected(self, event: Event) -> None:
        if self.before.get("event") == "dequeued" and self.before["op"] in ("order", "cross"):
            order = self.orders[self.before["id"]]
            order.leaves, order.reason, order.cause = 0, "rejected", event["reason"]
            _end(order)

    def _enter(self, event: Event) -> None:
        entry = self.entries[event["seq"] - self.batch.first_seq]
        terms = msgspec.json.decode(entry.command)
        del terms["op"], terms["id"]
        if entry.chx_only_by_default:
            terms["flags"].remove("chx_only")
            terms = {key: value for key, value in terms.items() if value != []}
        order = self.orders[event["id"]] = Order(
            id=event["id"],
            seq=event["seq"],
            client_order_id=entry.client_order_id,
            connection=entry.connection,
            entered_by=entry.user,
            at=self.batch.at,
            account=terms.get("account") or terms["buy_account"],
            symbol=terms["symbol"],
            side=terms.get("side", "cross"),
            chx_only_by_default=entry.chx_only_by_default,
            terms=terms,
            qty=terms["qty"],
            leaves=terms["qty"],
            price=engine.parse_price(terms["price"]) if "price" in terms else None,
        )
        self.new_orders.append(order)

    def on_replaced(self, event: Event) -> None:
        order = self.orders[event["id"]]
        price = event["price"] and engine.parse_price(event["price"])
        if price != order.price or event["leaves"] > order.leaves:
            order.working = order.display = None  # it is incoming again; `repriced` follows if it slides
        order.qty, order.leaves, order.price = event["qty"], event["leaves"], price
        order.cut_held = 0

    def on_part_cancel_held(self, event: Event) -> None:
        self.orders[event["id"]].cut_held += event["qty"]

    def on_repriced(self, event: Event) -> None:
        order = self.orders[event["id"]]
        order.working = engine.parse_price(event["working"])
        order.display = event["display"] and engine.parse_price(event["display"])
        if (order.display or order.working) == order.price:
            order.working = order.display = None

    def on_cancelled(self, event: Event) -> None:
        order = self.orders[event["id"]]
        order.leaves -= event["qty"]
        if not order.reason:
            if order.leaves:
                order.qty -= event["qty"]
                order.cut_held = max(0, order.cut_held - event["qty"])
            else:
                self.on_cancel_held(event)
        if not order.leaves:
            _end(order)

    def on_cancel_held(self, event: Event) -> None:
        order = self.orders[event["id"]]
        order.reason, order.cause = event["reason"], event.get("cause", "")
        order.contra, order.cut_held = event.get("contra") or "", 0
        if order.reason in interventions.CAUSES:
            self.ended[event["seq"]].setdefault(order, order.reason)

    def on_trade(self, event: Event) -> None:
        side = event.get("side")
        if "buy" in event:  # an auction's
            buy, sell = event["buy"], event["sell"]
        elif side == "buy":
            buy, sell = event["incoming"], event["resting"]
        else:
            buy, sell = event["resting"], event["incoming"]
        for order_id in {buy, sell}:  # a cross is both
            _fill(self.orders[order_id], event["qty"])
        self.trades.append(Trade(buy_id=buy, sell_id=sell, incoming_side=side or "", **self._match(event)))

    def on_route(self, event: Event) -> None:
        self.orders[event["id"]].away += event["qty"]

    def on_returned(self, event: Event) -> None:
        self.orders[event["id"]].away -= event["qty"]

    def on_away_trade(self, event: Event) -> None:
        self.on_returned(event)
        order = self.orders[event["id"]]
        order.cut_held = min(order.cut_held, order.away)
        _fill(order, event["qty"])

    def on_released(self, event: Event) -> None:
        self.on_returned(event)
        self.ended[event["seq"]][self.orders[event["id"]]] = "released"

    def on_prevented(self, event: Event) -> None:
        self.prevented.append(
            PreventedMatch(
                incoming_id=event["incoming"],
                resting_id=event["resting"],
                group=event["group"],
                action=event["action"],
                **self._match(event),
            )
        )

    def on_staged(self, event: Event) -> None:
        self.acknowledgements.append(partial(acknowledgements.staged, event["day"], event["version"]))

    def on_day(self, event: Event) -> None:
        if event["version"] is not None:
            self.acknowledgements.append(partial(acknowledgements.live, event["date"], event["version"]))

    def _match(self, event: Event) -> dict[str, Any]:
        price = engine.parse_price(event["price"])
        return {"at": self.batch.at, "symbol": event["symbol"], "price": price, "qty": event["qty"]}


def _fill(order: Order, qty: int) -> None:
    order.filled += qty
    order.leaves -= qty
    if not order.leaves:
        _end(order)


def _end(order: Order) -> None:
    order.queued = ""
    if order.filled == order.qty:  # even if a cancel was waiting for it
        order.status, order.reason, order.cause, order.contra = Order.Status.FILLED, "", "", ""
    else:
        order.status = Order.Status.CANCELLED
