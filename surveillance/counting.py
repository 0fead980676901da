"""Adds self-trades and prevented matches up, by day and by pair of accounts, and adds that to the tables."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any

from django.db import connection, models

from core.clock import CHICAGO
from surveillance.models import PREVENTED, WHOLE_VENUE, DayCount, MonthCount, PairCount, Reason, SelfTrade

_SUMS = ("number", "qty", "stoppable")
_REASON_SUMS = tuple(f"by_{reason}" for reason in Reason.values)


def day_of(moment: datetime) -> date:
    return moment.astimezone(CHICAGO).date()


class DayCounts(dict[tuple[int, str, date, str], DayCount]):
    """Counts that are not yet stored."""

    def add(self, firm_id: int, symbol: str, day: date, kind: str, qty: int, stoppable: bool = False) -> None:
        key = firm_id, symbol, day, kind
        if key not in self:
            self[key] = DayCount(firm_id=firm_id, symbol=symbol, day=day, kind=kind)
        count = self[key]
        count.number += 1
        count.qty += qty
        count.stoppable += stoppable

    def store(self) -> None:
        _add_to_table(DayCount, self.values(), key=("firm_id", "symbol", "day", "kind"), sums=_SUMS)
        _add_to_table(
            MonthCount, self._by_month(), key=("firm_id", "month"), sums=("self_trades", "prevented")
        )

    def _by_month(self) -> Iterable[MonthCount]:
        months: dict[tuple[int, date], MonthCount] = {}
        for count in self.values():
            if count.firm_id != WHOLE_VENUE and not count.symbol:
                key = count.firm_id, count.day.replace(day=1)
                month = months.setdefault(key, MonthCount(firm_id=key[0], month=key[1]))
                if count.kind == PREVENTED:
                    month.prevented += count.number
                else:
                    month.self_trades += count.number
        return months.values()


class PairCounts(dict[tuple[date, str, str], PairCount]):
    """Counts that are not yet stored."""

    def add(self, month: date, found: SelfTrade) -> PairCount:
        first, second = sorted((found.buy_account, found.sell_account))
        key = month, first, second
        if key not in self:
            self[key] = PairCount(firm_id=found.firm_id, month=month, first=first, second=second)
        count = self[key]
        count.number += 1
        count.qty += found.qty
        count.stoppable += found.group_would_stop
        vars(count)[f"by_{found.reason}"] += 1
        return count

    def store(self) -> None:
        _add_to_table(
            PairCount,
            self.values(),
            key=("first", "month", "second"),
            sums=(*_SUMS, *_REASON_SUMS),
            latest=("last_stoppable_at",),
        )


def _add_to_table(
    model: type[models.Model],
    counts: Iterable[Any],
    *,
    key: Sequence[str],
    sums: Sequence[str],
    latest: Sequence[str] = (),
) -> None:
    """Inserts each count, or adds it to the row with its key. The ORM's upsert can only overwrite."""
    quote = connection.ops.quote_name
    table = quote(model._meta.db_table)
    fields = [field for field in model._meta.fields if not field.auto_created]
    changes = [f"{name} = {table}.{name} + excluded.{name}" for name in map(quote, sums)]
    changes += [f"{name} = COALESCE(excluded.{name}, {table}.{name})" for name in map(quote, latest)]
    rows = [[vars(count)[field.attname] for field in fields] for count in counts]
    for place, field in enumerate(fields):
        if isinstance(field, models.DateField):
            for row in rows:
                row[place] = field.get_db_prep_save(row[place], connection)
    if rows:
        with connection.cursor() as cursor:
            cursor.executemany(
                f"INSERT INTO {table} ({', '.join(quote(field.attname) for field in fields)}) "
                f"VALUES ({', '.join(['%s'] * len(fields))}) "
                f"ON CONFLICT ({', '.join(map(quote, key))}) DO UPDATE SET {', '.join(changes)}",
                rows,
            )
