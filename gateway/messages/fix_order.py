"""An order as its firm knows it over FIX."""

from datetime import date, time
from fractions import Fraction
from typing import Any

import msgspec

import engine
from core import calendar
from gateway.fix import codes
from gateway.fix.framing import timestamp
from market import events
from market.transport.messages import Entry


class FixOrder(msgspec.Struct, gc=False):
    """The order tracker keeps one for each order that came by FIX today, and drop copy for each open one."""

    id: str
    connection: int
    client_id: str  # the last ClOrdID in its chain that was accepted
    terms: dict[str, Any]  # as first sent

    # The figures that market.projections.quantities keeps up to date.
    qty: int
    leaves: int
    price: int | None
    filled: int = 0
    away: int = 0
    cut_held: int = 0
    working: int | None = None
    display: int | None = None

    status: str = codes.NEW
    value: int = 0  # of its fills, in $0.00001
    # Its changes that wait for an auction to end: the pending status that each gives it, by ClOrdID.
    queued: dict[str, str] = {}
    # While a cancel is held for shares away: the fields of its last report, and the request that asked.
    final_fields: str = ""
    cancel_request: Entry | None = None
    expired: bool = False

    address: str = ""  # the header fields of its reports
    symbol_parts: tuple[str, str] | None = None
    expire_time: str | None = None
    chx_only_by_default: bool = False
    max_floor: int = 0
    entered_by: str = ""

    @classmethod
    def entered(cls, order_id: str, terms: dict[str, Any], entry: Entry, day: date | None) -> "FixOrder":
        """A new order, from its terms and the entry that carries it to the engine."""
        price = events.units(str(terms["price"])) if "price" in terms else None
        order = cls(
            order_id, entry.connection, entry.client_order_id, terms, terms["qty"], terms["qty"], price
        )
        order.address, order.symbol_parts = entry.reply_address, entry.symbol_parts
        order.chx_only_by_default, order.max_floor = entry.chx_only_by_default, entry.max_floor
        order.entered_by = entry.user
        if day and "expires" in terms:
            moment = calendar.at(day, time.fromisoformat(terms["expires"]))
            order.expire_time = timestamp(moment.timestamp()).removesuffix(".000")
        return order

    @property
    def cancel_held(self) -> bool:
        """It was cancelled while it had shares at other markets."""
        return bool(self.final_fields)

    def pending_status(self) -> str:
        """The OrdStatus that a waiting change gives it, which outranks that of any open order; or nothing."""
        if not (self.leaves and (self.queued or self.cancel_held)):
            return ""
        is_cancel = self.cancel_held or codes.PENDING_CANCEL in self.queued.values()
        return codes.PENDING_CANCEL if is_cancel else codes.PENDING_REPLACE

    def ord_status(self) -> str:
        return self.pending_status() or self.status

    def average_price(self) -> str:
        """AvgPx: the average price of its fills, to six places, with halves to even."""
        if not self.filled:
            return "0"
        whole, rest = divmod(self.value, self.filled)
        if not rest:
            return engine.format_price(whole)
        millionths = round(Fraction(self.value * 10, self.filled))
        return f"{millionths // 10**6}.{millionths % 10**6:06}"
