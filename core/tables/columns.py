"""The columns that a file is expected to have, and how their titles are recognised."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_FOOTNOTE_MARKS = re.compile("[¹²³⁰⁴-⁹]")
_ASIDE = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_ORDINAL = re.compile(
    r"^(?:first(?= acc| perm)|second|third|fourth|fifth|sixth|additional|[0-9]+(?:st|nd|rd|th)) | [a-z]$"
)
MAX_TITLE_LENGTH = 200
# Of a title that is only like one of ours.
LOOSE = 1000


class Column(NamedTuple):
    """A column that a file is expected to have."""

    title: str
    meaning: str
    required: bool = True
    # Other titles that people give it, the surest first. Of two in one file the surer is read, except that a
    # code's own title and the first of these are equally sure: Account and Symbol may each be the symbol.
    also: tuple[str, ...] = ()
    # A symbol or number of ours, in which a leading zero matters.
    is_code: bool = False
    # What the rows belong to, as accounts do to a permit. It may stand once, in a heading row above them.
    is_label: bool = False
    # What the rows list. A row may have more of them in the next columns.
    is_member: bool = False
    # One cell may list several members. An empty label then continues the one above.
    holds_several: bool = False
    # A spreadsheet's date is taken, and given as 2013-11-29.
    is_date: bool = False


def plain(text: str) -> str:
    """For comparing titles and words: no case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def stem(title: str) -> str:
    """What "Account", "Accounts", "Account 2", "Account B" and "Second account" have in common."""
    title = _ORDINAL.sub("", title.casefold())
    return "".join(filter(str.isalpha, title)).removesuffix("s")


class Match(NamedTuple):
    column: Column
    rank: int  # the lower, the surer


class Titles:
    """Recognises the titles of one kind of file."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = list(columns)
        self.required = [column for column in columns if column.required]
        self.label = next((column for column in columns if column.is_label), None)
        self.member = next((column for column in columns if column.is_member), None)
        self.holds_several = bool(self.member and self.member.holds_several)
        spellings = [
            (title, Match(column, rank))
            for column in columns
            for rank, title in enumerate((column.title, *column.also))
        ]
        spellings.sort(key=lambda spelling: -spelling[1].rank)  # so that the surest is the one kept
        self._exact = {plain(title): match for title, match in spellings}
        self._loose = {stem(title): match._replace(rank=LOOSE + match.rank) for title, match in spellings}
        self.lower_case = {title.lower() for title, _ in spellings}
        words = "|".join(map(re.escape, (self.label.title, *self.label.also))) if self.label else "(?!)"
        number = r"\S*[0-9]\S*" if self.label and self.label.is_code else "[0-9]+|[A-Z]"
        self._heading = re.compile(
            rf"(?:{words})(?: ?: ?(?P<named>.+)"
            rf"|(?: ?#| no\.?)? ?\b(?P<numbered>{number})(?: ?[:(\u2013\u2014].*| - .*)?)",
            re.IGNORECASE,
        )

    def match(self, text: str) -> Match | None:
        if len(text) > MAX_TITLE_LENGTH:
            return None
        text = _FOOTNOTE_MARKS.sub("", text)
        return self._exact.get(plain(text)) or self._loose.get(stem(_ASIDE.sub("", text)))

    def label_in(self, text: str) -> str:
        """The label that a heading such as "Group 2" or "Firm: Alpha" gives. Empty for other text."""
        if len(text) > MAX_TITLE_LENGTH or not (found := self._heading.fullmatch(text)):
            return ""
        assert self.label
        return found["named"] or (found["numbered"].rstrip(":") if self.label.is_code else text)
