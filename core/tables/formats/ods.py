"""OpenDocument workbooks, as LibreOffice saves them. The rows are streamed."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from core.tables import cells
from core.tables.cells import Cell, Line, Sheet, Unreadable
from core.tables.formats import archive, looks
from core.tables.formats.archive import attributes, local
from core.tables.formats.looks import Run
from core.tables.formats.ods_styles import Styles

MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_ROOT, _BODY, _TABLE = (archive.opening(name) for name in ("document-content", "body", "table"))
_VALUE = re.compile(b":value-type=")
_NUMBERS = ("float", "percentage", "currency")


def sheets(package: zipfile.ZipFile) -> list[Sheet]:
    """All sheets are in one document. It is cut into a document for each, so that each can be read alone."""
    if "encrypted-package" in package.NameToInfo or b"encryption-data" in package.read(
        "META-INF/manifest.xml"
    ):
        raise Unreadable("The workbook has a password. Save it with none.")
    xml = package.read("content.xml")
    root, body = _ROOT.search(xml), _BODY.search(xml)
    if not root or not body:
        raise Unreadable(archive.DAMAGED)
    start, end = xml[: xml.index(b">", root.end()) + 1], b"</%b>" % root[1]
    named = [package.read("styles.xml")] if "styles.xml" in package.NameToInfo else []
    styles = Styles([archive.tree(each) for each in (*named, xml[: body.start()] + end)])
    found, at = list[Sheet](), body.end()
    while (table := _TABLE.search(xml, at)) and len(found) <= cells.MAX_SHEETS_WITH_HIDDEN:
        at = table.end()
        tag = re.compile(rb"""(?:[^>"']|"[^"]*"|'[^']*'){0,5000}>""").match(xml, table.start())
        if not tag or tag[0].endswith(b"/>"):
            continue
        closing = b"</%b>" % table[1]
        about = attributes(archive.tree(start + tag[0] + closing + end)[0])
        at = xml.index(closing, at) + len(closing)
        rows = memoryview(xml)[table.start() : at]
        notes: list[str] = []
        lines = _Reader(styles, notes).lines([start, rows, end])
        found.append(
            Sheet(about.get("name", "Sheet"), lines, styles.hides_sheet(about.get("style-name")), notes)
        )
    return found


class _Reader:
    """Reads one sheet."""

    def __init__(self, styles: Styles, notes: list[str]) -> None:
        self._styles, self._notes = styles, notes
        # For each column: whether it is hidden, and the style of its cells that name none.
        self._columns: list[tuple[bool, str | None]] = []
        self._comments: list[tuple[int, int, str]] = []
        self._has_striking_rule = False

    def lines(self, pieces: list[bytes | memoryview]) -> Iterator[Line]:
        xml, number, boxes = b"".join(pieces), 1, ""
        archive.refuse_if_long(xml, _VALUE)
        for element in archive.streamed(
            xml, "table-row", "table-column", "text-box", "custom-shape", "condition"
        ):
            about, name = attributes(element), local(element.tag)
            if name == "table-row":
                repeats = int(about.get("number-rows-repeated", 1))
                if found := self._cells_of(number, element, about):
                    yield from (Line(each, dict(found)) for each in range(number, number + repeats))
                number += max(repeats, 1)
                if number > 16 * cells.EXCEL_ROWS + 1:
                    raise Unreadable(cells.TOO_MANY_ROWS)
            elif name == "table-column":
                repeats = min(
                    int(about.get("number-columns-repeated", 1)), cells.MAX_COLUMNS - len(self._columns)
                )
                self._columns += [(self._styles.hides(about), about.get("default-cell-style-name"))] * repeats
            elif name == "condition":
                self._has_striking_rule |= self._styles.look(about.get("apply-style-name")).is_struck
            else:
                boxes = boxes or " ".join(element.itertext())
        self._notes += [looks.STRUCK_BY_RULE] * self._has_striking_rule
        self._notes += looks.comments_note(self._comments) + looks.text_box_note(boxes)

    def _cells_of(self, number: int, row: Element, about_row: dict[str, str]) -> dict[int, Cell]:
        found, start, is_row_hidden = {}, 0, self._styles.hides(about_row)
        for element in row:
            about = attributes(element)
            places = range(start, start + max(int(about.get("number-columns-repeated", 1)), 1))
            start = places.stop
            if not len(element) and not about.keys() & {"value-type", "formula"}:
                continue
            for comment in element.iterfind("{*}annotation"):
                text = " ".join("".join(each.itertext()) for each in comment.iterfind("{*}p"))
                self._comments.append((number, places.start, text[:200]))
            for place in places:
                is_hidden, style = self._columns[place] if place < len(self._columns) else (False, None)
                cell = self._cell(element, about, about_row.get("default-cell-style-name", style))
                if not cell.text and not cell.is_unsaved:
                    break
                if place >= cells.MAX_COLUMNS:
                    raise cells.too_wide(number)
                if is_row_hidden or is_hidden:
                    cell = replace(cell, hidden="row" if is_row_hidden else "column")
                span = int(about.get("number-rows-spanned", 1)), int(about.get("number-columns-spanned", 1))
                found[place] = cell if span == (1, 1) else replace(cell, span=span)
        return found

    def _cell(self, element: Element, about: dict[str, str], default_style: str | None) -> Cell:
        look = self._styles.look(about.get("style-name", default_style))
        kind, paragraphs = about.get("value-type", ""), [each for each in element if local(each.tag) == "p"]
        if "formula" in about and not kind and not paragraphs:
            return looks.UNSAVED
        runs = [run for each in paragraphs for run in (*self._runs(each, None), Run(" "))]
        shown = looks.text_cell(runs or [Run(about.get("string-value", ""))], look)
        if kind in _NUMBERS:
            return looks.number_cell(
                float(about["value"]), look._replace(number_format=_format_of(about, shown, bool(paragraphs)))
            )
        if kind in ("date", "time"):
            text = about.get("date-value", shown.text).removesuffix("T00:00:00")
            return replace(shown, text=text, fault=cells.MADE_A_DATE)
        if kind == "boolean":
            return looks.dressed(Cell(about["boolean-value"].upper()), look)
        if not shown.text and about.get("string-value"):  # its format shows nothing
            return Cell(cells.tidy(about["string-value"]), hidden="cell")
        return replace(shown, fault=looks.error_cell(shown.text).fault) if kind == "error" else shown

    def _runs(self, element: Element, is_struck: bool | None) -> Iterator[Run]:
        if local(element.tag) in ("s", "tab", "line-break"):
            yield Run(" ")
        elif local(element.tag) == "span":
            own = self._styles.strikes(attributes(element).get("style-name"))
            is_struck = is_struck if own is None else own
        yield Run(element.text or "", is_struck)
        for child in element:
            yield from self._runs(child, is_struck)
            yield Run(child.tail or "", is_struck)


def _format_of(about: dict[str, str], shown: Cell, is_shown: bool) -> str:
    """The Excel format that does to a number what was done to this one. The file holds it as it is shown."""
    if is_shown and not shown.text:
        return ";;;"
    if re.fullmatch("0[0-9]+", shown.text):
        return "0" * len(shown.text)
    if re.search("[0-9]E[+-]", shown.text):
        return "0E+0"
    return (
        "0%"
        if re.search(r"[^\W\d]|[%/]|\d-\d", shown.text) or about["value-type"] == "percentage"
        else "General"
    )
