"""The zip archive and the XML that .xlsx and .ods workbooks are made of, read within bounds."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from core import limits
from core.tables.cells import MAX_TITLE_ROWS, MAX_UNPACKED_BYTES, TOO_MANY_ROWS, Unreadable

MAX_MEMBERS = 5_000
CHUNK_BYTES = 65_536
# In memory at once. A workbook's styles come nearest.
MAX_ELEMENTS = 500_000
# In one document. The largest sheet that we take, as Excel writes it, has four million.
MAX_STREAMED_ELEMENTS = 5_000_000
DAMAGED = "This is not an .xlsx or .ods workbook, or it is damaged. Save it as .xlsx or CSV."
TOO_INTRICATE = "The workbook holds too much besides its values. Copy them into a new one, or save it as CSV."


class _Archive(zipfile.ZipFile):
    """Bounds all that is read, since many sheets could name one large part."""

    _bytes_read = 0

    def read(self, name: str | zipfile.ZipInfo, pwd: bytes | None = None) -> bytes:
        content = super().read(name, pwd)
        self._bytes_read += len(content)
        if self._bytes_read > 2 * MAX_UNPACKED_BYTES:  # a sheet is read once to count its rows
            raise Unreadable(TOO_INTRICATE)
        return content


def refuse_if_long(xml: bytes, value: re.Pattern[bytes]) -> None:
    """Counts a sheet's rows in which `value` is found, which is many times quicker than reading them."""
    at = count = 0
    while at >= 0 and (found := value.search(xml, at)):
        at, count = xml.find(b"row>", found.end()), count + 1
        if count > limits.MAX_TABLE_ROWS + 2 * MAX_TITLE_ROWS:
            raise Unreadable(TOO_MANY_ROWS)


def opened(data: bytes) -> zipfile.ZipFile:
    """Refuses an oversized workbook before any XML is parsed. No member unpacks to more than it declares."""
    if data.count(b"PK\x01\x02") > MAX_MEMBERS:
        raise Unreadable(TOO_INTRICATE)
    archive = _Archive(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise Unreadable(
            f"The workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB. Save the sheet as CSV."
        )
    return archive


@lru_cache(maxsize=512)
def local(name: str) -> str:
    """A name without its namespace, which is all that differs between strict and ordinary .xlsx."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def _ended(xml: bytes) -> Iterator[Element]:
    """Each element as it ends."""
    # An entity could unfold to any size, and no spreadsheet program declares one.
    if b"<!DOCTYPE" in xml or b"\0" in xml[:4]:
        raise Unreadable(DAMAGED)
    parser: Any = XMLPullParser(["start", "end"])
    depth = 0
    for start in range(0, len(xml), CHUNK_BYTES):
        parser.feed(xml[start : start + CHUNK_BYTES])
        for event, element in parser.read_events():
            if event == "end":
                depth -= 1
                yield element
            elif (depth := depth + 1) > 100:
                raise Unreadable(TOO_INTRICATE)
    parser.close()


def tree(xml: bytes) -> Element:
    """A small document, whole."""
    if xml.count(b"<") > 2 * MAX_ELEMENTS:
        raise Unreadable(TOO_INTRICATE)
    *_, root = _ended(xml)
    return root


def streamed(xml: bytes, *names: str) -> Iterator[Element]:
    """A large document's elements with these names. Each is emptied once the next is asked for."""
    if xml.count(b"<") - xml.count(b"</") > MAX_STREAMED_ELEMENTS:
        raise Unreadable(TOO_INTRICATE)
    held = 0
    for element in _ended(xml):
        if local(element.tag) in names:
            yield element
            element.clear()
            held = 0
        elif (held := held + 1) > MAX_ELEMENTS:
            raise Unreadable(TOO_INTRICATE)


def opening(name: str) -> re.Pattern[bytes]:
    """Finds the start of an element, with any prefix, without parsing."""
    return re.compile(rb"<((?:\w{1,20}:)?%b)(?=[\s/>])" % name.encode())
