"""Inside the book a price is a *rank*: itself for a bid, negated for an offer.

A higher rank is then more aggressive on either side, so a rule written for buy orders serves sells too,
and a rank on one side is the negated rank of the same price on the other.
"""

from typing import Final

from mypy_extensions import i64

from engine.values.limits import MAX_PRICE
from engine.values.prices import DOLLAR, PENNY_TICK, SUB_DOLLAR_TICK

# Above every price: a bound that is absent, or the limit of a market order.
UNBOUND: Final = 1 << 50
# Below every price, and out of even a market order's reach: the best of an empty side.
NOTHING: Final = -(1 << 51)


def price_of(rank: i64) -> i64:
    return rank if rank > 0 else -rank


def tick_behind(rank: i64) -> i64:
    """One tick less aggressive. At either end of the range the result is no price: see `is_price`."""
    if rank == UNBOUND:
        return rank
    return rank - (PENNY_TICK if rank > DOLLAR or rank <= -DOLLAR else SUB_DOLLAR_TICK)


def on_tick(rank: i64) -> i64:
    """The rank itself, or else the nearest tick that is less aggressive."""
    return rank - rank % (PENNY_TICK if price_of(rank) >= DOLLAR else SUB_DOLLAR_TICK)


def is_price(rank: i64) -> bool:
    return 0 < price_of(rank) <= MAX_PRICE
