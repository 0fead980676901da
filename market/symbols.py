"""Finds securities by what a person typed, or by a root and suffix.

A search forgives any usual spelling. An order does not: `objection` refuses it and names the likely symbol.
"""

import re

from django.db import connection
from django.db.models import Case, Expression, F, Q, QuerySet, Value, When
from django.db.models.functions import Collate, Replace, Upper

from core import limits
from core.errors import NotFound
from market import symbology
from market.models import Security
from market.symbology import Suffix

# As the directories write a symbol, in one case. It can mean only itself, so its order needs no look-up.
_PLAIN = re.compile(r"[A-Z0-9]+(?:[.$][A-Z]?)?|[a-z0-9]+(?:[.$][a-z]?)?")
_SEPARATORS = " ./-"
_MAX_SUFFIX_LENGTH = 5
# A symbol as vendors and the press write it: $AAPL, NASDAQ:AAPL, AAPL US Equity, AAPL.O.
_DECORATED = re.compile(
    r"(?:\$|(?:NASDAQ|NYSE|AMEX|ARCA) ?: ?)?(.+?)"
    r"(?:[ :.-]US(?: EQUITY)?| U[ANPQW](?: EQUITY)?|\.(?:OQ?|[NKP]))?"
)
# What people leave out of a name.
_PUNCTUATION = "'\u2019.-&"


def matches(securities: QuerySet[Security], text: str) -> QuerySet[Security]:
    """The securities that the text may mean, best first. No text leaves them all.

    The symbol itself comes first, then its other spellings, then symbols that start so, and then names.
    """
    if not (words := _words(text)):
        return securities
    by_symbol = _symbol_ranks(words)
    if connection.vendor == "postgresql" and words.isascii():
        # Every name is read, and PostgreSQL makes capitals twice as fast without its locale's rules.
        securities, words = securities.alias(capitals=Upper(Collate("name", "C"))), words.upper()
        starts, holds = "capitals__startswith", "capitals__contains"
    else:
        starts, holds = "name__istartswith", "name__icontains"
    anywhere = Q(*(Q(symbol__contains=word.upper()) | Q((holds, word)) for word in words.split()))
    ranks = [*by_symbol, Q((starts, words)), Q((holds, f" {words}"))]
    return _ranked(securities.filter(Q(*by_symbol[2:], anywhere, _connector=Q.OR)), ranks)


def best(securities: QuerySet[Security], text: str, count: int) -> list[Security]:
    """The first `count` of `matches`. If the symbols alone give so many, no name is searched."""
    if words := _words(text):
        ranks = _symbol_ranks(words)
        # Every spelling starts with the first character, and both databases take a range to the index.
        initial = words[0].upper()[0]
        near = securities.filter(symbol__range=(initial, initial + "Z" * limits.MAX_SYMBOL_LENGTH))
        found = list(_ranked(near.filter(Q(*ranks[2:], _connector=Q.OR)), ranks)[:count])
        if len(found) == count:
            return found
    return list(matches(securities, text)[:count]) or list(_without_punctuation(securities, words)[:count])


def _without_punctuation(securities: QuerySet[Security], words: str) -> QuerySet[Security]:
    """Finds McDonald's by mcdonalds. It reads every name again, so it is for when nothing else is found."""
    name: Expression | F = F("name")
    for mark in _PUNCTUATION:
        name, words = Replace(name, Value(mark)), words.replace(mark, "")
    if len(words := words.strip()) < 3:
        return securities.none()
    found = securities.alias(bare=name).filter(*(Q(bare__icontains=word) for word in words.split()))
    return _ranked(found, [Q(bare__istartswith=words), Q(bare__icontains=f" {words}")])


def _words(text: str) -> str:
    words = " ".join("".join(filter(str.isprintable, word)) for word in text.split()).strip()
    return words[: limits.MAX_SEARCH_LENGTH]


def _symbol_ranks(words: str) -> list[Q]:
    """The ways in which a symbol can match, best first. The last three take in the first two."""
    typed, spelled = words.upper(), _spellings_of(_readings(words))
    root, rest = symbology.split(typed)
    starts = [typed, *spelled, *([f"{root}.", f"{root}$"] if root and rest and rest in _SEPARATORS else [])]
    cqs = symbology.read_cqs(words)
    return [
        Q(symbol__in=symbology.spellings(*cqs) if cqs else []),
        Q(symbol=typed),
        Q(symbol__in=spelled),
        Q(*(Q(symbol__startswith=start) for start in starts), _connector=Q.OR),
        Q(symbol__in=[*_spellings_of(_unmarked_readings(typed)), *_undecorated(typed)]),
    ]


def _undecorated(typed: str) -> list[str]:
    found = _DECORATED.fullmatch(typed)
    return [found[1], *_spellings_of(_readings(found[1]))] if found and found[1] != typed else []


def _ranked(securities: QuerySet[Security], ranks: list[Q]) -> QuerySet[Security]:
    best_first = Case(*(When(rank, then=number) for number, rank in enumerate(ranks)), default=len(ranks))
    return securities.order_by(best_first, "symbol")


def with_suffix(securities: QuerySet[Security], root: str, suffix: str) -> str | None:
    """The symbol of the security with this root and suffix. None if there is none, or there are two.

    The two joined by a full stop come first, so a venue's own XYZ.WS is never passed over for XYZ.W.
    """
    joined, wanted = f"{root}.{suffix}".upper(), symbology.read_suffix(suffix)
    spelled = symbology.spellings(root.upper(), wanted) if wanted else []
    names = _names(securities, [joined, *spelled])
    if joined in names:
        return joined
    found = [
        symbol for symbol, name in names.items() if wanted and symbology.stands_for(symbol, name, wanted)
    ]
    # ABR-D* is more exactly a called share than ABR$D is.
    found = [symbol for symbol in found if symbology.suffix_of(symbol, names[symbol]) == wanted] or found
    return found[0] if len(found) == 1 else None


def objection_unless_plain(typed: str) -> str:
    """`objection` for programs' orders, which in a plain symbol must not wait for a query."""
    return "" if _PLAIN.fullmatch(typed) else objection(typed)


def in_address(typed: str) -> str:
    """The symbol that an address names, in capitals. Another spelling is refused in an order's words."""
    if refusal := objection_unless_plain(typed):
        raise NotFound(refusal)
    return typed.upper()


def objection_to_listing(typed: str) -> str:
    """`objection` for a security that may be new. Any spelling will do, unless capitals would change it."""
    return objection(typed) if symbology.read_cqs(typed) else ""


def objection(typed: str) -> str:
    """Why an order for this text should not be sent, if it looks like another spelling of a symbol."""
    symbol, cqs = typed.upper(), symbology.read_cqs(typed)
    readings = [cqs] if cqs else [*_readings(typed), *_unmarked_readings(symbol)]
    names = _names(Security.objects.all(), [symbol, *_spellings_of(readings)])
    likely = [
        each
        for root, suffix in readings
        for each in symbology.spellings(root, suffix)
        if each in names and each != symbol and symbology.stands_for(each, names[each], suffix)
    ]
    if not likely or (symbol in names and not cqs):
        return ""
    meant = " or ".join(dict.fromkeys(likely))
    if symbol in names:
        return f"{typed} could mean {meant} or {symbol}. Give the one that you mean, in capitals."
    return f"The exchange has no security {typed if cqs else symbol}. Did you mean {meant}?"


def _names(securities: QuerySet[Security], symbols: list[str]) -> dict[str, str]:
    possible = [each for each in symbols if re.fullmatch(limits.SECURITY_SYMBOL_PATTERN, each)]
    return dict(securities.filter(symbol__in=possible).values_list("symbol", "name"))


def _spellings_of(readings: list[tuple[str, Suffix]]) -> list[str]:
    return list(dict.fromkeys(each for reading in readings for each in symbology.spellings(*reading)))


def _readings(typed: str) -> list[tuple[str, Suffix]]:
    """The roots and suffixes that a text with a mark, a space or CQS's small letters may stand for."""
    if cqs := symbology.read_cqs(typed):
        return [cqs]
    root, rest = symbology.split(typed.upper())
    letters = rest.lstrip(_SEPARATORS + "^")
    written = [typed[len(root) :], *([letters, *_loosely(letters)] if letters[:1].isalpha() else [])]
    return [(root, suffix) for suffix in map(symbology.read_suffix, written) if root and suffix]


def _unmarked_readings(symbol: str) -> list[tuple[str, Suffix]]:
    """The same for a text whose mark was left out, such as BRKB or ABRPD."""
    if not symbol.isalnum() or len(symbol) > limits.MAX_SYMBOL_LENGTH:
        return []
    return [
        (symbol[:cut], suffix)
        for cut in range(max(1, len(symbol) - _MAX_SUFFIX_LENGTH), len(symbol))
        for suffix in map(symbology.read_suffix, [symbol[cut:], *_loosely(symbol[cut:])])
        if suffix
    ]


def _loosely(letters: str) -> list[str]:
    """What people may mean by a suffix that no convention has: D or PD for PRD, W for WS and R for RT."""
    meant = [symbology.PREFERRED + letters] if len(letters) == 1 else []
    meant += [symbology.PREFERRED + letters[1:]] if letters.startswith("P") else []
    return meant + {"W": [symbology.WARRANTS], "R": [symbology.RIGHTS]}.get(letters, [])
