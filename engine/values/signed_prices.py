"""Signed prices, which let one piece of code serve both sides of the book.

A bid keeps its price, and an offer's is negated:

    less aggressive  ->  more aggressive
    bids      10.00   10.01   10.02
    offers   -10.02  -10.01  -10.00

Higher is then more aggressive on either side, so a rule written for buy orders serves sells too. The
tightest of an order's bounds is always their `min`, and the best of a side is always the `max`.

To see a price from the other side, negate it. So an order with the limit `limit` can trade with the
contra side when `contra.best_signed_price() >= -limit`.

An order's limit, working price and display price are signed, as are a side's bounds. Quotes, trades
and events have plain prices, and `price_of` turns a signed price back into one.
"""

from typing import Final

from mypy_extensions import i64

from engine.values.limits import MAX_PRICE
from engine.values.prices import DOLLAR, PENNY_TICK, SUB_DOLLAR_TICK

# Above every price: a bound that is absent, or the limit of a market order.
UNBOUND: Final = 1 << 50
# Below every price, and out of even a market order's reach: the best of an empty side.
NOTHING: Final = -(1 << 51)


def price_of(signed: i64) -> i64:
    return signed if signed > 0 else -signed


def tick_behind(signed: i64) -> i64:
    """One tick less aggressive. At either end of the range the result is no price: see `is_price`."""
    if signed == UNBOUND:
        return signed
    return signed - (PENNY_TICK if signed > DOLLAR or signed <= -DOLLAR else SUB_DOLLAR_TICK)


def on_tick(signed: i64) -> i64:
    """The signed price itself, or else the nearest tick that is less aggressive."""
    return signed - signed % (PENNY_TICK if price_of(signed) >= DOLLAR else SUB_DOLLAR_TICK)


def is_price(signed: i64) -> bool:
    """Whether it is within the range that an order may name."""
    return 0 < price_of(signed) <= MAX_PRICE
