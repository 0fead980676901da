"""What was typed into the search box, read in the forms that records are named in."""

import re
import unicodedata
from dataclasses import dataclass

# A reference that is copied from a PDF or a letter may come with any of these for its hyphen.
_DASHES = dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-")


@dataclass(frozen=True)
class Term:
    typed: str

    @property
    def words(self) -> str:
        """The text in plain characters, with single spaces."""
        plain = unicodedata.normalize("NFKC", self.typed).translate(_DASHES)
        return " ".join("".join(filter(str.isprintable, word)) for word in plain.split()).strip()

    def codes(self, noun: str) -> list[str]:
        """The text as a symbol or an id, in capitals and unspaced: whole, and less a leading `noun`."""
        first, _, rest = self.words.upper().partition(" ")
        found = [first + rest, *([rest] if first == noun.upper() else [])]
        return [code.replace(" ", "") for code in found if code]

    def number(self, *prefixes: str) -> int | None:
        """The number in 12, #12 or the like, which any of the `prefixes` may come before."""
        named = "|".join(map(re.escape, prefixes))
        found = re.fullmatch(rf"(?:{named}|[ #-])*([0-9]{{1,18}})\.?", self.words, re.IGNORECASE)
        return int(found[1]) if found else None
