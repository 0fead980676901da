"""The end of trading in a security, and its return under the same symbol.

An ended security is held as halted, with `ended` set. An order already asks whether its security is halted,
so the end costs other orders nothing. Neither change emits `status`: a day's journal, replayed alone, meets
at its open the ends of earlier days, and must give the same events.
"""

from engine.handlers import market_data
from engine.matching import trading_status
from engine.matching.sliding import reprice
from engine.snap_cycle.transition import abort_if_under_way
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue
from engine.values.enums import CancelReason, Outcome, State


def follow_last_day(venue: Venue, security: Security) -> None:
    """End the security's trading if the day is after its last, or list it afresh if that is no longer so."""
    last_day, day = security.last_trading_day, venue.clock.day
    is_over = last_day is not None and day is not None and last_day < day
    if is_over == security.ended:
        return
    security.ended = is_over
    security.state = State.HALTED if is_over else State.OPEN
    security.since = venue.clock.time
    if is_over:
        _cancel_orders(venue, security)
    _forget(venue, security)


def _cancel_orders(venue: Venue, security: Security) -> None:
    """There are none at the open, where trading usually ends. Word of a past last day can come later."""
    trading_status.halt(venue, security)
    abort_if_under_way(venue, security, Outcome.HALTED)
    for order in security.orders_off_book():  # auction-only orders would wait out a halt
        venue.cancel(order, CancelReason.HALT)


def _forget(venue: Venue, security: Security) -> None:
    """Clear all that the market said of it, since the symbol may come back as another issue's."""
    security.short_restriction = security.awaits_primary = False
    security.eligible_sale = security.earlier_sale = NO_PRICE
    market_data.forget_day(security)
    reprice(venue, security)
