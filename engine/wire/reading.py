"""Times, sizes and prices, read from a line's values and held to their limits."""

import re
from typing import Final

import msgspec
from msgspec import Raw
from mypy_extensions import mypyc_attr

from engine.values.enums import RejectReason
from engine.values.limits import MAX_PRICE, MAX_PRICE_TEXT, MAX_QTY
from engine.values.prices import (
    MAX_PRICE_CHARACTERS,
    SUB_DOLLAR_TICK,
    InexactPriceError,
    format_price,
    parse_price,
    tick_at,
)
from engine.values.sessions import HOUR, MINUTE, SECOND

# A price stays as its source text until `parse_price` reads it, so that a JSON number never meets a float.
ABSENT: Final = Raw(b"null")
_TIME: Final = re.compile(r"([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9])(?:\.([0-9]{1,9}))?")
# Order flow keeps to a few prices. A text always means the same price, so none goes stale.
_prices_on_tick: Final[dict[bytes, int]] = {}
_MAX_KNOWN_PRICES: Final = 8192


@mypyc_attr(native_class=False)
class RuleError(Exception):
    """The rules turn a line down. It is a well-formed command, so its time counts."""

    def __init__(self, reason: RejectReason, text: str) -> None:
        super().__init__(text)
        self.reason = reason


def read_time(key: str, text: str) -> int:
    found = _TIME.fullmatch(text)
    if found is None:
        raise ValueError(f"{key} must be a time of day such as 08:30:00, with at most nine decimal places.")
    hours, minutes, seconds, fraction = found.groups("")
    return int(hours) * HOUR + int(minutes) * MINUTE + int(seconds) * SECOND + int(fraction.ljust(9, "0"))


def read_qty(qty: int) -> int:
    if not 1 <= qty <= MAX_QTY:
        raise RuleError(RejectReason.BAD_QTY, f"The quantity must be from 1 to {MAX_QTY:,} shares.")
    return qty


def read_price(source: Raw, *, on_tick: bool = True) -> int:
    text = _short(source)
    price = _prices_on_tick.get(text)
    if price is None:
        price = _read_price(text, on_tick)
        if on_tick:
            if len(_prices_on_tick) == _MAX_KNOWN_PRICES:
                _prices_on_tick.clear()
            _prices_on_tick[text] = price
    return price


def read_dollars(source: Raw) -> int:
    return _read_dollars(_short(source))


def read_offset(source: Raw) -> int:
    offset = read_dollars(source)
    if abs(offset) > MAX_PRICE or offset % SUB_DOLLAR_TICK:
        text = f"peg_offset must be a multiple of $0.0001, and at most ${MAX_PRICE_TEXT} either way."
        raise RuleError(RejectReason.BAD_PRICE, text)
    return offset


def _short(source: Raw) -> bytes:
    if len(source) > MAX_PRICE_CHARACTERS + len('""'):
        raise ValueError(f"A price has at most {MAX_PRICE_CHARACTERS} characters.")
    return b"".join((source,))  # a third of the cost of bytes(source)


def _read_dollars(source: bytes) -> int:
    text = msgspec.json.decode(source, type=str) if source.startswith(b'"') else source.decode()
    try:
        return parse_price(text)
    except InexactPriceError as error:
        raise RuleError(RejectReason.BAD_PRICE, str(error)) from None


def _read_price(source: bytes, on_tick: bool) -> int:
    price = _read_dollars(source)
    if not 0 < price <= MAX_PRICE:
        raise RuleError(
            RejectReason.BAD_PRICE, f"The price must be above zero and at most ${MAX_PRICE_TEXT}."
        )
    if on_tick and price % tick_at(price):
        text = f"The price {format_price(price)} is not a multiple of ${format_price(tick_at(price))}."
        raise RuleError(RejectReason.BAD_PRICE, text)
    return price
