"""The engine's events as the rest of the portal reads them: a class for each kind in docs/engine-protocol.md.

The engine's own event classes are made for speed, and the journal holds JSON. These are read from that JSON,
so mypy checks every use of a key. A test holds them against all that the engine emits.
Prices stay text, as in the protocol: `units` turns one into the integer that tables hold.
"""

from functools import lru_cache
from typing import Any

import msgspec

import engine

units = lru_cache(maxsize=8192)(engine.parse_price)  # order flow keeps to a few prices


class Event(msgspec.Struct, tag_field="event", gc=False):
    seq: int  # of the command that caused it

    @property
    def order_ids(self) -> tuple[str, ...]:
        """The orders that it happened to."""
        return ()


class Rejected(Event, tag="rejected"):
    reason: str
    text: str
    id: str = ""  # what the command named, which may be no order at all


# What happens to one order.


class OrderEvent(Event):
    id: str

    @property
    def order_ids(self) -> tuple[str, ...]:
        return (self.id,)


class Accepted(OrderEvent, tag="accepted"):
    pass


class Cancellation(OrderEvent):
    qty: int
    reason: str
    contra: str = ""  # for the reason `mtp`
    cause: str = ""  # for the reason `snap`


class Cancelled(Cancellation, tag="cancelled"):
    """`qty` shares are gone. After a part cancel the order lives on."""


class CancelHeld(Cancellation, tag="cancel_held"):
    """The order is cancelled, but `qty` shares are at other markets."""


class PartCancelHeld(OrderEvent, tag="part_cancel_held"):
    qty: int


class Replaced(OrderEvent, tag="replaced"):
    qty: int
    leaves: int
    price: str | None


class Repriced(OrderEvent, tag="repriced"):
    working: str
    display: str | None


class Queued(OrderEvent, tag="queued"):
    """The command waits for an auction to end."""

    op: str


class Dequeued(OrderEvent, tag="dequeued"):
    """The next event answers the earlier command `queued_seq`."""

    op: str
    queued_seq: int


# Two orders meet.


class Match(Event):
    symbol: str
    price: str
    qty: int


class Trade(Match, tag="trade"):
    """It has `incoming`, `resting` and `side`, or in an auction `buy` and `sell`. A cross has no `side`."""

    incoming: str = ""
    resting: str = ""
    side: str | None = None
    buy: str = ""
    sell: str = ""

    @property
    def buy_id(self) -> str:
        return self.buy or (self.incoming if self.side == "buy" else self.resting)

    @property
    def sell_id(self) -> str:
        return self.sell or (self.resting if self.side == "buy" else self.incoming)

    @property
    def order_ids(self) -> tuple[str, ...]:
        buy, sell = self.buy_id, self.sell_id
        return (buy,) if buy == sell else (buy, sell)  # a cross is both


class Prevented(Match, tag="prevented"):
    incoming: str
    resting: str
    group: str
    action: str

    @property
    def order_ids(self) -> tuple[str, ...]:
        return (self.incoming, self.resting)


# Shares go to another market, and are answered for.


class RouteEvent(OrderEvent):
    route: int
    qty: int


class Routed(RouteEvent, tag="route"):
    symbol: str
    side: str
    venue: str
    price: str
    tif: str
    paragraph: int


class AwayTrade(RouteEvent, tag="away_trade"):
    symbol: str
    venue: str
    price: str


class Returned(RouteEvent, tag="returned"):
    pass


class Released(RouteEvent, tag="released"):
    pass


# The security, or the whole venue.


class AuctionEnded(Event, tag="auction"):
    symbol: str
    started: str
    ended: str
    initiator: str | None
    outcome: str
    price: str | None
    matched: int
    routed: int


class StatusChanged(Event, tag="status"):
    symbol: str
    state: str


class BookShown(Event, tag="book"):
    symbol: str
    bids: list[dict[str, Any]]
    asks: list[dict[str, Any]]


class Staged(Event, tag="staged"):
    day: str
    version: int


class DayOpened(Event, tag="day"):
    date: str
    groups_day: str | None
    version: int | None


class SessionChanged(Event, tag="session"):
    session: str


AnyEvent = (
    Accepted
    | Rejected
    | Cancelled
    | CancelHeld
    | PartCancelHeld
    | Replaced
    | Repriced
    | Queued
    | Dequeued
    | Trade
    | Prevented
    | Routed
    | AwayTrade
    | Returned
    | Released
    | AuctionEnded
    | StatusChanged
    | BookShown
    | Staged
    | DayOpened
    | SessionChanged
)

decode_array = msgspec.json.Decoder[list[Event]](list[AnyEvent]).decode
_decode = msgspec.json.Decoder[Event](AnyEvent).decode


def of(event: engine.Event) -> Event:
    """An event that has come straight from an engine."""
    return _decode(engine.encode(event))
