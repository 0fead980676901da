"""Prices are integers, in units of $0.00001: fine enough for half of the smallest tick."""

import re
from typing import Final

PLACES: Final = 5
DOLLAR: Final = 100_000
PENNY_TICK: Final = 1_000
SUB_DOLLAR_TICK: Final = 10
MAX_PRICE_CHARACTERS: Final = 64

_MAX_DIGITS: Final = 18
_CENTS: Final = [f".{cents:02}" for cents in range(100)]
_DECIMAL: Final = re.compile(r"(-?)(?=\.?[0-9])([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]+))?")


class InexactPriceError(ValueError):
    """The text is a number, but too fine or too large to hold."""


def parse_price(text: str) -> int:
    """Read a decimal number of dollars as units of $0.00001. Raises ValueError rather than round."""
    found = _DECIMAL.fullmatch(text) if len(text) <= MAX_PRICE_CHARACTERS else None
    if found is None:
        raise ValueError(
            f"A price is a decimal number such as 10.50, of at most {MAX_PRICE_CHARACTERS} characters."
        )
    sign, whole, fraction, exponent = found.groups("")
    digits = (whole + fraction).lstrip("0")
    significant = digits.rstrip("0")
    if not significant:
        return 0
    # Digits are counted before any arithmetic, so that 1e999999999 costs nothing.
    zeros = int(exponent or "0") + PLACES - len(fraction) + len(digits) - len(significant)
    if zeros < 0:
        raise InexactPriceError(f"The price {text} has too many decimal places.")
    if len(significant) + zeros > _MAX_DIGITS:
        raise InexactPriceError(f"The price {text} is too large.")
    return int(sign + significant + "0" * zeros)


def format_price(units: int) -> str:
    """Write units of $0.00001 as dollars, with two decimal places or as many more as are needed."""
    if units >= 0 and units % PENNY_TICK == 0:
        return f"{units // DOLLAR}{_CENTS[units % DOLLAR // PENNY_TICK]}"
    digits = str(abs(units)).zfill(PLACES + 1)
    return f"{'-' if units < 0 else ''}{digits[:-PLACES]}.{digits[-PLACES:-3]}{digits[-3:].rstrip('0')}"


def tick_at(price: int) -> int:
    return PENNY_TICK if price >= DOLLAR else SUB_DOLLAR_TICK
