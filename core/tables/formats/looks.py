"""How a workbook shows a cell, and what that makes of its value. All three formats share these rules."""

import re
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from core.tables.cells import MADE_A_DATE, MADE_A_NUMBER, Cell, letter, quoted, tidy

WHITE = "FFFFFF"
# In points and in characters. Less than this shows nothing.
MIN_ROW_HEIGHT = 3.0
MIN_COLUMN_WIDTH = 0.5
# A spreadsheet keeps 15 digits of a number, and makes the rest zeros.
MAX_EXACT = 10**15
# Dates are numbers of days from one of these.
EPOCH, MAC_EPOCH = date(1899, 12, 30), date(1904, 1, 1)
UNSAVED = Cell("", is_unsaved=True)
MAX_COMMENTS_QUOTED = 5
STRUCK_BY_RULE = (
    "The sheet has a conditional format that strikes text through. We cannot see which rows it strikes, "
    "so they were read like the others. Delete any that you do not mean."
)


class Look(NamedTuple):
    number_format: str = "General"
    is_struck: bool = False
    # Its text has the colour of its background.
    is_camouflaged: bool = False


class Run(NamedTuple):
    """A stretch of a cell's text that has a font of its own."""

    text: str
    is_struck: bool | None = None  # None if it has the cell's font


def text_cell(runs: list[Run], look: Look) -> Cell:
    text = tidy("".join(run.text for run in runs))
    struck = [look.is_struck if run.is_struck is None else run.is_struck for run in runs]
    if not any(is_struck and run.text.strip() for run, is_struck in zip(runs, struck, strict=True)):
        return dressed(Cell(text), look._replace(is_struck=False))
    rest = tidy("".join(" " if is_struck else run.text for run, is_struck in zip(runs, struck, strict=True)))
    return dressed(Cell(text, unstruck=rest), look._replace(is_struck=False))


def number_cell(value: float, look: Look, epoch: date = EPOCH) -> Cell:
    digits = str(int(value)) if value.is_integer() else str(value)
    kind = _kind_of(look.number_format)
    if kind == "date":
        cell = Cell(str(epoch + timedelta(int(value))) if 0 < value < 10**6 else digits, MADE_A_DATE)
    elif kind == "scientific" or abs(value) >= MAX_EXACT:
        cell = Cell(digits, MADE_A_NUMBER)
    elif kind == "padded":
        cell = Cell(digits.zfill(len(look.number_format)))
    else:
        cell = Cell(digits, is_number=True, is_disguised=kind == "disguised")
    return dressed(cell, look)


def error_cell(error: str) -> Cell:
    return Cell(error, f"It holds the formula error {quoted(error)[1:-1]}.")


def dressed(cell: Cell, look: Look) -> Cell:
    """The cell with what its font and format do to the whole of it."""
    if look.is_struck:
        cell = replace(cell, unstruck="")
    if look.is_camouflaged or (
        ";" in look.number_format and _shows_nothing(look.number_format, cell.is_number)
    ):
        cell = replace(cell, hidden="cell")
    return cell


def _shows_nothing(number_format: str, is_number: bool) -> bool:
    """A format has parts for positive numbers, negative ones, zero and text. `;;;` shows none of them."""
    parts = [part.strip('" ') for part in number_format.split(";")]
    return not parts[0] if is_number else len(parts) == 4 and not parts[3]


@lru_cache(maxsize=256)
def _kind_of(number_format: str) -> str:
    # Imported here, since openpyxl takes a tenth of a process's start, and few processes need it.
    from openpyxl.styles.numbers import is_date_format

    positive = re.sub(r"\[[^]]*]|[_*].|General", "", number_format[:255].split(";")[0], flags=re.IGNORECASE)
    if re.search(r"[0#]E[+-]0", positive, re.IGNORECASE):
        return "scientific"
    if is_date_format(number_format[:255]):
        return "date"
    if re.fullmatch("00+", number_format):
        return "padded"
    return "disguised" if re.search(r"[^\W0]|[%/]|[0#]\W*-\W*[0#]|^00", positive) else "plain"


def comments_note(comments: list[tuple[int, int, str]]) -> list[str]:
    """Names a sheet's comments, each given by its row, its place and its text."""
    shown = [
        f"{letter(place)}{number} {quoted(' '.join(text[:200].split()))}"
        for number, place, text in comments[:MAX_COMMENTS_QUOTED]
    ]
    if more := len(comments) - len(shown):
        shown.append(f"and {more:,} more")
    return [f"Comments on cells are not read: {', '.join(shown)}."] if comments else []


def text_box_note(text: str) -> list[str]:
    words = " ".join(text[:200].split())
    return [f"Text boxes are not read: {quoted(words)}."] if words else []
