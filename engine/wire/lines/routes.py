"""Lines about routed orders."""

import datetime
from typing import Annotated

from msgspec import UNSET, Meta, Raw, UnsetType

from engine import commands
from engine.state.security import NO_PRICE
from engine.values.enums import Side
from engine.values.limits import MAX_QTY
from engine.wire.lines.fields import Line, Name, given
from engine.wire.reading import ABSENT, read_price

Number = Annotated[int, Meta(ge=0, le=2**63 - 1)]
Shares = Annotated[int, Meta(ge=0, le=MAX_QTY)]


class RouteResultLine(Line, tag="route_result"):
    route: Number
    filled: Shares
    price: Raw = ABSENT
    returned: Shares | UnsetType = UNSET
    day: datetime.date | UnsetType = UNSET
    symbol: Name | UnsetType = UNSET
    side: Side | UnsetType = UNSET
    total_filled: Shares | UnsetType = UNSET
    sent: bool = True

    def command(self, at: int) -> commands.Command:
        if not self.sent and (self.filled or self.total_filled or self.returned is not UNSET):
            raise ValueError("A route that was not sent returns whole: give no fill, and leave out returned.")
        return commands.RouteResult(
            at,
            self.route,
            self.filled,
            # Another market may execute between the ticks.
            NO_PRICE if self.price is ABSENT or not self.filled else read_price(self.price, on_tick=False),
            commands.REST if self.returned is UNSET else self.returned,
            None if self.day is UNSET else self.day.isoformat(),
            given(self.symbol),
            None if self.side is UNSET else self.side is Side.BUY,
            given(self.total_filled),
            self.sent,
        )


class ReleaseLine(Line, tag="release"):
    route: Number | UnsetType = UNSET

    def command(self, at: int) -> commands.Command:
        return commands.Release(at, given(self.route))
