"""Lines from the market data feed."""

from typing import Annotated

from msgspec import UNSET, Meta, Raw, UnsetType

from engine import commands
from engine.state.security import NO_PRICE, AwayQuote
from engine.values.limits import MAX_QUOTE_SIZE
from engine.wire.lines.fields import Line, Name, given
from engine.wire.reading import ABSENT, read_price

Size = Annotated[int, Meta(ge=0, le=MAX_QUOTE_SIZE)]


class QuoteLine(Line, tag="quote"):
    symbol: Name
    bid: Raw = ABSENT
    ask: Raw = ABSENT
    bid_size: Size | UnsetType = UNSET
    ask_size: Size | UnsetType = UNSET
    venue: Name = "AWAY"

    def command(self, at: int) -> commands.Command:
        bid, ask = _quoted(self.bid, self.bid_size), _quoted(self.ask, self.ask_size)
        quote = AwayQuote(bid, ask, given(self.bid_size), given(self.ask_size))
        return commands.Quote(at, self.symbol, self.venue, quote)


def _quoted(source: Raw, size: int | UnsetType) -> int:
    price = NO_PRICE if source is ABSENT else read_price(source)
    return NO_PRICE if size == 0 else price


class BandsLine(Line, tag="bands"):
    symbol: Name
    lower: Raw
    upper: Raw

    def command(self, at: int) -> commands.Command:
        lower, upper = read_price(self.lower), read_price(self.upper)
        if lower > upper:
            raise ValueError("The lower band cannot be above the upper.")
        return commands.SetBands(at, self.symbol, lower, upper)


class ShortRestrictionLine(Line, tag="short_restriction"):
    symbol: Name
    on: bool

    def command(self, at: int) -> commands.Command:
        return commands.SetShortRestriction(at, self.symbol, self.on)


class PrimaryOpenLine(Line, tag="primary_open"):
    symbol: Name

    def command(self, at: int) -> commands.Command:
        return commands.PrimaryOpen(at, self.symbol)


class PrimaryOpenAllLine(Line, tag="primary_open_all"):
    def command(self, at: int) -> commands.Command:
        return commands.PrimaryOpenAll(at)


class LastSaleLine(Line, tag="last_sale"):
    symbol: Name
    price: Raw
    eligible: bool = True

    def command(self, at: int) -> commands.Command:
        # Trades elsewhere, at a midpoint for instance, need not be on a tick.
        return commands.LastSale(at, self.symbol, read_price(self.price, on_tick=False), self.eligible)
