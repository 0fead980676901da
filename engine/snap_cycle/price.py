"""The SNAP price (Article 1 Rule 1(rr)), which stage three of a cycle finds.

It is the price at which the most shares execute, here and away, with no more aggressive order left
unfilled. Other markets' quotes take part: those better than the price must all be routed to, and those at
it may be. A tie goes to the price nearest the reference: today's eligible last sale, or else the midpoint
of the away quote. If two are equally near, the reference itself is the price.

Every tick is a candidate, but the result changes only at a price that an order or a quote names. So only
those, their neighbours and the ticks around the reference are tried, however wide the range.
"""

from typing import final

from mypy_extensions import i64

from engine.matching.routing import targets
from engine.state.security import NO_PRICE, BookSide, Security
from engine.values.signed_prices import NOTHING, on_tick, price_of


@final
class Interest:
    """One side of an auction: our orders, and the away quotes that they could take, by signed price."""

    def __init__(self, side: BookSide) -> None:
        self.side = side
        self.orders: dict[int, int] = {}
        self.quotes: dict[int, int] = {}
        for target in targets(side):
            self.quotes[target.signed_price] = self.quotes.get(target.signed_price, 0) + target.size

    def add(self, working: i64, qty: i64) -> None:
        if working != NOTHING and qty:
            self.orders[working] = self.orders.get(working, 0) + qty

    def at_prices(self, prices: list[int]) -> list["InterestAtPrice"]:
        """What it brings to each of these prices, which are sorted and include every price that it names."""
        found: list[InterestAtPrice] = []
        ahead = 0
        better_quotes = sum(self.quotes.values())
        for price in prices[::-1] if self.side.buys else prices:
            signed = price if self.side.buys else -price
            shares = ahead + self.orders.get(signed, 0)
            equal_quotes = self.quotes.get(signed, 0)
            better_quotes -= equal_quotes
            found.append(InterestAtPrice(shares, ahead, better_quotes, equal_quotes))
            ahead = shares
        return found[::-1] if self.side.buys else found


@final
class InterestAtPrice:
    """One side's shares that can execute at one price, and the away shares that they could take."""

    def __init__(self, shares: int, more_aggressive: int, better_quotes: int, equal_quotes: int) -> None:
        self.shares = shares
        self.more_aggressive = more_aggressive
        self.better_quotes = better_quotes
        self.equal_quotes = equal_quotes


@final
class Clearing:
    """What would execute at one price."""

    def __init__(self, price: int, buys: InterestAtPrice, sells: InterestAtPrice) -> None:
        self.price = price
        self.matched = min(buys.shares - buys.better_quotes, sells.shares - sells.better_quotes)
        bought, sold = self._executed(buys), self._executed(sells)
        self.size = bought + sold - self.matched  # here and away
        self.trades_through = (
            self.matched < 0 or bought < buys.more_aggressive or sold < sells.more_aggressive
        )

    def _executed(self, side: InterestAtPrice) -> int:
        return min(side.shares, side.better_quotes + self.matched + side.equal_quotes)


def midpoint(security: Security) -> i64:
    return (price_of(security.asks.published) + security.bids.published) // 2


def find(security: Security, buys: Interest, sells: Interest) -> Clearing | None:
    """The SNAP price and what executes at it, or None if nothing can. The away quote must have two sides."""
    reference: int = midpoint(security) if security.eligible_sale == NO_PRICE else security.eligible_sale
    named = {abs(signed) for side in (buys, sells) for signed in list(side.orders) + list(side.quotes)}
    # Between two named prices every tick gives the same result, so only those nearest the reference count.
    candidates = set(named)
    for price in named:
        candidates.update((on_tick(price - 1), -on_tick(-price - 1)))
    candidates.update((on_tick(reference), -on_tick(-reference)))
    prices = sorted((candidates | {reference}) - {0})
    clearings = [
        Clearing(price, ours, theirs)
        for price, ours, theirs in zip(prices, buys.at_prices(prices), sells.at_prices(prices), strict=True)
    ]
    valid = [each for each in clearings if each.size > 0 and not each.trades_through]
    greatest = max([each.size for each in valid if each.price in candidates], default=0)
    best = [each for each in valid if each.size == greatest and each.price in candidates]
    if not best:
        return None
    distance = min([abs(each.price - reference) for each in best])
    nearest = [each for each in best if abs(each.price - reference) == distance]
    if len(nearest) > 1:
        # Only crossed quotes could make the price between two sound ones unsound.
        nearest = [each for each in valid if each.price == reference] or nearest
    return nearest[0]
