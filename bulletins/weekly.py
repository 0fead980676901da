"""What an issue of the weekly bulletin holds."""

from datetime import date, datetime, timedelta
from typing import Any

from bulletins import selectors
from bulletins.models import Bulletin, ReportDue, Series
from core import calendar
from core.clock import CHICAGO
from core.wording import long_day

REMIND_FOR = timedelta(days=31)
FOCUS_TRADING_DAYS = 17
HEADINGS = {
    Series.PARTICIPANT: "Participant services notices",
    Series.LEGAL: "Legal notices",
    Series.MEMORANDUM: "Information memoranda",
    Series.ETF: "ETF circulars",
}


def week_ending(now: datetime) -> date:
    """The Friday of the week, Monday to Sunday, that `now` is in."""
    return now.date() + timedelta(days=4 - now.weekday())


def contents(issue: Bulletin, now: datetime) -> dict[str, Any]:
    """An issue's reminders and items. It has every item since the last, so none falls between two."""
    if issue.contents is not None:
        return issue.contents
    assert issue.week_ending is not None
    last = selectors.published(series=Series.WEEKLY).first()
    notices = selectors.published(since=None if last else issue.week_ending - timedelta(days=6))
    notices = notices.filter(place__gt=last.place if last else 0).order_by("place")
    sections = []
    for series, heading in HEADINGS.items():
        listed = [_entry(notice) for notice in notices.filter(series=series)]
        if listed or series == Series.PARTICIPANT:
            sections.append(
                {
                    "heading": heading,
                    "notices": listed,
                    "none": "" if listed else _none_this_week(issue.week_ending),
                }
            )
    return {"reports": _reports(now.date()), "sections": sections}


def _day_of(notice: Bulletin) -> str:
    assert notice.published_at is not None
    return long_day(notice.published_at.astimezone(CHICAGO).date())


def _entry(notice: Bulletin) -> dict[str, str]:
    return {
        "reference": notice.reference,
        "title": notice.title,
        "day": _day_of(notice),
        "path": notice.get_absolute_url(),
    }


def _none_this_week(ending: date) -> str:
    last = selectors.published(series=Series.PARTICIPANT).first()
    before = f"The last was {last.reference}, of {_day_of(last)}." if last else "There has been none before."
    return f"None in the week ending {long_day(ending)}. {before}"


def _reports(today: date) -> list[dict[str, str]]:
    due = list(
        ReportDue.objects.values_list("due_on", "name").filter(due_on__range=(today, today + REMIND_FOR))
    )
    last_month_end = today.replace(day=1) - timedelta(days=1)
    for month_end in (
        last_month_end,
        (last_month_end + timedelta(days=32)).replace(day=1) - timedelta(days=1),
    ):
        day = month_end
        for _ in range(FOCUS_TRADING_DAYS):
            day = calendar.trading_day_after(day)
        if today <= day <= today + REMIND_FOR:
            due.append((day, f"{month_end:%B %Y} FOCUS II/IIA"))
    return [{"name": name, "day": long_day(day)} for day, name in sorted(due)]
