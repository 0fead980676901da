"""When a request takes effect, and which start dates a firm may ask for."""

from datetime import date, datetime, timedelta

from django.core.exceptions import ValidationError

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


def objection_to_start_date(start_date: date | None, *, received: datetime, approved: datetime) -> str:
    """Why a start date cannot be used, or nothing: it has passed, or is too far ahead for the calendar."""
    if start_date is None:
        return ""
    if start_date < received.astimezone(CHICAGO).date():
        return "That date has passed. Give a later one, or none for the earliest start."
    try:
        effective_day(received=received, approved=approved, start_date=start_date)
    except ValidationError:
        return f"Give a date before {calendar.LAST_DAY.year + 1}: the calendar ends there."
    return ""


def start_alike(filed: date | None, typed: date | None, now: datetime) -> bool:
    """Whether a filed start date and a newly typed one come to the same day, as none and tomorrow do."""
    if objection_to_start_date(typed, received=now, approved=now):
        return filed == typed
    first, second = (effective_day(received=now, approved=now, start_date=each) for each in (filed, typed))
    return first == second
