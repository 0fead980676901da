"""The browser's side of reading a table: the file field and the templates to download.

core/tables/asking.py takes an upload through its questions, and says how a view uses it.
"""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse

from core import limits
from core.tables import export
from core.tables.table import Column, blank_workbook

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


class BytesField(forms.FileField):
    """A file field that gives the file's content. Its name is never used."""

    def __init__(self, *, accept: str, **options: Any) -> None:
        super().__init__(widget=forms.FileInput(attrs={"accept": accept}), **options)

    def clean(self, data: Any, initial: Any = None) -> bytes:
        file = super().clean(data, initial)
        if file.size > limits.MAX_FILE_BYTES:
            raise forms.ValidationError(f"The file is larger than {limits.MAX_FILE_SIZE_TEXT}.")
        return file.read()


class TableForm(forms.Form):
    file = BytesField(
        label="Your file",
        accept=".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods",
        help_text=f"CSV, .xlsx, .xls or .ods, up to {limits.MAX_FILE_SIZE_TEXT} and "
        f"{limits.MAX_TABLE_ROWS:,} rows. A CSV file does not show which rows were hidden or struck through, "
        "so they are read like the others.",
        error_messages={"required": "Choose a file.", "empty": "The file is empty."},
    )
    # Says that the post is from our page. What follows is then shown at an address that Back can return to.
    keep = forms.BooleanField(required=False, initial=True, widget=forms.HiddenInput)


def template_if_asked(request: HttpRequest, name: str, columns: Sequence[Column]) -> HttpResponse | None:
    match request.GET.get("template"):
        case "csv":
            return export.download(name, [column.title for column in columns], [])
        case "xlsx":
            return export.attachment(blank_workbook(columns), f"{name}.xlsx", XLSX)
    return None
