"""The symbols in a file of securities, where other conventions spell them otherwise than we store them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from functools import partial

from django.core.exceptions import ValidationError

from core import wording
from core.tables import values
from core.tables.choices import Question
from core.tables.plan import MAX_EXAMPLES, Plan
from core.tables.table import Column, quoted
from market import symbology
from market.models import Security
from market.symbology import Suffix

MIXED_CASE = "mixed-case"
MIXED_CASE_OPTIONS = {
    "cqs": "Read the small letters as the consolidated tape does: BCpC becomes BC$C",
    "capitals": "Read them as capitals: BCpC becomes BCPC",
    "skip": "Leave those rows out",
}
_FIELD = Security._meta.get_field("symbol")


def read(plan: Plan, column: Column) -> list[str | None]:
    """Each row's symbol, or None for a fault. Rows in mixed case are first settled with the file's owner."""
    cells = plan.cells(column)
    mixed = {text for text in cells if not text.isupper() and text not in (text.upper(), text.lower())}
    answer = _ask(plan, cells, mixed) if mixed else ""
    if answer in ("skip", None):
        plan.keep_rows([text not in mixed for text in cells])
        cells = plan.cells(column)
    symbols = list(map(str.upper, cells))
    if answer != "cqs" and all(symbols) and values.all_fit(_FIELD, symbols):
        return list(symbols)
    return plan.parsed(
        column, lambda text: _symbol(_from_cqs(text) if answer == "cqs" and text in mixed else text)
    )


def _ask(plan: Plan, cells: list[str], mixed: set[str]) -> str | None:
    found = [(row.number, text) for row, text in zip(plan.table.rows, cells, strict=True) if text in mixed]
    shown = "; ".join(f"row {row}, {quoted(text)}" for row, text in found[:MAX_EXAMPLES])
    text = (
        f"Symbols in mixed case ({wording.counted(len(found), 'row')}): {shown}. A small letter can mark a "
        "preferred share or a right, so in capitals the symbol may be another security's."
    )
    answer = plan.table.ask(Question(MIXED_CASE, text, MIXED_CASE_OPTIONS))
    done = {"cqs": "read as the tape writes them", "capitals": "read as capitals", "skip": "left out"}
    for row, symbol in found if answer else []:
        plan.warn_of(row, quoted(symbol), f"Symbols in mixed case, {done[str(answer)]}")
    return answer


def _from_cqs(text: str) -> str:
    if reading := symbology.read_cqs(text):
        return _usual(*reading)
    raise ValidationError(
        "The tape has no such suffix: p is preferred, r rights and w when issued. Use capitals."
    )


def _usual(root: str, suffix: Suffix) -> str:
    """The directories' spelling, which has one mark and at most one letter. Else the suffix in full."""
    spellings = symbology.spellings(root, suffix)
    return next(filter(partial(re.fullmatch, r"[A-Z0-9]+(\$[A-Z]?|\.[A-Z])"), spellings), spellings[0])


def _symbol(text: str) -> str:
    try:
        return values.for_field(_FIELD, text.upper())
    except ValidationError:
        root, rest = symbology.split(text.upper())
        suffixes = _suffixes(rest.replace("_", " ")) if root and rest[:1] in tuple("/ _") else []
        if not suffixes:
            raise
        raise ValidationError(
            f"A symbol has no slash, space or underscore. Did you mean {_usual(root, suffixes[0])}?"
        ) from None


def _suffixes(rest: str) -> list[Suffix]:
    """What the end of a symbol may stand for in any convention, the likeliest first."""
    letters = rest.lstrip(" ./-^")
    meant = {"W": [symbology.WARRANTS], "R": [symbology.RIGHTS]}.get(letters, [])
    meant = [*meant, rest] if rest[:1] in "./ " else [rest, *meant]
    if rest[:1] == "-" and letters:
        meant.append(letters)  # BRK-B is a class of shares in many lists
    if rest[:1] == "^" and letters:
        meant.append(symbology.PREFERRED + letters)
    if re.fullmatch("P[A-Z]", letters):
        meant.append(symbology.PREFERRED + letters[1])
    return [suffix for suffix in map(symbology.read_suffix, meant) if suffix]


def warn_of_other_spellings(plan: Plan, stored: Iterable[str], new: dict[str, int]) -> None:
    """Warns of each new symbol that may name the same security as a stored or earlier one."""
    marked = [symbol for symbol in new if not symbol.isalnum()]
    if not marked:
        return
    by_rest: dict[str, list[Suffix]] = {}
    spelled: dict[tuple[str, Suffix], list[str]] = defaultdict(list)
    for symbol in [*(each for each in stored if not each.isalnum()), *marked]:
        root, rest = symbology.split(symbol)
        if rest not in by_rest:
            by_rest[rest] = _suffixes(rest)
        meanings = [spelled[root, suffix] for suffix in by_rest[rest]]
        other = next((symbols[0] for symbols in meanings if symbols), None)
        if other and symbol in new:
            where = f"in row {new[other]}" if other in new else "already here"
            plan.warn_of(
                new[symbol],
                f"{symbol} is like {other} {where}",
                "Possibly one security in two spellings. Each is added, with a book of its own",
            )
        for symbols in meanings:
            symbols.append(symbol)
