"""Trading days and sessions: the US equity calendar, less declared closures."""

from datetime import date, datetime, time, timedelta
from functools import cache
from typing import NamedTuple

import holidays
from django.conf import settings
from django.core.exceptions import ValidationError

from core.clock import CHICAGO
from core.models import Closure

FIRST_DAY = date(2000, 1, 1)
# The holidays library knows nothing later, and would report every weekday as open.
LAST_DAY = date(2100, 12, 31)

EARLY_SESSION_START = time(6)
REGULAR_SESSION_START = time(8, 30)
CLOSE = time(15)
EARLY_CLOSE = time(12)
LATE_SESSION_LENGTH = timedelta(minutes=15)


def validate_day(day: date) -> None:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise ValidationError(
            f"Give a date from {FIRST_DAY.year} to {LAST_DAY.year}: the trading calendar goes no further."
        )


@cache
def _special_days(year: int, category: str) -> dict[date, str]:
    return dict(holidays.financial_holidays("NYSE", years=year, categories=(category,)))


def holiday(day: date) -> str | None:
    validate_day(day)
    return _special_days(day.year, "public").get(day)


def is_trading_day(day: date) -> bool:
    return not holiday(day) and day.weekday() < 5 and not Closure.objects.filter(day=day).exists()


def trading_day_from(day: date) -> date:
    """`day` itself if it is a trading day, or else the first one after it."""
    while not is_trading_day(day):
        day += timedelta(days=1)
    return day


def trading_day_after(day: date) -> date:
    return trading_day_from(day + timedelta(days=1))


def at(day: date, time_of_day: time) -> datetime:
    return datetime.combine(day, time_of_day, CHICAGO)


def cut_off(day: date) -> datetime:
    """The last moment, before a day opens, for approving or withdrawing a change that starts on it."""
    return at(day, settings.CUT_OFF)


def opens_at(day: date) -> datetime:
    return at(day, EARLY_SESSION_START)


def close(day: date) -> time:
    """When the regular session ends."""
    return EARLY_CLOSE if day in _special_days(day.year, "half_day") else CLOSE


class SpecialDay(NamedTuple):
    """A weekday without the usual hours."""

    day: date
    reason: str
    # The early end of the regular session. None if there is no trading.
    closes_at: datetime | None = None
    # By Trading Operations, beyond the US equity calendar.
    is_declared: bool = False


def special_days(since: date, until: date) -> list[SpecialDay]:
    """The holidays, early closes and declared closures from one day to another, in order."""
    found = {}
    for year in range(since.year, min(until, LAST_DAY).year + 1):
        for day, name in _special_days(year, "half_day").items():
            found[day] = SpecialDay(day, name.partition(" (markets")[0], at(day, EARLY_CLOSE))
        found |= {day: SpecialDay(day, name) for day, name in _special_days(year, "public").items()}
    for closure in Closure.objects.filter(day__range=(since, until)):
        found[closure.day] = SpecialDay(closure.day, closure.reason, is_declared=True)
    return [found[day] for day in sorted(found) if since <= day <= until and day.weekday() < 5]


def last_day_begun(moment: datetime) -> date:
    """The latest calendar day whose opening time has come, be it a trading day or not."""
    day = moment.astimezone(CHICAGO).date()
    return day if moment >= opens_at(day) else day - timedelta(days=1)


def next_day_to_open(moment: datetime) -> date:
    return trading_day_after(last_day_begun(moment))


def session(moment: datetime) -> str:
    """The session at a moment: `early`, `regular`, `late` or `closed`. Each includes its start only."""
    day = moment.astimezone(CHICAGO).date()
    regular_end = at(day, close(day))
    if not opens_at(day) <= moment < regular_end + LATE_SESSION_LENGTH or not is_trading_day(day):
        return "closed"
    if moment < at(day, REGULAR_SESSION_START):
        return "early"
    return "regular" if moment < regular_end else "late"


def start_of_last(count: int, day: date) -> date:
    """The first of the `count` trading days that end on or before `day`."""
    closed = set(Closure.objects.filter(day__lte=day).values_list("day", flat=True))
    while day > FIRST_DAY:
        count -= not holiday(day) and day.weekday() < 5 and day not in closed
        if count <= 0:
            break
        day -= timedelta(days=1)
    return day
