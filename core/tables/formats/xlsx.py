"""Excel workbooks in Office Open XML, strict or transitional. The rows are streamed."""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from msgspec.structs import replace

from core import quotas
from core.tables import cells
from core.tables.cells import Cell, Line, Sheet, Unreadable
from core.tables.formats import archive, looks, xlsx_styles
from core.tables.formats.archive import local
from core.tables.formats.looks import Look, Run
from core.tables.formats.xlsx_styles import is_on

MAX_SHARED_STRINGS = 2_000_000
MAX_MERGED_CELLS = 200_000
_PLAIN = Look()
_SHEET_DATA = archive.opening("sheetData")
_VALUE = re.compile(rb"<(?:\w{1,20}:)?(?:v|is)>")


def refuse_if_long(package: zipfile.ZipFile) -> None:
    for name in package.namelist():
        if name.startswith("xl/worksheets/") and name.endswith(".xml"):
            archive.refuse_if_long(package.read(name), _VALUE)


def sheets(package: zipfile.ZipFile) -> list[Sheet]:
    book = _Book(package)
    found = []
    for listed in book.root.iterfind("{*}sheets/{*}sheet"):
        kind, path = book.parts[archive.attributes(listed)["id"]]
        if kind == "worksheet":
            notes: list[str] = []
            is_hidden = listed.get("state", "visible") != "visible"
            found.append(Sheet(listed.attrib["name"], _lines(book, path, notes), is_hidden, notes))
    return found


class _Part(NamedTuple):
    kind: str
    path: str


def _parts_of(package: zipfile.ZipFile, path: str) -> dict[str, _Part]:
    """The parts that one part refers to, by the ids that it knows them by."""
    folder, name = posixpath.split(path)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    return {
        each.attrib["Id"]: _Part(
            posixpath.basename(each.attrib["Type"]),
            posixpath.normpath(posixpath.join("/", folder, each.attrib["Target"])).lstrip("/"),
        )
        for each in (archive.tree(package.read(listing)) if listing in package.NameToInfo else ())
    }


class _Book:
    """What the sheets share."""

    def __init__(self, package: zipfile.ZipFile) -> None:
        self.package = package
        path = dict(_parts_of(package, "").values())["officeDocument"]
        self.root = archive.tree(package.read(path))
        self.parts = _parts_of(package, path)
        self._paths = {kind: path for kind, path in self.parts.values() if path in package.NameToInfo}
        path = self._paths.get("styles", "")
        styles = archive.tree(package.read(path)) if path else Element("styleSheet")
        self.looks, self.striking_rules = xlsx_styles.looks(styles), xlsx_styles.striking_rules(styles)
        is_mac = any(is_on(each.get("date1904")) for each in self.root.iterfind("{*}workbookPr"))
        self.epoch = looks.MAC_EPOCH if is_mac else looks.EPOCH
        # A program that cannot calculate asks for that at the next opening, and writes 0 as each result.
        self.is_uncalculated = any(
            is_on(each.get("fullCalcOnLoad")) for each in self.root.iterfind("{*}calcPr")
        )

    @cached_property
    def strings(self) -> list[str | list[Run]]:
        xml = self.package.read(self._paths["sharedStrings"])
        strings = []
        for item in quotas.paced(archive.streamed(xml, "si")):
            strings.append(xlsx_styles.string_of(item))
            if len(strings) > MAX_SHARED_STRINGS:
                raise Unreadable(archive.TOO_INTRICATE)
        return strings


@dataclass
class _Frame:
    """What a sheet says outside its rows."""

    hidden_places: set[int] = field(default_factory=set)
    spans: dict[int, dict[int, tuple[int, int]]] = field(default_factory=dict)  # by row number and place
    rules: set[str] = field(default_factory=set)


def _frame_of(xml: bytes) -> _Frame:
    """Merged cells are listed after the rows, so the sheet is first parsed with its rows cut out."""
    if (start := _SHEET_DATA.search(xml)) and (end := xml.rfind(b"</%b>" % start[1])) > 0:
        xml = xml[: xml.index(b">", start.end()) + 1] + xml[end:]
    if xml.count(b"mergeCell ") > MAX_MERGED_CELLS:
        raise Unreadable(archive.TOO_INTRICATE)
    frame = _Frame()
    for element in archive.streamed(xml, "col", "mergeCell", "cfRule"):
        if local(element.tag) == "mergeCell":
            first, _, last = element.attrib["ref"].partition(":")
            (top, left), (bottom, right) = _position(first), _position(last or first)
            frame.spans.setdefault(top, {})[left] = (bottom - top + 1, right - left + 1)
        elif local(element.tag) == "cfRule":
            frame.rules.add(element.get("dxfId", ""))
        elif is_on(element.get("hidden")) or float(element.get("width", 9)) < looks.MIN_COLUMN_WIDTH:
            first_place, last_place = max(int(element.attrib["min"]), 1), int(element.attrib["max"])
            frame.hidden_places.update(range(first_place - 1, min(last_place, cells.MAX_COLUMNS)))
    return frame


def _lines(book: _Book, path: str, notes: list[str]) -> Iterator[Line]:
    xml = book.package.read(path)
    frame, number = _frame_of(xml), 0
    notes += [looks.STRUCK_BY_RULE] * bool(frame.rules & book.striking_rules) + _notes_on(book.package, path)
    for row in archive.streamed(xml, "row"):
        above, number = number, int(float(row.get("r", number + 1)))
        if not above < number <= cells.EXCEL_ROWS:
            raise Unreadable(archive.DAMAGED)
        found = _cells_of(book, row)
        if not found:
            continue
        if max(found) >= cells.MAX_COLUMNS:
            raise cells.too_wide(number)
        for place in frame.hidden_places & found.keys():
            found[place] = replace(found[place], hidden="column")
        if is_on(row.get("hidden")) or float(row.get("ht", 15)) < looks.MIN_ROW_HEIGHT:
            found = {place: replace(cell, hidden="row") for place, cell in found.items()}
        for place, span in frame.spans.get(number, {}).items():
            if place in found:
                found[place] = replace(found[place], span=span)
        yield Line(number, found)


def _cells_of(book: _Book, row: Element) -> dict[int, Cell]:
    found, place = {}, -1
    for element in row:
        name = element.get("r")
        place = _place_of(name.rstrip("0123456789")) if name else place + 1
        if len(element) and ((cell := _cell(book, element)).text or cell.is_unsaved):
            found[place] = cell
    return found


def _cell(book: _Book, element: Element) -> Cell:
    kind, look = element.get("t", "n"), book.looks.get(element.get("s", "0"), _PLAIN)
    parts = {local(part.tag): part for part in element}
    value = (parts["v"].text or "") if "v" in parts else None
    if "is" in parts:
        return _text_cell(xlsx_styles.string_of(parts["is"]), look)
    if "f" in parts and (
        value is None or (not value and kind != "str") or (value == "0" and book.is_uncalculated)
    ):
        return looks.UNSAVED
    if not value:
        return Cell("")
    match kind:
        case "s":
            return _text_cell(book.strings[int(value)], look)
        case "n":
            return looks.number_cell(float(value), look, book.epoch)
        case "b":
            return looks.dressed(Cell("TRUE" if is_on(value) else "FALSE"), look)
        case "e":
            return looks.dressed(looks.error_cell(value), look)
        case "d":
            return looks.dressed(Cell(value.removesuffix("T00:00:00"), cells.MADE_A_DATE), look)
    return _text_cell(xlsx_styles.unescaped(value), look)


def _text_cell(string: str | list[Run], look: Look) -> Cell:
    if isinstance(string, str):
        return looks.dressed(Cell(cells.tidy(string)), look)
    return looks.text_cell(string, look)


@lru_cache(maxsize=1024)
def _place_of(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise Unreadable(archive.DAMAGED)
    return sum((ord(each) - ord("A") + 1) * 26**power for power, each in enumerate(reversed(letters))) - 1


def _position(name: str) -> tuple[int, int]:
    """The row number and place of a cell such as B7."""
    letters = name.rstrip("0123456789")
    return int(name[len(letters) :]), _place_of(letters)


def _notes_on(package: zipfile.ZipFile, path: str) -> list[str]:
    """Names the text that a sheet holds outside its cells."""
    notes = []
    for kind, part in dict(_parts_of(package, path).values()).items():
        if kind == "comments":
            comments = archive.streamed(package.read(part), "comment")
            notes += looks.comments_note(
                [(*_position(each.attrib["ref"]), "".join(each.itertext())[:200]) for each in comments]
            )
        elif kind == "drawing":
            texts = (each.text or "" for each in archive.streamed(package.read(part), "t"))
            notes += looks.text_box_note(" ".join(texts))
    return notes
