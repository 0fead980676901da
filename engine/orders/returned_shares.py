"""Routed shares that come back unexecuted (Article 20 Rules 8(b)(7) and 8(f))."""

from mypy_extensions import i64

from engine.events import Cancelled
from engine.matching.loop import enter_again, execute
from engine.matching.price_protection import permitted_for
from engine.snap_orders.book import rank_by_arrival
from engine.state.book import Order
from engine.state.venue import Venue, detour_of, end_detour_if_over
from engine.values.enums import CancelReason, Kind, Place
from engine.values.revisions import PUBLISHED_QUOTES


def accept_returned_shares(venue: Venue, order: Order, qty: i64) -> None:
    """The caller reprices."""
    detour = detour_of(order)
    detour.away -= qty
    if detour.cancelled is not None:
        venue.report_cancelled(order, qty)
        qty = 0
    elif detour.owed:
        taken_off = min(qty, detour.owed)
        detour.owed -= taken_off
        order.qty -= taken_off
        qty -= taken_off
        venue.events.append(Cancelled(venue.seq, order.id, taken_off, CancelReason.USER, None))
    if qty:
        _rejoin(venue, order, qty)
    if order.detour is not None:
        finish_route(venue, order)


def finish_route(venue: Venue, order: Order) -> None:
    """After shares away have been answered for."""
    detour = detour_of(order)
    detour.owed = min(detour.owed, detour.away)
    if order.leaves:
        end_detour_if_over(order)
    else:
        venue.retire(order)


def enter_again_if_locking(venue: Venue, order: Order) -> None:
    """Make an order incoming again if it is displayed at or through the away quote. The caller reprices."""
    if (
        order.level is not None
        and order.instructions.kind is not Kind.DO_NOT_DISPLAY
        and order.display >= order.side.away
    ):
        enter_again(venue, order)


def _rejoin(venue: Venue, order: Order, qty: i64) -> None:
    side = order.side
    leaves = order.leaves + qty
    if order.level is not None:
        all_shown = order.shown == order.leaves
        side.resize(order, leaves, min(leaves, order.instructions.display_qty) if all_shown else order.shown)
        # Only shares that were displayed above the NBB may stay at or under it, and these were away.
        if venue.revision >= PUBLISHED_QUOTES and order.display > permitted_for(order):
            venue.cancel(order, CancelReason.SHORT_SALE)
        return
    is_new = _is_new_order(venue, order)
    order.leaves = leaves
    if not is_new:
        return
    order.age = order.turn = venue.next_turn()
    if detour_of(order).place is Place.AOO_QUEUE:
        return
    if side.security.cycle is None:
        execute(venue, order, side.away)
    else:
        rank_by_arrival(order)


def _is_new_order(venue: Venue, order: Order) -> bool:
    """Shares with no balance to join lose their place, unless their own satisfaction period is still on."""
    if venue.revision < PUBLISHED_QUOTES:
        return detour_of(order).place is Place.OPEN_TRADING
    cycle = order.side.security.cycle
    return order.leaves == 0 and (cycle is None or cycle.accepting)
