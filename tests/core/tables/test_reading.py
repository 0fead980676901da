"""Reading and writing CSV and Excel files."""

import datetime
import io
import struct
import subprocess
import sys

import openpyxl
import pytest

from core.tables import export
from core.tables.reading import Unreadable
from core.tables.table import Column, blank_workbook, read
from tests.spreadsheets import Sheet, as_ods, as_xls, as_xlsx, rewritten, zipped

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
    return zipped(members)


SAME = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "padded": CLEAN.encode() + b" " * 1_100_000,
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
    "two stray quotes": (b'Account,Name\nA,"Smith\nB,Jones"\nC,Brown', "Row 2, Name: It runs on"),
    "in an unused column": (b'Account|Name|X\nA|a|"x\nB|b|y"\nC|c|z', "Row 2, column C: It runs on"),
    "open quote": (b'Account,Name\nA,"Smith\nB,Jones\nC,Brown', "Row 2, Name: It runs on"),
}


@pytest.mark.parametrize(("data", "message"), FAULTS.values(), ids=FAULTS)
def test_a_spoiled_cell_is_named(data, message):
    assert message in read(data, COLUMNS).messages()[0]


def test_a_guess_is_never_silent():
    assert "Windows-1252" in read(CLEAN.encode("cp1252"), COLUMNS).notes[0]
    assert "leading zero" in read(workbook(HEADER, [123, "x"]), COLUMNS).notes[0]
    assert "“Nmae”" in read(b"Account,Name,Nmae\nA,B,C", COLUMNS).notes[0]


@pytest.mark.parametrize("name", ["SOCIÉTÉ\u00a0GÉNÉRALE", "CAFÉ\u00a0NOIR", "CAFÉ” Ltd", "« Café\u00a0»"])
def test_windows_1252_that_is_valid_utf_8_by_chance(name):
    (row,) = read(f"Account,Name\nA,{name}".encode("cp1252"), COLUMNS).rows
    assert row.values["Name"] == name.replace("\u00a0", " ")


@pytest.mark.parametrize(
    "name", ["À la Bourse", "Łódź", "Ștefan", "ABC\u0420\u043e\u0441", "abc野村", "Società", "A\u2019s"]
)
def test_utf_8_is_never_taken_for_windows_1252(name):
    assert read(f"Account,Name\nA,{name}".encode(), COLUMNS).rows[0].values["Name"] == name


def test_a_cell_may_have_several_lines_with_commas():
    table = read(b'Account,Name\nA,"Smith,\nJones, Brown"\nB,Green', COLUMNS)
    assert [(row.number, row.values["Name"]) for row in table.rows] == [
        (2, "Smith, Jones, Brown"),
        (3, "Green"),
    ]


def looped_xls():
    """A compound file whose one stream, Workbook, is in a short sector that names itself as the next."""
    header = struct.pack(
        "<8s16x5H6x9i", bytes.fromhex("d0cf11e0a1b11ae1"), 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, 2, 1, -2, 0
    )

    def entry(name, kind, child, first_sector):
        fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, first_sector, 64
        return struct.pack("<64sHBB3i36x2i4x", *fields)

    def numbers(*first, count=128):
        return struct.pack(f"<{count}i", *first, *[-1] * (count - len(first)))

    directory = (entry("Root Entry", 5, 1, 3) + entry("Workbook", 2, -1, 0)).ljust(512, b"\0")
    return header + numbers(0, count=109) + numbers(-3, -2, -2, -2) + directory + numbers(0) + bytes(512)


def test_a_looped_xls_is_refused_before_it_is_followed():
    with pytest.raises(Unreadable, match="damaged") as refusal:
        read(looped_xls(), COLUMNS)
    assert "loop" in str(refusal.value.__cause__)


def test_quotation_marks_around_a_first_word_are_kept():
    assert read(b'Account|Name\nA|"Bud" Smith', COLUMNS).rows[0].values["Name"] == '"Bud" Smith'


def one_row_with(cells):
    return rewritten(as_xlsx(Sheet([HEADER])), (b"</sheetData>", b"<row>%b</row></sheetData>" % cells))


def repeated_rows(text):
    data = as_ods(Sheet([HEADER, [text, "B"]], hidden_rows=(2,)))
    return rewritten(data, (b'table:visibility="collapse"', b'table:number-rows-repeated="999999999"'))


REFUSED = {
    "empty": (lambda: b"\r\n", "The file is empty"),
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
    "JSON": (lambda: b'{"0":{"ticker":"T0"},' + b'"1":2,' * 200 + b'"2":3}', "This is JSON"),
    "JSON list": (lambda: b'[\n  {"Account": "A"}\n]', "This is JSON"),
    "web page": (lambda: b"<html><table><tr><th>Account</th><th>Name</th></tr></table></html>", "web page"),
    "XML": (lambda: b'<?xml version="1.0"?><accounts/>', "This is XML"),
    "PDF": (lambda: b"%PDF-1.7", "This is a PDF"),
    "Word": (lambda: zipped({"word/document.xml": ""}), "a Word document"),
    "binary workbook": (lambda: zipped({"xl/workbook.bin": ""}), ".xlsb"),
    "password": (lambda: b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
    "xls cut short": (lambda: as_xls(Sheet([HEADER, ["A", "B"]]))[:2000], "damaged"),
    "wide": (lambda: workbook(HEADER, ["A", "B", *[None] * 98, "x"]), "Row 2 has more than 100 columns"),
    "long cell": (lambda: b"Account,Name\nA," + b"x" * 200_000, "A cell holds more than"),
    "long row": (lambda: b"Account,Name\nA" + b"," * 9_000_000, "Row 2 is longer than"),
    "entity": (lambda: rewritten(workbook(HEADER), (b"<worksheet", b"<!DOCTYPE w []><worksheet")), "damaged"),
    "many elements": (lambda: one_row_with(b"<c/>" * 600_000), "too much besides its values"),
    "deep elements": (lambda: one_row_with(b"<c>" * 200 + b"</c>" * 200), "too much besides its values"),
    "many headers": (lambda: b"Account,Name\nName,Account\n" * 3000, "too many headers"),
    "sparse xls": (lambda: as_xls(Sheet([HEADER, *[[None] * 255 + [1]] * 30_000])), "too much besides"),
    "repeated rows": (lambda: repeated_rows("A"), "100,000 rows"),
    "repeated text": (lambda: repeated_rows("A" * 100_000), "holds more than 64 MB"),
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


UNDER_A_CAP = """
import pathlib, resource, sys, django
django.setup()
from core.tables.reading import Unreadable
from core.tables.table import Column, read
resource.setrlimit(resource.RLIMIT_DATA, (400 << 20, 400 << 20))
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        read(path.read_bytes(), [Column("Account", ""), Column("Name", "")])
    except Unreadable as refusal:
        print(f"{path.name}: {refusal}")
"""


@pytest.mark.slow
def test_files_past_a_limit_are_refused_for_it_within_400_mb(tmp_path):
    names = ["long", "long sheet", "long row", "many elements", "repeated rows", "repeated text", "bomb"]
    for name in names:
        (tmp_path / name).write_bytes(REFUSED[name][0]())
    said = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP, tmp_path], text=True)
    refusals = dict(line.split(": ", 1) for line in said.splitlines())
    assert [name for name in names if REFUSED[name][1] not in refusals[name]] == []
