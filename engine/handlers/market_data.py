"""What the rest of the market tells us: quotes, bands, restrictions, opens and last sales."""

from typing import Final

from engine.commands import Quote, SetBands
from engine.matching.loop import enter_again
from engine.matching.price_protection import permitted_for
from engine.matching.routing import relying_on_routes
from engine.matching.sliding import reprice
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue
from engine.values.enums import RejectReason
from engine.values.sessions import QUIET_TIME, REGULAR_START

MAX_AWAY_VENUES: Final = 64


def set_quote(venue: Venue, security: Security, command: Quote) -> None:
    quote = command.quote
    if quote.bid == NO_PRICE and quote.ask == NO_PRICE:
        security.quotes.pop(command.venue, None)
    elif command.venue in security.quotes or len(security.quotes) < MAX_AWAY_VENUES:
        security.quotes[command.venue] = quote
    else:
        text = f"{security.symbol} already has quotes from {MAX_AWAY_VENUES} venues. Withdraw one first."
        venue.reject(RejectReason.INVALID, text)
        return
    for side in (security.bids, security.asks):
        side.routed.pop(command.venue, None)
    _follow(venue, security)


def set_bands(venue: Venue, security: Security, command: SetBands) -> None:
    """Take new price bands. They are ignored once the regular session has ended."""
    clock = venue.clock
    if clock.day is not None and clock.time < clock.close:
        security.lower = command.lower
        security.upper = command.upper
        _follow(venue, security)


def set_short_restriction(venue: Venue, security: Security, on: bool) -> None:
    security.short_restriction = on
    _retest_short_sales(venue, security)
    _follow(venue, security)


def _retest_short_sales(venue: Venue, security: Security) -> None:
    """Put to the price test each short sale that a route let in at or under a bid that is still published.

    A displayed short sale is exempt only if it was above the NBB when first displayed, and these were not.
    """
    asks = security.asks
    for market in sorted(asks.routed):
        if asks.routed[market].unexecuted:
            for order in relying_on_routes(asks, market):
                if order.level is not None and order.display > permitted_for(order):
                    enter_again(venue, order)


def set_primary_open(venue: Venue, security: Security) -> None:
    """Note that the primary market has opened or reopened. No auction starts in the next five minutes."""
    if security.awaits_primary or not security.primary_open:
        security.snap_from = max(security.snap_from, max(venue.clock.time, REGULAR_START) + QUIET_TIME)
    security.primary_open = True
    security.awaits_primary = False


def unopened(venue: Venue) -> list[Security]:
    """The securities that trade today, and whose primary market has yet to open."""
    return [each for each in venue.may_be_unopened.values() if not (each.primary_open or each.ended)]


def set_all_primary_open(venue: Venue) -> None:
    for security in unopened(venue):
        set_primary_open(venue, security)
    venue.may_be_unopened.clear()


def lapse_bands(security: Security) -> None:
    """Remove the price bands. The caller reprices."""
    security.lower = security.upper = NO_PRICE
    security.update_bounds()


def forget_day(security: Security) -> None:
    """Clear the day's market data, except a short sale restriction and last sale. The caller reprices."""
    security.primary_open = False
    security.snap_from = 0
    security.earlier_sale = security.eligible_sale or security.earlier_sale
    security.last_sale = security.eligible_sale = NO_PRICE
    security.quotes.clear()
    security.bids.routed.clear()
    security.asks.routed.clear()
    lapse_bands(security)


def _follow(venue: Venue, security: Security) -> None:
    security.update_bounds()
    reprice(venue, security)
