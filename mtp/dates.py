"""When a request takes effect."""

from datetime import date, datetime, timedelta

from core import calendar
from core.clock import CHICAGO

ONE_DAY = timedelta(days=1)


def earliest_day(*, received: datetime, approved: datetime, start_date: date | None) -> date:
    """The first calendar day that meets the rule's three conditions, be it a trading day or not."""
    after_receipt = received.astimezone(CHICAGO).date() + ONE_DAY
    in_time = approved.astimezone(CHICAGO).date()
    if approved >= calendar.cut_off(in_time):
        in_time += ONE_DAY
    return max(after_receipt, in_time, start_date or date.min)


def effective_day(*, received: datetime, approved: datetime, start_date: date | None) -> date:
    """The trading day on which a request takes effect, given when it was received and approved."""
    return calendar.trading_day_from(
        earliest_day(received=received, approved=approved, start_date=start_date)
    )
