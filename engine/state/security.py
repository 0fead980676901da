"""A security: the two sides of its book, and what the rest of the market says about it."""

from __future__ import annotations

from sys import intern
from typing import Final, final

from mypy_extensions import i64

from engine.state.book import Ladder, Order, oldest_first
from engine.state.off_book import Cycle
from engine.values.enums import Kind, State
from engine.values.sessions import NEVER
from engine.values.signed_prices import NOTHING, UNBOUND

NO_PRICE: Final = 0


@final
class AwayQuote:
    """Another market's protected quote. Its prices are not signed; a side may be NO_PRICE."""

    def __init__(
        self,
        bid: i64,
        ask: i64,
        bid_size: int | None,
        ask_size: int | None,
        bid_hit: bool = False,
        ask_hit: bool = False,
    ) -> None:
        self.bid = bid
        self.ask = ask
        self.bid_size = bid_size
        self.ask_size = ask_size
        # Only under the first revision: whether the size is what our own routes have left of it.
        self.bid_hit = bid_hit
        self.ask_hit = ask_hit


@final
class RoutedQuote:
    """What our routes have done to one side of an away quote. It lasts until that market quotes again."""

    def __init__(
        self, first_route: int, unrouted: i64, unexecuted: i64, already_locking: dict[str, int]
    ) -> None:
        self.first_route = first_route  # a route with a lower number went to an earlier quote
        self.unrouted = unrouted  # while there are any, the quote is protected
        self.unexecuted = unexecuted  # while there are any, it counts as published
        # The orders that it locked or crossed before any route, each with its signed display price.
        self.already_locking = already_locking


@final
class BookSide:
    """The bids or the offers, and the bounds on them as signed prices."""

    def __init__(self, security: Security, buys: bool) -> None:
        self.security = security
        self.buys = buys
        self.displayed = Ladder()  # pools 1 and 2
        self.undisplayed = Ladder()  # pool 3
        self.band: i64 = UNBOUND
        # The best away quote that this side could take: as published, and less what our routes have taken.
        self.published: i64 = UNBOUND
        self.away: i64 = UNBOUND  # the rulebook's A
        self.routed: dict[str, RoutedQuote] = {}  # by market
        # Orders short of their limit, by what can free them, so that no change needs a scan of the book.
        self.slid_by_band: dict[str, Order] = {}
        self.slid_by_quote: dict[str, Order] = {}
        # What has changed since the orders were last repriced. All false between commands.
        self.band_moved = False
        self.away_moved = False

    def best_signed_price(self) -> i64:
        return max(self.displayed.best_signed_price, self.undisplayed.best_signed_price)

    def add(self, order: Order) -> None:
        """Queue the order at its working price, by its `queue_seq`."""
        ladder = self.displayed if order.shown else self.undisplayed
        level = ladder.level_for(order.working)
        level.link(order)
        if order.display != order.limit:
            self._slid(order)[order.id] = order
            if order.display != order.working:
                level.count_behind += 1
                level.shown_behind += order.shown

    def remove(self, order: Order) -> None:
        level = order.level
        assert level is not None, "only a resting order can leave the book"
        level.unlink(order)
        if order.display != order.limit:
            del self._slid(order)[order.id]
            if order.display != order.working:
                level.count_behind -= 1
                level.shown_behind -= order.shown
        if level.count == 0:
            level.ladder.vacate(level)

    def resize(self, order: Order, leaves: i64, shown: i64) -> None:
        """Change the shares of a resting order, which keeps its place."""
        level = order.level
        assert level is not None, "only a resting order has a place to keep"
        level.shown += shown - order.shown
        if order.display != order.working:
            level.shown_behind += shown - order.shown
        order.leaves = leaves
        order.shown = shown

    def set_bounds(self, band: i64, far_band: i64) -> None:
        """Work out the best away quotes. One beyond the far band cannot be executed, so it is left out."""
        published: i64 = UNBOUND
        away: i64 = UNBOUND
        for market, quote in self.security.quotes.items():
            signed = quote.ask if self.buys else -quote.bid
            if signed != NO_PRICE and signed >= -far_band:
                routed = self.routed.get(market)
                if routed is None or routed.unexecuted:
                    published = min(published, signed)
                if routed is None or routed.unrouted:
                    away = min(away, signed)
        self.published = published
        self.band_moved = self.band_moved or band != self.band
        self.away_moved = self.away_moved or away != self.away
        self.band = band
        self.away = away

    def orders(self) -> list[Order]:
        """Every order, in the sequence in which each would first be hit."""
        orders = self.displayed.beyond(NOTHING)
        if self.undisplayed.levels:
            orders.extend(self.undisplayed.beyond(NOTHING))
            orders.sort(key=_best_price_first)  # stable, so the pools stay in order
        return orders

    def _slid(self, order: Order) -> dict[str, Order]:
        return self.slid_by_band if order.instructions.kind is Kind.PLAIN else self.slid_by_quote


def _best_price_first(order: Order) -> int:
    return -order.working


@final
class Security:
    """One symbol's book, trading state, market data and SNAP settings."""

    def __init__(self, symbol: str, round_lot: i64, listed: bool) -> None:
        self.symbol = intern(symbol)
        self.round_lot = round_lot
        self.listed = listed
        self.state = State.OPEN
        self.since: i64 = 0  # when the state began
        self.due: i64 = NEVER  # when a limit state becomes a pause, or a pause ends
        self.paused = False
        self.last_trading_day: str | None = None
        self.ended = False  # the day is after that one, and the state is HALTED
        self.primary_open = False
        self.last_sale: i64 = NO_PRICE
        self.quotes: dict[str, AwayQuote] = {}
        self.away_crossed = False
        self.lower: i64 = NO_PRICE
        self.upper: i64 = NO_PRICE
        self.short_restriction = False
        self.last_permitted: i64 = UNBOUND  # the permitted price when the orders were last repriced
        # Whether our own quote matters to any rule. If not, an order needs no repricing after it.
        self.needs_repricing = False
        self.bids = BookSide(self, True)
        self.asks = BookSide(self, False)
        self.off_book_by_id: dict[str, Order] = {}  # each order with an `OffBook`, even if some of it rests
        # The last sale, here or elsewhere, that was not allowed to trade through: today's, and any before.
        self.eligible_sale: i64 = NO_PRICE
        self.earlier_sale: i64 = NO_PRICE
        self.snap = False
        self.snap_size: i64 = 0  # the special sizes of this issue, or 0
        self.aoo_size: i64 = 0
        self.snap_from: i64 = 0  # the opening, a halt and the last cycle each put off the next
        self.awaits_primary = False  # for its first quote since a halt ended
        self.cycle: Cycle | None = None
        self.in_auction = False  # outlasts the cycle by its transition to open trading

    def orders(self) -> list[Order]:
        """The orders on the book: the bids and then the offers, each in priority."""
        return self.bids.orders() + self.asks.orders()

    def orders_off_book(self) -> list[Order]:
        """The live orders with no shares on the book, oldest first: wholly routed, or held for SNAP."""
        return oldest_first([order for order in self.off_book_by_id.values() if order.level is None])

    def update_bounds(self) -> None:
        """Work out what binds each side, after a change to the quotes, the bands or the restriction."""
        banded = self.upper != NO_PRICE
        upper: i64 = self.upper if banded else UNBOUND
        lower: i64 = -self.lower if banded else UNBOUND
        self.bids.set_bounds(upper, lower)
        self.asks.set_bounds(lower, upper)
        self.away_crossed = -self.asks.away > self.bids.away
        self.needs_repricing = banded or self.short_restriction

    def is_quoted_both_sides(self) -> bool:
        """Whether other markets publish both a bid and an offer."""
        return self.bids.published != UNBOUND and self.asks.published != UNBOUND

    def is_within_quotes(self, price: i64) -> bool:
        """Whether a trade at this price passes no published quote of another market."""
        return -self.asks.published <= price <= self.bids.published

    def national_best(self, side: BookSide) -> i64:
        """The NBB or NBO as a signed price of its side, or NOTHING. A pending route does not move it."""
        away = self.asks.published if side.buys else self.bids.published
        ours = side.displayed.quoted(self.round_lot)
        return ours if away == UNBOUND else max(ours, -away)
