"""The price at which an order is valued against its account's limit in dollars.

An order's own price is not enough: a sell at a penny trades at the best bid, and a market order has none.
Only public prices and sizes count. Otherwise a firm could map the hidden orders, at no risk, by seeing which
of its own were refused.
"""

from mypy_extensions import i64

from engine.matching.mtp import action_for, is_prevented
from engine.state.book import Order
from engine.state.security import NO_PRICE, BookSide, Security
from engine.state.venue import Venue
from engine.values.enums import Action
from engine.values.signed_prices import UNBOUND, price_of


def price_for(venue: Venue, order: Order) -> i64:
    """The price at which to value the order, or NO_PRICE if there is none to go by."""
    side = order.side
    security = side.security
    if order.limit != UNBOUND:
        return order.limit if side.buys else max(-order.limit, _best_bid(security))
    price = _price_to_fill(venue, order) if side.buys else _best_bid(security)
    price = price or _last_price(security)
    if price == NO_PRICE:
        return price
    # A negative offset does not count: it would let an order be valued at nothing.
    price += max(order.instructions.peg_offset, 0)
    return min(price, side.band) if side.buys else price


def _best_bid(security: Security) -> i64:
    """The highest displayed bid, here or away; or NO_PRICE. An auction hides ours, so a sale stands in."""
    here = _last_price(security) if security.in_auction else security.bids.displayed.quoted(1)
    return max(here, _away_price(security.asks))


def _price_to_fill(venue: Venue, order: Order) -> i64:
    """The highest price that a buy with no limit could pay, or NO_PRICE if nothing shows it."""
    security, away = order.side.security, _away_price(order.side)
    action = action_for(venue, order.account, order.instructions)
    passes_over = action is Action.CANCEL_RESTING or action is Action.CANCEL_SMALLEST
    price: i64 = NO_PRICE
    wanted = order.leaves
    for level in reversed(security.asks.displayed.levels):
        # Some of a level's orders may show a tick behind it, and so after the rest.
        for resting in sorted(level.orders(), key=_lowest_offer_first):
            price = price_of(resting.display)
            if not (passes_over and is_prevented(venue, order, resting)):
                wanted -= resting.shown
            if wanted <= 0:
                # A market order is never routed. A pegged one is, in its auction.
                return price if order.instructions.peg is None else max(price, away)
    # The rest may meet hidden offers, up to where price protection stops it.
    if away == NO_PRICE and order.side.band != UNBOUND:
        return order.side.band
    return max(price, away)


def _lowest_offer_first(order: Order) -> int:
    return -order.display


def _away_price(side: BookSide) -> i64:
    """The best away quote that an order of this side could take, or NO_PRICE."""
    return i64(NO_PRICE) if side.published == UNBOUND else price_of(side.published)


def _last_price(security: Security) -> i64:
    """The feed's last sale, or else the reference price, or NO_PRICE."""
    return security.last_sale or security.eligible_sale or security.earlier_sale
