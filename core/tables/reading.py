"""A CSV file or workbook as rows of cells, before anything is known of its columns."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, time, timedelta
from itertools import islice
from typing import Any, NamedTuple

from core import limits

MAX_UNPACKED_BYTES = 64 * 1024 * 1024
MAX_COLUMNS = 100
MAX_SHEETS = 20
# Rows that may stand above the header.
MAX_TITLE_ROWS = 50
EXCEL_ROWS = 1_048_576

TOO_MANY_ROWS = f"The file has more than {limits.MAX_TABLE_ROWS:,} rows. Split it, and load each part."
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff\u00ad]")
# Two ways in which people, and our own exports, keep a cell as text.
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+@0-9-].*)""")
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]


class Unreadable(Exception):
    """The file as a whole cannot be used. The text tells its owner why."""


class Cell(NamedTuple):
    text: str
    # What the spreadsheet did to it, if what was typed cannot be had back.
    fault: str = ""
    is_number: bool = False


_EMPTY = Cell("")
Rows = Iterator[list[Cell]]


class Reading(NamedTuple):
    """One way to read the file: a sheet of a workbook, or text with one separator."""

    sheet: str
    rows: Rows
    note: str = ""


def readings(data: bytes) -> list[Reading]:
    """The ways in which a file might be read. Which is right depends on where the header is found."""
    if len(data) > limits.MAX_FILE_BYTES:
        raise Unreadable(
            f"The file is larger than {limits.MAX_FILE_SIZE_TEXT}. Split it, and load each part."
        )
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise Unreadable(
            "This is an old .xls workbook, or has a password. Save it as .xlsx with none, or as CSV."
        )
    text, note = _decode(data)
    return [Reading("", _text_rows(text, separator), note) for separator in ",;\t|"]


def _tidy(text: str) -> str:
    if not text.isascii():
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    text = " ".join(text.split())
    kept = _KEPT_AS_TEXT.fullmatch(text)
    return (kept[1] or kept[2] or "") if kept else text


def _decode(data: bytes) -> tuple[str, str]:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:4]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    note = ""
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise Unreadable(f"The file is damaged {encoding[:6].upper()} text. Save it again.") from error
        if not data.decode(errors="ignore").isascii():  # much of it is UTF-8, which Windows-1252 would garble
            line = data.count(b"\n", 0, error.start) + 1
            raise Unreadable(
                f"Line {line} is not UTF-8, though other text is. Save it as CSV UTF-8."
            ) from error
        text = data.decode("cp1252", errors="replace")
        note = "The file is not Unicode, so it was read as Windows-1252. Check any accented letters."
    if "\0" in text or (note and "\ufffd" in text) or text.startswith("%PDF"):
        raise Unreadable("This is not a workbook, or text that we can read. Save it as .xlsx or CSV UTF-8.")
    return text.rstrip("\x1a"), note


def _text_rows(text: str, separator: str) -> Rows:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        for number, fields in enumerate(reader, 1):
            if len(fields) > MAX_COLUMNS and any(fields[MAX_COLUMNS:]):
                raise Unreadable(f"Row {number} has more than {MAX_COLUMNS} columns.")
            if number > EXCEL_ROWS:
                raise Unreadable(TOO_MANY_ROWS)
            yield [_text_cell(field, separator) if field else _EMPTY for field in fields[:MAX_COLUMNS]]
    except csv.Error as error:
        raise Unreadable(
            f"Line {reader.line_num} cannot be read. Look for a quotation mark that is not closed."
        ) from error


def _text_cell(field: str, separator: str) -> Cell:
    text = _tidy(field)
    # An open quotation mark swallows the rows after it, which would otherwise vanish into one name.
    if separator in field.partition("\n")[2]:
        return Cell(text, "It runs on into the next rows. Look for a quotation mark that is not closed.")
    return Cell(text)


def _sheets(data: bytes) -> list[Reading]:
    import openpyxl  # here, since it takes a tenth of a process's start, and few processes need it

    try:
        _check_size(zipfile.ZipFile(io.BytesIO(data)))
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    except Unreadable:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged file happens to cause
        raise Unreadable(
            "This is not an .xlsx workbook, or it is damaged. Save it as .xlsx or CSV."
        ) from error
    if len(sheets) > MAX_SHEETS:
        raise Unreadable(
            f"The workbook has more than {MAX_SHEETS} sheets. Copy the one to load into a new one."
        )
    return [Reading(sheet.title, _sheet_rows(sheet)) for sheet in sheets]


def _check_size(archive: zipfile.ZipFile) -> None:
    """Refuses an oversized workbook before any XML is parsed. No member unpacks to more than it declares."""
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise Unreadable(
            f"The workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. Save the sheet as CSV."
        )
    for name in archive.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            rows = archive.read(name).split(b"</row>")
            if sum(b"<v>" in row or b"<is>" in row for row in rows) > limits.MAX_TABLE_ROWS + MAX_TITLE_ROWS:
                raise Unreadable(TOO_MANY_ROWS)


def _sheet_rows(sheet: Any) -> Rows:
    sheet.reset_dimensions()  # some programs write a wrong size, and rows would be lost
    try:
        for row in islice(sheet.iter_rows(), EXCEL_ROWS):
            yield [_sheet_cell(cell) for cell in row[:MAX_COLUMNS]]
    except Exception as error:
        raise Unreadable(f"The sheet {sheet.title} is damaged. Save the workbook again.") from error


def _sheet_cell(cell: Any) -> Cell:
    value = cell.value
    if value is None:
        return _EMPTY
    if cell.data_type == "e":
        return Cell(str(value), f"It holds the formula error {value}.")
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, date | time | timedelta):
        return Cell(
            str(value), "The spreadsheet made it a date. Format the column as text, and type it again."
        )
    if isinstance(value, str):
        return Cell(_tidy(value))
    style = cell.number_format or ""
    if "E+" in style:
        return Cell(
            str(value), "The spreadsheet made it a number. Format the column as text, and type it again."
        )
    digits = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
    if re.fullmatch("00+", style):
        return Cell(digits.zfill(len(style)))
    return Cell(digits, is_number=True)
