"""A cell's text as a value to store. Each function raises ValidationError, in words for the file's owner."""

import re
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime
from typing import Any, Literal

from django.core.exceptions import ValidationError
from django.core.validators import MaxLengthValidator, RegexValidator
from django.db import models

from core import calendar
from core.clock import CHICAGO
from core.tables.columns import plain

# Invisible, but part of the spelling in Persian and the Indic scripts.
JOINERS = dict.fromkeys((0x200C, 0x200D))
YES_OR_NO = dict.fromkeys(("yes", "y", "true", "1", "x"), True) | dict.fromkeys(
    ("no", "n", "false", "0"), False
)
# What people and programs put in a cell that has no date, less its punctuation. A dash leaves nothing.
NO_VALUE = ("", "na", "none", "never", "null", "nan", "nat")

# Groups of three after a comma, a space or an apostrophe. 100.0 is how a program writes 100.
_SHARES = re.compile(
    r"(\d+|[1-9]\d{0,2}(?:[,\s'\u2019]\d{3})+)(?:[.,]00?)?(?: ?(?:shares?|shs?)\.?)?", re.IGNORECASE
)
_ISO_DAY = re.compile(r"(\d{4})([-/.]?)(\d\d)\2(\d\d)(?:[ T]00:00(?::00)?)?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4})")
_SHORT_YEAR_LAST = re.compile(r"\d\d?/\d\d?/\d\d")
_WITH_MONTH_NAMES = ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")


def for_field(field: models.Field, text: str) -> Any:
    """The text as a model's field takes it."""
    if not text.translate(JOINERS).isprintable():
        raise ValidationError("Remove the control characters.")
    if field.max_length and len(text) > field.max_length:
        raise ValidationError(f"It has {len(text):,} characters. Shorten it to {field.max_length} or fewer.")
    return field.clean(text, None)


def all_fit(field: models.Field, texts: Sequence[str]) -> bool:
    """Whether `for_field` would take each of the texts that is not empty, as it is. False if in doubt.

    A whole column is checked like this in a tenth of the time that its cells would take.
    """
    if not isinstance(field, models.CharField) or field.choices or not "".join(texts).isprintable():
        return False
    return all(_all_pass(validator, texts) for validator in field.validators)


def _all_pass(validator: Callable[[Any], object], texts: Sequence[str]) -> bool:
    if type(validator) is MaxLengthValidator:
        return max(map(len, texts), default=0) <= validator.limit_value
    if type(validator) is RegexValidator and not validator.inverse_match:
        return all(map(validator.regex.search, filter(None, texts)))  # type: ignore[union-attr]
    return False


def yes_or_no(text: str) -> bool:
    if (answer := YES_OR_NO.get(text.lower())) is None:
        raise ValidationError("Give yes or no.")
    return answer


def shares(text: str) -> int:
    """A number of shares, such as 100, 1,000 or 100 shares."""
    if found := _SHARES.fullmatch(text):
        return int(re.sub(r"\D", "", found[1]))
    if re.fullmatch(r"\d+\.\d{3}", text):
        raise ValidationError("The full stop could mark thousands or decimals. Give digits alone.")
    raise ValidationError("Give a whole number, in digits alone.")


def possible_days(text: str) -> set[date]:
    """The dates that the text can be read as. With the year last, there may be two."""
    parts = []
    if found := _ISO_DAY.fullmatch(text):
        parts = [(found[1], found[3], found[4])]
    elif found := _YEAR_LAST.fullmatch(text):
        parts = [(found[4], found[1], found[3]), (found[4], found[3], found[1])]
    days = set()
    patterns = ("%m %d %y", "%d %m %y") if _SHORT_YEAR_LAST.fullmatch(text) else _WITH_MONTH_NAMES
    for pattern in () if parts else patterns:
        with suppress(ValueError):
            days.add(date(*time.strptime(" ".join(re.split("[-,./ ]+", text[:40])), pattern)[:3]))
    for year_month_day in parts:
        with suppress(ValueError):
            days.add(date(*map(int, year_month_day)))
    return days


def day(text: str) -> date | Literal[""]:
    """A date in the trading calendar that can be read in only one way. Empty for words such as N/A."""
    if plain(text) in NO_VALUE:
        return ""
    days = possible_days(text)
    if len(days) != 1:
        doubt = "The day and the month could be either way round. " if days else ""
        raise ValidationError(f"{doubt}Give a date such as 2013-11-29.")
    calendar.validate_day(only := days.pop())
    return only


def moment_or_flag(text: str) -> datetime | bool:
    """When something was closed or suspended, as an export gives it, or only whether it was."""
    if text.lower() in YES_OR_NO:
        return yes_or_no(text)
    if plain(text) in (*NO_VALUE, "open", "active"):
        return False
    if plain(text) in ("closed", "suspended") or _YEAR_LAST.match(text) or _SHORT_YEAR_LAST.match(text):
        return True
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ValidationError("Give yes, no, or a time such as 2013-11-29 09:30.") from None
    calendar.validate_day(moment.date())
    return moment if moment.tzinfo else moment.replace(tzinfo=CHICAGO)
