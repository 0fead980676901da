"""Lines from participants: orders, cancels, replaces and crosses.

Names are interned: commands and orders then share one string for each, and compare it by address.
"""

import re
from functools import lru_cache
from sys import intern
from typing import Annotated, Final

from msgspec import UNSET, Meta, Raw, UnsetType

from engine import commands
from engine.state.instructions import NO_EXPIRY, Instructions
from engine.values.enums import Action, Capacity, Flag, Kind, Peg, RejectReason, Side, SnapRole, TimeInForce
from engine.values.limits import MAX_FLAGS, MAX_QTY, MAX_SUBLEVEL_LENGTH, SUBLEVEL_PATTERN
from engine.values.signed_prices import UNBOUND
from engine.wire.fields import ABSENT, Id, Line, Name, RuleError, read_offset, read_price, read_qty, read_time

Flags = Annotated[tuple[Flag, ...], Meta(max_length=MAX_FLAGS)]

_SUBLEVEL: Final = re.compile(SUBLEVEL_PATTERN)
_SNAP_ROLES: Final = {Flag(role.value): role for role in SnapRole}


class OrderLine(Line, tag="order"):
    id: Id
    account: Name
    symbol: Name
    side: Side
    qty: int
    price: Raw = ABSENT
    tif: TimeInForce | UnsetType = UNSET
    capacity: Capacity | UnsetType = UNSET
    mtp: Action | UnsetType = UNSET
    sublevel: str | UnsetType = UNSET
    expires: str | UnsetType = UNSET
    display: Annotated[int, Meta(ge=0)] | UnsetType = UNSET
    refresh_below: Annotated[int, Meta(ge=1, le=MAX_QTY)] | UnsetType = UNSET
    flags: Flags = ()
    peg: Peg | UnsetType = UNSET
    peg_offset: Raw = ABSENT

    def command(self, at: int) -> commands.Command:
        if self.peg_offset is not ABSENT and self.peg not in (Peg.MARKET, Peg.PRIMARY):
            raise ValueError("peg_offset needs a peg of market or primary.")
        if self.sublevel is not UNSET and not _SUBLEVEL.fullmatch(self.sublevel):
            raise ValueError(f"sublevel must be 1 to {MAX_SUBLEVEL_LENGTH} letters or digits.")
        if self.refresh_below is not UNSET and not self.display:
            raise ValueError("refresh_below is for a reserve order. Give a display of 1 or more too.")
        expires = self._expiry(at)
        limit = UNBOUND
        if self.price is not ABSENT:
            limit = read_price(self.price) if self.side is Side.BUY else -read_price(self.price)
        qty = read_qty(self.qty)
        instructions = _instructions(
            self.side,
            self.tif or TimeInForce.DAY,
            expires,
            self.capacity or Capacity.PRINCIPAL,
            self.mtp or None,
            self.sublevel or None,
            None if self.display is UNSET or self.display >= qty else self.display,
            self.refresh_below or 1,
            self.flags,
            limit == UNBOUND and self.peg is UNSET,
            self.peg or None,
            0 if self.peg_offset is ABSENT else read_offset(self.peg_offset),
        )
        return commands.NewOrder(
            at, intern(self.id), intern(self.account), intern(self.symbol), qty, limit, instructions
        )

    def _expiry(self, at: int) -> int:
        if (self.tif is TimeInForce.GTD) != (self.expires is not UNSET):
            raise ValueError("A tif of gtd needs expires, and no other tif takes it.")
        if self.expires is UNSET:
            return NO_EXPIRY
        expires = read_time("expires", self.expires)
        if expires <= at:
            raise ValueError("expires must be later than now.")
        return expires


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


class CancelLine(Line, tag="cancel"):
    id: Id
    account: Name
    qty: int | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        qty = MAX_QTY if self.qty is UNSET else read_qty(self.qty)
        return commands.Cancel(at, intern(self.id), intern(self.account), qty)


class ReplaceLine(Line, tag="replace"):
    id: Id
    account: Name
    qty: int | UnsetType = UNSET
    price: Raw = ABSENT

    def command(self, at: int) -> commands.Command:
        price = commands.UNCHANGED if self.price is ABSENT else read_price(self.price)
        qty = commands.UNCHANGED if self.qty is UNSET else read_qty(self.qty)
        return commands.Replace(at, intern(self.id), intern(self.account), qty, price)


class CrossLine(Line, tag="cross"):
    id: Id
    symbol: Name
    qty: int
    price: Raw
    buy_account: Name
    sell_account: Name
    flags: Flags = ()

    def command(self, at: int) -> commands.Command:
        price, qty = read_price(self.price), read_qty(self.qty)
        if any(flag is not Flag.ISO for flag in self.flags):
            raise RuleError(RejectReason.INCOMPATIBLE, "The only flag that a cross takes is iso.")
        return commands.Cross(
            at, self.id, self.symbol, qty, price, Flag.ISO in self.flags, self.buy_account, self.sell_account
        )
