"""The first and last trading days in a file of securities."""

import re
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError

from core import clock, wording
from core.tables import values
from core.tables.plan import Plan, Record
from core.tables.table import Column, quoted

MAX_SHOWN_LENGTH = 40
_YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2\d)\d\d(?!\d)")
_MONTH_FORMS = ("%b %Y", "%B %Y", "%m %Y", "%Y %m")
# Dec-80, as a spreadsheet shows a month. A number up to 31 could be the day.
_MONTH_OF_LAST_CENTURY = re.compile(r"[a-z]{3,9}[-. ']+[6-9]\d", re.IGNORECASE)
_PAST_WORDS = re.compile(r"\b(?:already|ago|since|unknown|not known)\b", re.IGNORECASE)


class _Unclear(NamedTuple):
    """A cell that does not give one day by itself."""

    text: str
    fault: str


def read(
    plan: Plan, column: Column, field: str, symbols: Sequence[str | None], stored: Mapping[str, Record]
) -> list[Any]:
    """Each row's day for this field: empty if it gives none, and None for a fault.

    A spreadsheet saves our export's 2013-12-02 as 12/2/2013, so a reading that is the stored day is taken.
    A first day in the past means only that it trades at once, so one that cannot be stored refuses nothing.
    """
    days, today = plan.parsed(column, _day), clock.today()
    for index in [index for index, day in enumerate(days) if type(day) is _Unclear]:
        (text, fault), row = days[index], plan.table.rows[index].number
        known = stored.get(symbols[index] or "", {}).get(field)
        if known and known in values.possible_days(text):
            days[index] = known
        elif field == "first_trading_day" and _is_past(text, today):
            days[index] = ""
            heading = "Past first trading days that are unclear or too early, and are not kept"
            plan.warn_of(row, wording.shortened(text, MAX_SHOWN_LENGTH), heading)
        else:
            days[index] = None
            plan.fault(row, column, f"{quoted(text)}: {fault}")
    return days


def _day(text: str) -> date | str | _Unclear:
    try:
        return values.day(text)
    except ValidationError as error:
        return _Unclear(text, error.messages[0])


def _is_past(text: str, today: date) -> bool:
    """Whether every day that the text could mean is before today."""
    if days := values.possible_days(text):
        return max(days) < today
    text = text[: MAX_SHOWN_LENGTH * 5]
    for form in _MONTH_FORMS:
        with suppress(ValueError):
            return time.strptime(" ".join(re.split("[-,./ ]+", text)), form)[:2] < (today.year, today.month)
    if years := _YEAR.findall(text):
        return max(map(int, years)) < today.year
    return bool(_MONTH_OF_LAST_CENTURY.fullmatch(text) or _PAST_WORDS.search(text))
