"""SNAP cycles that the exchange starts itself, after a pro forma review (Article 18 Rule 1A).

Every few seconds, each security's auction is priced on paper. If enough shares would execute, and enough of
them here, stage one begins with no initiating order.
"""

from typing import Final

from engine.snap_cycle import price as snap_price
from engine.snap_orders import book as snap_book
from engine.snap_orders import eligibility, timing
from engine.snap_orders.entry import begin
from engine.state.book import Order
from engine.state.security import BookSide, Security
from engine.state.venue import Venue
from engine.values.enums import Place
from engine.values.sessions import NEVER, REGULAR_START, SECOND
from engine.values.signed_prices import NOTHING

PERCENT_WITHIN: Final = 80


def schedule(venue: Venue) -> None:
    """Set the time of the next review. They fall on multiples of their interval, so it need not be saved."""
    venue.review_due = NEVER
    if venue.routing and venue.snap_securities and venue.clock.day is not None:
        interval = venue.review_seconds * SECOND
        due = (max(venue.clock.time, REGULAR_START) // interval + 1) * interval
        if due < timing.last_start(venue):
            venue.review_due = due


def review(venue: Venue) -> None:
    """Begin a cycle in each security that may have one now and has the liquidity for it."""
    for symbol in sorted(venue.snap_securities):
        security = venue.snap_securities[symbol]
        if venue.can_route() and timing.is_time_to_start(venue, security) and _has_liquidity(security):
            begin(venue, security, None)
    schedule(venue)


def _has_liquidity(security: Security) -> bool:
    bids, asks = security.bids, security.asks
    if not security.is_quoted_both_sides() or -asks.published > bids.published:
        return False
    # The book never crosses itself, so a match needs an order that would work at another price than there.
    movers = snap_book.orders_in(security, Place.AOO_QUEUE)
    for side in (bids, asks):
        movers.extend(side.slid_by_quote.values())
    if not movers:
        return False
    buys, sells = snap_price.Interest(bids), snap_price.Interest(asks)
    for order in movers:
        _count(buys if order.side.buys else sells, order)
    _count_book(buys, sells, asks)
    _count_book(sells, buys, bids)
    clearing = snap_price.find(security, buys, sells)
    min_size = eligibility.min_start_size(security, snap_price.midpoint(security))
    return (
        clearing is not None
        and clearing.size >= min_size
        and 100 * clearing.matched >= PERCENT_WITHIN * min_size
    )


def _count(interest: snap_price.Interest, order: Order) -> None:
    if not order.instructions.cancel_on_snap:
        interest.add(snap_book.working_price(order), order.leaves)


def _count_book(interest: snap_price.Interest, contra: snap_price.Interest, contra_side: BookSide) -> None:
    """Add resting orders to `interest`: only those that could execute, so that a deep book costs nothing."""
    side = interest.side
    best = max(max(contra.orders, default=NOTHING), contra_side.best_signed_price(), -side.away)
    for order in side.displayed.beyond(-best - 1) + side.undisplayed.beyond(-best - 1):
        if order.id not in side.slid_by_quote:
            _count(interest, order)
