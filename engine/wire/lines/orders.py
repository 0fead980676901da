"""Lines from participants: orders, cancels, replaces and crosses.

The first three become commands in wire/order_commands.py, which relies on the order of their fields.
"""

from typing import Annotated

from msgspec import UNSET, Meta, Raw, UnsetType

from engine import commands
from engine.values.enums import Action, Capacity, Flag, Peg, RejectReason, Side, TimeInForce
from engine.values.limits import MAX_FLAGS, MAX_QTY
from engine.wire.lines.fields import Id, Line, Name
from engine.wire.reading import ABSENT, RuleError, read_price, read_qty

Flags = Annotated[tuple[Flag, ...], Meta(max_length=MAX_FLAGS)]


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


class CancelLine(Line, tag="cancel"):
    id: Id
    account: Name
    qty: int | UnsetType = UNSET


class ReplaceLine(Line, tag="replace"):
    id: Id
    account: Name
    qty: int | UnsetType = UNSET
    price: Raw = ABSENT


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
