"""The price at which an order is valued against its account's limit in dollars.

An order's own price is not enough: a sell at a penny trades at the best bid, and a market order has none.
So an order is valued at the highest price at which it could trade as things stand.
"""

from mypy_extensions import i64

from engine.matching.mtp import action_for, is_prevented
from engine.snap_orders.book import INITIATOR
from engine.state.book import Level, Order
from engine.state.security import NO_PRICE, BookSide, Security
from engine.state.venue import Venue, off_book_of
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


def is_public(order: Order, price: i64) -> bool:
    """Whether the order's sender may be told that price, which is not so if only a hidden order gives it."""
    security = order.side.security
    if price == price_of(order.limit) or price == security.upper:
        return True
    if order.limit == UNBOUND:
        price -= max(order.instructions.peg_offset, 0)
    if price == _away_price(order.side) or price == _last_price(security):
        return True
    contra = security.asks if order.side.buys else security.bids
    return any(
        price_of(level.signed_price) == price and level.count > level.count_behind
        for level in contra.displayed.levels
    )


def _best_bid(security: Security) -> i64:
    """The highest bid, displayed or not, here or away; or NO_PRICE."""
    best = max(security.bids.best_signed_price(), _away_price(security.asks))
    if security.in_auction:  # the book's bids are on the SNAP book, and will be back
        for order in security.off_book_by_id.values():
            if order.side.buys and order.leaves and off_book_of(order).precedence < INITIATOR:
                best = max(best, order.working)
    return best


def _price_to_fill(venue: Venue, order: Order) -> i64:
    """The highest offer that a buy with no limit would reach, or NO_PRICE if there is none."""
    asks = order.side.security.asks
    action = action_for(venue, order.account, order.instructions)
    passes_over = action is Action.CANCEL_RESTING or action is Action.CANCEL_SMALLEST
    price: i64 = NO_PRICE
    wanted = order.leaves
    for level in sorted(asks.displayed.levels + asks.undisplayed.levels, key=_lowest_offer_first):
        if wanted <= 0:
            break
        for resting in level.orders():
            price = price_of(level.signed_price)
            if not (passes_over and is_prevented(venue, order, resting)):
                wanted -= resting.leaves
    # A market order is never routed. A pegged one is, in its auction.
    return price if order.instructions.peg is None else max(price, _away_price(order.side))


def _lowest_offer_first(level: Level) -> int:
    return -level.signed_price


def _away_price(side: BookSide) -> i64:
    """The best away quote that an order of this side could take, or NO_PRICE."""
    return i64(NO_PRICE) if side.published == UNBOUND else price_of(side.published)


def _last_price(security: Security) -> i64:
    """The feed's last sale, or else the reference price, or NO_PRICE."""
    return security.last_sale or security.eligible_sale or security.earlier_sale
