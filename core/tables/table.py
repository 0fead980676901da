"""The one reader of users' tables. Every cell with a value is used, or named in a note or a question."""

import io
from collections.abc import Sequence
from itertools import chain

from core import limits, quotas
from core.tables import findings as found
from core.tables import progress
from core.tables.cells import TOO_MANY_ROWS, Unreadable, letter, quoted
from core.tables.choices import NO_CHOICES, Choices, Undecided
from core.tables.columns import Column, Titles, plain
from core.tables.findings import Findings
from core.tables.rows import Fault, Row, Table
from core.tables.steps import filling, header, screening
from core.tables.steps.records import Cutter

__all__ = ["Column", "Fault", "Row", "Table", "blank_workbook", "plain", "quoted", "read"]


def read(
    data: bytes,
    columns: Sequence[Column],
    choices: Choices = NO_CHOICES,
    *,
    max_rows: int | None = None,
    too_many: str = TOO_MANY_ROWS,
) -> Table:
    """Finds the header with these columns, and reads the rows beneath it. Raises Unreadable or Undecided.

    Rows with a cell that the spreadsheet spoiled are faults, and are left out. A caller that takes fewer rows
    than a file may hold gives its limit, and what to say of a longer one.
    """
    progress.report("Reading the file")
    titles, max_rows = Titles(columns), max_rows or limits.MAX_TABLE_ROWS
    where = header.find(data, titles, choices)
    layout = where.layout
    assert layout
    table = Table(choices=choices, titles=[cell.text for _, cell in sorted(layout.header.cells.items())])
    table.places, findings = layout.blocks[0].places, Findings(table)
    above = [line for line in where.first_lines if line.number < layout.header.number]
    heading = [above.pop()] if layout.starts_above else []
    for line in above:
        findings.note(found.ABOVE, line.number, text=line.cells[min(line.cells)].text)
    below = (line for line in where.lines() if line.number > layout.header.number)
    lines = progress.counted(quotas.paced(chain(heading, below)), "Reading the file")
    for run in Cutter(table, findings, titles, max_rows, too_many).runs(layout, lines):
        screening.screen(run, table, findings, titles)
        filling.fill(run, table, findings, titles)
    if len(table.rows) + len(table.faults) > max_rows:
        raise Unreadable(too_many)
    findings.close()
    table.notes[:0] = where.sheet.notes
    if table.questions:
        raise Undecided(table.questions)
    if not table.rows and not table.faults:
        text = f"There are no rows below the header, which is row {layout.header.number}."
        raise Unreadable(" ".join([text, *table.notes]))
    return table


def blank_workbook(columns: Sequence[Column]) -> bytes:
    """A template whose cells are text, so that 0123 and MAR1 stay as they are typed."""
    # openpyxl is imported where it is used: it takes a tenth of a process's start, and few processes need it.
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.freeze_panes = "A2"
    for place, column in enumerate(columns):
        sheet.cell(1, place + 1, column.title).font = Font(bold=True)
        dimension = sheet.column_dimensions[letter(place)]
        dimension.width, dimension.number_format = 24, "@"
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()
