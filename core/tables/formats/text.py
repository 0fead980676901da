"""CSV, and text with other separators."""

import csv
import io
import re
from collections.abc import Iterator

from core.tables.cells import (
    EXCEL_ROWS,
    MAX_CELL_LENGTH,
    MAX_COLUMNS,
    RUNS_ON,
    TOO_MANY_ROWS,
    UNCLOSED,
    Cell,
    Line,
    Sheet,
    Unreadable,
    tidy,
    too_wide,
)
from core.tables.formats.encoding import decode

SEPARATORS = ",;\t|"
MAX_ROW_LENGTH = 8 * MAX_CELL_LENGTH
# What people take for a table's text, but has a structure of its own.
_OTHER_KINDS = [
    (r"""(\[\s*)*\{\s*["}]|\[\s*(\[\s*)?("[^"\n]*"\s*[,\]]|\])""", "JSON, not a table"),
    (r"<\?xml.{0,2000}urn:schemas-microsoft-com:office:spreadsheet", "an XML Spreadsheet 2003"),
    (
        r"(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|meta|table|div|style)\b|mime-version:",
        "a web page (HTML)",
    ),
    (r"<\?xml|<[\w:]+[^<>]*>\s*<", "XML, not a table"),
    (r"\{\\rtf", "a word processor's document (RTF)"),
]


def sheets(data: bytes) -> list[Sheet]:
    """The text with each separator. Which is right depends on where the header is found."""
    text, note = decode(data)
    if not text or text.isspace():
        raise Unreadable("The file is empty.")
    start = text[:4000].lstrip()
    for pattern, kind in _OTHER_KINDS:
        if re.match(pattern, start, re.IGNORECASE | re.DOTALL):
            raise Unreadable(
                f"This is {kind}, whatever its name ends in. "
                "Open it in a spreadsheet program, and save it as .xlsx or CSV."
            )
    return [Sheet("", _lines(text, separator), notes=[note] if note else []) for separator in SEPARATORS]


def _lines(text: str, separator: str) -> Iterator[Line]:
    source, width = io.StringIO(text, newline=None), 0
    for number, raw in enumerate(source, 1):
        if number > EXCEL_ROWS:
            raise Unreadable(TOO_MANY_ROWS)
        if raw.isspace():
            continue
        if len(raw) > MAX_ROW_LENGTH:
            raise Unreadable(f"Row {number} is longer than {MAX_ROW_LENGTH:,} characters.")
        fields, runs_on = raw.split(separator), False
        if '"' in raw and not _has_literal_quotes(fields, width):
            fields, runs_on = _quoted_row(number, raw, source, separator)
        cells = {place: Cell(tidied) for place, field in enumerate(fields) if (tidied := tidy(field))}
        if not cells or (number == 1 and raw.rstrip("\n").strip('"').lower()[:-1] == "sep="):
            continue
        if len(fields) > MAX_COLUMNS and max(cells) >= MAX_COLUMNS:
            raise too_wide(number)
        for place in cells if runs_on else ():
            if "\n" in fields[place]:
                cells[place] = Cell(cells[place].text, RUNS_ON)
        width = len(fields)
        yield Line(number, cells, width)


def _has_literal_quotes(fields: list[str], width_above: int) -> bool:
    """Whether its quotation marks enclose no value: they are ditto marks, or are around a first word."""
    quoted = (field.strip() for field in fields if '"' in field)
    return len(fields) == width_above and all(re.fullmatch('"|"[^"]+" [^"]+', field) for field in quoted)


def _quoted_row(number: int, first: str, source: Iterator[str], separator: str) -> tuple[list[str], bool]:
    """The values of a row that may take several lines, and whether it has swallowed other rows."""
    taken = [first]

    def lines() -> Iterator[str]:
        yield first
        length = len(first)
        for raw in source:
            taken.append(raw)
            if (length := length + len(raw)) > MAX_ROW_LENGTH:
                raise csv.Error
            yield raw

    try:
        fields = next(csv.reader(lines(), delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise Unreadable(f"Row {number} cannot be read. {UNCLOSED}") from error
    return fields, len(taken) > 1 and _has_swallowed_rows(taken, fields, separator)


def _has_swallowed_rows(taken: list[str], fields: list[str], separator: str) -> bool:
    """Tells a stray quotation mark from a cell with several lines."""
    try:
        next(
            csv.reader(
                [re.sub('" +$', '"', raw) for raw in taken],
                delimiter=separator,
                skipinitialspace=True,
                strict=True,
            )
        )
    except csv.Error:
        return True
    # Two stray marks close each other. Each line then looks like a row, with no space after a separator.
    later_lines = "".join(field.partition("\n")[2] for field in fields)
    has_bare_separator = re.search(rf"{re.escape(separator)}\S", later_lines)
    return bool(has_bare_separator) and all(raw.count(separator) == len(fields) - 1 for raw in taken)
