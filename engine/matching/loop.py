"""The matching loop. Every incoming order, new, replaced or repriced, buy or sell, goes through `execute`.

An order's *reach* is the most aggressive price at which it may execute: the tightest of its limit, the
band, the away quote and the short sale test. It trades with the contra side up to there, best working
price first, each time at the resting order's price. At one price there are three pools, taken in turn:

    1. displayed shares                           the `displayed` ladder, by `queue_seq`
    2. the undisplayed shares of reserve orders   the same level again, by `entry_seq`
    3. Do Not Display orders                      the `undisplayed` ladder, by `queue_seq`

Pool 2 needs no queue of its own: once a level's displayed shares are gone, the orders still in it are
pool 2. A reserve order that was hit refreshes only after the incoming order has finished matching. It
then takes a new `queue_seq` and keeps its `entry_seq`, which is why an order has both.

MTP is checked last, as two orders are about to trade. What is left of the incoming order is cancelled,
is routed (routing.py), or rests where price_protection.py allows.
"""

from mypy_extensions import i64

from engine.events import Repriced, Trade
from engine.matching.fill_or_kill import would_fill
from engine.matching.last_sales import note_trade
from engine.matching.mtp import is_prevented, prevent
from engine.matching.price_protection import (
    cap_of,
    display_price,
    permitted_for,
    reason_to_cancel,
    working_price,
)
from engine.matching.routing import route_incoming
from engine.state.book import Level, Order, oldest_first
from engine.state.security import BookSide
from engine.state.venue import Venue
from engine.values.enums import CancelReason, Kind
from engine.values.signed_prices import UNBOUND, price_of


def execute(venue: Venue, incoming: Order, away: i64) -> None:
    """Match a live order that is not in the book, then rest or cancel what is left of it.

    `away` is the away quote that binds it, which for a new ISO is none.
    """
    instructions = incoming.instructions
    side = incoming.side
    security = side.security
    contra = security.asks if side.buys else security.bids
    permitted = permitted_for(incoming)
    reach = min(cap_of(incoming), permitted)
    if away < reach and not security.away_crossed:
        reach = away

    if instructions.fill_or_kill and not would_fill(venue, incoming, contra, reach):
        venue.cancel(incoming, CancelReason.FOK)
        return
    if contra.best_signed_price() >= -reach:
        if instructions.post_only:
            venue.cancel(incoming, CancelReason.POST_ONLY)
            return
        _match(venue, incoming, contra, reach)
        if incoming.leaves == 0:
            return

    limit = incoming.limit
    if not instructions.may_rest or limit == UNBOUND:
        venue.cancel(incoming, CancelReason.IOC)
    elif limit <= reach and limit < away:  # nothing binds it
        _rest(incoming, limit, limit)
    elif not (venue.routing and route_incoming(venue, incoming, permitted)):
        _rest_within_bounds(venue, incoming, away, permitted)
    elif incoming.leaves > 0:
        execute(venue, incoming, side.away)


def enter_again(venue: Venue, order: Order) -> None:
    """Take a resting order off the book and make it incoming. It keeps its place in time."""
    order.side.remove(order)
    execute(venue, order, order.side.away)


def emit_repriced(venue: Venue, order: Order) -> None:
    """Tell where the order now works and shows. Emits `repriced`."""
    display = None if order.instructions.kind is Kind.DO_NOT_DISPLAY else price_of(order.display)
    venue.events.append(Repriced(venue.seq, order.id, price_of(order.working), display))


def _match(venue: Venue, incoming: Order, contra: BookSide, reach: i64) -> None:
    reserves: list[Order] = []
    while incoming.leaves > 0 and contra.best_signed_price() >= -reach:
        ladder = contra.displayed
        if ladder.best_signed_price < contra.undisplayed.best_signed_price:
            ladder = contra.undisplayed
        _match_level(venue, incoming, ladder.levels[-1], reserves)
    for reserve in reserves:
        _refresh(venue, reserve)


def _match_level(venue: Venue, incoming: Order, level: Level, reserves: list[Order]) -> None:
    """Match pools 1 and 2 of a displayed level, or pool 3. Adds each reserve order hit to `reserves`."""
    resting = level.first
    while resting is not None and incoming.leaves > 0:
        behind = resting.behind
        shown = resting.shown
        _meet(venue, incoming, resting, shown or resting.leaves)
        if resting.leaves > resting.shown and resting.shown < shown:
            reserves.append(resting)
        resting = behind
    if incoming.leaves > 0 and level.count:
        # Every displayed share is gone, so the orders still here are pool 2.
        for reserve in oldest_first(level.orders()):
            if incoming.leaves > 0:
                _meet(venue, incoming, reserve, reserve.leaves)


def _meet(venue: Venue, incoming: Order, resting: Order, available: i64) -> None:
    """Trade two orders with each other. Emits `trade`, or what MTP puts in its place."""
    qty = min(incoming.leaves, available)
    if is_prevented(venue, incoming, resting):
        prevent(venue, incoming, resting, qty)
        return
    side = incoming.side
    security = side.security
    price = price_of(resting.working)
    venue.events.append(Trade(venue.seq, security.symbol, price, qty, incoming.id, resting.id, side.buys))
    note_trade(venue, security, price, qty, incoming.instructions.iso or security.away_crossed)
    if qty == resting.leaves:
        venue.retire(resting)
    else:
        resting.side.resize(resting, resting.leaves - qty, resting.shown - min(qty, resting.shown))
    incoming.leaves -= qty
    if incoming.leaves == 0:
        venue.retire(incoming)


def _refresh(venue: Venue, reserve: Order) -> None:
    """Top up a reserve order's displayed shares if they are low. They go to the back of the queue."""
    instructions = reserve.instructions
    if reserve.leaves == 0 or reserve.shown >= instructions.refresh_below:
        return
    if reserve.display > permitted_for(reserve):
        venue.cancel(reserve, CancelReason.SHORT_SALE)
        return
    reserve.side.remove(reserve)
    reserve.queue_seq = venue.next_order_seq()
    _rest(reserve, reserve.working, reserve.display)


def _rest_within_bounds(venue: Venue, order: Order, away: i64, permitted: i64) -> None:
    reason = reason_to_cancel(order, away, permitted)
    if reason is not None:
        venue.cancel(order, reason)
        return
    working = working_price(order, away, permitted)
    _rest(order, working, display_price(order, working, away))
    if order.display != order.limit:
        emit_repriced(venue, order)


def _rest(order: Order, working: i64, display: i64) -> None:
    order.working = working
    order.display = display
    order.shown = min(order.leaves, order.instructions.display_qty)
    order.side.add(order)
