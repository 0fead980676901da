"""The projection of orders, trades and prevented matches, worked out in memory. The projector writes it."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial

import msgspec

from market import events
from market.journal import DecodedBatch
from market.models import Batch, Cursor
from market.projections import acknowledgements, interventions, quantities
from market.projections.records import Order, PreventedMatch, Trade

_ENTERING_OPS = ("order", "cross")


class OrderChanges:
    """What some journal rows do to orders, and the rows that they add to other tables."""

    def __init__(self, orders: dict[str, Order]) -> None:
        """`orders` are those that the events name, as they were before. They are changed in place."""
        self.orders = orders
        # By `seq`: the orders that the exchange ended, each with its key in `interventions.CAUSES`.
        self.ended: dict[int, dict[Order, str]] = defaultdict(dict)
        self.acknowledgements: list[Callable[[Cursor], None]] = []
        self.new_orders: list[Order] = []
        self.trades: list[Trade] = []
        self.prevented: list[PreventedMatch] = []
        # Trades here and away together, in the journal's order.
        self.fills: list[tuple[Batch, events.Trade | events.AwayTrade]] = []

    def take(self, rows: Iterable[DecodedBatch]) -> None:
        for row in rows:
            dequeued = None
            for event in row.all_events:
                self._take(row, event, dequeued)
                dequeued = event if isinstance(event, events.Dequeued) else None

    def _take(self, row: DecodedBatch, event: events.Event, dequeued: events.Dequeued | None) -> None:
        """`dequeued` is given if the event answers a command that had waited for an auction."""
        match event:
            case events.Accepted():
                if not dequeued:
                    self._enter(row, event)
            case events.Cancellation():
                self._cancel(event)
            case events.Trade():
                self._update(event)
                self.trades.append(_trade(row.batch, event))
                self.fills.append((row.batch, event))
            case events.Prevented():
                self.prevented.append(_prevented(row.batch, event))
            case events.Queued():
                if event.op in _ENTERING_OPS:
                    self._enter(row, event)
                self.orders[event.id].queued = event.op
            case events.Dequeued():
                self.orders[event.id].queued = ""
            case events.Rejected():
                if dequeued and dequeued.op in _ENTERING_OPS:
                    order = self.orders[dequeued.id]
                    order.leaves, order.reason, order.cause = 0, "rejected", event.reason
                    _end(order)
            case events.Released():
                quantities.apply(self.orders[event.id], event)
                self.ended[event.seq][self.orders[event.id]] = "released"
            case events.AwayTrade():
                self._update(event)
                self.fills.append((row.batch, event))
            case events.OrderEvent():
                quantities.apply(self.orders[event.id], event)
            case events.Staged():
                self.acknowledgements.append(partial(acknowledgements.staged, event.day, event.version))
            case events.DayOpened(version=int(version)):
                self.acknowledgements.append(partial(acknowledgements.live, event.date, version))

    def _update(self, event: events.Event) -> None:
        """Applies an event that takes shares off its orders, and ends each that has none left."""
        for order_id in event.order_ids:
            order = self.orders[order_id]
            quantities.apply(order, event)
            if not order.leaves:
                _end(order)

    def _cancel(self, event: events.Cancellation) -> None:
        order = self.orders[event.id]
        self._note_decrement(event)
        is_held = isinstance(event, events.CancelHeld)
        # Shares that return to an order whose cancel was held do not give it a new reason.
        is_whole_cancel = is_held or (event.qty == order.leaves and not order.reason)
        quantities.apply(order, event)
        if is_whole_cancel:
            order.reason, order.cause, order.contra = event.reason, event.cause, event.contra
            if event.reason in interventions.CAUSES:
                self.ended[event.seq].setdefault(order, event.reason)
        if not order.leaves:
            _end(order)

    def _note_decrement(self, event: events.Cancellation) -> None:
        """Gives the match that was just prevented its decrement. That can be more than would have traded."""
        match = self.prevented[-1] if self.prevented and isinstance(event, events.Cancelled) else None
        if match and match.action == "D" and not match.decrement and event.reason == "mtp":
            match.decrement = event.qty

    def _enter(self, row: DecodedBatch, event: events.OrderEvent) -> None:
        entry = row.entry(event.seq)
        terms = entry.decoded_command()
        del terms["op"], terms["id"]
        if entry.chx_only_by_default:
            terms["flags"].remove("chx_only")
            terms = {key: value for key, value in terms.items() if value != []}
        order = self.orders[event.id] = Order(
            id=event.id,
            seq=event.seq,
            client_order_id=entry.client_order_id,
            connection=entry.connection,
            entered_by=entry.user,
            at=row.batch.at,
            account=terms.get("account") or terms["buy_account"],
            symbol=terms["symbol"],
            side=terms.get("side", "cross"),
            cross_seller=terms.get("sell_account"),
            chx_only_by_default=entry.chx_only_by_default,
            terms=msgspec.json.format(msgspec.json.encode(terms), indent=0),  # spaced as Django does
            qty=terms["qty"],
            leaves=terms["qty"],
            price=events.units(terms["price"]) if "price" in terms else None,
        )
        self.new_orders.append(order)


def _trade(batch: Batch, event: events.Trade) -> Trade:
    price = events.units(event.price)
    return Trade(batch.at, event.symbol, price, event.qty, event.buy_id, event.sell_id, event.side or "")


def _prevented(batch: Batch, event: events.Prevented) -> PreventedMatch:
    price = events.units(event.price)
    return PreventedMatch(
        batch.at, event.symbol, price, event.qty, event.incoming, event.resting, event.group, event.action
    )


def _end(order: Order) -> None:
    order.queued = ""
    if order.filled == order.qty:  # even if a cancel was waiting for it
        order.status, order.reason, order.cause, order.contra = "filled", "", "", ""
    else:
        order.status = "cancelled"
