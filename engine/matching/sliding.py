"""Price sliding: resting orders follow the bands, the away quote and the permitted price.

An order that may not rest at its limit is *slid*: it rests at the nearest price that price_protection.py
allows. When a bound moves, `reprice` moves the orders that it touches, in two steps:

    retreat   Cancel or pull back each order that is now beyond a bound (overtaken), bids before offers.
              Nothing trades. A displayed order that is within its limit and the band (together, its cap)
              stays where it is, even if another market locks or crosses it.
    advance   Oldest first, each order that can work at a more aggressive price does so, as an incoming
              order that keeps its time priority. It may trade, and MTP applies.

Retreat comes first so that an advancing order never trades with one at a price that is no longer allowed.
An advance can move our own best bid, and with it the NBB and the permitted price of short sales. So both
steps repeat until no order advances.

None of this scans the book. Overtaken orders are at the top of their ladder, and slid ones are listed in
`BookSide.slid_by_band` and `slid_by_quote`. The flags `band_moved` and `away_moved` say which to look at.

A function whose docstring says "The caller reprices" may move a bound or our own quote, and leaves it to
its caller to call `reprice` before the command ends.
"""

from mypy_extensions import i64

from engine.matching.loop import emit_repriced, enter_again
from engine.matching.price_protection import (
    cap_of,
    display_price,
    permitted_for,
    permitted_price,
    reason_to_cancel,
    working_price,
)
from engine.matching.trading_status import update_state
from engine.state.book import Order, oldest_first
from engine.state.security import BookSide, Security
from engine.state.venue import Venue
from engine.values.enums import Kind
from engine.values.signed_prices import UNBOUND


def reprice(venue: Venue, security: Security) -> None:
    """After any change: move or cancel the orders that it touches, then work out the security's state."""
    bids, asks = security.bids, security.asks
    permitted = permitted_price(security)
    if _has_moved(bids) or _has_moved(asks) or permitted != security.last_permitted:
        # Any bid that moves or trades can shift the NBB, so under the test the offers are always looked at.
        price_test = security.short_restriction or permitted != security.last_permitted
        while True:
            _retreat_all(venue, bids, UNBOUND, False)
            _retreat_all(venue, asks, permitted_price(security), price_test)
            if not _advance_all(venue, _slid(bids, False) + _slid(asks, price_test)):
                break
        bids.band_moved = bids.away_moved = asks.band_moved = asks.away_moved = False
        security.last_permitted = permitted_price(security)
    update_state(venue, security)


def _has_moved(side: BookSide) -> bool:
    return side.band_moved or side.away_moved


def _slid(side: BookSide, price_test: bool) -> list[Order]:
    """The orders short of their limit whose bounds have changed."""
    orders: list[Order] = []
    if side.band_moved:
        orders.extend(side.slid_by_band.values())
    if price_test or _has_moved(side):
        orders.extend(side.slid_by_quote.values())
    return orders


def _retreat_all(venue: Venue, side: BookSide, permitted: i64, price_test: bool) -> None:
    """Make all of one side's cancellations, and all moves that make no working price more aggressive."""
    overtaken: list[Order] = []
    if side.band_moved:
        overtaken.extend(side.displayed.beyond(side.band))
    bound = min(side.band, side.away) if _has_moved(side) else UNBOUND
    for order in side.undisplayed.beyond(min(bound, permitted)):
        if order.working > bound or order.instructions.short:
            overtaken.append(order)
    previous: Order | None = None
    for order in oldest_first(overtaken + _slid(side, price_test)):
        if order is not previous:  # it can be in both lists
            _retreat(venue, order, permitted if order.instructions.short else UNBOUND)
        previous = order


def _retreat(venue: Venue, order: Order, permitted: i64) -> None:
    side = order.side
    working = working_price(order, side.away, permitted)
    display = display_price(order, working, side.away)
    if order.instructions.kind is not Kind.DO_NOT_DISPLAY and order.display <= cap_of(order):
        # A displayed price holds its ground.
        display = max(display, order.display)
        working = max(working, display)
    else:
        reason = reason_to_cancel(order, side.away, permitted)
        if reason is not None:
            venue.cancel(order, reason)
            return
    if working < order.working or (working == order.working and display != order.display):
        side.remove(order)
        order.working = working
        order.display = display
        side.add(order)
        emit_repriced(venue, order)


def _advance_all(venue: Venue, orders: list[Order]) -> bool:
    """One pass in which each order that can become more aggressive does. Returns whether any did."""
    advanced = False
    for order in oldest_first(orders):
        side = order.side
        if order.leaves and working_price(order, side.away, permitted_for(order)) > order.working:
            advanced = True
            enter_again(venue, order)
            if order.leaves and order.display == order.limit:  # entering reports only an order still slid
                emit_repriced(venue, order)
    return advanced
