"""Finds where a table has ended though more whole rows follow: a count, a legend, another table."""

from core.tables.columns import Titles
from core.tables.steps.kinds import Kind, Record


def mark_count(run: list[Record]) -> None:
    """A last row is a total, whatever its name, if its one figure counts the rows and is unlike theirs."""
    rows = [record for record in run if record.kind is Kind.ROW]
    if len(rows) < 2 or len(rows[-1].cells) > 2:
        return
    last, count = rows[-1], str(len(rows) - 1)
    for title, cell in last.cells.items():
        above = rows[-2].cells.get(title)
        if cell.text == count and above and not (above.text.isdecimal() and len(above.text) <= len(count)):
            last.text = next((each.text for each in last.cells.values() if each is not cell), count)
            last.kind = Kind.COUNT
            return


def mark_other_tables(run: list[Record], titles: Titles) -> None:
    """Doubts the rows below a line such as "Legend:", or below a blank row and a word in place of a code."""
    codes = [column.title for column in titles.required if column.is_code]
    above, is_apart = None, False
    for record in run:
        if record.kind is Kind.REMARK and len(record.cells) <= 1 and record.text.endswith(":"):
            is_apart = True
        elif above and record.number > above.number + 1 and above.kind is not Kind.REMARK:
            is_apart = any(_is_word(record, title) and not _is_word(above, title) for title in codes)
            is_apart &= record.kind is Kind.ROW
        if is_apart and record.kind is Kind.ROW:
            record.kind = Kind.MARKED
        above = record


def _is_word(record: Record, title: str) -> bool:
    text = record.cells[title].text if title in record.cells else ""
    return text.istitle() and len(text) > 2 and text.replace(" ", "").isalpha()
