"""A text file's bytes as text."""

import codecs
import re

from core.tables.cells import Unreadable

NOT_TEXT = "This is not a workbook, or text that we can read. Save it as .xlsx or CSV UTF-8."
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
# Windows-1252 that is valid UTF-8 by chance: a word's last letter has an accent, and punctuation follows,
# as when a no-break space follows SOCIÉTÉ. As UTF-8 it would be a letter of another script inside that word.
_PUNCTUATION = rb"[\x85\x92\x94\x96\x97\x99\xa0\xae\xbb]"
_BY_CHANCE = re.compile(
    rb"(?<=[A-Z])[\xc7\xc9-\xdf]%b|(?<=[a-z])(?:\xdf|[\xe7-\xee]%b)%b" % ((_PUNCTUATION,) * 3)
)


def decode(data: bytes) -> tuple[str, str]:
    """The text, and a note for the preview if its encoding is a guess."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:4]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    note = ""
    if encoding is None and not data.isascii() and not _has_utf_8(data):
        text = data.decode("cp1252", errors="replace")
        note = "The file is not Unicode, so it was read as Windows-1252. Check any accented letters."
    else:
        text = _strictly(data, encoding)
    if "\0" in text or (note and "\ufffd" in text):
        raise Unreadable(NOT_TEXT)
    return text.rstrip("\x1a"), note


def _has_utf_8(data: bytes) -> bool:
    """Whether any of it is UTF-8, which Windows-1252 would garble."""
    return not _BY_CHANCE.sub(b" ", data).decode(errors="ignore").isascii()


def _strictly(data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            name = encoding[:6].rstrip("-").upper()
            raise Unreadable(f"The file is damaged {name} text. Save it again.") from error
        line = data.count(b"\n", 0, error.start) + 1
        raise Unreadable(f"Line {line} is not UTF-8, though other text is. Save it as CSV UTF-8.") from error
