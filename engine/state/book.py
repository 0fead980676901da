"""The order book: orders in linked queues, queues in levels, levels in a ladder. Every price here is signed.

Compiled, orders and levels are hidden from the cycle collector, which would otherwise stop trading to walk
a large book. They do form cycles while they rest, so an engine that is dropped empties its books.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i64, mypyc_attr

from engine.state.instructions import Instructions
from engine.state.off_book import OffBook
from engine.values.signed_prices import NOTHING, tick_behind

if TYPE_CHECKING:
    from engine.state.security import BookSide

# Empty levels are swept once they outnumber both this and the occupied ones.
SPARE_LEVELS: Final = 2048
# A walk down the ladder that passes more empty levels than this sweeps them, to spare the next walk.
MAX_EMPTY_RUN: Final = 32


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Order:
    """A live order. It is its own queue node, so a cancel takes constant time."""

    __slots__ = (
        "account", "ahead", "behind", "display", "entry_seq", "id", "instructions", "key", "leaves",
        "level", "limit", "next_in_bucket", "off_book", "qty", "queue_seq", "shown", "side", "working",
    )  # fmt: skip

    def __init__(
        self,
        id: str,
        key: i64,
        account: str,
        side: BookSide,
        instructions: Instructions,
        qty: i64,
        limit: i64,
        entry_seq: i64,
    ) -> None:
        self.id = id
        self.key = key
        self.next_in_bucket: Order | None = None
        self.account = account
        self.side = side
        self.instructions = instructions
        self.qty = qty  # the total that a replace counts from, filled shares included
        self.leaves = qty
        self.shown: i64 = 0
        self.limit = limit
        self.working = limit  # where it executes
        self.display = limit  # where it shows: the working price, or a tick behind it
        self.entry_seq = entry_seq  # its time priority: the lower, the older
        self.queue_seq = entry_seq  # its place in its queue, which a reserve order's refresh gives up
        self.level: Level | None = None  # None while it is incoming or off the book
        self.ahead: Order | None = None
        self.behind: Order | None = None
        self.off_book: OffBook | None = None  # only if it was routed, or is held for SNAP


def oldest_first(orders: list[Order]) -> list[Order]:
    return sorted(orders, key=_entry_seq_of) if len(orders) > 1 else orders


def _entry_seq_of(order: Order) -> int:
    return order.entry_seq


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Level:
    """The orders at one working price, by `queue_seq`, with the totals that they display."""

    __slots__ = (
        "count",
        "count_behind",
        "first",
        "ladder",
        "last",
        "shown",
        "shown_behind",
        "signed_price",
        "slid_in",
    )

    def __init__(self, ladder: Ladder, signed: i64) -> None:
        self.ladder = ladder
        self.signed_price = signed
        self.first: Order | None = None
        self.last: Order | None = None
        self.count: i64 = 0
        self.shown: i64 = 0
        # The part of each total that is displayed a tick behind.
        self.count_behind: i64 = 0
        self.shown_behind: i64 = 0
        self.slid_in: Order | None = None  # orders slide oldest first, so the next belongs near the last

    def link(self, order: Order) -> None:
        """Put the order in the queue at its `queue_seq`, which is last unless it has slid here."""
        last = self.last
        if last is None:
            self.first = order
            self.last = order
        elif last.queue_seq < order.queue_seq:
            last.behind = order
            order.ahead = last
            self.last = order
        else:
            self._link_before(self._first_after(order.queue_seq), order)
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

    def _first_after(self, queue_seq: i64) -> Order:
        """The first order with a later `queue_seq`, sought from both ends at once."""
        front, back = self.slid_in, self.last
        if front is None or front.level is not self or front.queue_seq > queue_seq:
            front = self.first
        while True:
            assert front is not None and back is not None, "the last order is later in the queue"
            if front.queue_seq > queue_seq:
                return front
            ahead = back.ahead
            if ahead is None or ahead.queue_seq < queue_seq:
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

    __slots__ = ("best_signed_price", "empty_levels", "levels", "recent")

    def __init__(self) -> None:
        self.levels: list[Level] = []  # the last is never empty
        # A cache in front of the search, by signed price modulo its length. A dict would box every price.
        self.recent: list[Level | None] = [None]
        self.best_signed_price: i64 = NOTHING
        self.empty_levels: i64 = 0

    def level_for(self, signed: i64) -> Level:
        """The level that an order is about to join."""
        level = self.recent[signed % len(self.recent)]
        if level is None or level.signed_price != signed:
            level = self._find_or_insert(signed)
        if level.count == 0:
            self.empty_levels -= 1
        return level

    def vacate(self, level: Level) -> None:
        """Note that the level's last order has left."""
        level.slid_in = None
        self.empty_levels += 1
        if level.signed_price == self.best_signed_price:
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
        if len(self.levels) - index - len(found) > MAX_EMPTY_RUN:
            self._sweep(index)
        return found

    def quoted(self, lot: i64) -> i64:
        """The best display price at or above which `lot` shares are shown, or NOTHING."""
        levels = self.levels
        index: i64 = len(levels)
        gap: i64 = 0
        signed: i64 = NOTHING
        while index > 0 and signed == NOTHING:
            index -= 1
            level = levels[index]
            if level.count == 0:
                gap += 1
            elif level.shown - level.shown_behind >= lot:
                signed = level.signed_price
            elif level.shown >= lot:
                signed = tick_behind(level.signed_price)
            lot -= level.shown
        if gap > MAX_EMPTY_RUN:
            self._sweep(index)
        return signed

    def beyond(self, signed: i64) -> list[Order]:
        """The orders whose working price is more aggressive than `signed`, best first."""
        orders: list[Order] = []
        index = len(self.levels) - 1
        while index >= 0 and self.levels[index].signed_price > signed:
            orders.extend(self.levels[index].orders())
            index -= 1
        return orders

    def _find_or_insert(self, signed: i64) -> Level:
        levels = self.levels
        index = self._place_of(signed)
        if index < len(levels) and levels[index].signed_price == signed:
            level = levels[index]
        else:
            level = Level(self, signed)
            levels.insert(index, level)
            self.empty_levels += 1
            self.best_signed_price = max(self.best_signed_price, signed)
            if len(self.recent) < 2 * len(levels):
                # The length ends in 1, so that it shares no factor with a tick.
                self.recent = [None] * (10 * len(levels) + 1)
        self.recent[signed % len(self.recent)] = level
        return level

    def _place_of(self, signed: i64) -> i64:
        """The index at which a price belongs. It bisects, starting near the best, where most orders go."""
        levels = self.levels
        high: i64 = len(levels)
        low = high - 1
        step: i64 = 2
        while low >= 0 and levels[low].signed_price >= signed:
            high = low
            low -= step
            step *= 2
        low = max(low + 1, 0)
        while low < high:
            middle = (low + high) >> 1
            if levels[middle].signed_price < signed:
                low = middle + 1
            else:
                high = middle
        return low

    def _find_best(self) -> None:
        levels = self.levels
        while levels and levels[-1].count == 0:
            self._forget(levels.pop())
        self.best_signed_price = levels[-1].signed_price if levels else i64(NOTHING)

    def _forget(self, level: Level) -> None:
        self.empty_levels -= 1
        slot = level.signed_price % len(self.recent)
        if self.recent[slot] is level:
            self.recent[slot] = None

    def _sweep(self, start: int) -> None:
        """Drop the empty levels from index `start` up."""
        occupied: list[Level] = []
        for level in self.levels[start:]:
            if level.count:
                occupied.append(level)
            else:
                self._forget(level)
        self.levels[start:] = occupied
