"""The console's charts, as coordinates for inline SVG. Prices stay integers."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate
from typing import Any

import engine

WIDTH, HEIGHT = 1000, 300
MARGIN = 10


def _scale(value: int, low: int, high: int, size: int) -> int:
    return size // 2 if high == low else (value - low) * size // (high - low)


@dataclass(frozen=True)
class DepthChart:
    bids: str
    asks: str
    low: int
    high: int
    most: int


def depth(book: dict[str, list[dict[str, Any]]]) -> DepthChart | None:
    """The depth chart of a book: the shares at each price or better. None if the book is empty."""
    prices = {side: [engine.parse_price(level["price"]) for level in book[side]] for side in ("bids", "asks")}
    if not (every := prices["bids"] + prices["asks"]):
        return None
    low, high = min(every), max(every)
    most = max(sum(level["qty"] for level in book[side]) for side in prices)

    def outline(side: str, edge: int) -> str:
        places = [5 * MARGIN + _scale(price, low, high, WIDTH - 10 * MARGIN) for price in prices[side]]
        totals = accumulate(level["qty"] for level in book[side])
        steps = [
            f"H{x}V{HEIGHT - _scale(total, 0, most, HEIGHT - MARGIN)}"
            for x, total in zip(places, totals, strict=True)
        ]
        return f"M{places[0]} {HEIGHT}{''.join(steps)}H{edge}V{HEIGHT}Z" if steps else ""

    return DepthChart(outline("bids", 0), outline("asks", WIDTH), low, high, most)


@dataclass(frozen=True)
class PriceChart:
    line: str
    low: int
    high: int
    start: datetime
    end: datetime


def price(trades: Sequence[tuple[datetime, int]]) -> PriceChart | None:
    """The price chart of trades, oldest first.

    Each trade is one step, so that a quiet spell does not squeeze a busy one.
    """
    if not trades:
        return None
    prices = [each for _, each in trades]
    low, high = min(prices), max(prices)
    heights = [HEIGHT - MARGIN - _scale(each, low, high, HEIGHT - 2 * MARGIN) for each in prices]
    steps = (f"V{y}H{_scale(place, 0, len(heights), WIDTH)}" for place, y in enumerate(heights, 1))
    return PriceChart(f"M0 {heights[0]}{''.join(steps)}", low, high, trades[0][0], trades[-1][0])
