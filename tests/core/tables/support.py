"""A table like that of firms, and short ways to read one."""

import pytest

from core.tables.choices import Choices, Undecided
from core.tables.table import Column, read

COLUMNS = [
    Column("Firm", "", is_label=True),
    Column("Permit", "", also=("Number",), is_code=True, is_member=True),
    Column("City", "", required=False),
]


def table_of(data, **answers):
    return read(data, COLUMNS, Choices({name.replace("_", "-"): each for name, each in answers.items()}))


def notes_of(table):
    """Less the one that every .xls workbook gets."""
    return [note for note in table.notes if not note.startswith("In an .xls workbook")]


def rows_of(table):
    """Such as "North 1 / South 2"."""
    assert table.messages() == []
    return " / ".join(" ".join(filter(None, row.values.values())) for row in table.rows)


def questions_of(data, **answers):
    with pytest.raises(Undecided) as stop:
        table_of(data, **answers)
    return {question.name: question.text for question in stop.value.questions}
