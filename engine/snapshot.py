"""The saved form of an engine. Not compiled: msgspec reads these annotations at run time.

A field added later needs a default, so that older snapshots still load. Defaults are left out on saving
and unknown fields are refused, so an older release loads a newer snapshot only if it loses nothing.
"""

import zlib
from typing import Final

import msgspec

from engine.book import Order, Security
from engine.groups import Configuration, Group
from engine.terms import Action, Capacity, Side, State
from engine.venue import Venue

FORMAT: Final = 1


class Saved(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True, gc=False):
    """Settings that every saved record shares."""


class SavedOrder(Saved):
    id: str
    account: str
    side: Side
    qty: int
    leaves: int
    limit: int
    working: int
    display: int
    seq: int
    capacity: Capacity = Capacity.PRINCIPAL
    action: Action = Action.INACTIVE
    sublevel: str | None = None


class SavedSecurity(Saved):
    symbol: str
    round_lot: int
    listed: bool
    state: State
    primary_open: bool
    orders: list[SavedOrder]  # in priority order


class SavedGroup(Saved):
    id: str
    action: Action
    accounts: list[str]


class SavedConfiguration(Saved):
    day: str
    version: int
    groups: list[SavedGroup]


class SavedVenue(Saved):
    seq: int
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
    venue.seq = saved.seq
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
    return SavedSecurity(
        symbol=security.symbol,
        round_lot=security.round_lot,
        listed=security.listed,
        state=security.state,
        primary_open=security.primary_open,
        orders=[_save_order(order) for order in security.orders()],
    )


def _restore_security(venue: Venue, saved: SavedSecurity) -> None:
    security = Security(saved.symbol, saved.round_lot, saved.listed)
    security.state = saved.state
    security.primary_open = saved.primary_open
    venue.securities[security.symbol] = security
    # Worst price first, so that each new level joins its ladder at the cheap end. The sort is stable.
    orders = [_restore_order(venue, security, order) for order in saved.orders]
    for order in sorted(orders, key=lambda order: order.ladder.rank(order.working)):
        order.ladder.add(order)
        venue.orders[order.id] = order


def _save_order(order: Order) -> SavedOrder:
    return SavedOrder(
        id=order.id,
        account=order.account,
        side=order.side,
        qty=order.qty,
        leaves=order.leaves,
        limit=order.limit,
        working=order.working,
        display=order.display,
        seq=order.seq,
        capacity=order.capacity,
        action=order.action,
        sublevel=order.sublevel,
    )


def _restore_order(venue: Venue, security: Security, saved: SavedOrder) -> Order:
    order = Order(
        id=saved.id,
        account=saved.account,
        security=security,
        side=saved.side,
        qty=saved.qty,
        limit=saved.limit,
        capacity=saved.capacity,
        group=venue.groups.group_of(saved.account),
        action=saved.action,
        sublevel=saved.sublevel,
        seq=saved.seq,
    )
    order.leaves = saved.leaves
    order.working = saved.working
    order.display = saved.display
    return order
