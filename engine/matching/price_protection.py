"""Price protection: where an order may rest, given the band, the away quote and the short sale test.

This is the table in docs/price-protection.md. `away` and `permitted` are passed in, because an ISO ignores
the first and a short sale keeps the second as it was on arrival.
"""

from mypy_extensions import i64

from engine.state.book import Order
from engine.state.security import Security
from engine.values.enums import CancelReason, Kind
from engine.values.signed_prices import NOTHING, UNBOUND, is_price, tick_behind


def permitted_price(security: Security) -> i64:
    """The lowest price for a short sale, signed as an offer: the NBB plus a tick. UNBOUND if unrestricted."""
    if not security.short_restriction:
        return UNBOUND
    national_best_bid = security.national_best(security.bids)
    return i64(UNBOUND) if national_best_bid == NOTHING else tick_behind(-national_best_bid)


def permitted_for(order: Order) -> i64:
    """The short sale test's bound on this order, or UNBOUND."""
    if order.instructions.short:
        return permitted_price(order.side.security)
    return UNBOUND


def cap_of(order: Order) -> i64:
    """The rulebook's cap: the order's limit or the band, whichever is less aggressive."""
    return min(order.limit, order.side.band)


def working_price(order: Order, away: i64, permitted: i64) -> i64:
    """Where the order would execute while it rests."""
    kind = order.instructions.kind
    if kind is Kind.CHX_ONLY:
        return min(cap_of(order), min(away, permitted))
    if kind is Kind.DO_NOT_DISPLAY:
        return min(order.limit, away)
    return cap_of(order)


def display_price(order: Order, working: i64, away: i64) -> i64:
    """Where the order would show. CHX Only stays a tick behind the away quote, so as not to lock it."""
    return min(working, tick_behind(away)) if order.instructions.kind is Kind.CHX_ONLY else working


def reason_to_cancel(order: Order, away: i64, permitted: i64) -> CancelReason | None:
    """Why the order cannot enter, or move to, its place in the table; None if it can."""
    kind = order.instructions.kind
    cap = cap_of(order)
    if kind is Kind.CHX_ONLY:
        if not is_price(min(cap, permitted)):
            return CancelReason.SHORT_SALE
        return None if is_price(min(cap, tick_behind(away))) else CancelReason.AWAY_MARKET
    if kind is not Kind.PLAIN and order.limit > cap:
        return CancelReason.PRICE_BAND
    if cap > permitted:
        return CancelReason.SHORT_SALE
    if kind is not Kind.DO_NOT_DISPLAY and cap >= away:
        return CancelReason.AWAY_MARKET
    return None
