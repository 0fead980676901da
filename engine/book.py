"""Orders in linked queues, queues in levels, levels in a ladder. Every price here is a rank."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64

from engine.groups import Group
from engine.instructions import Instructions
from engine.ranks import NOTHING, tick_behind

if TYPE_CHECKING:
    from engine.security import BookSide

# Empty levels are swept once they outnumber both this and the occupied ones.
SPARE_LEVELS: Final = 2048
# A walk down the ladder that passes more empty levels than this sweeps them, to spare the next walk.
LONGEST_GAP: Final = 32


@final
class Order:
    """A live order. It is its own queue node, so a cancel takes constant time."""

    __slots__ = (
        "account", "age", "ahead", "behind", "display", "group", "id", "instructions", "leaves", "level",
        "limit", "qty", "shown", "side", "turn", "working",
    )  # fmt: skip

    def __init__(
        self,
        id: str,
        account: str,
        side: BookSide,
        instructions: Instructions,
        group: Group | None,
        qty: i64,
        limit: i64,
        age: i64,
    ) -> None:
        self.id = id
        self.account = account
        self.side = side
        self.instructions = instructions
        self.group = group
        self.qty = qty  # the total that a replace counts from, filled shares included
        self.leaves = qty
        self.shown: i64 = 0
        self.limit = limit
        self.working = limit  # where it executes
        self.display = limit  # where it shows: the working price, or a tick behind it
        self.age = age
        self.turn = age  # its place in its queue, which a reserve order's refresh gives up
        self.level: Level | None = None  # None while it is incoming
        self.ahead: Order | None = None
        self.behind: Order | None = None


def oldest_first(orders: list[Order]) -> list[Order]:
    return sorted(orders, key=_age_of) if len(orders) > 1 else orders


def _age_of(order: Order) -> int:
    return order.age


@final
class Level:
    """The orders at one working price, by turn, with the totals that they display."""

    __slots__ = (
        "count",
        "count_behind",
        "first",
        "ladder",
        "last",
        "rank",
        "shown",
        "shown_behind",
        "slid_in",
    )

    def __init__(self, ladder: Ladder, rank: i64) -> None:
        self.ladder = ladder
        self.rank = rank
        self.first: Order | None = None
        self.last: Order | None = None
        self.count: i64 = 0
        self.shown: i64 = 0
        # The part of each total that is displayed a tick behind.
        self.count_behind: i64 = 0
        self.shown_behind: i64 = 0
        self.slid_in: Order | None = None  # orders slide oldest first, so the next belongs near the last

    def link(self, order: Order) -> None:
        last = self.last
        if last is None:
            self.first = order
            self.last = order
        elif last.turn < order.turn:
            last.behind = order
            order.ahead = last
            self.last = order
        else:
            self._link_before(self._first_after(order.turn), order)
        self.count += 1
        self.shown += order.shown
        order.level = self

    def unlink(self, order: Order) -> None:
        # Left in place, the order's links would chain dead orders together, to be freed in a deep recursion.
        ahead = order.ahead
        behind = order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
            order.ahead = None
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
            order.behind = None
        self.count -= 1
        self.shown -= order.shown
        order.level = None

    def orders(self) -> list[Order]:
        orders: list[Order] = []
        order = self.first
        while order is not None:
            orders.append(order)
            order = order.behind
        return orders

    def _first_after(self, turn: i64) -> Order:
        """The first order with a later turn, sought from both ends at once."""
        front, back = self.slid_in, self.last
        if front is None or front.level is not self or front.turn > turn:
            front = self.first
        while True:
            assert front is not None and back is not None, "the last order has a later turn"
            if front.turn > turn:
                return front
            ahead = back.ahead
            if ahead is None or ahead.turn < turn:
                return back
            front, back = front.behind, ahead

    def _link_before(self, behind: Order, order: Order) -> None:
        ahead = behind.ahead
        if ahead is None:
            self.first = order
        else:
            ahead.behind = order
        order.ahead = ahead
        order.behind = behind
        behind.ahead = order
        self.slid_in = order


@final
class Ladder:
    """Levels, sorted with the best last, where a list is cheap to change.

    A level that empties behind the best stays for the next order at its price, so most cancels and
    reprices never touch the list.
    """

    __slots__ = ("best_rank", "by_rank", "empty_levels", "levels")

    def __init__(self) -> None:
        self.levels: list[Level] = []  # the last is never empty
        self.by_rank: dict[int, Level] = {}
        self.best_rank: i64 = NOTHING
        self.empty_levels: i64 = 0

    def level_for(self, rank: i64) -> Level:
        """The level that an order is about to join."""
        level = self.by_rank.get(rank)
        if level is None:
            return self._new_level(rank)
        if level.count == 0:
            self.empty_levels -= 1
        return level

    def vacate(self, level: Level) -> None:
        """The level's last order has left."""
        self.empty_levels += 1
        if level.rank == self.best_rank:
            self._find_best()
        elif self.empty_levels > SPARE_LEVELS and self.empty_levels * 2 > len(self.levels):
            self._sweep(0)

    def top(self, count: int) -> list[Level]:
        """Up to `count` occupied levels, best first."""
        found: list[Level] = []
        index = len(self.levels)
        while index > 0 and len(found) < count:
            index -= 1
            if self.levels[index].count:
                found.append(self.levels[index])
        if len(self.levels) - index - len(found) > LONGEST_GAP:
            self._sweep(index)
        return found

    def quoted(self, lot: i64) -> i64:
        """The best display price at or above which `lot` shares are shown, or NOTHING."""
        levels = self.levels
        index: i64 = len(levels)
        gap: i64 = 0
        rank: i64 = NOTHING
        while index > 0 and rank == NOTHING:
            index -= 1
            level = levels[index]
            if level.count == 0:
                gap += 1
            elif level.shown - level.shown_behind >= lot:
                rank = level.rank
            elif level.shown >= lot:
                rank = tick_behind(level.rank)
            lot -= level.shown
        if gap > LONGEST_GAP:
            self._sweep(index)
        return rank

    def beyond(self, rank: i64) -> list[Order]:
        """The orders whose working price is more aggressive than `rank`, best first."""
        orders: list[Order] = []
        index = len(self.levels) - 1
        while index >= 0 and self.levels[index].rank > rank:
            orders.extend(self.levels[index].orders())
            index -= 1
        return orders

    def _new_level(self, rank: i64) -> Level:
        level = Level(self, rank)
        levels = self.levels
        self.by_rank[rank] = level
        if rank > self.best_rank:
            self.best_rank = rank
            levels.append(level)
            return level
        # Written out because bisect would call back into Python for every key.
        low: i64 = 0
        high: i64 = len(levels)
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].rank < rank:
                low = middle + 1
            else:
                high = middle
        levels.insert(low, level)
        return level

    def _find_best(self) -> None:
        levels = self.levels
        while levels and levels[-1].count == 0:
            del self.by_rank[levels.pop().rank]
            self.empty_levels -= 1
        self.best_rank = levels[-1].rank if levels else NOTHING

    def _sweep(self, start: int) -> None:
        """Drop the empty levels from index `start` up."""
        occupied: list[Level] = []
        for level in self.levels[start:]:
            if level.count:
                occupied.append(level)
            else:
                del self.by_rank[level.rank]
                self.empty_levels -= 1
        self.levels[start:] = occupied
