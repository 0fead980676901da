"""Commands, as the decoder hands them over. The engine never changes one, so it can be applied again.

These are plain classes because mypyc compiles them far better than dataclasses or named tuples.
"""

from typing import Final, final

from engine.groups import Configuration
from engine.terms import Action, Capacity, RejectReason, Side, TimeInForce

# Time never runs back, so a command at midnight leaves it where it is.
NO_TIME: Final = 0


class Command:
    __slots__ = ("at",)

    at: int


@final
class NewOrder(Command):
    __slots__ = ("account", "capacity", "id", "mtp", "price", "qty", "side", "sublevel", "symbol", "tif")

    def __init__(
        self,
        at: int,
        id: str,
        account: str,
        symbol: str,
        side: Side,
        qty: int,
        price: int | None,
        tif: TimeInForce,
        capacity: Capacity,
        mtp: Action | None,
        sublevel: str | None,
    ) -> None:
        self.at = at
        self.id = id
        self.account = account
        self.symbol = symbol
        self.side = side
        self.qty = qty
        self.price = price
        self.tif = tif
        self.capacity = capacity
        self.mtp = mtp
        self.sublevel = sublevel


@final
class Cancel(Command):
    __slots__ = ("account", "id", "qty")

    def __init__(self, at: int, id: str, account: str, qty: int | None) -> None:
        self.at = at
        self.id = id
        self.account = account
        self.qty = qty


@final
class Replace(Command):
    __slots__ = ("account", "id", "price", "qty")

    def __init__(self, at: int, id: str, account: str, qty: int | None, price: int | None) -> None:
        self.at = at
        self.id = id
        self.account = account
        self.qty = qty
        self.price = price


@final
class DefineSecurity(Command):
    def __init__(self, at: int, symbol: str, round_lot: int, listed: bool) -> None:
        self.at = at
        self.symbol = symbol
        self.round_lot = round_lot
        self.listed = listed


@final
class StageGroups(Command):
    def __init__(self, at: int, configuration: Configuration) -> None:
        self.at = at
        self.configuration = configuration


@final
class OpenDay(Command):
    def __init__(self, at: int, date: str, close: int) -> None:
        self.at = at
        self.date = date
        self.close = close


class SecurityCommand(Command):
    """A command about a security that must already exist."""

    def __init__(self, at: int, symbol: str) -> None:
        self.at = at
        self.symbol = symbol


@final
class PrimaryOpen(SecurityCommand):
    """The primary market has opened the security."""


@final
class Halt(SecurityCommand):
    """Trading in the security stops."""


@final
class Resume(SecurityCommand):
    """Trading in the security starts again."""


@final
class ShowBook(SecurityCommand):
    """Asks for every resting order."""


@final
class Tick(Command):
    def __init__(self, at: int) -> None:
        self.at = at


@final
class Refused(Command):
    """A line that the decoder turned down. Applying it gives the rejection its sequence number."""

    def __init__(self, at: int, reason: RejectReason, text: str, id: str | None) -> None:
        self.at = at
        self.reason = reason
        self.text = text
        self.id = id
