"""Routed shares that come back unexecuted (Article 20 Rules 8(b)(7) and 8(f))."""

from mypy_extensions import i64

from engine.events import Cancelled
from engine.matching.loop import enter_again, execute
from engine.matching.price_protection import permitted_for
from engine.snap_orders.book import rank_by_arrival
from engine.state.book import Order
from engine.state.venue import Venue, drop_off_book_if_unused, off_book_of
from engine.values.enums import CancelReason, Kind, Place
from engine.values.revisions import PUBLISHED_QUOTES


def accept_returned_shares(venue: Venue, order: Order, qty: i64) -> None:
    """Give routed shares back to their order, less those that a cancel waits for. The caller reprices."""
    off_book = off_book_of(order)
    off_book.away -= qty
    if off_book.cancelled is not None:
        venue.emit_cancelled(order, qty)
        qty = 0
    elif off_book.pending_cancel:
        taken_off = min(qty, off_book.pending_cancel)
        off_book.pending_cancel -= taken_off
        order.qty -= taken_off
        qty -= taken_off
        venue.events.append(Cancelled(venue.seq, order.id, taken_off, CancelReason.USER, None))
    if qty:
        _rejoin(venue, order, qty)
    if order.off_book is not None:
        finish_route(venue, order)


def finish_route(venue: Venue, order: Order) -> None:
    """Bring an order up to date after an answer for its routed shares, and end it if nothing is left."""
    off_book = off_book_of(order)
    off_book.pending_cancel = min(off_book.pending_cancel, off_book.away)
    if order.leaves:
        drop_off_book_if_unused(order)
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
    order.entry_seq = order.queue_seq = venue.next_order_seq()
    if off_book_of(order).place is Place.AOO_QUEUE:
        return
    if side.security.cycle is None:
        execute(venue, order, side.away)
    else:
        rank_by_arrival(order)


def _is_new_order(venue: Venue, order: Order) -> bool:
    """Whether returned shares lose their time priority.

    They do if they have no balance to join, unless their own satisfaction period is still on.
    """
    if venue.revision < PUBLISHED_QUOTES:
        return off_book_of(order).place is Place.OPEN_TRADING
    cycle = order.side.security.cycle
    return order.leaves == 0 and (cycle is None or cycle.accepting)
