"""The SNAP price (Article 1 Rule 1(rr)). It takes time by the number of prices that orders name.

Other markets' quotes take part: those better than the price must all be routed to, and those at it may be.
"""

from typing import final

from mypy_extensions import i64

from engine.matching.routing import targets
from engine.state.security import NO_PRICE, BookSide, Security
from engine.values.signed_prices import NOTHING, on_tick, price_of


@final
class Interest:
    """One side of an auction: our orders, and the away quotes that they could take. Keys are ranks."""

    def __init__(self, side: BookSide) -> None:
        self.side = side
        self.orders: dict[int, int] = {}
        self.quotes: dict[int, int] = {}
        for target in targets(side):
            self.quotes[target.rank] = self.quotes.get(target.rank, 0) + target.size

    def add(self, working: i64, qty: i64) -> None:
        if working != NOTHING and qty:
            self.orders[working] = self.orders.get(working, 0) + qty

    def reaches(self, prices: list[int]) -> list["Reach"]:
        """What it brings to each of these prices, which are sorted and include every price that it names."""
        found: list[Reach] = []
        ahead = 0
        better_quotes = sum(self.quotes.values())
        for price in prices[::-1] if self.side.buys else prices:
            rank = price if self.side.buys else -price
            shares = ahead + self.orders.get(rank, 0)
            equal_quotes = self.quotes.get(rank, 0)
            better_quotes -= equal_quotes
            found.append(Reach(shares, ahead, better_quotes, equal_quotes))
            ahead = shares
        return found[::-1] if self.side.buys else found


@final
class Reach:
    """One side, at one price."""

    def __init__(self, shares: int, more_aggressive: int, better_quotes: int, equal_quotes: int) -> None:
        self.shares = shares
        self.more_aggressive = more_aggressive
        self.better_quotes = better_quotes
        self.equal_quotes = equal_quotes


@final
class Clearing:
    """What would execute at one price."""

    def __init__(self, price: int, buys: Reach, sells: Reach) -> None:
        self.price = price
        self.matched = min(buys.shares - buys.better_quotes, sells.shares - sells.better_quotes)
        bought, sold = self._executed(buys), self._executed(sells)
        self.size = bought + sold - self.matched  # here and away
        self.trades_through = (
            self.matched < 0 or bought < buys.more_aggressive or sold < sells.more_aggressive
        )

    def _executed(self, side: Reach) -> int:
        return min(side.shares, side.better_quotes + self.matched + side.equal_quotes)


def midpoint(security: Security) -> i64:
    return (price_of(security.asks.published) + security.bids.published) // 2


def find(security: Security, buys: Interest, sells: Interest) -> Clearing | None:
    """The away quote must have two sides."""
    reference: int = midpoint(security) if security.eligible_sale == NO_PRICE else security.eligible_sale
    named = {abs(rank) for side in (buys, sells) for rank in list(side.orders) + list(side.quotes)}
    # Between two named prices every tick gives the same result, so only those nearest the reference count.
    candidates = set(named)
    for price in named:
        candidates.update((on_tick(price - 1), -on_tick(-price - 1)))
    candidates.update((on_tick(reference), -on_tick(-reference)))
    prices = sorted((candidates | {reference}) - {0})
    clearings = [
        Clearing(price, ours, theirs)
        for price, ours, theirs in zip(prices, buys.reaches(prices), sells.reaches(prices), strict=True)
    ]
    sound = [each for each in clearings if each.size > 0 and not each.trades_through]
    greatest = max([each.size for each in sound if each.price in candidates], default=0)
    best = [each for each in sound if each.size == greatest and each.price in candidates]
    if not best:
        return None
    distance = min([abs(each.price - reference) for each in best])
    nearest = [each for each in best if abs(each.price - reference) == distance]
    if len(nearest) > 1:
        # Only crossed quotes could make the price between two sound ones unsound.
        nearest = [each for each in sound if each.price == reference] or nearest
    return nearest[0]
