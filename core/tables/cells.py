"""What every file format is read into: sheets of lines of cells, each with what its owner sees of it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import msgspec
from django.core.exceptions import ValidationError

from core import limits

MAX_UNPACKED_BYTES = 64 * 1024 * 1024
MAX_COLUMNS = 100
MAX_SHEETS = 20
MAX_SHEETS_WITH_HIDDEN = 100
# Rows with something in them that may stand above the header.
MAX_TITLE_ROWS = 50
MAX_CELL_LENGTH = 131_072
EXCEL_ROWS = 1_048_576

TOO_MANY_ROWS = f"The file has more than {limits.MAX_TABLE_ROWS:,} rows. Split it, and load each part."
RETYPE = "Format the column as text, and type it again."
MADE_A_DATE = f"The spreadsheet made it a date. {RETYPE}"
MADE_A_NUMBER = f"The spreadsheet made it a number. {RETYPE}"
UNCLOSED = "Look for a quotation mark that is not closed."
RUNS_ON = f"It runs on into the next rows. {UNCLOSED}"
# Zero-width characters, the soft hyphen, and the marks that set the direction of writing.
INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
# Two ways in which people, and our own exports, keep a cell as text.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+@0-9\uff1d\uff0b\uff0d\uff20-].*)""")


class Unreadable(ValidationError):
    """The file as a whole cannot be used. The text tells its owner why."""

    def __init__(self, text: str) -> None:
        super().__init__({"file": text})

    def __str__(self) -> str:
        return self.messages[0]


# A file has up to millions of these. A struct is made several times faster than a named tuple.
class Cell(msgspec.Struct, frozen=True, gc=False):
    text: str
    # What the spreadsheet did to it, if what was typed cannot be had back.
    fault: str = ""
    is_number: bool = False
    # A number that is shown with other letters or marks than it is stored with, as 0.5 is as 50%.
    is_disguised: bool = False
    # A formula whose result the file does not hold.
    is_unsaved: bool = False
    # Why its owner cannot see it. "cell" is for its colour, its format, or a merged cell that covers it.
    hidden: Literal["", "row", "column", "cell"] = ""
    # If any of it is struck through, the rest.
    unstruck: str | None = None
    # How many rows and columns it is merged over.
    span: tuple[int, int] = (1, 1)


class Line(msgspec.Struct, frozen=True, gc=False):
    """A row that holds something."""

    number: int  # as the spreadsheet shows it
    cells: dict[int, Cell]  # by place, from 0 for column A; empty ones are not there
    # In a text file, how many values the separators make of it. 0 in a workbook.
    width: int = 0


@dataclass
class Sheet:
    """One way to read a file: a sheet of a workbook, or text with one separator."""

    name: str  # empty for text
    lines: Iterator[Line]
    is_hidden: bool = False
    # For the preview. Some are only added as the lines are read.
    notes: list[str] = field(default_factory=list)


def tidy(text: str) -> str:
    """Text without what nobody can see in it: stray spaces, invisible marks, two spellings of one accent."""
    if len(text) > MAX_CELL_LENGTH:
        raise Unreadable(
            f"A cell holds more than {MAX_CELL_LENGTH:,} characters. Split it over several rows."
        )
    if not text.isascii():
        text = unicodedata.normalize("NFC", INVISIBLE.sub("", text))
    text = " ".join(text.split())
    if text.startswith(("=", "'")) and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1] or kept[2] or ""
    return text


def too_wide(number: int) -> Unreadable:
    return Unreadable(f"Row {number} has more than {MAX_COLUMNS} columns.")


def letter(place: int) -> str:
    """A column as a spreadsheet names it: A for 0, AA for 26."""
    return (letter(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def quoted(text: str) -> str:
    return f"“{text[:40]}{'…' if len(text) > 40 else ''}”"
