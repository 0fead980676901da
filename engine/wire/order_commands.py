"""The commands for the busy lines: orders, cancels and replaces.

Compiled code is slow to read a struct's attributes, so each takes its line's values as a tuple, in the order
of the fields in lines/orders.py. Names are interned: commands and orders then share one string for each, and
compare it by address.
"""

import re
import sys
from functools import lru_cache
from typing import Any, Final

import msgspec
from msgspec import UnsetType

from engine.commands import UNCHANGED, Cancel, NewOrder, Replace
from engine.state.instructions import NO_EXPIRY, Instructions
from engine.values.enums import Action, Capacity, Flag, Kind, Peg, RejectReason, Side, SnapRole, TimeInForce
from engine.values.limits import MAX_QTY, MAX_SUBLEVEL_LENGTH, SUBLEVEL_PATTERN
from engine.values.signed_prices import UNBOUND
from engine.wire.reading import ABSENT, RuleError, read_offset, read_price, read_qty, read_time

# Compiled code looks up an imported name at each use, but not a Final one.
_UNSET: Final = msgspec.UNSET
_intern: Final = sys.intern
_SUBLEVEL: Final = re.compile(SUBLEVEL_PATTERN)
_SNAP_ROLES: Final = {Flag(role.value): role for role in SnapRole}


def new_order(at: int, values: tuple[Any, ...]) -> NewOrder:
    (
        id, account, symbol, side, qty, price, tif, capacity, mtp,
        sublevel, expires, display, refresh_below, flags, peg, peg_offset, _,
    ) = values  # fmt: skip
    if peg_offset is not ABSENT and peg not in (Peg.MARKET, Peg.PRIMARY):
        raise ValueError("peg_offset needs a peg of market or primary.")
    if sublevel is not _UNSET and not _SUBLEVEL.fullmatch(sublevel):
        raise ValueError(f"sublevel must be 1 to {MAX_SUBLEVEL_LENGTH} letters or digits.")
    if refresh_below is not _UNSET and not display:
        raise ValueError("refresh_below is for a reserve order. Give a display of 1 or more too.")
    expiry = _expiry(at, tif is TimeInForce.GTD, expires)
    limit = UNBOUND
    if price is not ABSENT:
        limit = read_price(price) if side is Side.BUY else -read_price(price)
    qty = read_qty(qty)
    instructions = _instructions(
        side,
        TimeInForce.DAY if tif is _UNSET else tif,
        expiry,
        Capacity.PRINCIPAL if capacity is _UNSET else capacity,
        None if mtp is _UNSET else mtp,
        None if sublevel is _UNSET else sublevel,
        None if display is _UNSET or display >= qty else display,
        1 if refresh_below is _UNSET else refresh_below,
        flags,
        limit == UNBOUND and peg is _UNSET,
        None if peg is _UNSET else peg,
        0 if peg_offset is ABSENT else read_offset(peg_offset),
    )
    return NewOrder(at, _intern(id), _intern(account), _intern(symbol), qty, limit, instructions)


def cancel(at: int, values: tuple[Any, ...]) -> Cancel:
    id, account, qty, _ = values
    return Cancel(at, _intern(id), _intern(account), MAX_QTY if qty is _UNSET else read_qty(qty))


def replace(at: int, values: tuple[Any, ...]) -> Replace:
    id, account, qty, price, _ = values
    new_price = UNCHANGED if price is ABSENT else read_price(price)
    new_qty = UNCHANGED if qty is _UNSET else read_qty(qty)
    return Replace(at, _intern(id), _intern(account), new_qty, new_price)


def _expiry(at: int, good_till: bool, expires: str | UnsetType) -> int:
    if good_till != (expires is not _UNSET):
        raise ValueError("A tif of gtd needs expires, and no other tif takes it.")
    if expires is _UNSET:
        return NO_EXPIRY
    expiry = read_time("expires", expires)
    if expiry <= at:
        raise ValueError("expires must be later than now.")
    return expiry


@lru_cache(maxsize=4096)
def _instructions(
    side: Side,
    tif: TimeInForce,
    expires: int,
    capacity: Capacity,
    mtp: Action | None,
    sublevel: str | None,
    display: int | None,
    refresh_below: int,
    flags: tuple[Flag, ...],
    market: bool,
    peg: Peg | None,
    peg_offset: int,
) -> Instructions:
    roles = {_SNAP_ROLES[flag] for flag in flags if flag in _SNAP_ROLES}
    if clash := _clash(tif, display, flags, market) or _snap_clash(tif, flags, roles, peg):
        raise RuleError(RejectReason.INCOMPATIBLE, clash)
    if display is None:
        kind, display = Kind.CHX_ONLY if Flag.CHX_ONLY in flags else Kind.PLAIN, MAX_QTY
    else:
        kind = Kind.RESERVE if display else Kind.DO_NOT_DISPLAY
    return Instructions(
        side,
        tif,
        expires,
        capacity,
        mtp,
        sublevel,
        kind,
        display,
        refresh_below,
        post_only=Flag.POST_ONLY in flags,
        iso=Flag.ISO in flags,
        do_not_route=Flag.DO_NOT_ROUTE in flags,
        cancel_on_halt=Flag.CANCEL_ON_HALT in flags,
        cancel_on_snap=Flag.CANCEL_ON_SNAP in flags,
        snap_role=next(iter(roles), None),
        snap_minimum=Flag.SNAP_MINIMUM in flags,
        snap_no_join=Flag.SNAP_NO_JOIN in flags,
        peg=peg,
        peg_offset=peg_offset,
    )


def _clash(tif: TimeInForce, display: int | None, flags: tuple[Flag, ...], market: bool) -> str | None:
    immediate = tif in (TimeInForce.IOC, TimeInForce.FOK)
    if market and (flags or display is not None):
        return "A market order takes no flag and no display size. Give a limit price, or leave them out."
    if immediate and Flag.POST_ONLY in flags:
        return "A Post Only order must be able to rest, so it cannot be IOC or Fill Or Kill."
    if immediate and display is not None:
        return "A reserve or Do Not Display order must be able to rest, so it cannot be IOC or Fill Or Kill."
    if Flag.CHX_ONLY in flags and display is not None:
        return "A CHX Only order is fully displayed, so it cannot be reserve or Do Not Display."
    if Flag.CHX_ONLY in flags and Flag.ISO in flags:
        return "An order cannot be both CHX Only and an ISO."
    return None


def _snap_clash(
    tif: TimeInForce, flags: tuple[Flag, ...], roles: set[SnapRole], peg: Peg | None
) -> str | None:
    if len(roles) > 1:
        return "An order can be only one of Start SNAP, auction-only for the day, and One And Done."
    if roles and (tif in (TimeInForce.IOC, TimeInForce.FOK) or Flag.CANCEL_ON_SNAP in flags):
        return "An order for a SNAP auction cannot be IOC, Fill Or Kill or Cancel On SNAP."
    if SnapRole.START not in roles and (Flag.SNAP_MINIMUM in flags or Flag.SNAP_NO_JOIN in flags):
        return "Only a Start SNAP order can ask for the minimum execution size, or not to join a cycle."
    if peg is not None and not roles - {SnapRole.START}:
        return "Only an auction-only order can be pegged."
    return None
