"""The shape of each line of the protocol, and the command that it stands for.

Not compiled: msgspec reads these annotations at run time. A key left out is UNSET, never None, so that a
null cannot turn a limit order into a market order.
"""

import datetime
import re
from abc import abstractmethod
from functools import lru_cache
from typing import Annotated, Final, Literal

import msgspec
from msgspec import UNSET, Meta, Raw, UnsetType

from engine import commands
from engine.book import MAX_QTY
from engine.groups import Configuration, Group
from engine.prices import MAX_PRICE_CHARACTERS, parse_price
from engine.sessions import HOUR, MINUTE, SECOND, USUAL_CLOSE, is_valid_close
from engine.terms import Action, Capacity, Side, TimeInForce

Id = Annotated[str, Meta(min_length=1, max_length=128)]
Name = Annotated[str, Meta(min_length=1, max_length=64)]

# A price stays as its source text until `parse_price` reads it, so that a JSON number never meets a float.
_NO_PRICE: Final = Raw(b"null")
_SUBLEVEL: Final = re.compile(r"[A-Za-z0-9]{1,8}")
_TIME: Final = re.compile(r"([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9])(?:\.([0-9]{1,9}))?")

UNSUPPORTED_OPS: Final = frozenset(
    {"cross", "quote", "bands", "short_restriction", "last_sale", "mass_cancel", "route_result"}
)


class Line(msgspec.Struct, tag_field="op", kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    at: str | UnsetType = UNSET

    @abstractmethod
    def command(self, at: int) -> commands.Command:
        """Raises ValueError, with a text for the sender, if a value is not allowed."""


class OrderLine(Line, tag="order"):
    id: Id
    account: Name
    symbol: Name
    side: Side
    qty: int
    price: Raw = _NO_PRICE
    tif: TimeInForce | UnsetType = UNSET
    capacity: Capacity | UnsetType = UNSET
    mtp: Action | UnsetType = UNSET
    sublevel: str | UnsetType = UNSET
    expires: str | UnsetType = UNSET
    display: int | UnsetType = UNSET
    refresh_below: int | UnsetType = UNSET
    flags: Annotated[list[Name], Meta(max_length=16)] | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        if self.expires is not UNSET or self.tif is TimeInForce.GTD:
            raise ValueError("Good-until-time orders (gtd, expires) are not supported. Use day or ioc.")
        if self.display is not UNSET or self.refresh_below is not UNSET:
            raise ValueError("Reserve and Do Not Display orders (display, refresh_below) are not supported.")
        if self.flags is not UNSET and self.flags:
            raise ValueError(f"The flag {self.flags[0]} is not supported.")
        if self.sublevel is not UNSET and not _SUBLEVEL.fullmatch(self.sublevel):
            raise ValueError("sublevel must be 1 to 8 letters or digits.")
        return commands.NewOrder(
            at,
            self.id,
            self.account,
            self.symbol,
            self.side,
            self.qty,
            _read_price(self.price),
            TimeInForce.DAY if self.tif is UNSET else self.tif,
            Capacity.PRINCIPAL if self.capacity is UNSET else self.capacity,
            None if self.mtp is UNSET else self.mtp,
            None if self.sublevel is UNSET else self.sublevel,
        )


class CancelLine(Line, tag="cancel"):
    id: Id
    account: Name
    qty: int | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        return commands.Cancel(at, self.id, self.account, None if self.qty is UNSET else self.qty)


class ReplaceLine(Line, tag="replace"):
    id: Id
    account: Name
    qty: int | UnsetType = UNSET
    price: Raw = _NO_PRICE

    def command(self, at: int) -> commands.Command:
        qty = None if self.qty is UNSET else self.qty
        return commands.Replace(at, self.id, self.account, qty, _read_price(self.price))


class RulesLine(Line, tag="rules"):
    fok: bool | UnsetType = UNSET
    fok_mtp: Literal["reject", "prematch"] | UnsetType = UNSET
    routing: bool | UnsetType = UNSET
    seed: int | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        if self.fok is True or self.fok_mtp == "prematch":
            raise ValueError("Fill Or Kill is not supported, so it cannot be switched on.")
        if self.routing is True or self.seed is not UNSET:
            raise ValueError("Routing and SNAP auctions (routing, seed) are not supported.")
        # What is left asks for the way that the venue already works.
        return commands.Tick(at)


class SecurityLine(Line, tag="security"):
    symbol: Name
    round_lot: Annotated[int, Meta(ge=1, le=MAX_QTY)] = 100
    listed: bool = False
    snap: bool = False

    def command(self, at: int) -> commands.Command:
        if self.snap:
            raise ValueError("SNAP auctions are not supported.")
        return commands.DefineSecurity(at, self.symbol, self.round_lot, self.listed)


class GroupItem(msgspec.Struct, forbid_unknown_fields=True):
    id: Name
    action: Action
    accounts: Annotated[list[Name], Meta(min_length=1)]


class GroupsLine(Line, tag="groups"):
    day: datetime.date
    version: Annotated[int, Meta(ge=0, le=2**63 - 1)]
    groups: list[GroupItem]

    def command(self, at: int) -> commands.Command:
        groups = [Group(group.id, group.action, group.accounts) for group in self.groups]
        return commands.StageGroups(at, Configuration(self.day.isoformat(), self.version, groups))


class DayLine(Line, tag="day"):
    date: datetime.date
    close: str | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        close = USUAL_CLOSE
        if self.close is not UNSET:
            close = read_time("close", f"{self.close}:00" if len(self.close) == len("HH:MM") else self.close)
        if not is_valid_close(close):
            raise ValueError("close must be after 08:30 and before 23:45.")
        return commands.OpenDay(at, self.date.isoformat(), close)


class PrimaryOpenLine(Line, tag="primary_open"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.PrimaryOpen(at, self.symbol)


class HaltLine(Line, tag="halt"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.Halt(at, self.symbol)


class ResumeLine(Line, tag="resume"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.Resume(at, self.symbol)


class BookLine(Line, tag="book"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.ShowBook(at, self.symbol)


class TickLine(Line, tag="tick"):
    def command(self, at: int) -> commands.Command:
        return commands.Tick(at)


AnyLine = (
    OrderLine
    | CancelLine
    | ReplaceLine
    | RulesLine
    | SecurityLine
    | GroupsLine
    | DayLine
    | PrimaryOpenLine
    | HaltLine
    | ResumeLine
    | BookLine
    | TickLine
)


def read_time(key: str, text: str) -> int:
    found = _TIME.fullmatch(text)
    if found is None:
        raise ValueError(f"{key} must be a time of day such as 08:30:00, with at most nine decimal places.")
    hours, minutes, seconds, fraction = found.groups("")
    return int(hours) * HOUR + int(minutes) * MINUTE + int(seconds) * SECOND + int(fraction.ljust(9, "0"))


def _read_price(source: Raw) -> int | None:
    if source is _NO_PRICE:
        return None
    if len(source) > MAX_PRICE_CHARACTERS + len('""'):
        raise ValueError(f"A price has at most {MAX_PRICE_CHARACTERS} characters.")
    return _parse_source(bytes(source))


@lru_cache(maxsize=8192)  # order flow keeps to a few prices
def _parse_source(source: bytes) -> int:
    return parse_price(msgspec.json.decode(source, type=str) if source.startswith(b'"') else source.decode())
