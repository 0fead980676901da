"""Builds one sheet in each format that we read. Nothing here shares code with the readers."""

import csv
import io
import zipfile
from dataclasses import dataclass, field
from datetime import date
from xml.sax.saxutils import escape, quoteattr

import openpyxl
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter


@dataclass(frozen=True)
class Struck:
    value: str
    # Text before it in the same cell, which is not struck.
    after: str = ""


@dataclass(frozen=True)
class White:
    value: str


@dataclass(frozen=True)
class Unsaved:
    """A formula, written by a program that cannot calculate."""

    formula: str = "1+1"


@dataclass
class Sheet:
    rows: list
    name: str = "Sheet"
    # Rows and columns count from 1.
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    merged: list = field(default_factory=list)  # each is its top, left, bottom and right
    is_hidden: bool = False

    def cells(self):
        for number, row in enumerate(self.rows, 1):
            yield from (
                (number, place, value) for place, value in enumerate(row, 1) if value not in (None, "")
            )


def grid(text, **more):
    """A sheet from rows that are parted by slashes, and cells that are parted by bars."""
    return Sheet([[cell.strip() for cell in row.split("|")] for row in text.split("/")], **more)


def as_csv(sheet):
    output, width = io.StringIO(), max(map(len, sheet.rows))
    csv.writer(output).writerows([*row, *[""] * (width - len(row))] for row in sheet.rows)
    return output.getvalue().encode()


def as_xlsx(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        page.sheet_state = "hidden" if sheet.is_hidden else "visible"
        for number, place, value in sheet.cells():
            cell = page.cell(number, place)
            match value:
                case Struck(text, ""):
                    cell.value, cell.font = text, Font(strike=True)
                case Struck(text, after):
                    cell.value = CellRichText(after, TextBlock(InlineFont(strike=True), text))
                case White(text):
                    cell.value, cell.font = text, Font(color="FFFFFFFF")
                case Unsaved(formula):
                    cell.value = f"={formula}"
                case _:
                    cell.value = value
        for number in sheet.hidden_rows:
            page.row_dimensions[number].hidden = True
        for place in sheet.hidden_columns:
            page.column_dimensions[get_column_letter(place)].hidden = True
        for top, left, bottom, right in sheet.merged:
            page.merge_cells(start_row=top, start_column=left, end_row=bottom, end_column=right)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def zipped(members):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return output.getvalue()


def rewritten(data, *pairs):
    """The archive with these bytes replaced in every member. Each must be found."""
    with zipfile.ZipFile(io.BytesIO(data)) as file:
        members = {name: file.read(name) for name in file.namelist()}
    for old, new in pairs:
        assert any(old in content for content in members.values()), old
        members = {name: content.replace(old, new) for name, content in members.items()}
    return zipped(members)


def as_strict_xlsx(*sheets):
    old, new = b"http://schemas.openxmlformats.org/", b"http://purl.oclc.org/ooxml/"
    return rewritten(
        as_xlsx(*sheets),
        (old + b"spreadsheetml/2006/main", new + b"spreadsheetml/main"),
        (old + b"officeDocument/2006/relationships", new + b"officeDocument/relationships"),
    )


def as_xls(*sheets):
    book = xlwt.Workbook()
    struck, white = xlwt.easyxf("font: struck_out on"), xlwt.easyxf("font: colour white")
    for sheet in sheets:
        page = book.add_sheet(sheet.name, cell_overwrite_ok=True)
        page.visibility = int(sheet.is_hidden)
        for top, left, bottom, right in sheet.merged:
            page.merge(top - 1, bottom - 1, left - 1, right - 1)
        for number, place, value in sheet.cells():
            match value:
                case Struck(text, ""):
                    page.write(number - 1, place - 1, text, struck)
                case Struck(text, after):
                    page.write_rich_text(number - 1, place - 1, [after, (text, struck.font)])
                case White(text):
                    page.write(number - 1, place - 1, text, white)
                case Unsaved(formula):
                    page.write(number - 1, place - 1, xlwt.Formula(formula))
                case date():
                    page.write(number - 1, place - 1, value, xlwt.easyxf(num_format_str="d-mmm"))
                case _:
                    page.write(number - 1, place - 1, value)
        for number in sheet.hidden_rows:
            page.row(number - 1).hidden = True
        for place in sheet.hidden_columns:
            page.col(place - 1).hidden = True
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


_PREFIXES = {
    "office": "office",
    "table": "table",
    "text": "text",
    "style": "style",
    "fo": "xsl-fo-compatible",
}
_ODS_STYLES = """
<style:style style:name="s"><style:text-properties style:text-line-through-style="solid"/></style:style>
<style:style style:name="struck" style:parent-style-name="s"/>
<style:style style:name="part"><style:text-properties style:text-line-through-type="single"/></style:style>
<style:style style:name="white"><style:text-properties fo:color="#ffffff"/></style:style>
<style:style style:name="hidden"><style:table-properties table:display="false"/></style:style>
"""


def _ods_cell(value, more):
    match value:
        case None | "":
            return f"<table:table-cell{more}/>"
        case Unsaved(formula):
            return f'<table:table-cell{more} table:formula="of:={formula}"/>'
        case Struck(text, ""):
            about, text = 'office:value-type="string" table:style-name="struck"', escape(text)
        case Struck(text, after):
            about = 'office:value-type="string"'
            text = f'{escape(after)}<text:span text:style-name="part">{escape(text)}</text:span>'
        case White(text):
            about, text = 'office:value-type="string" table:style-name="white"', escape(text)
        case date():
            about, text = f'office:value-type="date" office:date-value="{value}"', f"{value:%d-%b}"
        case int() | float():
            about, text = f'office:value-type="float" office:value="{value}"', value
        case _:
            about, text = 'office:value-type="string"', escape(value)
    return f"<table:table-cell{more} {about}><text:p>{text}</text:p></table:table-cell>"


def _ods_table(sheet):
    collapsed, style = ' table:visibility="collapse"', ' table:style-name="hidden"' * sheet.is_hidden
    span = ' table:number-rows-spanned="{}" table:number-columns-spanned="{}"'.format
    spans = {(top, left): span(low - top + 1, right - left + 1) for top, left, low, right in sheet.merged}
    yield f"<table:table table:name={quoteattr(sheet.name)}{style}>"
    for place in range(1, max(map(len, sheet.rows), default=0) + 1):
        yield f"<table:table-column{collapsed * (place in sheet.hidden_columns)}/>"
    for number, row in enumerate(sheet.rows, 1):
        yield f"<table:table-row{collapsed * (number in sheet.hidden_rows)}>"
        yield from (_ods_cell(value, spans.get((number, place), "")) for place, value in enumerate(row, 1))
        yield '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
    yield '<table:table-row table:number-rows-repeated="1040000"><table:table-cell/></table:table-row>'
    yield "</table:table>"


def as_ods(*sheets):
    names = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for prefix, name in _PREFIXES.items()
    )
    tables = "".join(part for sheet in sheets for part in _ods_table(sheet))
    content = (
        f"<office:document-content {names}><office:automatic-styles>{_ODS_STYLES}</office:automatic-styles>"
        f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>"
    )
    media_type = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": media_type, "content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


WORKBOOKS = {"xlsx": as_xlsx, "strict": as_strict_xlsx, "xls": as_xls, "ods": as_ods}
FORMATS = {"csv": as_csv, **WORKBOOKS}
