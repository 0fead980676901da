"""A fixture that loads a file, once as text and once as a workbook."""

import csv
import io

import pytest
from django.core.exceptions import ValidationError

from tests.spreadsheets import Sheet, as_xlsx


def as_workbook(text, separator="|"):
    return as_xlsx(Sheet(list(csv.reader(io.StringIO(text), delimiter=separator))))


@pytest.fixture(params=["text", "workbook"])
def load(request, cast):
    """Takes the file's lines, with bars between the cells. Returns the plan that was carried out."""
    # Here, since a plugin is imported before Django is set up.
    from core.tables import loading
    from core.tables.choices import Choices

    def load(kind, *lines, **answers):
        text = "\r\n".join(lines) + "\r\n"
        data = text.encode() if request.param == "text" else as_workbook(text)
        choices = Choices({name.replace("_", "-"): answer for name, answer in answers.items()})
        return loading.load(cast.ops.actor, kind, data, choices)

    return load


def faults(load, *arguments, **answers):
    with pytest.raises(ValidationError) as refusal:
        load(*arguments, **answers)
    return refusal.value.messages


def note(plan, start):
    """The one note that starts so."""
    (found,) = [each for each in plan.notes if each.startswith(start)]
    return found
