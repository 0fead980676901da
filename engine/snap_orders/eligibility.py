"""The sizes and times that SNAP asks for (Article 1 Rule 2(h); Article 18 Rule 1A)."""

from hashlib import blake2b
from typing import Final

from mypy_extensions import i64

from engine.state.book import Order
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue
from engine.values.enums import Session, SnapCause, State
from engine.values.limits import AUCTION_ONLY_SIZE, START_SNAP_SIZE
from engine.values.prices import DOLLAR
from engine.values.sessions import MINUTE, QUIET_TIME, SECOND
from engine.values.signed_prices import NOTHING, price_of

BETWEEN_CYCLES: Final = MINUTE
MICROSECOND: Final = SECOND // 1_000_000
MIN_ACCEPTANCE_TIME: Final = 475_000 * MICROSECOND
ACCEPTANCE_SPREAD_MICROSECONDS: Final = 50_000
SATISFACTION_PERIOD: Final = 200_000 * MICROSECOND


def _min_shares(size: tuple[int, int, int], price: int) -> int:
    shares, dollars, at_any_price = size
    return min(at_any_price, max(shares, -(-dollars * DOLLAR // price)))


def min_start_size(security: Security, price: i64) -> i64:
    """The fewest shares for a Start SNAP order at this price. Also the minimum projected execution size."""
    return security.snap_size or i64(_min_shares(START_SNAP_SIZE, price))


def last_start(venue: Venue) -> i64:
    """The time from which no cycle starts, and no auction-only order is accepted."""
    return venue.clock.close - QUIET_TIME


def is_time_to_start(venue: Venue, security: Security) -> bool:
    return (
        venue.clock.session is Session.REGULAR
        and security.primary_open
        and security.snap_from <= venue.clock.time < last_start(venue)
        and security.state is not State.HALTED
        and not security.in_auction
    )


def cause_to_cancel_start(venue: Venue, order: Order) -> SnapCause | None:
    """Why a Start SNAP order cannot start a cycle; None if it can."""
    security = order.side.security
    if order.instructions.short and security.short_restriction:
        return SnapCause.SHORT_SALE
    if not is_time_to_start(venue, security):
        return SnapCause.TIMING
    if not venue.can_route():
        return SnapCause.NO_ROUTING
    if order.qty < min_start_size(security, price_of(order.limit)):
        return SnapCause.SIZE
    bid, offer = security.national_best(security.bids), security.national_best(security.asks)
    if bid == NOTHING or offer == NOTHING or bid > -offer:
        return SnapCause.NO_NBBO
    return SnapCause.PRICE if order.limit < -(offer if order.side.buys else bid) else None


def cause_to_cancel_aoo(order: Order) -> SnapCause | None:
    """Why an order cannot be an auction-only order; None if it can."""
    security = order.side.security
    min_size = security.aoo_size
    if not min_size:
        reference_price = security.eligible_sale or security.earlier_sale
        if reference_price == NO_PRICE:
            return SnapCause.NO_REFERENCE_PRICE
        min_size = _min_shares(AUCTION_ONLY_SIZE, reference_price)
    return SnapCause.SIZE if order.qty < min_size else None


def acceptance_period(venue: Venue, security: Security) -> i64:
    """The random length of a cycle's order acceptance period: 475 to 525 milliseconds.

    It is a hash, so that no generator's state is kept, and one length tells nothing of the next.
    """
    draw = blake2b(f"{venue.seed} {venue.clock.day} {venue.clock.time} {security.symbol}".encode()).digest()
    microseconds = int.from_bytes(draw[:8], "big") % (ACCEPTANCE_SPREAD_MICROSECONDS + 1)
    return MIN_ACCEPTANCE_TIME + microseconds * MICROSECOND
