"""When a request is received, and the day on which it takes effect."""

import csv
from datetime import date, datetime
from pathlib import Path

import pytest
from django.core.exceptions import ValidationError

from core import clock
from core import services as core
from core.errors import Conflict
from core.models import Closure
from mtp import services, staging
from mtp.dates import objection_to_start_date
from tests.mtp.filing import (
    FRIDAY,
    MONDAY,
    WEDNESDAY,
    approve,
    disable,
    effective,
    enable,
    groups_on,
    sign,
    status,
    steps,
    told,
)

CASES = list(csv.DictReader((Path(__file__).parent / "effective-dates.csv").read_text().splitlines()))


@pytest.mark.parametrize("case", CASES, ids=[case["why"] for case in CASES])
def test_worked_effective_dates(cast, set_time, case):
    set_time(case["received"])
    request = enable(cast.alpha, "AAAA BBBB", start=case["asked_start"] or None)
    set_time(case["approved"])
    assert effective(approve(cast, request)) == case["effective"]
    day_before = date.fromordinal(date.fromisoformat(case["effective"]).toordinal() - 1)
    assert groups_on(day_before.isoformat()) == []
    assert groups_on(case["effective"]) == ["AAAA BBBB N"]


def test_a_request_is_received_at_its_last_signature(cast, set_time):
    request = enable(cast.alpha, "AAAA DDDD")
    set_time("2013-11-29T02:00")
    sign(cast.delta, request)
    assert effective(approve(cast, request)) == MONDAY


@pytest.mark.parametrize(
    ("filed", "last_minute", "opening"),
    [
        ("2013-11-27T10:00", "2013-11-29T05:59", "2013-11-29T06:00"),
        ("2014-03-07T10:00", "2014-03-10T10:59+00:00", "2014-03-10T11:00+00:00"),
        ("2014-10-31T10:00", "2014-11-03T11:59+00:00", "2014-11-03T12:00+00:00"),
    ],
    ids=["winter", "daylight time began", "daylight time ended"],
)
def test_it_is_in_effect_from_six_in_chicago(cast, set_time, filed, last_minute, opening):
    set_time(filed)
    request = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    set_time(last_minute)
    assert status(request) == "approved"
    set_time(opening)
    assert status(request) == "effective"


def test_approval_or_withdrawal_at_three_decides_that_days_groups(cast, set_time):
    request = enable(cast.alpha, "AAAA BBBB")
    set_time("2013-11-29T03:00")
    approve(cast, request)
    assert groups_on(FRIDAY) == ["AAAA BBBB N"]
    services.withdraw(cast.alpha.actor, request.pk)
    assert groups_on(FRIDAY) == []


@pytest.mark.parametrize("start", ["2013-11-26", "0001-01-01", "2101-01-01", "9999-12-31"])
def test_a_start_in_the_past_or_beyond_the_calendar_is_refused(cast, start):
    with pytest.raises(ValidationError) as refusal:
        enable(cast.alpha, "AAAA", start=start)
    assert list(refusal.value.message_dict) == ["start_date"]


def test_asking_for_today_gives_the_earliest_day(cast):
    assert effective(approve(cast, enable(cast.alpha, "AAAA", start=WEDNESDAY))) == FRIDAY


def close(cast, day):
    core.declare_closure(cast.ops.actor, day=date.fromisoformat(day), reason="A storm")


def reopen(cast, day):
    core.lift_closure(cast.ops.actor, day=date.fromisoformat(day))


def test_a_closure_moves_a_change_to_the_next_open_day_and_the_firms_are_told(cast, set_time):
    set_time("2013-12-04T10:00")
    request = approve(cast, enable(cast.alpha, "AAAA DDDD"))
    close(cast, "2013-12-05")
    assert effective(request) == "2013-12-06"
    assert groups_on("2013-12-05") == []
    assert groups_on("2013-12-06") == ["AAAA DDDD N"]
    closed = "The exchange will be closed on Thursday 5 December 2013"
    assert told(cast.alpha)[-1] == f"{closed}: request MTP-{request.pk} has a new effective date"
    assert (told(cast.delta)[-1], told(cast.omega)) == (told(cast.alpha)[-1], [closed])
    assert steps(request)[-1] == "moved"


def test_lifting_a_closure_brings_the_change_back(cast):
    close(cast, FRIDAY)
    request = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    asked_for_monday = approve(cast, enable(cast.alpha, "CCCC", start=MONDAY))
    assert effective(request) == MONDAY
    reopen(cast, FRIDAY)
    assert (effective(request), effective(asked_for_monday)) == (FRIDAY, MONDAY)
    assert groups_on(FRIDAY) == ["AAAA BBBB N"]
    assert "moved" not in steps(asked_for_monday)


def test_nothing_moves_to_a_day_whose_cut_off_has_passed(cast, set_time):
    close(cast, MONDAY)
    request = enable(cast.alpha, "AAAA BBBB")
    set_time("2013-11-29T05:45")
    approve(cast, request)
    reopen(cast, MONDAY)
    assert effective(request) == MONDAY


def test_a_closure_that_waited_past_the_cut_off_is_undone(cast, set_time, monkeypatch):
    request = approve(cast, enable(cast.alpha, "AAAA BBBB"))
    times = iter([set_time("2013-11-29T05:29:59")])
    too_late = set_time("2013-11-29T05:30")
    monkeypatch.setattr(clock, "now", lambda: next(times, too_late))
    with pytest.raises(Conflict, match="cut-off"):
        close(cast, FRIDAY)
    assert not Closure.objects.exists()
    assert effective(request) == FRIDAY


def test_a_closure_moves_an_undecided_disable_request_and_its_deadline(cast, standing, set_time):
    standing("AAAA DDDD")
    request = disable(cast.alpha, "AAAA")
    close(cast, FRIDAY)
    set_time("2013-11-29T10:00")
    assert (status(request), effective(request)) == ("pending", MONDAY)
    assert groups_on(FRIDAY) == ["AAAA DDDD N"]
    assert "Alpha now takes AAAA out of group" in cast.delta.firm.notices.first().body


def test_a_disable_request_has_the_last_word_when_a_closure_puts_two_on_one_day(cast):
    approve(cast, enable(cast.alpha, "AAAA BBBB"))
    disable(cast.alpha, "BBBB", start=MONDAY)
    close(cast, FRIDAY)
    assert groups_on(MONDAY) == ["AAAA N"]
    reopen(cast, FRIDAY)
    assert (groups_on(FRIDAY), groups_on(MONDAY)) == (["AAAA BBBB N"], ["AAAA N"])


def test_any_calendar_change_raises_the_version(cast):
    close(cast, FRIDAY)
    reopen(cast, FRIDAY)
    assert staging.current_version() == 3


@pytest.mark.parametrize(
    ("start", "objection"),
    [
        (None, ""),
        ("2013-11-27", ""),
        ("2013-11-26", "That date has passed. Give a later one, or none for the earliest start."),
        ("2100-12-30", ""),
        ("2101-01-03", "Give a date before 2101: the calendar ends there."),
    ],
)
def test_a_start_date_is_from_the_day_of_receipt_to_the_end_of_the_calendar(db, start, objection):
    evening = datetime.fromisoformat("2013-11-28T03:00Z")  # still the 27th in Chicago
    found = objection_to_start_date(start and date.fromisoformat(start), received=evening, approved=evening)
    assert found == objection
