"""Saves an engine as the records of engine/snapshot/schema.py, and restores it. Not compiled."""

import zlib
from operator import attrgetter
from sys import intern
from typing import Final

import msgspec
from msgspec.structs import asdict

from engine.matching.price_protection import permitted_price
from engine.matching.trading_status import set_timer
from engine.snap_cycle import review as snap_review
from engine.snapshot.schema import (
    Envelope,
    SavedControls,
    SavedCycle,
    SavedGroup,
    SavedGroupSet,
    SavedInstructions,
    SavedOffBook,
    SavedOrder,
    SavedQuote,
    SavedRoute,
    SavedRoutedQuote,
    SavedSecurity,
    SavedVenue,
)
from engine.state.book import Order
from engine.state.controls import Controls
from engine.state.instructions import Instructions
from engine.state.mtp_groups import Group, GroupSet
from engine.state.off_book import Cycle, QueuedMessage
from engine.state.order_index import key_of
from engine.state.security import AwayQuote, RoutedQuote, Security
from engine.state.venue import Route, Venue, off_book_of
from engine.values.enums import Place
from engine.values.revisions import REVISION
from engine.values.signed_prices import UNBOUND, price_of

FORMAT: Final = 1


_SECURITY_PLAIN_FIELDS: Final = [
    name
    for name in SavedSecurity.__struct_fields__
    if name not in ("symbol", "instructions", "orders", "quotes", "cycle", "routed_buys", "routed_sells")
]
_plain_values: Final = attrgetter(*_SECURITY_PLAIN_FIELDS)


_VENUE_PLAIN_FIELDS: Final = [
    "seq",
    "last_order_seq",
    "fok",
    "fok_mtp",
    "mtp_by_size",
    "routing",
    "broker_up",
    "seed",
    "review_seconds",
    "last_route",
]


def save(venue: Venue) -> bytes:
    groups = venue.groups
    state = msgspec.json.encode(
        SavedVenue(
            **{name: getattr(venue, name) for name in _VENUE_PLAIN_FIELDS},
            revision=venue.revision,
            day=venue.clock.day,
            close=venue.clock.close,
            time=venue.clock.time,
            in_force=None if groups.in_force is None else _save_group_set(groups.in_force),
            staged=[_save_group_set(groups.staged[day]) for day in sorted(groups.staged)],
            securities=[_save_security(security) for security in venue.securities.values()],
            controls={
                account: SavedControls(held.blocked, held.max_qty, held.max_value)
                for account, held in sorted(venue.controls.items())
            },
            routes=[
                SavedRoute(
                    each.number,
                    each.order.id,
                    each.market,
                    each.price,
                    each.qty,
                    each.filled,
                    each.total_filled,
                )
                for each in venue.routes.values()
            ],
        )
    )
    return msgspec.json.encode(Envelope(FORMAT, zlib.crc32(state), msgspec.Raw(state)))


def restore(data: bytes, revision_if_unnumbered: int) -> Venue:
    """Rebuild a venue from `save`. What can be worked out, such as bounds and timers, was not saved."""
    saved = _read(data)
    venue = Venue(saved.revision or revision_if_unnumbered)
    if venue.revision > REVISION:
        raise ValueError(f"The snapshot is from a later release: its rules are of revision {venue.revision}.")
    for name in _VENUE_PLAIN_FIELDS:
        setattr(venue, name, getattr(saved, name))
    venue.clock.set(saved.day, saved.close, saved.time)
    if saved.in_force is not None:
        venue.groups.in_force = _restore_group_set(saved.in_force)
    for group_set in saved.staged:
        venue.groups.stage(_restore_group_set(group_set))
    for account, held in saved.controls.items():
        venue.set_controls(intern(account), Controls(**asdict(held)))
    for security in saved.securities:
        _restore_security(venue, security)
    for route in saved.routes:
        order = venue.orders.find(route.id, key_of(route.id))
        assert order is not None, "an order lives while it has shares away"
        pending = venue.routes[route.number] = Route(
            route.number, order, route.market, route.price, route.qty
        )
        pending.filled, pending.total_filled = route.filled, route.total_filled
    snap_review.schedule(venue)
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


def _save_group_set(group_set: GroupSet) -> SavedGroupSet:
    groups = [SavedGroup(group.id, group.action, group.accounts) for group in group_set.groups]
    return SavedGroupSet(group_set.day, group_set.version, groups)


def _restore_group_set(saved: SavedGroupSet) -> GroupSet:
    groups = [Group(group.id, group.action, group.accounts) for group in saved.groups]
    return GroupSet(saved.day, saved.version, groups)


def _save_security(security: Security) -> SavedSecurity:
    # Equal instructions are saved once, whether or not the orders happen to share the object.
    places: dict[SavedInstructions, int] = {}
    place_of: dict[Instructions, int] = {}
    orders = []
    for order in security.orders() + security.orders_off_book():
        if order.instructions not in place_of:
            saved = msgspec.convert(order.instructions, SavedInstructions, from_attributes=True)
            place_of[order.instructions] = places.setdefault(saved, len(places))
        orders.append(_save_order(order, place_of[order.instructions]))
    plain = dict(zip(_SECURITY_PLAIN_FIELDS, _plain_values(security), strict=True))
    # Most of a large venue's securities have none of the parts that are slow to convert.
    if not (orders or security.quotes or security.cycle or security.bids.routed or security.asks.routed):
        return SavedSecurity(symbol=security.symbol, **plain, instructions=[], orders=[])
    return SavedSecurity(
        symbol=security.symbol,
        **plain,
        instructions=list(places),
        orders=orders,
        quotes=msgspec.convert(security.quotes, dict[str, SavedQuote], from_attributes=True),
        cycle=msgspec.convert(security.cycle, SavedCycle | None, from_attributes=True),
        routed_buys=msgspec.convert(security.bids.routed, dict[str, SavedRoutedQuote], from_attributes=True),
        routed_sells=msgspec.convert(security.asks.routed, dict[str, SavedRoutedQuote], from_attributes=True),
    )


def _restore_security(venue: Venue, saved: SavedSecurity) -> None:
    security = Security(saved.symbol, saved.round_lot, saved.listed)
    venue.securities[security.symbol] = venue.may_be_unopened[security.symbol] = security
    for name in _SECURITY_PLAIN_FIELDS:
        setattr(security, name, getattr(saved, name))
    security.quotes = {name: AwayQuote(**asdict(quote)) for name, quote in saved.quotes.items()}
    for side, routed in ((security.bids, saved.routed_buys), (security.asks, saved.routed_sells)):
        side.routed = {name: RoutedQuote(**asdict(quote)) for name, quote in routed.items()}
    instructions = [Instructions(**asdict(each)) for each in saved.instructions]
    orders = [_restore_order(security, order, instructions[order.instructions]) for order in saved.orders]
    # Worst price first, so that each new level joins its ladder at the cheap end. The sort is stable.
    for order in sorted(orders, key=lambda order: order.working):
        off_book = order.off_book
        if off_book is None or (off_book.place is Place.OPEN_TRADING and order.leaves):
            order.side.add(order)
        if off_book is None or off_book.cancelled is None:
            venue.admit(order)
        else:
            venue.orders.add(order)  # its expiry no longer counts
    if security.snap:
        venue.snap_securities[security.symbol] = security
    if saved.cycle is not None:
        security.cycle, security.in_auction = _restore_cycle(saved.cycle), True
        venue.cycles.add(saved.cycle.due, security.symbol)
    # The orders were saved after repricing, so the bounds that are worked out here are no news to them.
    security.update_bounds()
    for side in (security.bids, security.asks):
        side.band_moved = side.away_moved = False
    security.last_permitted = permitted_price(security)
    set_timer(venue, security)


def _restore_cycle(saved: SavedCycle) -> Cycle:
    cycle = Cycle(saved.started, saved.due, saved.initiator, saved.minimum)
    cycle.accepting, cycle.price, cycle.routed = saved.accepting, saved.price, saved.routed
    cycle.national_best_bid, cycle.awaited = saved.national_best_bid, saved.awaited
    cycle.fifo = [QueuedMessage(**asdict(message)) for message in saved.fifo]
    return cycle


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
        entry_seq=order.entry_seq,
        queue_seq=order.queue_seq,
        off_book=order.off_book and msgspec.convert(order.off_book, SavedOffBook, from_attributes=True),
    )


def _restore_order(security: Security, saved: SavedOrder, instructions: Instructions) -> Order:
    side, sign = (security.bids, 1) if instructions.buys else (security.asks, -1)
    limit = UNBOUND if saved.limit == UNBOUND else sign * saved.limit  # a pegged order may have none
    order = Order(
        saved.id,
        key_of(saved.id),
        intern(saved.account),
        side,
        instructions,
        saved.qty,
        limit,
        saved.entry_seq,
    )
    order.leaves, order.shown, order.queue_seq = saved.leaves, saved.shown, saved.queue_seq
    order.working, order.display = sign * saved.working, sign * saved.display
    if saved.off_book is not None:
        off_book = off_book_of(order)
        for name, value in asdict(saved.off_book).items():
            setattr(off_book, name, value)
    return order
