"""All that the engine remembers, and the few changes to it that every rule shares."""

from typing import final

from engine.book import Order, Security
from engine.events import Cancelled, Event, Rejected
from engine.groups import GroupSchedule
from engine.sessions import Clock
from engine.terms import CancelReason, RejectReason


@final
class Venue:
    __slots__ = ("clock", "events", "groups", "orders", "securities", "seq")

    def __init__(self) -> None:
        self.seq = 0
        self.clock = Clock()
        self.groups = GroupSchedule()
        self.securities: dict[str, Security] = {}
        self.orders: dict[str, Order] = {}  # the live ones, by id
        self.events: list[Event] = []  # of the command being applied

    def reject(self, reason: RejectReason, text: str, id: str | None = None) -> None:
        self.events.append(Rejected(self.seq, reason, text, id))

    def retire(self, order: Order) -> None:
        """End the life of an order, resting or incoming, which frees its id."""
        if order.level is not None:
            order.ladder.remove(order)
        order.leaves = 0
        del self.orders[order.id]

    def cancel(self, order: Order, reason: CancelReason, contra: str | None = None) -> None:
        self.events.append(Cancelled(self.seq, order.id, order.leaves, reason, contra))
        self.retire(order)

    def cancel_all(self, security: Security, reason: CancelReason) -> None:
        for order in security.orders():
            self.cancel(order, reason)
