"""Workbooks of Excel 97 to 2003, through xlrd. The format holds at most 65,536 rows."""

import io
import struct
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from msgspec.structs import replace

from core.tables import cells
from core.tables.cells import Cell, Line, Sheet, Unreadable
from core.tables.formats import looks
from core.tables.formats.archive import TOO_INTRICATE
from core.tables.formats.looks import Look, Run

TWIPS_PER_POINT = 20
WIDTH_UNITS_PER_CHARACTER = 256
MAX_PADDED_CELLS = 7_000_000
# The kinds of record that start with a cell's row and column.
_CELL_RECORDS = {0x6, 0xBD, 0xBE, 0xD6, 0xFD, 0x201, 0x203, 0x204, 0x205, 0x206, 0x27E, 0x406}
_WHITE = (255, 255, 255)
_EMPTY = (0, 6)  # xlrd.XL_CELL_EMPTY and XL_CELL_BLANK
_PASSWORD = "The workbook has a password. Save it with none."
_RULES_UNSEEN = (
    "In an .xls workbook we cannot see text boxes, or text that a conditional format strikes through. "
    "If it has any, save it as .xlsx."
)


def sheets(data: bytes) -> list[Sheet]:
    import xlrd  # here, since few processes need it

    if "EncryptedPackage".encode("utf-16-le") in data:
        raise Unreadable(_PASSWORD)
    _refuse_if_looped(data)
    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise Unreadable(_PASSWORD) from error
        raise
    _refuse_if_sparse(book)
    styles = [_look(book, style) for style in book.xf_list]
    found = []
    # xlrd tells whether a sheet is hidden only by this list, short of loading the sheet.
    for index, (name, visibility) in enumerate(zip(book.sheet_names(), book._sheet_visibility, strict=True)):
        notes = [_RULES_UNSEEN]
        found.append(Sheet(name, _lines(book, index, styles, notes), bool(visibility), notes))
    return found


def _refuse_if_looped(data: bytes) -> None:
    """A small workbook is a chain of short sectors, and xlrd would follow a looped one for ever."""
    from xlrd.compdoc import CompDoc

    document = CompDoc(data, logfile=io.StringIO())
    books = (each for each in document.dirlist if each.name.lower() in ("workbook", "book"))
    seen = set()
    for entry in books:
        sector = entry.first_SID if entry.tot_size < document.min_size_std_stream else -1
        while sector >= 0:
            if sector in seen:
                raise ValueError("The chain of sectors is a loop.")
            seen.add(sector)
            sector = document.SSAT[sector]


def _refuse_if_sparse(book: Any) -> None:
    """xlrd pads each row out to its last cell, so a few cells far to the right can fill memory."""
    stream, at, padded, last = book.mem, book.base, 0, (-1, 0)
    while at + 8 <= min(book.base + book.stream_len, len(stream)):
        kind, length, row, place = struct.unpack_from("<4H", stream, at)
        if kind in _CELL_RECORDS:
            padded += max(place - last[1], 0) if row == last[0] else place
            last = row, place
        at += 4 + length
    if padded > MAX_PADDED_CELLS or len(set(book._sh_abs_posn)) < book.nsheets:
        raise Unreadable(TOO_INTRICATE)


def _look(book: Any, style: Any) -> Look:
    font, fill = book.font_list[style.font_index], style.background
    ink = book.colour_map.get(font.colour_index)
    paper = book.colour_map.get(fill.pattern_colour_index) if fill.fill_pattern else _WHITE
    number_format = book.format_map[style.format_key].format_str or "yyyy"  # only regional dates have none
    return Look(number_format, bool(font.struck_out), ink is not None and ink == paper)


def _lines(book: Any, index: int, styles: list[Look], notes: list[str]) -> Iterator[Line]:
    sheet = book.sheet_by_index(index)
    book.unload_sheet(index)  # so that it is freed with this generator
    notes += looks.comments_note(
        [(row + 1, place, note.text) for (row, place), note in sheet.cell_note_map.items()]
    )
    spans = {(top, left): (bottom - top, right - left) for top, bottom, left, right in sheet.merged_cells}
    narrowest = looks.MIN_COLUMN_WIDTH * WIDTH_UNITS_PER_CHARACTER
    hidden_places = {
        place for place, info in sheet.colinfo_map.items() if info.hidden or info.width < narrowest
    }
    for row in range(sheet.nrows):
        info, found = sheet.rowinfo_map.get(row), {}
        is_hidden = info and (info.hidden or info.height < looks.MIN_ROW_HEIGHT * TWIPS_PER_POINT)
        for place, kind in enumerate(sheet.row_types(row)):
            if kind in _EMPTY:
                continue
            cell = _cell(sheet, row, place, styles[sheet.cell_xf_index(row, place)])
            if is_hidden or place in hidden_places:
                cell = replace(cell, hidden="row" if is_hidden else "column")
            if cell.text or cell.is_unsaved:
                found[place] = replace(cell, span=spans.get((row, place), (1, 1)))
        if found and max(found) >= cells.MAX_COLUMNS:
            raise cells.too_wide(row + 1)
        if found:
            yield Line(row + 1, found)


def _cell(sheet: Any, row: int, place: int, look: Look) -> Cell:
    import xlrd

    kind, value = sheet.cell_type(row, place), sheet.cell_value(row, place)
    if kind == xlrd.XL_CELL_BOOLEAN:
        return looks.dressed(Cell("TRUE" if value else "FALSE"), look)
    if kind == xlrd.XL_CELL_ERROR:
        return looks.dressed(looks.error_cell(xlrd.error_text_from_code.get(value, "#N/A")), look)
    if kind != xlrd.XL_CELL_TEXT:
        return looks.number_cell(value, look, looks.MAC_EPOCH if sheet.book.datemode else looks.EPOCH)
    if not value:  # a formula: the format does not tell an empty result from none
        return looks.UNSAVED
    changes = sheet.rich_text_runlist_map.get((row, place), [])
    starts = [
        (0, None),
        *((at, bool(sheet.book.font_list[font].struck_out)) for at, font in changes),
        (None, None),
    ]
    return looks.text_cell(
        [Run(value[start:end], struck) for (start, struck), (end, _) in pairwise(starts)], look
    )
