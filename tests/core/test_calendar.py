"""Trading days, sessions and closures."""

import csv
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError

from core import calendar, services
from core.errors import Conflict, Forbidden
from core.models import AuditRow, Closure


def test_every_weekday_agrees_with_the_published_calendar(db):
    with (Path(__file__).parent / "calendar.csv").open() as file:
        published = {date.fromisoformat(row["date"]): row["kind"] for row in csv.DictReader(file)}
    first, last = min(published), max(published)
    ours = {}
    for day in (first + timedelta(days=n) for n in range((last - first).days + 1)):
        if day.weekday() < 5 and calendar.holiday(day):
            ours[day] = "closed"
        elif calendar.close(day) == calendar.EARLY_CLOSE:
            ours[day] = "early_close"
    assert ours == published


@pytest.mark.parametrize(
    ("moment", "session"),
    [
        ("2013-11-27T05:59:59-06:00", "closed"),
        ("2013-11-27T06:00-06:00", "early"),
        ("2013-11-27T08:30-06:00", "regular"),
        ("2013-11-27T15:00-06:00", "late"),
        ("2013-11-27T15:15-06:00", "closed"),
        ("2013-11-28T10:00-06:00", "closed"),
        ("2013-11-29T12:00-06:00", "late"),
        ("2013-11-29T13:30-06:00", "closed"),
        ("2013-11-30T10:00-06:00", "closed"),
        ("2014-03-10T11:00+00:00", "early"),
        ("2014-11-03T11:59+00:00", "closed"),
    ],
)
def test_sessions(db, moment, session):
    assert calendar.session(datetime.fromisoformat(moment)) == session


def test_a_day_past_the_calendar_is_refused_rather_than_taken_as_open(db):
    with pytest.raises(ValidationError, match="2100"):
        calendar.is_trading_day(date(2101, 1, 3))


def test_operations_closes_a_day_and_opens_it_again(cast):
    day = date(2013, 12, 5)
    services.declare_closure(cast.ops.actor, day=day, reason="A day of mourning")
    assert calendar.trading_day_after(date(2013, 12, 4)) == date(2013, 12, 6)
    services.lift_closure(cast.ops.actor, day=day)
    assert calendar.is_trading_day(day)
    trail = AuditRow.objects.filter(subject="closure 2013-12-05")
    assert [row.action for row in trail] == ["closure.lifted", "closure.declared"]


@pytest.mark.parametrize(
    ("who", "day", "refusal"),
    [
        ("regulator", date(2013, 12, 5), Forbidden),
        ("alpha", date(2013, 12, 5), Forbidden),
        ("ops", date(2013, 11, 27), Conflict),
        ("ops", date(2013, 11, 28), ValidationError),
    ],
)
def test_closures_that_are_refused(cast, who, day, refusal):
    with pytest.raises(refusal):
        services.declare_closure(getattr(cast, who).actor, day=day, reason="Storm")
    assert not Closure.objects.exists()
