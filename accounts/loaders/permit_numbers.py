"""The permits in a file's cells. A permit can never be removed, so no word or range may become one.

Four capitals are an MPID, whatever they spell, and a stored permit is always itself.
"""

import re
from collections.abc import Collection
from typing import Any

from django.core.exceptions import ValidationError

from accounts.models import Permit
from core import limits
from core.tables import values
from core.tables.plan import Plan
from core.tables.table import Column, plain, quoted

_FIELD = Permit._meta.get_field("number")
_NUMBER, _MPID = "(?:[A-Za-z]{1,6}-?)?[0-9]{1,10}[A-Za-z]{0,3}", "[A-Z]{4}"
# Cells that need no closer look.
_USUAL_ONE = re.compile(f"{_NUMBER}|{_MPID}")
_USUAL_SEVERAL = re.compile(f"{_NUMBER}(?: {_NUMBER})*|{_MPID}(?: {_MPID})*")
_SPELLED_RANGE = re.compile(
    r"\d(?: (?:to|thru|through|until) | ?(?:[\u2013\u2014\u2026]|\.\.+) ?| - ?|- )[a-z]*-?\d", re.IGNORECASE
)
_HYPHENATED = re.compile(r"([A-Z]*)([0-9]+)-\1?([0-9]+)")
# What people write where there is no permit, or beside one. As `plain` gives them.
_WORDS = re.compile(
    "|tb[acd]|na|none|nil|null|no|not|yet|yes|pending|unknown|applied|awaiting|awaited|requested|missing|blank"
    "|later|soon|todo|new|old|unassigned|notapplicable|inprogress|suspended|cancell?ed|expired|closed|active"
    "|inactive|and|or|to|on|for|see|etc|xx+"
)
_RANGE_FAULT = "This looks like a range. List each permit."


def split(text: str) -> list[str]:
    """The permits in a cell that may hold several, as they were typed."""
    return [each for each in re.split(r"[\s,;&]+", text) if each and each.lower() != "and"]


def read(plan: Plan, column: Column, *, is_export: bool) -> list[Any]:
    """The permits of each row. A cell holds several only under a plural title, since “P 100” could be one."""
    is_plural, cells = plan.title_of(column).endswith("s"), plan.cells(column)
    is_usual = (_USUAL_SEVERAL if is_plural else _USUAL_ONE).fullmatch
    may_be_none = is_plural and is_export
    if all(map(is_usual, filter(None, cells) if may_be_none else cells)):
        return [text.upper().split() for text in cells]
    stored, doubtful = {permit["number"] for permit in plan.stored[Permit]}, set()

    def parse(text: str) -> list[str]:
        if is_usual(text):
            return text.upper().split()
        typed = _several(text) if is_plural else [text]
        for each in [each for each in typed if each.upper() not in stored]:
            _refuse_word(each, typed)
            if _is_range(each.upper()) and is_plural and not is_export:
                raise ValidationError(f"{_RANGE_FAULT} If it is one permit, title the column Permit.")
            if _is_range(each.upper()) or _may_be_word(each):
                doubtful.add(text)
        return list(dict.fromkeys(values.for_field(_FIELD, each.upper()) for each in typed))

    numbers = plan.parsed(column._replace(required=not may_be_none), parse)
    for row, text, found in zip(plan.table.rows, cells, numbers, strict=True) if doubtful else ():
        if found and text in doubtful:
            heading = "Like a word or a range, but added as one permit, and a permit cannot be removed"
            plan.warn_of(row.number, quoted(text), heading)
    return numbers


def _several(text: str) -> list[str]:
    if _SPELLED_RANGE.search(text):
        raise ValidationError(_RANGE_FAULT)
    # 1,001 is one number with its thousands marked, or two. Left whole, it is refused.
    return [text] if re.fullmatch(r"\d{1,3}(,\d{3})+", text) else split(text) or [text]


def _refuse_word(typed: str, cell: Collection[str]) -> None:
    if re.fullmatch(_MPID, typed) or any(map(str.isdigit, typed)):
        return
    is_remark = (
        len(cell) > 1 and _may_be_word(typed) and not all(len(each) == 4 and each.isalpha() for each in cell)
    )
    if is_remark or _WORDS.fullmatch(plain(typed)) or _WORDS.fullmatch(plain(typed.split()[0])):
        if len(cell) > 1:
            raise ValidationError(f"{quoted(typed)} is a word, not a permit. Give only permits in this cell.")
        raise ValidationError(
            "This is not a permit's number. Give it, or take the row out until there is one."
        )


def _may_be_word(typed: str) -> bool:
    return not typed.isupper() and not any(map(str.isdigit, typed))


def _is_range(number: str) -> bool:
    """As 2004-2006, P1-P5 and 2004-06 are, but not 2013-0042."""
    if len(number) > limits.MAX_PERMIT_LENGTH or not (found := _HYPHENATED.fullmatch(number)):
        return False
    first, last = found[2], found[3]
    return len(last) <= len(first) + 1 and int(last) > int(first[-len(last) :])
