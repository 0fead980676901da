"""Reading and writing CSV and Excel files."""

import datetime
import io
import zipfile

import openpyxl
import pytest

from core.tables import export
from core.tables.reading import Unreadable
from core.tables.table import Column, blank_workbook, read

COLUMNS = [Column("Account", "", also=("Symbol",), is_code=True), Column("Name", "")]
CLEAN = 'Account,Name\r\nNA,Café\r\nTRUE,"A, B"\r\n0123,Zero\r\n'
ROWS = [("NA", "Café"), ("TRUE", "A, B"), ("0123", "Zero")]


def workbook(*rows, formats=(), more_sheets=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, number_format in formats:
        book.active[place].number_format = number_format
    for title, row in more_sheets:
        book.create_sheet(title, 0).append(row)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def archive(**members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return output.getvalue()


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "old Mac": CLEAN.replace("\r\n", "\r").encode(),
    "semicolons": "sep=;\nAccount;Name\nNA;Café\nTRUE;A, B\n0123;Zero".encode(),
    "tabs": "Account\tName\nNA\tCafé\nTRUE\tA, B\n0123\tZero".encode("utf-16"),
    "title and gaps": f"Our accounts, 2013\n\n{CLEAN}".replace("\r\n", "\r\n,\r\n\r\n").encode(),
    "case, spaces, order": 'NAME , symbol \n Cafe\u0301\u00a0,\u200bNA\n "A, B", TRUE\nZero,="0123"'.encode(),
    "header again": CLEAN.replace("0123", "Account,Name\r\n'0123").encode(),
    "workbook": workbook(
        ["Title"],
        [],
        [None, "Account", "Name"],
        [None, "NA", "Café"],
        [None, True, "A, B"],
        [None, 123, "Zero"],
        formats=[("B6", "0000")],
        more_sheets=[("Notes", ["Read me"])],
    ),
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_a_file_as_people_save_it_reads_like_a_clean_one(data):
    table = read(data, COLUMNS)
    assert ([tuple(row.values.values()) for row in table.rows], table.faults) == (ROWS, [])


HEADER = ["Account", "Name"]
FAULTS = {
    "date": (
        workbook(HEADER, [datetime.date(2013, 3, 1), "x"]),
        "Row 2, Account: The spreadsheet made it a date",
    ),
    "exponent": (workbook(HEADER, [1e5, "x"], formats=[("A2", "0.00E+00")]), "made it a number"),
    "error": (workbook(HEADER, [], ["A", "#N/A"]), "Row 3, Name: It holds the formula error #N/A"),
    "unquoted comma": (b"Account,Name\nA,Smith, Jones", "Row 2, column C"),
    "open quote": (b'Account,Name\nA,"Smith\nB,Jones\nC,Brown', "Row 2, Name: It runs on"),
}


@pytest.mark.parametrize(("data", "message"), FAULTS.values(), ids=FAULTS)
def test_a_spoiled_cell_is_named(data, message):
    assert message in read(data, COLUMNS).messages()[0]


def test_a_guess_is_never_silent():
    assert "Windows-1252" in read(CLEAN.encode("cp1252"), COLUMNS).notes[0]
    assert "leading zero" in read(workbook(HEADER, [123, "x"]), COLUMNS).notes[0]
    assert "“Nmae”" in read(b"Account,Name,Nmae\nA,B,C", COLUMNS).notes[0]


REFUSED = {
    "empty": (lambda: b"", "columns Account, Name"),
    "a column short": (lambda: b"Account,Nmae\nA,B", "column Name"),
    "twice": (lambda: b"Account,Symbol,Name\nA,B,C", "two columns for Account"),
    "template": (lambda: blank_workbook(COLUMNS), "no rows below"),
    "mixed": (lambda: "Account,Name\nA,Zoë\n".encode() + b"B,\xe9", "Line 3 is not UTF-8"),
    "xls": (lambda: b"\xd0\xcf\x11\xe0" + bytes(100), ".xls"),
    "picture": (lambda: b"\x89PNG\r\n\x1a\n\0\0", "not a workbook"),
    "other zip": (lambda: archive(a="b"), "not an .xlsx"),
    "cut short": (lambda: workbook(HEADER)[:-200], "damaged"),
    "large": (lambda: bytes(10 * 2**20 + 1), "10 MB"),
    "long": (lambda: b"Account,Name\n" + b"A,B\n" * 100_001, "100,000 rows"),
    "long sheet": (
        lambda: archive(**{"xl/worksheets/a.xml": "<row><v>1</v></row>" * 200_000}),
        "100,000 rows",
    ),
    "bomb": (lambda: archive(a=bytes(65 * 2**20)), "unpacks"),
}


@pytest.mark.parametrize(("make", "message"), REFUSED.values(), ids=REFUSED)
@pytest.mark.slow
def test_an_unusable_file_is_refused_with_its_cause(make, message):
    with pytest.raises(Unreadable, match=message):
        read(make(), COLUMNS)


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\tx", "\rx", " =1", "\uff1d1"])
def test_exported_text_never_starts_a_formula(text):
    assert export.cell(text) == f"'{text}"
