"""Cancels and replaces of an order that has shares away, or is off the book for SNAP."""

from mypy_extensions import i64

from engine.commands import UNCHANGED, Cancel, Replace
from engine.events import Cancelled, Replaced
from engine.matching.loop import execute
from engine.matching.sliding import reprice
from engine.snap_orders import eligibility
from engine.snap_orders.book import enqueue
from engine.state.book import Order
from engine.state.off_book import CANCEL, REPLACE, QueuedMessage
from engine.state.venue import Venue, off_book_of
from engine.values.enums import CancelReason, Place, RejectReason, SnapCause
from engine.values.signed_prices import UNBOUND, price_of


def cancel(venue: Venue, order: Order, command: Cancel) -> None:
    """Cancel an order, or part of it. A part cancel takes the shares here first, and waits for the rest."""
    if _reject_or_queue(
        venue, order, QueuedMessage(CANCEL, venue.seq, order.id, order.account, command.qty, 0, False)
    ):
        return
    off_book = off_book_of(order)
    if command.qty >= order.leaves + off_book.away - off_book.pending_cancel:
        venue.cancel(order, CancelReason.USER)
    else:
        here = min(command.qty, order.leaves)
        if here:
            order.qty -= here
            _shrink(order, order.leaves - here)
            venue.events.append(Cancelled(venue.seq, order.id, here, CancelReason.USER, None))
        if here < command.qty:
            off_book.pending_cancel += command.qty - here
            venue.emit("part_cancel_held", {"id": order.id, "qty": command.qty - here})
        _check_size(venue, order)
    reprice(venue, order.side.security)


def replace(venue: Venue, order: Order, command: Replace) -> None:
    """Change an order's size or price. Shares away keep their terms, and take the new ones if they return."""
    message = QueuedMessage(REPLACE, venue.seq, order.id, order.account, command.qty, command.price, False)
    if _reject_or_queue(venue, order, message):
        return
    side, off_book = order.side, off_book_of(order)
    qty = order.qty - off_book.pending_cancel if command.qty == UNCHANGED else command.qty
    limit = order.limit if command.price == UNCHANGED else command.price if side.buys else -command.price
    leaves = order.leaves + qty - order.qty
    if leaves + off_book.away <= 0:
        venue.cancel(order, CancelReason.USER)
    else:
        off_book.pending_cancel = max(0, -leaves)
        leaves += off_book.pending_cancel
        order.qty = qty + off_book.pending_cancel
        price = i64(0) if limit == UNBOUND else price_of(limit)
        venue.events.append(Replaced(venue.seq, order.id, order.qty, leaves + off_book.away, price))
        if off_book.pending_cancel:
            venue.emit("part_cancel_held", {"id": order.id, "qty": off_book.pending_cancel})
        if limit == order.limit and leaves <= order.leaves:
            _shrink(order, leaves)
        else:
            _shrink(order, 0)
            order.leaves, order.limit = leaves, limit
            order.entry_seq = order.queue_seq = venue.next_order_seq()
            if leaves and off_book.place is Place.OPEN_TRADING:
                execute(venue, order, side.away)
        _check_size(venue, order)
    reprice(venue, side.security)


def _reject_or_queue(venue: Venue, order: Order, message: QueuedMessage) -> bool:
    """Reject a change to a cancelled order, or queue one during a cycle. Returns whether it did either."""
    cycle = order.side.security.cycle
    if off_book_of(order).cancelled is not None:
        text = f"Order {order.id} is already cancelled, but for shares that are at another market."
        venue.reject(RejectReason.UNKNOWN_ORDER, text, order.id)
    elif cycle is not None:
        enqueue(venue, cycle, message)
    else:
        return False
    return True


def _shrink(order: Order, leaves: i64) -> None:
    if order.level is not None:
        if leaves:
            order.side.resize(order, leaves, min(order.shown, leaves))
        else:
            order.side.remove(order)
    order.leaves = leaves


def _check_size(venue: Venue, order: Order) -> None:
    """Cancel an auction-only order that is now too small, or cutting one down would evade the minimum."""
    off_book = order.off_book
    is_queued = off_book is not None and off_book.place is Place.AOO_QUEUE
    if is_queued and eligibility.cause_to_cancel_aoo(order) is SnapCause.SIZE:
        venue.cancel_for_snap(order, SnapCause.SIZE)
