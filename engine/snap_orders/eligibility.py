"""Which orders may start an auction, or be auction-only, and their least sizes (Article 1 Rule 2(h))."""

from mypy_extensions import i64

from engine.snap_orders.timing import is_time_to_start
from engine.state.book import Order
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue
from engine.values.enums import SnapCause
from engine.values.limits import AUCTION_ONLY_SIZE, START_SNAP_SIZE
from engine.values.prices import DOLLAR
from engine.values.signed_prices import NOTHING, price_of


def _min_shares(size: tuple[int, int, int], price: int) -> int:
    shares, dollars, at_any_price = size
    return min(at_any_price, max(shares, -(-dollars * DOLLAR // price)))


def min_start_size(security: Security, price: i64) -> i64:
    """The fewest shares for a Start SNAP order at this price. Also the minimum projected execution size."""
    return security.snap_size or i64(_min_shares(START_SNAP_SIZE, price))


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
