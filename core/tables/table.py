"""A user's file as a table: its header found, its cells by column, its faults by row and column."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from core import limits, quotas
from core.tables.choices import NO_CHOICES, Choices, Question
from core.tables.reading import MAX_TITLE_ROWS, TOO_MANY_ROWS, Cell, Reading, Unreadable, readings

MAX_FAULTS_SHOWN = 100


class Column(NamedTuple):
    """A column that a file is expected to have."""

    title: str
    meaning: str
    required: bool = True
    also: tuple[str, ...] = ()  # other titles that people give it
    # A symbol or number of ours, in which a leading zero matters.
    is_code: bool = False


class Row(NamedTuple):
    number: int  # as the spreadsheet shows it
    values: dict[str, str]  # by column title


class Fault(NamedTuple):
    row: int
    column: str
    text: str

    def __str__(self) -> str:
        return f"Row {self.row}, {self.column}: {self.text}"


@dataclass
class Table:
    rows: list[Row] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    # Worth a look in the preview, but no reason to refuse.
    notes: list[str] = field(default_factory=list)
    # Every title in the file's header, and the lines that were left out below its rows.
    titles: list[str] = field(default_factory=list)
    footer: list[str] = field(default_factory=list)
    choices: Choices = NO_CHOICES
    # Those still to be answered. The table must not be used while there are any.
    questions: list[Question] = field(default_factory=list)

    def ask(self, question: Question) -> str | None:
        """The owner's answer, or None after noting that one is needed."""
        answer = self.choices.answers.get(question.name)
        if answer in question.options:
            return answer
        self.questions.append(question)
        return None

    def fault(self, row: Row, column: Column, text: str) -> None:
        self.faults.append(Fault(row.number, column.title, text))

    def messages(self) -> list[str]:
        """The first faults, in the order of the file."""
        shown = [str(fault) for fault in sorted(self.faults, key=lambda fault: fault.row)[:MAX_FAULTS_SHOWN]]
        more = len(self.faults) - len(shown)
        return [*shown, f"There are {more:,} more."] if more else shown


def plain(text: str) -> str:
    """For comparing titles and words: no case, spaces or punctuation."""
    return re.sub(r"[\W_]+", "", text.casefold())


def quoted(text: str) -> str:
    return f"“{text[:40]}{'…' if len(text) > 40 else ''}”"


def read(
    data: bytes,
    columns: Sequence[Column],
    choices: Choices = NO_CHOICES,
    *,
    max_rows: int | None = None,
    too_many: str = TOO_MANY_ROWS,
) -> Table:
    """Finds the header with these columns, and reads the rows beneath it. Raises Unreadable.

    Rows with a cell that the spreadsheet spoiled are faults, and are left out. A caller that takes fewer rows
    than a file may hold gives its limit, and what to say of a longer one.
    """
    titles = {plain(title): column for column in columns for title in (column.title, *column.also)}
    required = {column for column in columns if column.required}
    found, nearest = [], set[Column]()
    for reading in readings(data):
        for number, header in enumerate(islice(reading.rows, MAX_TITLE_ROWS), 1):
            named = {titles[plain(cell.text)] for cell in header if plain(cell.text) in titles}
            nearest = max(nearest, named & required, key=len)
            if named >= required:
                found.append((reading, number, header))
                break
        if found and not reading.sheet:
            break
    if not found:
        missing = ", ".join(column.title for column in columns if column in required - nearest)
        raise Unreadable(
            f"No header row has the column{'s' * (',' in missing)} {missing}. The template shows them."
        )
    if len(found) > 1:
        sheets = " and ".join(quoted(reading.sheet) for reading, _, _ in found)
        raise Unreadable(f"The sheets {sheets} have these columns. Keep one, and delete or hide the rest.")
    table = _body(*found[0], titles, max_rows or limits.MAX_TABLE_ROWS, too_many)
    table.choices, table.titles = choices, [cell.text for cell in found[0][2] if cell.text]
    return table


def _body(
    reading: Reading,
    header_number: int,
    header: list[Cell],
    titles: dict[str, Column],
    max_rows: int,
    too_many: str,
) -> Table:
    places: dict[Column, int] = {}
    for place, cell in enumerate(header):
        column = titles.get(plain(cell.text))
        if column and places.setdefault(column, place) != place:
            raise Unreadable(f"Row {header_number} has two columns for {column.title}. Remove one.")
    table = Table(notes=[reading.note] if reading.note else [])
    if unused := [quoted(cell.text) for cell in header if cell.text and plain(cell.text) not in titles]:
        table.notes.append(f"These columns are not used: {', '.join(unused[:10])}.")
    width = max(place for place, cell in enumerate(header) if cell.text) + 1
    blank = dict.fromkeys((column.title for column in titles.values()), "")
    numbers: list[int] = []
    for number, line in enumerate(quotas.paced(reading.rows), header_number + 1):
        picked = {column: line[place] for column, place in places.items() if place < len(line)}
        if not any(cell.text for cell in picked.values()) or line[:width] == header[:width]:
            continue
        if len(table.rows) + len(table.faults) >= max_rows:
            raise Unreadable(too_many)
        faults = [Fault(number, column.title, cell.fault) for column, cell in picked.items() if cell.fault]
        if not reading.sheet and any(cell.text for cell in line[width:]):
            text = (
                "It has more values than the header. Put quotation marks around one that holds a separator."
            )
            faults.append(Fault(number, f"column {_column_letter(width + 1)}", text))
        if any(column.is_code and cell.is_number for column, cell in picked.items()):
            numbers.append(number)
        table.faults += faults[:1]
        if not faults:
            table.rows.append(
                Row(number, blank | {column.title: cell.text for column, cell in picked.items()})
            )
    if numbers:
        table.notes.append(
            f"Row {numbers[0]} has a symbol stored as a number. Check that no leading zero was lost."
        )
    if not table.rows and not table.faults:
        raise Unreadable(f"There are no rows below the header, which is row {header_number}.")
    return table


def _column_letter(place: int) -> str:
    # openpyxl is imported where it is used: it takes a tenth of a process's start, and few processes need it.
    from openpyxl.utils import get_column_letter

    return get_column_letter(place)


def blank_workbook(columns: Sequence[Column]) -> bytes:
    """A template whose cells are text, so that 0123 and MAR1 stay as they are typed."""
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.freeze_panes = "A2"
    for place, column in enumerate(columns, 1):
        sheet.cell(1, place, column.title).font = Font(bold=True)
        dimension = sheet.column_dimensions[_column_letter(place)]
        dimension.width, dimension.number_format = 24, "@"
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()
