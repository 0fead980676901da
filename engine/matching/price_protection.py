"""Price protection: where an order may rest, given the band, the away quote and the short sale test.

This is the table in docs/trading-rules.md. `away` and `permitted` are passed in, because an ISO ignores
the first and a short sale keeps the second as it was on arrival.
"""

from mypy_extensions import i64

from engine.state.book import Order
from engine.state.security import Security
from engine.values.enums import CancelReason, Kind
from engine.values.signed_prices import NOTHING, UNBOUND, is_price, tick_behind


def permitted_price(security: Security) -> i64:
    """A tick above the NBB while the short sale restriction is on, as an offer's rank."""
    if not security.short_restriction:
        return UNBOUND
    national_best_bid = security.national_best(security.bids)
    return i64(UNBOUND) if national_best_bid == NOTHING else tick_behind(-national_best_bid)


def permitted_for(order: Order) -> i64:
    if order.instructions.short:
        return permitted_price(order.side.security)
    return UNBOUND


def cap_of(order: Order) -> i64:
    return min(order.limit, order.side.band)


def working_price(order: Order, away: i64, permitted: i64) -> i64:
    kind = order.instructions.kind
    if kind is Kind.CHX_ONLY:
        return min(cap_of(order), min(away, permitted))
    if kind is Kind.DO_NOT_DISPLAY:
        return min(order.limit, away)
    return cap_of(order)


def display_price(order: Order, working: i64, away: i64) -> i64:
    return min(working, tick_behind(away)) if order.instructions.kind is Kind.CHX_ONLY else working


def obstacle(order: Order, away: i64, permitted: i64) -> CancelReason | None:
    """Why the order cannot enter, or move to, its place in the table."""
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
