"""A security's last price on this exchange, and its change from the previous close.

The exchange holds no closing auction, so a day's close is its last trade here.
"""

from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from django.db import connection

import engine
from core import calendar
from market.models import Trade

HUNDREDTH = Decimal("0.01")


@dataclass(frozen=True)
class DayPrice:
    """How a security has traded on one day. Prices are in the engine's units."""

    last: int | None = None
    volume: int = 0
    prevented: int = 0
    # What the change is measured from: the previous close or, if it never traded before, the first trade.
    base: int | None = None
    closed_on: date | None = None

    @property
    def change(self) -> int | None:
        return None if self.last is None or self.base is None else self.last - self.base

    @property
    def is_first_day(self) -> bool:
        return self.last is not None and self.closed_on is None

    @property
    def direction(self) -> str:
        change = self.change or 0
        return "up" if change > 0 else "down" if change < 0 else "flat"

    @property
    def arrow(self) -> str:
        return {"up": "▲", "down": "▼", "flat": ""}[self.direction]

    @property
    def in_dollars(self) -> str:
        return "" if self.change is None else f"{self._sign}{engine.format_price(abs(self.change))}"

    @property
    def in_percent(self) -> str:
        if self.change is None or not self.base:
            return ""
        percent = Decimal(100 * abs(self.change)) / self.base
        return f"{self._sign}{percent.quantize(HUNDREDTH, ROUND_HALF_UP):,}%"

    @property
    def _sign(self) -> str:
        return {"up": "+", "down": "\N{MINUS SIGN}", "flat": ""}[self.direction]


# In SQL, since the console asks seven times a second. `symbol >=` holds PostgreSQL to the index by symbol,
# where `=` would let it walk every trade from the first. A symbol that was relisted has no close from before.
_DAY_PRICES = """
    SELECT s.symbol, today.last_price, COALESCE(today.volume, 0), COALESCE(today.prevented, 0),
        CASE
            WHEN prior.id IS NOT NULL THEN prior.last_price
            WHEN today.last_price IS NOT NULL AND relisted.day IS NOT NULL THEN (
                SELECT price FROM market_trade WHERE symbol = s.symbol AND at >= %s ORDER BY at, id LIMIT 1
            )
            WHEN today.last_price IS NOT NULL
                THEN (SELECT price FROM market_trade WHERE symbol >= s.symbol ORDER BY symbol, id LIMIT 1)
        END,
        prior.day
    FROM market_security s
    LEFT JOIN market_relisting relisted ON relisted.symbol = s.symbol
    LEFT JOIN market_daytotal today ON today.symbol = s.symbol AND today.day = %s
    LEFT JOIN market_daytotal prior ON prior.id = (
        SELECT id FROM market_daytotal
        WHERE symbol = s.symbol AND day < %s AND last_price IS NOT NULL ORDER BY day DESC LIMIT 1
    ) AND (relisted.day IS NULL OR prior.day >= relisted.day)
    WHERE s.symbol IN ({})
"""


def on_day(day: date, symbols: list[str]) -> dict[str, DayPrice]:
    """The day's figures for each symbol."""
    found = dict.fromkeys(symbols, DayPrice())
    if symbols:
        start = connection.ops.adapt_datetimefield_value(calendar.at(day, time()))
        with connection.cursor() as cursor:
            cursor.execute(_DAY_PRICES.format(", ".join(["%s"] * len(symbols))), [start, day, day, *symbols])
            found |= {symbol: DayPrice(*figures) for symbol, *figures in cursor.fetchall()}
    return found


class Print(NamedTuple):
    """A trade as the public tape has it, with nothing of who traded."""

    at: datetime
    price: int
    qty: int


def latest_prints(day: date, symbol: str, count: int) -> list[Print]:
    """The day's last `count` trades, newest first.

    The day is checked here: the database would search all of a security's past for more.
    """
    start = calendar.at(day, time())
    rows = Trade.objects.filter(symbol=symbol).order_by("-id").values_list(*Print._fields)[:count]
    return [Print(*row) for row in rows if row[0] >= start]
