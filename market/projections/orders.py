"""What the engine's events do to orders, and the trades that they make. It reads and writes no table."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import msgspec

import engine
from market import journal
from market.models import Batch, Cursor, Order, PreventedMatch, Trade
from market.projections import acknowledgements, interventions
from market.transport.messages import Entry

Event = dict[str, Any]


class Changes:
    def __init__(self, orders: dict[str, Order]) -> None:
        """`orders` are those that the events name, as they were before. They are changed in place."""
        self.orders = orders
        self.ended: dict[int, dict[Order, str]] = defaultdict(dict)
        self.acknowledgements: list[Callable[[Cursor], None]] = []
        self.new_orders: list[Order] = []
        self.trades: list[Trade] = []
        self.prevented: list[PreventedMatch] = []
        self.seen: list[tuple[Batch, list[Entry], list[Event]]] = []

    def take(self, work: Iterable[tuple[Batch, list[Event]]]) -> None:
        for self.batch, events in work:
            self.entries: list[Entry] = journal.entries_of(self.batch)
            self.before: Event = {}
            for event in events:
                if take := getattr(self, f"on_{event['event']}", None):
                    take(event)
                self.before = event
            self.seen.append((self.batch, self.entries, events))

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
