"""An order's fills, and what they come to."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

import engine

AVERAGE_PLACES = Decimal("0.000001")


class Fill(NamedTuple):
    qty: int
    price: int
    venue: str


def average_price(fills: Sequence[Fill]) -> str:
    """The price of the average share, in dollars to six places at most. Empty if there are no fills."""
    if not fills:
        return ""
    value = Decimal(engine.format_price(sum(fill.qty * fill.price for fill in fills)))
    average = f"{(value / sum(fill.qty for fill in fills)).quantize(AVERAGE_PLACES, ROUND_HALF_UP):f}"
    return average[:-4] + average[-4:].rstrip("0")
