"""The values that lines share, and their limits."""

import re
from abc import abstractmethod
from functools import lru_cache
from typing import Annotated, Final, TypeVar

import msgspec
from msgspec import UNSET, Meta, Raw, UnsetType

from engine import commands
from engine.values.enums import RejectReason
from engine.values.limits import MAX_ID_LENGTH, MAX_NAME_LENGTH, MAX_PRICE, MAX_PRICE_TEXT, MAX_QTY
from engine.values.prices import (
    MAX_PRICE_CHARACTERS,
    SUB_DOLLAR_TICK,
    InexactPriceError,
    format_price,
    parse_price,
    tick_at,
)
from engine.values.sessions import HOUR, MINUTE, SECOND

Id = Annotated[str, Meta(min_length=1, max_length=MAX_ID_LENGTH)]
Name = Annotated[str, Meta(min_length=1, max_length=MAX_NAME_LENGTH)]
Value = TypeVar("Value")

# A price stays as its source text until `parse_price` reads it, so that a JSON number never meets a float.
ABSENT: Final = Raw(b"null")
_TIME: Final = re.compile(r"([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9])(?:\.([0-9]{1,9}))?")


class RuleError(Exception):
    """The rules turn a line down. It is a well-formed command, so its time counts."""

    def __init__(self, reason: RejectReason, text: str) -> None:
        super().__init__(text)
        self.reason = reason


class Line(msgspec.Struct, tag_field="op", kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """One line of the protocol, as JSON gives it. Its `op` chooses the subclass."""

    at: str | UnsetType = UNSET

    @abstractmethod
    def command(self, at: int) -> commands.Command:
        """The line as a command. Raises ValueError or RuleError, with a text for the sender, if it is bad."""


def given(value: Value | UnsetType) -> Value | None:
    return None if value is UNSET else value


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
    return _read_price(_short(source), on_tick)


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
    return bytes(source)


def _read_dollars(source: bytes) -> int:
    text = msgspec.json.decode(source, type=str) if source.startswith(b'"') else source.decode()
    try:
        return parse_price(text)
    except InexactPriceError as error:
        raise RuleError(RejectReason.BAD_PRICE, str(error)) from None


@lru_cache(maxsize=8192)  # order flow keeps to a few prices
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
