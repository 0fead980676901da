"""The saved form of an engine. Not compiled: msgspec reads these annotations at run time.

A field added later needs a default, so that older snapshots still load. Defaults are left out on saving
and unknown fields are refused, so an older release loads a newer snapshot only if it loses nothing.
"""

import zlib
from sys import intern
from typing import Final

import msgspec
from msgspec.structs import asdict

from engine.book import Order
from engine.groups import Configuration, Group
from engine.instructions import NO_EXPIRY, Instructions
from engine.live_orders import key_of
from engine.protection import permitted_price
from engine.ranks import price_of
from engine.security import NO_PRICE, AwayQuote, Security
from engine.states import set_timer
from engine.terms import Action, Capacity, FokMtp, Kind, Side, State, TimeInForce
from engine.venue import Venue

FORMAT: Final = 1


class Saved(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """Settings that every saved record shares."""


class SavedInstructions(Saved, frozen=True):
    side: Side
    tif: TimeInForce
    expires: int
    capacity: Capacity
    mtp: Action | None
    sublevel: str | None
    kind: Kind
    display_qty: int
    refresh_below: int
    post_only: bool
    iso: bool


class SavedOrder(Saved, frozen=True):
    id: str
    account: str
    instructions: int  # its place in the security's list
    qty: int
    leaves: int
    shown: int
    limit: int
    working: int
    display: int
    age: int
    turn: int


class SavedQuote(Saved, frozen=True):
    bid: int
    ask: int
    bid_size: int | None = None
    ask_size: int | None = None


class SavedSecurity(Saved, frozen=True):
    symbol: str
    round_lot: int
    listed: bool
    state: State
    since: int
    primary_open: bool
    instructions: list[SavedInstructions]
    orders: list[SavedOrder]  # in priority order
    paused: bool = False
    short_restriction: bool = False
    lower: int = NO_PRICE
    upper: int = NO_PRICE
    last_sale: int = NO_PRICE
    quotes: dict[str, SavedQuote] = {}


_AS_THEY_ARE: Final = [
    name
    for name in SavedSecurity.__struct_fields__
    if name not in ("symbol", "instructions", "orders", "quotes")
]


class SavedGroup(Saved, frozen=True):
    id: str
    action: Action
    accounts: list[str]


class SavedConfiguration(Saved, frozen=True):
    day: str
    version: int
    groups: list[SavedGroup]


class SavedVenue(Saved, frozen=True):
    seq: int
    last_turn: int
    fok: bool
    fok_mtp: FokMtp
    day: str | None
    close: int
    time: int
    in_force: SavedConfiguration | None
    staged: list[SavedConfiguration]
    securities: list[SavedSecurity]


class Envelope(msgspec.Struct):
    """Only `format` is required, so that a snapshot of any other format is named as such."""

    format: int
    crc32: int | None = None
    state: msgspec.Raw = msgspec.Raw(b"null")


def save(venue: Venue) -> bytes:
    groups = venue.groups
    state = msgspec.json.encode(
        SavedVenue(
            seq=venue.seq,
            last_turn=venue.last_turn,
            fok=venue.fok,
            fok_mtp=venue.fok_mtp,
            day=venue.clock.day,
            close=venue.clock.close,
            time=venue.clock.time,
            in_force=None if groups.in_force is None else _save_configuration(groups.in_force),
            staged=[_save_configuration(groups.staged[day]) for day in sorted(groups.staged)],
            securities=[_save_security(security) for security in venue.securities.values()],
        )
    )
    return msgspec.json.encode(Envelope(FORMAT, zlib.crc32(state), msgspec.Raw(state)))


def restore(data: bytes) -> Venue:
    saved = _read(data)
    venue = Venue()
    venue.seq, venue.last_turn = saved.seq, saved.last_turn
    venue.fok, venue.fok_mtp = saved.fok, saved.fok_mtp
    venue.clock.set(saved.day, saved.close, saved.time)
    if saved.in_force is not None:
        venue.groups.in_force = _restore_configuration(saved.in_force)
    for configuration in saved.staged:
        venue.groups.stage(_restore_configuration(configuration))
    for security in saved.securities:
        _restore_security(venue, security)
    return venue


def _read(data: bytes) -> SavedVenue:
    try:
        envelope = msgspec.json.decode(data, type=Envelope)
        if envelope.format != FORMAT:
            raise ValueError(
                f"The snapshot has format {envelope.format}; this release reads format {FORMAT}."
            )
        # A changed digit is still good JSON, and would be a wrong book.
        if envelope.crc32 != zlib.crc32(memoryview(envelope.state)):
            raise ValueError("The snapshot is damaged: its checksum does not match.")
        return msgspec.json.decode(envelope.state, type=SavedVenue)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise ValueError(f"The snapshot is damaged, or from a later release: {error}") from error


def _save_configuration(configuration: Configuration) -> SavedConfiguration:
    groups = [SavedGroup(group.id, group.action, group.accounts) for group in configuration.groups]
    return SavedConfiguration(configuration.day, configuration.version, groups)


def _restore_configuration(saved: SavedConfiguration) -> Configuration:
    groups = [Group(group.id, group.action, group.accounts) for group in saved.groups]
    return Configuration(saved.day, saved.version, groups)


def _save_security(security: Security) -> SavedSecurity:
    # Equal instructions are saved once, whether or not the orders happen to share the object.
    places: dict[SavedInstructions, int] = {}
    place_of: dict[Instructions, int] = {}
    orders = []
    for order in security.orders():
        if order.instructions not in place_of:
            saved = msgspec.convert(order.instructions, SavedInstructions, from_attributes=True)
            place_of[order.instructions] = places.setdefault(saved, len(places))
        orders.append(_save_order(order, place_of[order.instructions]))
    return SavedSecurity(
        symbol=security.symbol,
        **{name: getattr(security, name) for name in _AS_THEY_ARE},
        instructions=list(places),
        orders=orders,
        quotes=msgspec.convert(security.quotes, dict[str, SavedQuote], from_attributes=True),
    )


def _restore_security(venue: Venue, saved: SavedSecurity) -> None:
    security = Security(saved.symbol, saved.round_lot, saved.listed)
    venue.securities[security.symbol] = security
    for name in _AS_THEY_ARE:
        setattr(security, name, getattr(saved, name))
    security.quotes = {name: AwayQuote(**asdict(quote)) for name, quote in saved.quotes.items()}
    instructions = [Instructions(**asdict(each)) for each in saved.instructions]
    orders = [_restore_order(security, order, instructions[order.instructions]) for order in saved.orders]
    # Worst price first, so that each new level joins its ladder at the cheap end. The sort is stable.
    for order in sorted(orders, key=lambda order: order.working):
        order.side.add(order)
        venue.orders.add(order)
        if order.instructions.expires != NO_EXPIRY:
            venue.expiries.add(order.instructions.expires, order.id)
    # The orders were saved settled, so the bounds that are worked out here are no news to them.
    security.update_bounds()
    for side in (security.bids, security.asks):
        side.band_moved = side.away_moved = False
    security.settled_permitted = permitted_price(security)
    set_timer(venue, security)


def _save_order(order: Order, instructions: int) -> SavedOrder:
    return SavedOrder(
        id=order.id,
        account=order.account,
        instructions=instructions,
        qty=order.qty,
        leaves=order.leaves,
        shown=order.shown,
        limit=price_of(order.limit),
        working=price_of(order.working),
        display=price_of(order.display),
        age=order.age,
        turn=order.turn,
    )


def _restore_order(security: Security, saved: SavedOrder, instructions: Instructions) -> Order:
    side, sign = (security.bids, 1) if instructions.buys else (security.asks, -1)
    limit = sign * saved.limit
    order = Order(
        saved.id, key_of(saved.id), intern(saved.account), side, instructions, saved.qty, limit, saved.age
    )
    order.leaves, order.shown, order.turn = saved.leaves, saved.shown, saved.turn
    order.working, order.display = sign * saved.working, sign * saved.display
    return order
