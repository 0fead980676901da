"""All that the engine remembers, and the few changes to it that every rule shares."""

from typing import Any, Final, final

from mypy_extensions import i64

from engine.events import Cancelled, DictEvent, Event, Rejected
from engine.state.book import Order
from engine.state.controls import Controls
from engine.state.instructions import NO_EXPIRY
from engine.state.mtp_groups import GroupSchedule
from engine.state.off_book import OffBook
from engine.state.order_index import OrderIndex
from engine.state.security import Security
from engine.state.timers import TimerQueue
from engine.values.enums import CancelReason, FokMtp, Place, RejectReason, SnapCause
from engine.values.sessions import NEVER, Clock

USUAL_REVIEW_SECONDS: Final = 5


@final
class Route:
    """Shares of an order that another market has yet to answer for."""

    def __init__(self, number: int, order: Order, market: str, price: i64, qty: i64) -> None:
        self.number = number
        self.order = order
        self.market = market
        self.price = price
        self.qty = qty
        self.filled: i64 = 0
        # The broker's highest count of its fills. It is above `filled` while the report of one is missing.
        self.total_filled: i64 = 0


@final
class Venue:
    """The whole state of one engine. Every rule takes it, and appends to its `events`."""

    def __init__(self, revision: i64) -> None:
        self.revision = revision
        self.seq: i64 = 0
        self.last_order_seq: i64 = 0
        self.clock = Clock()
        self.groups = GroupSchedule()
        self.fok = True
        self.fok_mtp = FokMtp.REJECT
        self.mtp_by_size = False
        self.controls: dict[str, Controls] = {}  # only of the accounts that have a block or a limit
        self.has_controls = False  # whether any has, which is quicker to ask than the dictionary
        self.securities: dict[str, Security] = {}
        # All that may have yet to open today, so that opening a few new ones needs no walk of the rest.
        self.may_be_unopened: dict[str, Security] = {}
        self.orders = OrderIndex()
        self.expiries = TimerQueue()  # of order ids
        self.timers = TimerQueue()  # of symbols
        self.events: list[Event] = []  # of the command being applied
        self._last_found: Security | None = None
        self.routing = False
        self.broker_up = True
        self.routes: dict[int, Route] = {}
        self.last_route = 0
        self.seed = 0
        self.review_seconds: i64 = USUAL_REVIEW_SECONDS
        self.review_due: i64 = NEVER
        self.snap_securities: dict[str, Security] = {}
        self.cycles = TimerQueue()  # of symbols

    def can_route(self) -> bool:
        return self.routing and self.broker_up

    def set_controls(self, account: str, controls: Controls) -> None:
        if controls.blocked is not None or controls.has_limits():
            self.controls[account] = controls
        else:
            self.controls.pop(account, None)
        self.has_controls = bool(self.controls)

    def next_order_seq(self) -> i64:
        """A place in time behind every order so far. One command can hand out several, so it is not `seq`."""
        self.last_order_seq += 1
        return self.last_order_seq

    def next_due(self) -> i64:
        snap_due = min(self.review_due, self.cycles.first)
        return min(min(self.clock.due, snap_due), min(self.expiries.first, self.timers.first))

    def emit(self, kind: str, keys: dict[str, Any]) -> None:
        """Emit an event of routing or SNAP."""
        self.events.append(DictEvent(self.seq, kind, keys))

    def reject(self, reason: RejectReason, text: str, id: str | None = None) -> None:
        self.events.append(Rejected(self.seq, reason, text, id))

    def reject_as_ended(self, security: Security, id: str | None) -> None:
        text = (
            f"Trading in {security.symbol} has ended. Its last trading day was {security.last_trading_day}."
        )
        self.reject(RejectReason.ENDED, text, id)

    def find_security(self, symbol: str, id: str | None) -> Security | None:
        """Look up a symbol. Emits `rejected` if it is not traded here."""
        security = self._last_found  # commands for one security come in bursts
        if security is not None and security.symbol is symbol:
            return security
        security = self._last_found = self.securities.get(symbol)
        if security is None:
            self.reject(RejectReason.UNKNOWN_SYMBOL, f"{symbol} is not traded here.", id)
        return security

    def admit(self, order: Order) -> None:
        """Begin the life of an order."""
        self.orders.add(order)
        if order.instructions.expires != NO_EXPIRY:
            self.expiries.add(order.instructions.expires, order.id)

    def retire(self, order: Order) -> None:
        """Take away the order's shares here. Unless some are away, that ends it and frees its id."""
        if order.level is not None:
            order.side.remove(order)
        order.leaves = 0
        if order.off_book is None and order.instructions.expires == NO_EXPIRY:
            self.orders.remove(order)
        else:
            self._retire_off_book(order)

    def _retire_off_book(self, order: Order) -> None:
        off_book = order.off_book
        if off_book is not None:
            if off_book.away:
                return
            order.off_book = None
            del order.side.security.off_book_by_id[order.id]
        if order.instructions.expires != NO_EXPIRY and (off_book is None or off_book.cancelled is None):
            self.expiries.remove(order.instructions.expires, order.id)
        self.orders.remove(order)

    def cancel(self, order: Order, reason: CancelReason, contra: str | None = None) -> None:
        """Cancel all that is left of an order, on the book or not. `contra` is the other order, for MTP."""
        if order.off_book is None:
            self.events.append(Cancelled(self.seq, order.id, order.leaves, reason, contra))
            self.retire(order)
        else:
            self._cancel_off_book(order, reason, contra, None)

    def cancel_for_snap(self, order: Order, cause: SnapCause) -> None:
        self._cancel_off_book(order, CancelReason.SNAP, None, cause)

    def _cancel_off_book(
        self, order: Order, reason: CancelReason, contra: str | None, cause: SnapCause | None
    ) -> None:
        """Cancel the shares here now. Those away go for the same reason if they return."""
        off_book = off_book_of(order)
        if off_book.cancelled is not None:
            return
        off_book.cancelled, off_book.contra, off_book.cause = reason, contra, cause
        off_book.place = Place.OPEN_TRADING
        if order.instructions.expires != NO_EXPIRY:
            self.expiries.remove(order.instructions.expires, order.id)
        if off_book.away:
            self.emit("cancel_held", _cancellation(order.id, off_book.away, off_book))
        if order.leaves:
            self.emit_cancelled(order, order.leaves)
        self.retire(order)

    def emit_cancelled(self, order: Order, qty: i64) -> None:
        """Emits `cancelled` for shares of an order whose `OffBook` says why it was cancelled."""
        self.emit("cancelled", _cancellation(order.id, qty, off_book_of(order)))


def off_book_of(order: Order) -> OffBook:
    """The order's off-book state, which is made if it has none."""
    off_book = order.off_book
    if off_book is None:
        off_book = order.off_book = OffBook()
        order.side.security.off_book_by_id[order.id] = order
    return off_book


def drop_off_book_if_unused(order: Order) -> None:
    """Make it an ordinary order again, once there is nothing to remember about routes or SNAP."""
    off_book = order.off_book
    if (
        off_book is not None
        and off_book.place is Place.OPEN_TRADING
        and not (off_book.away or off_book.returned_by)
    ):
        order.off_book = None
        del order.side.security.off_book_by_id[order.id]


def _cancellation(id: str, qty: i64, off_book: OffBook) -> dict[str, Any]:
    assert off_book.cancelled is not None, "the order has been cancelled"
    keys: dict[str, Any] = {"id": id, "qty": qty, "reason": off_book.cancelled.value}
    if off_book.contra is not None:
        keys["contra"] = off_book.contra
    if off_book.cause is not None:
        keys["cause"] = off_book.cause.value
    return keys
