"""Compares firms' names: those that are the same, and those that may be one firm spelled in two ways."""

import re
import string
import unicodedata
from collections.abc import Sequence

# What says only how a firm is incorporated.
LEGAL_FORMS = frozenset(
    "ag bv co company corp corporation gmbh inc incorporated limited llc llp lp ltd na nv plc sa".split()  # noqa: SIM905
)
_ACCENTS = re.compile("[\u0300-\u036f]+")
_NOT_A_WORD = re.compile(r"[^\w\n ]+")
# Full stops and apostrophes join what they stand between, as in L.L.C. and O'Neil. Other marks part words.
_MARKS = str.maketrans(dict.fromkeys(string.punctuation, " ") | dict.fromkeys(".'`"))
_INITIALS = re.compile(r" l (l c|l p|p)$", re.MULTILINE)


def folded(name: str) -> str:
    """Equal for names that differ only in case, in spaces, or in how an accented letter is typed."""
    return " ".join((name if name.isascii() else unicodedata.normalize("NFKC", name)).casefold().split())


def likenesses(names: Sequence[str]) -> list[str]:
    """For each folded name, a key that its near-duplicates share.

    It has no punctuation, accents, spaces, "The" or legal form. The names are treated as one text, for speed.
    """
    text = "\n".join(names).replace("&", " and ").replace("+", " and ")
    if not text.isascii():
        text = _NOT_A_WORD.sub("", _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).translate(_MARKS))
    text = _INITIALS.sub(" llc", text.translate(_MARKS))
    keys = []
    for line in text.split("\n") if names else []:
        words = line.split()
        while len(words) > 1 and (words[-1] in LEGAL_FORMS or words[-1] == "and"):
            words.pop()
        keys.append("".join(words[1:] if len(words) > 1 and words[0] == "the" else words))
    return keys
