"""A security's last price on this exchange, and its change from the previous close.

The exchange holds no closing auction, so a day's close is its last trade here.
"""

from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from django.db.models import OuterRef, Subquery

import engine
from core import calendar
from market.models import DayTotal, Security, Trade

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


def on_day(day: date, symbols: list[str]) -> dict[str, DayPrice]:
    """The day's figures for each symbol. No query reads more than a row or two for each."""
    before = DayTotal.objects.filter(symbol=OuterRef("symbol"), day__lt=day, last_price__isnull=False)
    latest_before = Subquery(before.order_by("-day").values("pk")[:1])
    close_ids = Security.objects.filter(symbol__in=symbols).order_by().values(close=latest_before)
    closes = {each.symbol: each for each in DayTotal.objects.filter(pk__in=close_ids)}
    totals = {each.symbol: each for each in DayTotal.objects.filter(day=day, symbol__in=symbols)}
    firsts = _first_prices([symbol for symbol in totals if symbol not in closes])
    found = {}
    for symbol in symbols:
        total, close = totals.get(symbol) or DayTotal(), closes.get(symbol)
        base, closed_on = (close.last_price, close.day) if close else (firsts.get(symbol), None)
        found[symbol] = DayPrice(total.last_price, total.volume, total.prevented, base, closed_on)
    return found


def _first_prices(symbols: list[str]) -> dict[str, int | None]:
    if not symbols:
        return {}
    first = Subquery(Trade.objects.filter(symbol=OuterRef("symbol")).order_by("id").values("price")[:1])
    return dict(Security.objects.filter(symbol__in=symbols).values_list("symbol", first))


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
