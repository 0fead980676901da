"""All that the engine remembers, and the few changes to it that every rule shares."""

from typing import Any, Final, final

from mypy_extensions import i64

from engine.events import Cancelled, Event, Rejected, Report
from engine.state.book import Order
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
    def __init__(self, revision: i64) -> None:
        self.revision = revision
        self.seq: i64 = 0
        self.last_turn: i64 = 0
        self.clock = Clock()
        self.groups = GroupSchedule()
        self.fok = True
        self.fok_mtp = FokMtp.REJECT
        self.securities: dict[str, Security] = {}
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

    def next_turn(self) -> i64:
        """A place behind every order so far. One command can hand out several, so it is not `seq`."""
        self.last_turn += 1
        return self.last_turn

    def next_due(self) -> i64:
        snap_due = min(self.review_due, self.cycles.first)
        return min(min(self.clock.due, snap_due), min(self.expiries.first, self.timers.first))

    def report(self, kind: str, keys: dict[str, Any]) -> None:
        self.events.append(Report(self.seq, kind, keys))

    def reject(self, reason: RejectReason, text: str, id: str | None = None) -> None:
        self.events.append(Rejected(self.seq, reason, text, id))

    def find_security(self, symbol: str, id: str | None) -> Security | None:
        """Emits `rejected` if there is none."""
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
        """No shares of the order are left here. Unless some are away, that ends it and frees its id."""
        if order.level is not None:
            order.side.remove(order)
        order.leaves = 0
        if order.detour is None and order.instructions.expires == NO_EXPIRY:
            self.orders.remove(order)
        else:
            self._retire_off_book(order)

    def _retire_off_book(self, order: Order) -> None:
        detour = order.detour
        if detour is not None:
            if detour.away:
                return
            order.detour = None
            del order.side.security.detoured[order.id]
        if order.instructions.expires != NO_EXPIRY and (detour is None or detour.cancelled is None):
            self.expiries.remove(order.instructions.expires, order.id)
        self.orders.remove(order)

    def cancel(self, order: Order, reason: CancelReason, contra: str | None = None) -> None:
        if order.detour is None:
            self.events.append(Cancelled(self.seq, order.id, order.leaves, reason, contra))
            self.retire(order)
        else:
            self._cancel_detoured(order, reason, contra, None)

    def cancel_for_snap(self, order: Order, cause: SnapCause) -> None:
        self._cancel_detoured(order, CancelReason.SNAP, None, cause)

    def _cancel_detoured(
        self, order: Order, reason: CancelReason, contra: str | None, cause: SnapCause | None
    ) -> None:
        """The shares here go now. Those away go for the same reason if they return."""
        detour = detour_of(order)
        if detour.cancelled is not None:
            return
        detour.cancelled, detour.contra, detour.cause = reason, contra, cause
        detour.place = Place.OPEN_TRADING
        if order.instructions.expires != NO_EXPIRY:
            self.expiries.remove(order.instructions.expires, order.id)
        if detour.away:
            self.report("cancel_held", _cancellation(order.id, detour.away, detour))
        if order.leaves:
            self.report_cancelled(order, order.leaves)
        self.retire(order)

    def report_cancelled(self, order: Order, qty: i64) -> None:
        """For shares of a detoured order that has been cancelled."""
        self.report("cancelled", _cancellation(order.id, qty, detour_of(order)))


def detour_of(order: Order) -> OffBook:
    """Made if the order has none."""
    detour = order.detour
    if detour is None:
        detour = order.detour = OffBook()
        order.side.security.detoured[order.id] = order
    return detour


def end_detour_if_over(order: Order) -> None:
    detour = order.detour
    if detour is not None and detour.place is Place.OPEN_TRADING and not (detour.away or detour.returned_by):
        order.detour = None
        del order.side.security.detoured[order.id]


def _cancellation(id: str, qty: i64, detour: OffBook) -> dict[str, Any]:
    assert detour.cancelled is not None, "the order has been cancelled"
    keys: dict[str, Any] = {"id": id, "qty": qty, "reason": detour.cancelled.value}
    if detour.contra is not None:
        keys["contra"] = detour.contra
    if detour.cause is not None:
        keys["cause"] = detour.cause.value
    return keys
