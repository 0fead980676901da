"""The projector's reads and writes of orders and of each day's totals."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from operator import attrgetter
from typing import Any

import msgspec
from django.db import IntegrityError, connection, transaction

from core import bulk, sql
from core.clock import CHICAGO
from market import models
from market.projections.records import CHANGING_FIELDS, Match, Order, Trade

_READ_FIELDS = ("id", "firm_id", "account", "symbol", "side", "cross_seller", *CHANGING_FIELDS)
_CHANGING = [field for name in CHANGING_FIELDS for field in models.Order._meta.fields if field.name == name]
_FIRMS = """SELECT a.symbol, p.firm_id FROM accounts_tradingaccount a
JOIN accounts_permit p ON p.id = a.permit_id WHERE a.symbol"""
_ADD_TO_TOTAL = """
INSERT INTO market_daytotal AS total (day, symbol, volume, last_price, prevented) VALUES (%s, %s, %s, %s, %s)
ON CONFLICT (day, symbol) DO UPDATE SET
    volume = total.volume + excluded.volume,
    last_price = COALESCE(excluded.last_price, total.last_price),
    prevented = total.prevented + excluded.prevented
"""


def _is_one_of(texts: Collection[str]) -> tuple[str, list[Any]]:
    """The end of a statement that looks these up, and its values. The text is the same for any number."""
    if connection.vendor == "postgresql":
        return " = ANY(%s::text[])", [list(texts)]
    return " IN (SELECT value FROM json_each(%s))", [msgspec.json.encode(list(texts)).decode()]


def stored_orders(ids: Collection[str]) -> dict[str, Order]:
    if not ids:
        return {}
    ending, values = _is_one_of(ids)
    # Not prepared: a plan that was made while the table was small would read all of it.
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT {', '.join(_READ_FIELDS)} FROM market_order WHERE id{ending}", values)
        return {row[0]: Order(**dict(zip(_READ_FIELDS, row, strict=True))) for row in cursor.fetchall()}


def firm_ids(accounts: Collection[str]) -> dict[str, int]:
    """The firm of each of these accounts that the exchange has."""
    ending, values = _is_one_of(accounts)
    return dict(sql.rows(_FIRMS + ending, values)) if accounts else {}


class NewOrders:
    """Inserts orders. One that has the id of an order that has ended gives its figures to that one's row."""

    def __init__(self, orders: Sequence[Order]) -> None:
        self._orders = orders
        self._copies = connection.vendor == "postgresql" and len(orders) >= bulk.MIN_COPIED_ROWS
        self._insert = bulk.Insert(models.Order, orders, () if self._copies else CHANGING_FIELDS)

    def run(self) -> None:
        if not self._copies:
            return self._insert.run()
        try:
            with transaction.atomic():
                self._insert.run()
        except IntegrityError:  # COPY cannot update, and only replayed flow uses an id again
            bulk.Insert(models.Order, self._orders, CHANGING_FIELDS).run()


def changed_orders(orders: Iterable[Order]) -> bulk.Update:
    return bulk.Update(models.Order, _CHANGING, map(attrgetter(*CHANGING_FIELDS, "id"), orders))


class _Total(msgspec.Struct, gc=False):
    day: date
    symbol: str
    volume: int = 0
    last_price: int | None = None
    prevented: int = 0


class AddToTotals:
    """Adds trades and prevented matches to their securities' totals for the day."""

    def __init__(self, matches: Sequence[Match]) -> None:
        days = {at: at.astimezone(CHICAGO).date() for at in {match.at for match in matches}}
        totals: dict[tuple[date, str], _Total] = {}
        for match in matches:
            key = days[match.at], match.symbol
            total = totals.get(key) or totals.setdefault(key, _Total(*key))
            if isinstance(match, Trade):
                total.volume, total.last_price = total.volume + match.qty, match.price
            else:
                total.prevented += 1
        self._rows = [msgspec.structs.astuple(total) for total in totals.values()]

    def run(self) -> None:
        if self._rows:
            with sql.cursor() as cursor:
                cursor.executemany(_ADD_TO_TOTAL, self._rows)
