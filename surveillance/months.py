"""Calendar months, each held as its first day."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.http import QueryDict

from core import clock


def current() -> date:
    return clock.today().replace(day=1)


def shifted(month: date, count: int) -> date:
    """The month that is `count` later, or earlier if that is negative."""
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def last_day(month: date) -> date:
    return shifted(month, 1) - timedelta(days=1)


def back_to(first: date) -> Iterator[date]:
    """The months from the current one back to `first`."""
    month = current()
    while month >= first:
        yield month
        month = shifted(month, -1)


def name(month: date) -> str:
    return f"{month:%B %Y}"


def code(month: date) -> str:
    return f"{month:%Y-%m}"


def as_query(month: date) -> QueryDict:
    """The filters that narrow a dated list to the month."""
    return QueryDict(f"since={month}&until={last_day(month)}")
