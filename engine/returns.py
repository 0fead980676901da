"""Routed shares that come back unexecuted (Article 20 Rules 8(b)(7) and 8(f))."""

from mypy_extensions import i64

from engine.book import Order
from engine.events import Cancelled
from engine.matching import execute
from engine.snap_book import rank_by_arrival
from engine.terms import CancelReason, Place
from engine.venue import Venue, detour_of, end_detour_if_over


def take_back(venue: Venue, order: Order, qty: i64) -> None:
    """The caller settles."""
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
        tidy(venue, order)


def tidy(venue: Venue, order: Order) -> None:
    """After shares away have been answered for."""
    detour = detour_of(order)
    detour.owed = min(detour.owed, detour.away)
    if order.leaves:
        end_detour_if_over(order)
    else:
        venue.retire(order)


def _rejoin(venue: Venue, order: Order, qty: i64) -> None:
    side = order.side
    leaves = order.leaves + qty
    if order.level is not None:
        all_shown = order.shown == order.leaves
        side.resize(order, leaves, min(leaves, order.instructions.display_qty) if all_shown else order.shown)
        return
    order.leaves = leaves
    if detour_of(order).place is Place.OPEN_TRADING:  # there is no balance, so it is a new incoming order
        order.age = order.turn = venue.next_turn()
        if side.security.cycle is None:
            execute(venue, order, side.away)
        else:
            rank_by_arrival(order)
