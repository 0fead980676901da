"""Dates and times as people read them, in pages and notices alike."""

from collections.abc import Sequence
from datetime import date, datetime

from core.clock import CHICAGO

MAX_MESSAGE_LENGTH = 500


def _in_chicago(day: date) -> date:
    """A moment in Chicago time. A stored one is in UTC, where a Chicago evening is already the next day."""
    return day.astimezone(CHICAGO) if isinstance(day, datetime) and day.tzinfo else day


def long_day(day: date) -> str:
    """A day in the form "Friday 29 November 2013"."""
    day = _in_chicago(day)
    return f"{day:%A} {day.day} {day:%B %Y}"


def short_day(day: date) -> str:
    """A day in the form "Fri 29 Nov 2013"."""
    day = _in_chicago(day)
    return f"{day:%a} {day.day} {day:%b %Y}"


def long_moment(moment: datetime) -> str:
    """A moment in the form "Friday 29 November 2013, 06:00 CT"."""
    local = moment.astimezone(CHICAGO)
    return f"{long_day(local)}, {local:%H:%M} CT"


def short_moment(moment: datetime) -> str:
    """A moment in the form "Fri 29 Nov 2013, 06:00 CT"."""
    local = moment.astimezone(CHICAGO)
    return f"{short_day(local)}, {local:%H:%M} CT"


def time_of_day(moment: datetime) -> str:
    """A time in the form "06:00:00 CT"."""
    return f"{moment.astimezone(CHICAGO):%H:%M:%S} CT"


def counted(number: int, noun: str) -> str:
    """A number with its noun, as in "1 order" and "1,200 orders"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(words: Sequence[str]) -> str:
    """In the form "A, B and C"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def first_few(words: Sequence[str], most: int = 10) -> str:
    """In the form "A, B and 1,200 more", if there are more than `most`."""
    return listed([*words[:most], f"{len(words) - most:,} more"] if len(words) > most else words)


def shortened(text: str, length: int) -> str:
    """Cuts out the middle of a long text. A message that quotes a value says at its end what is wrong."""
    return text if len(text) <= length else f"{text[: length // 2]}…{text[1 - length // 2 :]}"
