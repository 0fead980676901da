"""Requests that have missed a cut-off.

An undecided enable request is never lost: its deadline rolls on to the next trading day. So the deadline
alone would not show that a firm has been kept waiting. A disable request is never late, since its cut-off
approves it.
"""

from bisect import bisect_left
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import F, Max, OuterRef, Subquery

from core import calendar
from core.models import Closure
from core.wording import counted
from mtp import dates
from mtp.models import UNDECIDED, Request, Revision, TouchedAccount


class Overdue(NamedTuple):
    # When it was received or, while it lacks a signature, filed.
    since: datetime
    waited: timedelta
    # The day on which it could first have taken effect.
    first_day: date
    cut_offs_missed: int

    @property
    def age(self) -> str:
        days = self.waited.days
        return counted(days, "day") if days else counted(self.waited.seconds // 3600, "hour")


def overdue(requests: Iterable[Request], now: datetime) -> dict[int, Overdue]:
    """Those of the requests that are overdue, by id."""
    waiting = [each for each in requests if each.state in UNDECIDED and not each.is_disable]
    since = {each.pk: each.received_at or each.filed_at for each in waiting}
    earliest = {
        each.pk: dates.earliest_day(
            received=since[each.pk], approved=since[each.pk], start_date=each.start_date
        )
        for each in waiting
    }
    late = {pk: day for pk, day in earliest.items() if calendar.cut_off(day) <= now}
    if not late:
        return {}
    passed = _days_past_cut_off(min(late.values()), now)
    # Days on which it could not have been approved, behind another request, are not missed.
    for pk, blocked_until in _last_other_change(late).items():
        late[pk] = max(late[pk], blocked_until + dates.ONE_DAY)
    missed = {pk: passed[bisect_left(passed, day) :] for pk, day in late.items()}
    return {
        pk: Overdue(since[pk], now - since[pk], days[0], len(days)) for pk, days in missed.items() if days
    }


def _days_past_cut_off(first: date, now: datetime) -> list[date]:
    """The trading days from `first` whose cut-off has passed."""
    closed = set(Closure.objects.filter(day__gte=first).values_list("day", flat=True))
    days = (first + timedelta(days=ahead) for ahead in range((now.date() - first).days + 1))
    open_days = (day for day in days if day.weekday() < 5 and not calendar.holiday(day) and day not in closed)
    return [day for day in open_days if calendar.cut_off(day) <= now]


def _last_other_change(request_ids: Iterable[int]) -> dict[int, date]:
    """For each request, the last day on which another changes a group of one of its accounts."""
    revisions = Revision.objects.filter(
        group__memberships__account=OuterRef("account"),
        group__memberships__from_day__lte=F("day"),
        group__memberships__until_day__gte=F("day"),
    )
    last = revisions.order_by("-day").values("day")[:1]
    touched = TouchedAccount.objects.filter(request__in=list(request_ids)).values_list("request")
    return {pk: day for pk, day in touched.annotate(day=Max(Subquery(last))) if day}
