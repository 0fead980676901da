"""The order book: orders in linked queues, queues in price levels, levels in a ladder for each side.

A price is turned into a *rank*: itself for a bid, negated for an offer. A higher rank is then more
aggressive on either side, and one piece of code serves both.
"""

from __future__ import annotations

from typing import Final, final

from engine.groups import Group
from engine.terms import Action, Capacity, Side, State

MAX_QTY: Final = 25_000_000

# The limit of a market order. No valid price is zero.
MARKET: Final = 0

# Empty levels are swept once they outnumber both this and the occupied ones.
SPARE_LEVELS: Final = 2048


@final
class Order:
    """A live order. It is its own queue node, so a cancel takes constant time and allocates nothing."""

    __slots__ = (
        "account", "action", "ahead", "behind", "capacity", "display", "group", "id", "ladder", "leaves",
        "level", "limit", "qty", "security", "seq", "side", "sublevel", "working",
    )  # fmt: skip

    def __init__(
        self,
        id: str,
        account: str,
        security: Security,
        side: Side,
        qty: int,
        limit: int,
        capacity: Capacity,
        group: Group | None,
        action: Action,
        sublevel: str | None,
        seq: int,
    ) -> None:
        self.id = id
        self.account = account
        self.security = security
        self.side = side
        self.ladder = security.bids if side is Side.BUY else security.asks
        self.qty = qty  # the total that a replace counts from, filled shares included
        self.leaves = qty
        self.limit = limit
        self.working = limit  # where it executes
        self.display = limit  # where it shows
        self.capacity = capacity
        self.group = group
        self.action = action
        self.sublevel = sublevel
        self.seq = seq  # its age
        self.level: Level | None = None  # None while it is incoming
        self.ahead: Order | None = None
        self.behind: Order | None = None


@final
class Level:
    """The orders at one working price, oldest first, with the totals that they display."""

    __slots__ = ("count", "first", "last", "price", "rank", "shown")

    def __init__(self, price: int, rank: int) -> None:
        self.price = price
        self.rank = rank
        self.first: Order | None = None
        self.last: Order | None = None
        self.count = 0
        self.shown = 0

    def append(self, order: Order) -> None:
        last = self.last
        if last is None:
            self.first = order
        else:
            last.behind = order
            order.ahead = last
        self.last = order
        self.count += 1
        self.shown += order.leaves
        order.level = self

    def unlink(self, order: Order) -> None:
        ahead = order.ahead
        behind = order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        self.count -= 1
        self.shown -= order.leaves
        # Left in place, these links would chain dead orders together, to be freed in one deep recursion.
        order.ahead = None
        order.behind = None
        order.level = None


@final
class Ladder:
    """One side of a book.

    Levels are sorted with the best last, where a list is cheap to change. A level that empties behind the
    best stays for the next order at its price, so most cancels and reprices never touch the list.
    """

    __slots__ = ("best", "buys", "by_price", "empty_levels", "levels")

    def __init__(self, buys: bool) -> None:
        self.buys = buys
        self.levels: list[Level] = []
        self.by_price: dict[int, Level] = {}
        self.best: Level | None = None  # never empty
        self.empty_levels = 0

    def rank(self, price: int) -> int:
        return price if self.buys else -price

    def add(self, order: Order) -> None:
        """Queue the order last at its working price."""
        level = self.by_price.get(order.working)
        if level is None:
            level = self._new_level(order.working)
        elif level.count == 0:
            self.empty_levels -= 1
        level.append(order)

    def remove(self, order: Order) -> None:
        level = order.level
        assert level is not None, "only a resting order can leave the book"
        level.unlink(order)
        if level.count == 0:
            self.empty_levels += 1
            if level is self.best:
                self._find_best()
            elif self.empty_levels > SPARE_LEVELS and self.empty_levels * 2 > len(self.levels):
                self._sweep(0)

    def reduce(self, order: Order, qty: int) -> None:
        """Take some of a resting order's shares, but not all. It keeps its place."""
        level = order.level
        assert level is not None, "only a resting order has a place to keep"
        order.leaves -= qty
        level.shown -= qty

    def top(self, count: int) -> list[Level]:
        """Up to `count` occupied levels, best first."""
        found: list[Level] = []
        index = len(self.levels)
        while index > 0 and len(found) < count:
            index -= 1
            if self.levels[index].count:
                found.append(self.levels[index])
        if len(self.levels) - index > 2 * len(found):
            self._sweep(index)  # or every later call would walk over the same empty levels
        return found

    def orders(self) -> list[Order]:
        """Every order, in the sequence in which they would be hit."""
        orders: list[Order] = []
        for level in reversed(self.levels):
            order = level.first
            while order is not None:
                orders.append(order)
                order = order.behind
        return orders

    def _new_level(self, price: int) -> Level:
        level = Level(price, self.rank(price))
        levels = self.levels
        # Written out because bisect would call back into Python for every key.
        low, high = 0, len(levels)
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].rank < level.rank:
                low = middle + 1
            else:
                high = middle
        if low == len(levels):
            self.best = level
        levels.insert(low, level)
        self.by_price[price] = level
        return level

    def _find_best(self) -> None:
        levels = self.levels
        while levels and levels[-1].count == 0:
            del self.by_price[levels.pop().price]
            self.empty_levels -= 1
        self.best = levels[-1] if levels else None

    def _sweep(self, start: int) -> None:
        """Drop the empty levels from index `start` up."""
        occupied: list[Level] = []
        for level in self.levels[start:]:
            if level.count:
                occupied.append(level)
            else:
                del self.by_price[level.price]
                self.empty_levels -= 1
        self.levels[start:] = occupied


@final
class Security:
    __slots__ = ("asks", "bids", "listed", "primary_open", "round_lot", "state", "symbol")

    def __init__(self, symbol: str, round_lot: int, listed: bool) -> None:
        self.symbol = symbol
        self.round_lot = round_lot
        self.listed = listed
        self.state = State.OPEN
        self.primary_open = False
        self.bids = Ladder(True)
        self.asks = Ladder(False)

    def orders(self) -> list[Order]:
        return self.bids.orders() + self.asks.orders()
