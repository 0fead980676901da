"""Stages three and four of a SNAP cycle: pricing, satisfying other markets, and matching.

When the order acceptance period ends, `_price` fixes each order's working price by the away quotes as they
then stand, and asks price.py for the SNAP price. Trading there must not trade through another market, so
`_satisfy` routes to every better quote, and to equal ones with the shares that cannot match here.

Stage four, `_match`, follows at once if nothing was routed. Otherwise it waits for the last answer or the
end of the satisfaction period, whichever is first, so that shares that come back in time can still match.
"""

from mypy_extensions import i64

from engine.matching import routing
from engine.matching.last_sales import note_trade
from engine.matching.sliding import reprice
from engine.snap_cycle import price as snap_price
from engine.snap_cycle.transition import conclude
from engine.snap_orders import book as snap_book
from engine.snap_orders.timing import SATISFACTION_PERIOD
from engine.state.book import Order
from engine.state.off_book import Cycle
from engine.state.security import BookSide, Security
from engine.state.venue import Venue, off_book_of
from engine.values.enums import Outcome, Place
from engine.values.prices import format_price
from engine.values.signed_prices import NOTHING, on_tick, price_of


def on_timer(venue: Venue, security: Security) -> None:
    """Move the cycle on, at the end of its order acceptance period or its satisfaction period."""
    cycle = security.cycle
    assert cycle is not None, "only a cycle has this timer"
    if not cycle.accepting:
        _match(venue, security, cycle)
    elif not security.is_quoted_both_sides():
        conclude(venue, security, Outcome.NO_NBBO, 0)
    elif not venue.can_route():
        conclude(venue, security, Outcome.NO_ROUTING, 0)
    else:
        _price(venue, security, cycle)


def route_answered(venue: Venue, security: Security, number: int) -> None:
    """Note that a route is over. The last that a cycle awaits ends its satisfaction period early."""
    cycle = security.cycle
    if cycle is not None and number in cycle.awaited:
        cycle.awaited.remove(number)
        if not cycle.awaited:
            _match(venue, security, cycle)


def route_unsent(venue: Venue, security: Security) -> None:
    """Call off an auction that is already priced: its price counted on every route reaching its market."""
    cycle = security.cycle
    if cycle is not None and not cycle.accepting:
        conclude(venue, security, Outcome.NO_ROUTING, 0)


def _price(venue: Venue, security: Security, cycle: Cycle) -> None:
    cycle.accepting = False
    cycle.national_best_bid = price_of(security.asks.published)
    for order in snap_book.orders_in(security, Place.AOO_QUEUE):  # only pegged ones are still there
        if snap_book.working_price(order) != NOTHING:
            snap_book.rank_by_arrival(order)
    buys, sells = snap_price.Interest(security.bids), snap_price.Interest(security.asks)
    for order in snap_book.orders_in(security, Place.SNAP_BOOK):
        working = off_book_of(order).working = snap_book.working_price(order)
        (buys if order.side.buys else sells).add(working, order.leaves)
    clearing = snap_price.find(security, buys, sells)
    if clearing is None:
        conclude(venue, security, Outcome.NO_PRICE, 0)
    elif clearing.size < cycle.minimum:
        conclude(venue, security, Outcome.BELOW_MINIMUM, 0)
    else:
        cycle.price = clearing.price
        cycle.routed = clearing.size - clearing.matched
        _satisfy(venue, security.bids, cycle, clearing.matched)
        _satisfy(venue, security.asks, cycle, clearing.matched)
        if cycle.awaited:
            venue.cycles.remove(cycle.due, security.symbol)
            cycle.due = venue.clock.time + SATISFACTION_PERIOD
            venue.cycles.add(cycle.due, security.symbol)
            reprice(venue, security)
        else:
            _match(venue, security, cycle)


def _satisfy(venue: Venue, side: BookSide, cycle: Cycle, matched: i64) -> None:
    """Route one side's shares to the away quotes at or better than the SNAP price.

    In priority: the first shares go to better quotes, the next stay, and the rest go to equal quotes.
    """
    reach = cycle.price if side.buys else -cycle.price
    price = price_of(on_tick(reach))
    targets = [target for target in routing.targets(side) if target.signed_price <= reach][::-1]
    for order in snap_book.by_priority(side.security, side.buys, cycle.price):
        free = order.leaves
        while free and targets:
            target = targets[-1]
            if target.signed_price == reach and matched:
                qty = min(free, matched)
                matched -= qty
            else:
                qty = min(free, target.size)
                cycle.awaited.append(
                    routing.send(venue, order, target, price, qty, 4 if target.signed_price < reach else 5)
                )
                if target.size == 0:
                    targets.pop()
            free -= qty


def _match(venue: Venue, security: Security, cycle: Cycle) -> None:
    price = cycle.price
    buys = snap_book.by_priority(security, True, price)[::-1]
    sells = snap_book.by_priority(security, False, price)[::-1]
    # The bands or the short sale test may have changed while other markets were being satisfied.
    if price > security.bids.band or -price > security.asks.band:
        buys = []
    if security.short_restriction and price <= cycle.national_best_bid:
        sells = [order for order in sells if not order.instructions.short]
    matched: i64 = 0
    while buys and sells:
        buy, sell = buys[-1], sells[-1]
        qty = min(buy.leaves, sell.leaves)
        venue.emit(
            "trade",
            {
                "symbol": security.symbol,
                "price": format_price(price),
                "qty": qty,
                "buy": buy.id,
                "sell": sell.id,
            },
        )
        matched += qty
        _fill(venue, buys, qty)
        _fill(venue, sells, qty)
    if matched:
        note_trade(venue, security, price, matched, exempt=False)
    conclude(venue, security, Outcome.PRICED, matched)


def _fill(venue: Venue, orders: list[Order], qty: i64) -> None:
    orders[-1].leaves -= qty
    if orders[-1].leaves == 0:
        venue.retire(orders.pop())
