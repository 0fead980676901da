"""An order as its firm knows it over FIX, and the bodies of the messages about it."""

from datetime import date, time
from fractions import Fraction
from typing import Any

import msgspec

import engine
from core import calendar
from gateway.fix import tags
from gateway.fix.framing import Message, text_field, timestamp
from gateway.messages import exec_ids, inbound
from market import labels
from market.transport import messages

# ExecType and OrdStatus share their values.
NEW, PARTLY_FILLED, FILLED, CANCELLED, REPLACED, REJECTED = "0", "1", "2", "4", "5", "8"
PENDING_NEW, EXPIRED, RESTATED = "A", "C", "D"
PENDING_CANCEL, PENDING_REPLACE = "6", "E"
# ExecRestatementReason.
CHANGED_ELSEWHERE, REPRICED = "378=2\x01", "378=3\x01"
CUT = "378=5\x01" + text_field("Shares have returned from another market, and are taken off as was asked.")
ORDER_REJECT_REASONS = {
    "unknown_symbol": "1",
    "closed": "2",
    "bad_qty": "3",
    "unknown_order": "5",
    "duplicate": "6",
    "stale": "8",
}
CANCEL_REJECT_REASONS = {"too_late": "0", "unknown_order": "1", "pending": "3"}
NO_ORDER = "NONE"
NO_FILL = "32=0\x0131=0\x01"
SIDE_CODES = {word: code for code, word in inbound.SIDES.items()}
TIME_IN_FORCE_CODES = {word: code for code, word in inbound.TIMES_IN_FORCE.items()}
PEG_CODES = {word: code for code, word in inbound.PEGS.items()}
CAPACITY_CODES = {word: code for code, word in inbound.CAPACITIES.items()}


class FixOrder(msgspec.Struct, gc=False):
    id: str
    connection: int
    client_id: str  # the last in its chain that was accepted
    terms: dict[str, Any]
    qty: int
    leaves: int
    price: str | None
    status: str = NEW
    filled: int = 0
    value: int = 0  # of its fills, in $0.00001
    slid: str = ""  # the fields for its working and display prices, while they are not its limit
    # Its changes that wait for an auction to end: the pending status that each gives it, by ClOrdID.
    queued: dict[str, str] = {}
    # While a cancel is held for shares away: the fields of its last report, and the request that asked.
    ending: str = ""
    ended_by: messages.Entry | None = None
    expired: bool = False
    address: str = ""  # the header fields of its reports
    symbol_parts: tuple[str, str] | None = None
    expire_time: str = ""
    chx_only_by_default: bool = False
    max_floor: int = 0

    @classmethod
    def entered(
        cls, order_id: str, terms: dict[str, Any], entry: messages.Entry, day: date | None
    ) -> "FixOrder":
        order = cls(
            order_id,
            entry.connection,
            entry.client_order_id,
            terms,
            terms["qty"],
            terms["qty"],
            terms.get("price"),
        )
        order.address, order.symbol_parts = entry.reply_address, entry.symbol_parts
        order.chx_only_by_default, order.max_floor = entry.chx_only_by_default, entry.max_floor
        if day and "expires" in terms:
            moment = calendar.at(day, time.fromisoformat(terms["expires"]))
            order.expire_time = timestamp(moment.timestamp()).removesuffix(".000")
        return order

    def pending(self) -> str:
        """The OrdStatus that a waiting change gives it, which outranks that of any open order; or nothing."""
        if not (self.leaves and (self.queued or self.ending)):
            return ""
        return PENDING_CANCEL if self.ending or PENDING_CANCEL in self.queued.values() else PENDING_REPLACE

    def ord_status(self) -> str:
        return self.pending() or self.status

    def own_tags(self) -> str:
        """The fields that only a connection that opts in is sent."""
        return self.slid if self.leaves else ""

    def fill(self, qty: int, price: str) -> None:
        self.filled += qty
        self.leaves -= qty
        self.value += qty * engine.parse_price(price)
        self.status = FILLED if self.filled == self.qty else PENDING_CANCEL if self.ending else PARTLY_FILLED

    def average_price(self) -> str:
        """To six places, halves to even."""
        if not self.filled:
            return "0"
        whole, rest = divmod(self.value, self.filled)
        if not rest:
            return engine.format_price(whole)
        millionths = round(Fraction(self.value * 10, self.filled))
        return f"{millionths // 10**6}.{millionths % 10**6:06}"


def execution(
    order: FixOrder, exec_id: str, exec_type: str, at: str, more: str = NO_FILL, status: str = ""
) -> str:
    terms = order.terms
    symbol = "\x0165=".join(order.symbol_parts) if order.symbol_parts else terms["symbol"]
    expiry = f"126={order.expire_time}\x01" if order.expire_time else ""
    kind = f"2\x0144={order.price}" if order.price else "1"
    if "peg" in terms:
        kind = f"{inbound.PEGGED}{kind[1:]}\x0118={PEG_CODES[terms['peg']]}"
        kind += f"\x01211={terms['peg_offset']}" if "peg_offset" in terms else ""
    return (
        f"37={order.id}\x0111={order.client_id}\x0117={exec_id}\x0120={'3' if exec_id == '0' else '0'}\x01"
        f"150={exec_type}\x0139={order.pending() or status or order.status}\x01"
        f"1={terms['account']}\x0155={symbol}\x01"
        f"54={SIDE_CODES[terms['side']]}\x0138={order.qty}\x0140={kind}\x01"
        f"59={TIME_IN_FORCE_CODES[terms.get('tif', 'day')]}\x01{expiry}"
        f"47={CAPACITY_CODES[terms.get('capacity', 'principal')]}\x01"
        f"151={order.leaves}\x0114={order.filled}\x016={order.average_price()}\x0160={at}\x01{more}"
    )


def status(order: FixOrder, at: str) -> str:
    return execution(order, exec_ids.STATUS, order.ord_status(), at)


def prices(event: dict[str, Any]) -> tuple[str, str]:
    """The fields and the words for a `repriced` event."""
    fields, text = f"{tags.WORKING_PRICE}={event['working']}\x01", f"Works at {event['working']}"
    if event["display"]:
        fields += f"{tags.DISPLAY_PRICE}={event['display']}\x01"
        text += f" and shows at {event['display']}"
    return fields, text_field(f"{text}.")


def cancellation(event: dict[str, Any], prevented: dict[str, Any] | None, why: str) -> str:
    reason = event["reason"]
    if reason == "mtp" and prevented:
        qty, price = prevented["qty"], prevented["price"]
        text = (
            f"MTP: Match Trade Prevention stopped a trade of {qty} at {price} with order {event['contra']}."
        )
        return f"32={qty}\x0131={price}\x01198={event['contra']}\x01{text_field(text)}"
    return NO_FILL + text_field(f"{reason}: {why or labels.why_cancelled(reason, event.get('cause'))}")


def refused_order(
    message: Message,
    exec_id: str,
    reason: str,
    text: str,
    at: str,
    known: FixOrder | None,
    *,
    joins_suffix: bool,
) -> str:
    """Also answers a status request for an unknown order. A duplicate shows the first order's state."""
    repeated = ("11", "1", "55", *(() if joins_suffix else ("65",)), "54", "38", "44")
    echoed = "".join(f"{tag}={message[tag]}\x01" for tag in repeated if tag in message)
    if known:
        state = f"37={known.id}\x0139={known.ord_status()}\x01151={known.leaves}\x0114={known.filled}\x01"
        state += f"6={known.average_price()}"
    else:
        state = f"37={NO_ORDER}\x0139={REJECTED}\x01151=0\x0114=0\x016=0"
    return (
        f"{state}\x01{echoed}17={exec_id}\x0120={'3' if exec_id == '0' else '0'}\x01150={REJECTED}\x01"
        f"{rejection(reason, text)}60={at}\x01"
    )


def rejection(reason: str, text: str) -> str:
    return f"{NO_FILL}103={ORDER_REJECT_REASONS.get(reason, '0')}\x01{text_field(f'{reason}: {text}')}"


def refused_change(
    client_id: str, amends: str, is_replace: bool, reason: str, text: str, order: FixOrder | None
) -> str:
    if reason == "unknown_order" and order and order.ending and order.leaves:
        reason, text = "pending", "The order is already cancelled, but for shares at another market."
    elif reason == "unknown_order" and order and order.status != REJECTED:
        reason, text = "too_late", "The order is no longer open."
    return (
        f"37={order.id if order else NO_ORDER}\x0111={client_id}\x0141={amends}\x01"
        f"39={order.ord_status() if order else REJECTED}\x01434={'2' if is_replace else '1'}\x01"
        f"102={CANCEL_REJECT_REASONS.get(reason, '2')}\x01{text_field(f'{reason}: {text}')}"
    )


def business_reject(message: Message, reason: str, text: str) -> str:
    about = f"45={int(message[tags.MSG_SEQ_NUM])}\x01372={message[tags.MSG_TYPE][:8]}\x01"
    return f"{about}380={reason}\x01{text_field(text)}"


def unsupported(message: Message, types: str = "D, F, G and H") -> str:
    return business_reject(message, "3", f"The gateway takes only message types {types}.")
