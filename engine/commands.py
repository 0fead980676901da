"""Commands, as the decoder hands them over. The engine never changes one, so it can be applied again.

These are plain classes because mypyc compiles them far better than dataclasses or named tuples.
"""

from typing import Final, final

from mypy_extensions import i64, mypyc_attr

from engine.state.instructions import Instructions
from engine.state.mtp_groups import GroupSet
from engine.state.order_index import key_of
from engine.state.security import AwayQuote
from engine.values.enums import CancelReason, FokMtp, RejectReason

# Time never runs back, so a command at midnight leaves it where it is.
NO_TIME: Final = 0
# The size or price that a replace leaves alone. No valid one is zero.
UNCHANGED: Final = 0
# The shares that a route's result returns, unless it says: all that it does not fill.
REST: Final = -1


@mypyc_attr(acyclic=True)
class Command:
    """Something for the engine to do. `at` is its time, in nanoseconds after midnight."""

    __slots__ = ("at",)

    def __init__(self, at: i64) -> None:
        self.at = at


@final
@mypyc_attr(acyclic=True)
class NewOrder(Command):
    __slots__ = ("account", "id", "instructions", "key", "limit", "qty", "symbol")

    def __init__(
        self, at: i64, id: str, account: str, symbol: str, qty: i64, limit: i64, instructions: Instructions
    ) -> None:
        self.at = at
        self.id = id
        self.key = key_of(id)
        self.account = account
        self.symbol = symbol
        self.qty = qty
        self.limit = limit  # a signed price
        self.instructions = instructions


@final
@mypyc_attr(acyclic=True)
class Cancel(Command):
    __slots__ = ("account", "id", "key", "qty")

    def __init__(self, at: i64, id: str, account: str, qty: i64) -> None:
        self.at = at
        self.id = id
        self.key = key_of(id)
        self.account = account
        self.qty = qty  # the most shares to take off


@final
@mypyc_attr(acyclic=True)
class Replace(Command):
    __slots__ = ("account", "id", "key", "price", "qty")

    def __init__(self, at: i64, id: str, account: str, qty: i64, price: i64) -> None:
        self.at = at
        self.id = id
        self.key = key_of(id)
        self.account = account
        self.qty = qty
        self.price = price


@final
class Cross(Command):
    def __init__(
        self,
        at: i64,
        id: str,
        symbol: str,
        qty: i64,
        price: i64,
        iso: bool,
        buy_account: str,
        sell_account: str,
    ) -> None:
        self.at = at
        self.id = id
        self.symbol = symbol
        self.qty = qty
        self.price = price
        self.iso = iso
        self.buy_account = buy_account
        self.sell_account = sell_account


@final
class MassCancel(Command):
    """The exchange cancels the orders of a security, of an account, of both at once, or else all."""

    def __init__(self, at: i64, symbol: str | None, account: str | None) -> None:
        self.at = at
        self.symbol = symbol
        self.account = account


@final
class Block(Command):
    """Cancels the accounts' orders for `reason`, and refuses their new ones until they are unblocked."""

    def __init__(self, at: i64, accounts: list[str], reason: CancelReason) -> None:
        self.at = at
        self.accounts = accounts
        self.reason = reason


@final
class Unblock(Command):
    def __init__(self, at: i64, accounts: list[str]) -> None:
        self.at = at
        self.accounts = accounts


@final
class SetOrderLimits(Command):
    """Sets the accounts' largest order afresh, in shares and in value. Either may be NO_LIMIT."""

    def __init__(self, at: i64, accounts: list[str], max_qty: i64, max_value: i64) -> None:
        self.at = at
        self.accounts = accounts
        self.max_qty = max_qty
        self.max_value = max_value


@final
class SetRules(Command):
    """Changes the venue's options. None leaves an option as it is."""

    def __init__(
        self,
        at: i64,
        fok: bool | None,
        fok_mtp: FokMtp | None,
        mtp_by_size: bool | None,
        routing: bool | None,
        broker_up: bool | None,
        seed: int | None,
        review_seconds: int | None,
        revision: int | None,
        next_route: int | None,
    ) -> None:
        self.at = at
        self.fok = fok
        self.fok_mtp = fok_mtp
        self.mtp_by_size = mtp_by_size
        self.routing = routing
        self.broker_up = broker_up
        self.seed = seed
        self.review_seconds = review_seconds
        self.revision = revision
        self.next_route = next_route


@final
class RouteResult(Command):
    """Another market's answer to a route: the shares that it filled, and those that it returned."""

    def __init__(
        self,
        at: i64,
        route: int,
        filled: i64,
        price: i64,
        returned: i64,
        day: str | None,
        symbol: str | None,
        buys: bool | None,
        total_filled: int | None,
        sent: bool,
    ) -> None:
        self.at = at
        self.route = route
        self.filled = filled
        self.price = price
        self.returned = returned
        self.total_filled = total_filled  # by the broker's count, this fill included
        self.sent = sent  # false if the route never reached its market
        # Each that is given must be the route's.
        self.day = day
        self.symbol = symbol
        self.buys = buys


@final
class Release(Command):
    """The exchange gives up waiting for a route's answer, or with no `route` for every one."""

    def __init__(self, at: i64, route: int | None) -> None:
        self.at = at
        self.route = route


@final
class DefineSecurity(Command):
    def __init__(
        self,
        at: i64,
        symbol: str,
        round_lot: int,
        listed: bool,
        snap: bool,
        snap_size: int,
        aoo_size: int,
        last_trading_day: str | None,
    ) -> None:
        self.at = at
        self.symbol = symbol
        self.round_lot = round_lot
        self.listed = listed
        self.snap = snap
        self.snap_size = snap_size
        self.aoo_size = aoo_size
        self.last_trading_day = last_trading_day


@final
class StageGroups(Command):
    """Hands over all the MTP groups for a day that has not begun."""

    def __init__(self, at: i64, group_set: GroupSet) -> None:
        self.at = at
        self.group_set = group_set


@final
class OpenDay(Command):
    def __init__(self, at: i64, date: str, close: int) -> None:
        self.at = at
        self.date = date
        self.close = close


class SecurityCommand(Command):
    """A command about a security that must already exist."""

    def __init__(self, at: i64, symbol: str) -> None:
        self.at = at
        self.symbol = symbol


@final
class Quote(SecurityCommand):
    """Another market's protected quote, in place of its last."""

    def __init__(self, at: i64, symbol: str, venue: str, quote: AwayQuote) -> None:
        super().__init__(at, symbol)
        self.venue = venue
        self.quote = quote


@final
class SetBands(SecurityCommand):
    """The Limit Up-Limit Down price bands."""

    def __init__(self, at: i64, symbol: str, lower: i64, upper: i64) -> None:
        super().__init__(at, symbol)
        self.lower = lower
        self.upper = upper


@final
class SetShortRestriction(SecurityCommand):
    def __init__(self, at: i64, symbol: str, on: bool) -> None:
        super().__init__(at, symbol)
        self.on = on


@final
class LastSale(SecurityCommand):
    def __init__(self, at: i64, symbol: str, price: i64, eligible: bool) -> None:
        super().__init__(at, symbol)
        self.price = price
        self.eligible = eligible


@final
class PrimaryOpen(SecurityCommand):
    """The primary market has opened the security."""


@final
class PrimaryOpenAll(Command):
    """Every security that has yet to open today does, for a venue with no feed to say so."""


@final
class Halt(SecurityCommand):
    """Trading in the security stops."""


@final
class Pause(SecurityCommand):
    """Trading in the security stops for five minutes."""


@final
class Resume(SecurityCommand):
    """Trading in the security starts again."""


@final
class ShowBook(SecurityCommand):
    """Asks for every resting order."""


@final
class Tick(Command):
    """Only moves time."""


@final
class Refused(Command):
    """A line that the decoder turned down. Applying it gives the rejection its sequence number."""

    def __init__(self, at: i64, reason: RejectReason, text: str, id: str | None) -> None:
        self.at = at
        self.reason = reason
        self.text = text
        self.id = id
