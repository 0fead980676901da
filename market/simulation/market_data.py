"""The demo's simulated market data: other markets' quotes and sales, bands, a restriction and a halt."""

from typing import Any

import engine

Command = dict[str, Any]

CENT = engine.parse_price("0.01")
VENUE = "SIMULATED"
HALF_SPREAD_CENTS = 3
BAND_PERCENT = 5
RESTRICTED = "PRAI"
HALTED_NOW_AND_THEN = "BOLT"
# A round is about half a second.
ROUNDS_BETWEEN_BANDS = 60
ROUNDS_BETWEEN_HALTS = 1800
ROUNDS_HALTED = 30


def dollars(cents: int) -> str:
    return engine.format_price(cents * CENT)


def _quote(cents: int, status: dict[str, Any]) -> tuple[str, str]:
    """The away bid and ask around a price.

    It stops at our own quote: no firm can start an auction in a crossed market.
    """
    bid, ask = dollars(cents - HALF_SPREAD_CENTS), dollars(cents + HALF_SPREAD_CENTS)
    return (
        min(bid, status["ask"] or bid, key=engine.parse_price),
        max(ask, status["bid"] or ask, key=engine.parse_price),
    )


class Feed:
    def __init__(self) -> None:
        self._rounds = 0
        self._halt_ends: int | None = None

    def next_round(self) -> None:
        self._rounds += 1

    def news(self, symbol: str, cents: int, status: dict[str, Any], session: str) -> list[Command]:
        news = [{"symbol": symbol} | each for each in self._prices(symbol, cents, status, session)]
        return news + (self._halts(status["state"]) if symbol == HALTED_NOW_AND_THEN else [])

    def finish(self) -> list[Command]:
        """Ends the feed's own halt, which nobody else would."""
        ends, self._halt_ends = self._halt_ends, None
        return [] if ends is None else [{"op": "resume", "symbol": HALTED_NOW_AND_THEN}]

    def _prices(self, symbol: str, cents: int, status: dict[str, Any], session: str) -> list[Command]:
        news: list[Command] = []
        regular = session == "regular"
        if status["last_sale"] is None and symbol == RESTRICTED:  # once a day, so that it can be lifted
            news.append({"op": "short_restriction", "on": True})
        if regular and not status["primary_open"]:
            news.append({"op": "primary_open"})
        if regular and (status["upper"] is None or self._rounds % ROUNDS_BETWEEN_BANDS == 0):
            width = cents * BAND_PERCENT // 100
            news.append({"op": "bands", "lower": dollars(cents - width), "upper": dollars(cents + width)})
        bid, ask = _quote(cents, status)
        if (status["last_sale"], status["away_bid"], status["away_ask"]) != (dollars(cents), bid, ask):
            news.append(
                {"op": "quote", "venue": VENUE, "bid": bid, "ask": ask, "bid_size": 500, "ask_size": 500}
            )
            news.append({"op": "last_sale", "price": dollars(cents)})
        return news

    def _halts(self, state: str) -> list[Command]:
        if self._halt_ends and self._rounds >= self._halt_ends:
            return self.finish()
        if self._rounds % ROUNDS_BETWEEN_HALTS == 0 and state == "open":
            self._halt_ends = self._rounds + ROUNDS_HALTED
            return [{"op": "halt", "symbol": HALTED_NOW_AND_THEN}]
        return []
