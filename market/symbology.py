"""How the US markets spell a symbol's suffix, with no database.

One preferred share is ABR$D in the symbol directories (the ACT convention), ABR PRD at NYSE and in FIX (CMS),
ABRpD on the consolidated tape (CQS) and ABR-D at Nasdaq. All are read into the CMS form. The source is Nasdaq
Trader's table, "Ticker Symbol Convention".

ACT loses information: NE.A is a warrant and BF.A a class of shares; NXG.V is a right when issued and MKC.V a
voting share. There the security's name decides.
"""

import re
from typing import NamedTuple

PREFERRED, WARRANTS, RIGHTS, UNITS = "PR", "WS", "RT", "U"
CALLED, WHEN_ISSUED, WHEN_DISTRIBUTED = "CL", "WI", "WD"

_CMS = re.compile(r"(PR|WS|RT|)([A-Z]??)(CVCL|CV|CL|WI|WD|)")
_CMS_ALIASES = {"RWI": "RTWI", "RW": "RTWI", "WT": WARRANTS, "UN": UNITS}
# Only its small letters tell CQS from a longer symbol: BCpC is a preferred share, and BCPC another company.
_CQS_SUFFIX = r"(?:p[A-Z]?|r|[./]?[A-Z]{1,2}(?=w))?w?(?:[./](?:CL|CV|WD))*"
_CQS_SYMBOL = re.compile(rf"([A-Z]+)(?=[prw])({_CQS_SUFFIX})")
_CQS_LETTERS = str.maketrans({"p": PREFERRED, "r": RIGHTS, "w": WHEN_ISSUED})
_NASDAQ_MARKS = {
    PREFERRED: "-",
    WARRANTS: "+",
    RIGHTS: "^",
    UNITS: "=",
    CALLED: "*",
    WHEN_ISSUED: "#",
    WHEN_DISTRIBUTED: "$",
}
_FROM_MARKS = str.maketrans({mark: code for code, mark in _NASDAQ_MARKS.items()} | dict.fromkeys("./ ", ""))
_ROOT_AND_REST = re.compile(r"([A-Z0-9]*)(.*)", re.DOTALL)

# The first of these words in a name says what the security is, and later ones what it gives a right to.
_KIND_IN_NAME = re.compile(
    r"\b(?:(?P<WS>warrants?)|(?P<RT>rights?)|(?P<U>units?)|(?P<PR>preferred|preference|pfd)"
    r"|(?:common stock|common shares|ordinary shares)(?! purchase))\b",
    re.IGNORECASE,
)
_STATE_IN_NAME = re.compile(r"\b(?:(?P<WI>when[ -]issued|w/i)|(?P<WD>when[ -]distributed))\b", re.IGNORECASE)
_SERIES_IN_NAME = re.compile(r"\b(?:[Cc]lass|[Ss]eries) ([A-Z])\b")


class Suffix(NamedTuple):
    """A CMS suffix in its parts. PRACL is preferred, series A, called. Units are the series U."""

    kind: str = ""
    series: str = ""
    state: str = ""

    def __str__(self) -> str:
        return "".join(self)


def read_suffix(text: str) -> Suffix | None:
    """A suffix in CMS, CQS or Nasdaq spelling, such as PRD, PR.D, pD or -D. None if it is not one."""
    if re.fullmatch(_CQS_SUFFIX, text):
        text = text.translate(_CQS_LETTERS)
    # A dollar sign in front is ACT's preferred, and behind it is Nasdaq's when distributed.
    letters = re.sub(r"^\$", PREFERRED, text.upper()).translate(_FROM_MARKS)
    found = _CMS.fullmatch(_CMS_ALIASES.get(letters, letters))
    return Suffix(*found.groups()) if found and letters else None


def read_cqs(text: str) -> tuple[str, Suffix] | None:
    """The root and suffix of a symbol that has CQS's small letters, such as ABRpD or CELGr."""
    found = _CQS_SYMBOL.fullmatch(text)
    suffix = read_suffix(found[2]) if found else None
    return (found[1], suffix) if found and suffix else None


def split(symbol: str) -> tuple[str, str]:
    """A symbol in capitals, as its root and whatever follows it."""
    found = _ROOT_AND_REST.fullmatch(symbol)
    assert found
    return found[1], found[2]


def spellings(root: str, suffix: Suffix) -> list[str]:
    """The symbols under which such a security may be stored. `stands_for` says whether one of them is it."""
    kind, series, state = suffix
    nasdaq = _NASDAQ_MARKS[kind] + series if kind else {"": "", UNITS: "="}.get(series, f".{series}")
    endings = [f".{suffix}", "." + ".".join(filter(None, suffix)), *_act_endings(suffix)]
    if state in ("", *_NASDAQ_MARKS):
        endings.append(nasdaq + _NASDAQ_MARKS.get(state, ""))
    if series and not kind and not state:
        endings.append(f"-{series}")
    return [root + ending for ending in dict.fromkeys(endings)]


def _act_endings(suffix: Suffix) -> list[str]:
    kind, series, state = suffix
    if state == WHEN_ISSUED:
        return [".V", ".Z"]
    if state == WHEN_DISTRIBUTED:
        return [".D" if kind == PREFERRED else ".Z"]
    if state not in ("", CALLED):
        return []
    if kind == PREFERRED:
        return [f"${series}"]
    if series:
        return [f".{series}"] if kind != RIGHTS else []
    return {WARRANTS: [".W"], RIGHTS: [".R"]}.get(kind, [])


def suffix_of(symbol: str, name: str) -> Suffix | None:
    """The CMS suffix of a stored security. None if it has no suffix, or one that no convention has."""
    rest = split(symbol)[1]
    kind, state = _group_found(_KIND_IN_NAME, name), _group_found(_STATE_IN_NAME, name)
    if rest in (".V", ".Z", ".D") and state:
        if kind == UNITS:
            return Suffix("", UNITS, state)
        return Suffix(kind, _series_in(name) if kind == PREFERRED else "", state)
    if rest in (".W", ".R"):
        return Suffix(WARRANTS if rest == ".W" else RIGHTS)
    suffix = read_suffix(rest)
    if suffix is None or len(rest) != 2 or suffix.series in ("", UNITS):
        return suffix
    if rest[0] == "." and kind == WARRANTS:
        return suffix._replace(kind=WARRANTS)
    # Nasdaq's BAC-B is a preferred share, but many lists write Berkshire's class B as BRK-B.
    is_common = not kind and (_KIND_IN_NAME.search(name) or f"Class {suffix.series}" in name)
    return suffix._replace(kind="") if rest[0] == "-" and is_common else suffix


def stands_for(symbol: str, name: str, wanted: Suffix) -> bool:
    """Whether a stored security is the one of its root that has this suffix."""
    own = suffix_of(symbol, name)
    if own is None or own == wanted:
        return own is not None
    # ACT has no mark for a called share, and none for the class of one that is when issued.
    if wanted.state == CALLED:
        return own == wanted._replace(state="")
    return bool(own.state) and not own.series and own._replace(series=_series_in(name)) == wanted


def _group_found(pattern: re.Pattern[str], name: str) -> str:
    found = pattern.search(name)
    return (found and found.lastgroup) or ""


def _series_in(name: str) -> str:
    found = _SERIES_IN_NAME.search(name)
    return found[1] if found else ""
