"""The live pages' charts, as coordinates for inline SVG. Prices stay integers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import accumulate, count
from typing import Any

import engine

WIDTH, HEIGHT = 1000, 300
MAX_INTERVALS = 4
CENT, DOLLAR = engine.parse_price("0.01"), engine.parse_price("1")
SUB_DOLLAR_TICK = engine.parse_price("0.0001")


@dataclass(frozen=True)
class Axis:
    """A scale whose ends and labels are round numbers, evenly spaced."""

    low: int
    high: int
    step: int

    @classmethod
    def covering(cls, low: int, high: int, least_step: int = 1) -> "Axis":
        if low == high:
            low, high = max(0, low - least_step), high + least_step
        axes = (cls(low - low % step, high + -high % step, step) for step in _round_steps(least_step))
        return next(axis for axis in axes if axis.high - axis.low <= MAX_INTERVALS * axis.step)

    @classmethod
    def of_prices(cls, prices: Sequence[int]) -> "Axis":
        return cls.covering(min(prices), max(prices), CENT if min(prices) >= DOLLAR else SUB_DOLLAR_TICK)

    @property
    def ticks(self) -> range:
        return range(self.low, self.high + 1, self.step)

    def x(self, value: int) -> int:
        return (value - self.low) * WIDTH // (self.high - self.low)

    def y(self, value: int) -> int:
        return (self.high - value) * HEIGHT // (self.high - self.low)

    @property
    def grid(self) -> str:
        """A level line at each tick."""
        return "".join(f"M0 {self.y(tick)}H{WIDTH}" for tick in self.ticks)


def _round_steps(least: int) -> Iterator[int]:
    return (least * 10**power * digit for power in count() for digit in (1, 2, 5))


@dataclass(frozen=True)
class DepthChart:
    bids: str
    asks: str
    prices: Axis
    shares: Axis


def depth(book: dict[str, list[dict[str, Any]]]) -> DepthChart | None:
    """The depth chart of a book: the shares at each price or better. None if the book is empty."""
    prices = {side: [engine.parse_price(level["price"]) for level in book[side]] for side in ("bids", "asks")}
    if not (every := prices["bids"] + prices["asks"]):
        return None
    across = Axis.of_prices(every)
    up = Axis.covering(0, max(sum(level["qty"] for level in book[side]) for side in prices))

    def outline(side: str, edge: int) -> str:
        places = [across.x(each) for each in prices[side]]
        totals = accumulate(level["qty"] for level in book[side])
        steps = "".join(f"H{x}V{up.y(total)}" for x, total in zip(places, totals, strict=True))
        return f"M{places[0]} {HEIGHT}{steps}H{edge}V{HEIGHT}Z" if steps else ""

    return DepthChart(outline("bids", 0), outline("asks", WIDTH), across, up)


@dataclass(frozen=True)
class PriceChart:
    line: str
    prices: Axis
    start: datetime
    end: datetime
    count: int


def price(trades: Sequence[tuple[datetime, int]]) -> PriceChart | None:
    """The price chart of trades, oldest first.

    Each trade is one step, so that a quiet spell does not squeeze a busy one.
    """
    if not trades:
        return None
    prices = [each for _, each in trades]
    axis = Axis.of_prices(prices)
    steps = "".join(f"V{axis.y(each)}H{place * WIDTH // len(prices)}" for place, each in enumerate(prices, 1))
    return PriceChart(f"M0 {axis.y(prices[0])}{steps}", axis, trades[0][0], trades[-1][0], len(trades))
