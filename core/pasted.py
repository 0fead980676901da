"""Lists as they are pasted from an e-mail, a document or a spreadsheet."""

import re

from core.tables.cells import INVISIBLE

# Word keeps its own bullets in Unicode's private area.
_BULLETS = "•◦▪▫■□●○‣\u2043∙·➢➤►▸→✓✔☐☑\uf0a7\uf0b7\uf0d8\uf0fc\uf076"
_QUOTES = "\"'`“”„‟«»\u2018\u2019\u201a\u2039\u203a"
_MARKER = re.compile(
    rf"^[^\S\n]{{0,40}}(?:[{_BULLETS}]|(?:[-*+>\u2013\u2014]|\(?[0-9]{{1,4}}\)|[0-9]{{1,4}}\.|[a-z][.)])(?=[^\S\n]+\S)|o(?=\t\S))",
    re.MULTILINE,
)
_IN_A_SENTENCE = re.compile(r"(?<=\s)\(?[0-9]{1,4}\)(?=\s)|(?<=\s)&(?=\s)|(?<=\w)\.\s{0,9}$")
_SEPARATORS = re.compile(rf"[\s,;|/\u3001\uff0c\uff1b{_QUOTES}{_BULLETS}]+")


def without_markers(text: str) -> str:
    """The text with no invisible marks, and no bullet or number at the start of a line."""
    # A zero-width space parts words, where the other marks may stand inside one.
    return _MARKER.sub("", INVISIBLE.sub("", re.sub("[\u200b\ufeff]", " ", text)))


def unquoted(word: str) -> str:
    return word.strip(_QUOTES)


def words(text: str) -> list[str]:
    if text.isascii() and text.isalnum():
        return [text]
    # A dash between two words stays, and is refused: it may mean a range.
    text = _IN_A_SENTENCE.sub(" ", without_markers(text))
    found = [word for word in _SEPARATORS.split(text) if word]
    # Among capitals, "and" joins the last two. Among small letters it could be a symbol.
    return found if text.islower() else [word for word in found if word != "and"]
