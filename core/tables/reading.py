"""A file as sheets of cells, before anything is known of its columns."""

from collections.abc import Iterator
from contextlib import contextmanager

from msgspec.structs import replace

from core import limits
from core.tables.cells import (
    MAX_COLUMNS,
    MAX_SHEETS,
    MAX_SHEETS_WITH_HIDDEN,
    MAX_UNPACKED_BYTES,
    Cell,
    Line,
    Sheet,
    Unreadable,
    quoted,
)
from core.tables.formats import archive, ods, text, xls, xlsx

__all__ = ["Unreadable", "sheets"]

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_OLD_AND_DAMAGED = "This is not an .xls workbook, or it is damaged. Save it as .xlsx or CSV."
_BY_START = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a compressed file (gzip)",
    b"7z\xbc\xaf": "an archive (7z)",
    b"Rar!\x1a": "an archive (RAR)",
}
_BY_MEMBER = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}


def sheets(data: bytes) -> list[Sheet]:
    """The ways in which a file might be read. Raises Unreadable, now or as the lines are read."""
    if len(data) > limits.MAX_FILE_BYTES:
        raise Unreadable(
            f"The file is larger than {limits.MAX_FILE_SIZE_TEXT}. Split it, and load each part."
        )
    if kind := next((kind for start, kind in _BY_START.items() if data.startswith(start)), None):
        raise _not_a_workbook(kind)
    if not data.startswith((_ZIP, _OLE)):
        return text.sheets(data)
    with _if_damaged(archive.DAMAGED if data.startswith(_ZIP) else _OLD_AND_DAMAGED):
        found = _zipped_sheets(data) if data.startswith(_ZIP) else xls.sheets(data)
    if sum(not sheet.is_hidden for sheet in found) > MAX_SHEETS or len(found) > MAX_SHEETS_WITH_HIDDEN:
        raise Unreadable(
            f"The workbook has more than {MAX_SHEETS} sheets. Copy the one to load into a new one."
        )
    for sheet in found:
        sheet.lines = _bounded(sheet.name, _with_merged_cells(sheet.lines))
    return found


def _not_a_workbook(kind: str) -> Unreadable:
    return Unreadable(f"This is {kind}, not a workbook that we read. Save its table as .xlsx or CSV.")


def _zipped_sheets(data: bytes) -> list[Sheet]:
    package = archive.opened(data)
    names = package.namelist()
    if kind := next((kind for member, kind in _BY_MEMBER.items() if member in names), None):
        raise _not_a_workbook(kind)
    if "mimetype" in names:
        if not package.read("mimetype").startswith(ods.MEDIA_TYPE):
            raise _not_a_workbook("another kind of OpenDocument file")
        return ods.sheets(package)
    xlsx.refuse_if_long(package)
    if names and "_rels/.rels" not in names:
        raise Unreadable(
            f"This is a zip archive that holds {quoted(names[0])}, not an .xlsx workbook. Unpack it first."
        )
    return xlsx.sheets(package)


@contextmanager
def _if_damaged(refusal: str) -> Iterator[None]:
    try:
        yield
    except Unreadable:
        raise
    except Exception as error:  # the parsers let through whatever a damaged file happens to cause
        raise Unreadable(refusal) from error


def _bounded(name: str, lines: Iterator[Line]) -> Iterator[Line]:
    """A workbook can store a text once and show it in every cell, so its size does not bound its text."""
    length = 0
    with _if_damaged(f"The sheet {quoted(name)} is damaged. Save the workbook again."):
        for line in lines:
            length += sum([len(cell.text) + 16 for cell in line.cells.values()])
            if length > MAX_UNPACKED_BYTES:
                raise Unreadable(
                    f"The sheet {quoted(name)} holds more than {MAX_UNPACKED_BYTES >> 20} MB. Split it."
                )
            yield line


def _with_merged_cells(lines: Iterator[Line]) -> Iterator[Line]:
    """Gives a merged cell's value to each of its rows that holds anything else."""
    reaching: dict[int, tuple[int, Cell]] = {}  # by place: the last row of a merged cell, and the cell
    for line in lines:
        if reaching:
            reaching = {place: merged for place, merged in reaching.items() if merged[0] >= line.number}
            is_row_hidden = any(cell.hidden == "row" for cell in line.cells.values())
        for place, (_, cell) in reaching.items():
            covered = line.cells.get(place, cell)
            if covered.text != cell.text:
                line.cells[place] = replace(covered, hidden=covered.hidden or "cell")
            elif cell.hidden == "row" and not is_row_hidden:  # it shows in whichever of its rows do
                line.cells[place] = replace(cell, hidden="", span=(1, cell.span[1]))
            else:
                line.cells[place] = replace(cell, span=(1, cell.span[1]))
        for place, cell in list(line.cells.items()):
            if cell.span != (1, 1):
                reaching.setdefault(place, (line.number + cell.span[0] - 1, cell))
        _hide_covered(line, reaching)
        yield line


def _hide_covered(line: Line, reaching: dict[int, tuple[int, Cell]]) -> None:
    """A cell keeps its value when a merged cell to its left covers it, but nobody sees that."""
    for start, (_, cell) in reaching.items():
        for place in line.cells.keys() & range(start + 1, min(start + cell.span[1], MAX_COLUMNS)):
            if line.cells[place].text == cell.text:
                del line.cells[place]
            else:
                line.cells[place] = replace(line.cells[place], hidden="cell")
