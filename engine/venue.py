"""All that the engine remembers, and the few changes to it that every rule shares."""

from typing import final

from mypy_extensions import i64

from engine.agenda import Agenda
from engine.book import Order
from engine.events import Cancelled, Event, Rejected
from engine.groups import GroupSchedule
from engine.instructions import NO_EXPIRY
from engine.live_orders import LiveOrders
from engine.security import Security
from engine.sessions import Clock
from engine.terms import CancelReason, FokMtp, RejectReason


@final
class Venue:
    def __init__(self) -> None:
        self.seq: i64 = 0
        self.last_turn: i64 = 0
        self.clock = Clock()
        self.groups = GroupSchedule()
        self.fok = True
        self.fok_mtp = FokMtp.REJECT
        self.securities: dict[str, Security] = {}
        self.orders = LiveOrders()
        self.expiries = Agenda()  # of order ids
        self.timers = Agenda()  # of symbols
        self.events: list[Event] = []  # of the command being applied
        self._last_found: Security | None = None

    def next_turn(self) -> i64:
        """A place behind every order so far. One command can hand out several, so it is not `seq`."""
        self.last_turn += 1
        return self.last_turn

    def next_due(self) -> i64:
        return min(self.clock.due, min(self.expiries.first, self.timers.first))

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

    def retire(self, order: Order) -> None:
        """End the life of an order, resting or incoming, which frees its id."""
        if order.level is not None:
            order.side.remove(order)
        if order.instructions.expires != NO_EXPIRY:
            self.expiries.remove(order.instructions.expires, order.id)
        order.leaves = 0
        self.orders.remove(order)

    def cancel(self, order: Order, reason: CancelReason, contra: str | None = None) -> None:
        self.events.append(Cancelled(self.seq, order.id, order.leaves, reason, contra))
        self.retire(order)

    def cancel_all(self, security: Security, reason: CancelReason) -> None:
        for order in security.orders():
            self.cancel(order, reason)
