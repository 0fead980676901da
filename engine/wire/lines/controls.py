"""Lines that block accounts, unblock them, and limit their orders."""

from sys import intern
from typing import Annotated, Final, Literal

from msgspec import Meta, Raw

from engine import commands
from engine.state.controls import NO_LIMIT
from engine.values.enums import CancelReason
from engine.values.limits import MAX_ACCOUNTS_PER_COMMAND, MAX_ORDER_VALUE, MAX_QTY
from engine.values.prices import DOLLAR, PENNY_TICK
from engine.wire.lines.fields import Line, Name
from engine.wire.reading import ABSENT, RuleError, read_dollars

_BAD_VALUE: Final = f"max_value must be dollars in whole cents, from 0.01 to {MAX_ORDER_VALUE:,}.00."


class AccountsLine(Line):
    accounts: Annotated[list[Name], Meta(min_length=1, max_length=MAX_ACCOUNTS_PER_COMMAND)]

    def names(self) -> list[str]:
        return [intern(account) for account in self.accounts]


class BlockLine(AccountsLine, tag="block"):
    reason: Literal["kill_switch", "exchange"] = "kill_switch"

    def command(self, at: int) -> commands.Command:
        return commands.Block(at, self.names(), CancelReason(self.reason))


class UnblockLine(AccountsLine, tag="unblock"):
    def command(self, at: int) -> commands.Command:
        return commands.Unblock(at, self.names())


class OrderLimitsLine(AccountsLine, tag="order_limits"):
    max_qty: Annotated[int, Meta(ge=1, le=MAX_QTY)] = NO_LIMIT
    max_value: Raw = ABSENT

    def command(self, at: int) -> commands.Command:
        max_value = NO_LIMIT if self.max_value is ABSENT else _read_value(self.max_value)
        return commands.SetOrderLimits(at, self.names(), self.max_qty, max_value)


def _read_value(source: Raw) -> int:
    try:
        value = read_dollars(source)
    except (RuleError, ValueError):
        raise ValueError(_BAD_VALUE) from None
    if not 0 < value <= MAX_ORDER_VALUE * DOLLAR or value % PENNY_TICK:
        raise ValueError(_BAD_VALUE)
    return value
