"""Cancels and replaces of an order that has shares away, or is off the book for SNAP."""

from mypy_extensions import i64

from engine.commands import UNCHANGED, Cancel, Replace
from engine.events import Cancelled, Replaced
from engine.matching.loop import execute
from engine.matching.sliding import reprice
from engine.snap_orders import eligibility
from engine.snap_orders.book import enqueue
from engine.state.book import Order
from engine.state.off_book import CANCEL, REPLACE, Message
from engine.state.venue import Venue, detour_of
from engine.values.enums import CancelReason, Place, RejectReason, SnapCause
from engine.values.signed_prices import UNBOUND, price_of


def cancel(venue: Venue, order: Order, command: Cancel) -> None:
    """A part cancel takes the shares here first, and waits for the rest."""
    if _is_dealt_with(
        venue, order, Message(CANCEL, venue.seq, order.id, order.account, command.qty, 0, False)
    ):
        return
    detour = detour_of(order)
    if command.qty >= order.leaves + detour.away - detour.owed:
        venue.cancel(order, CancelReason.USER)
    else:
        here = min(command.qty, order.leaves)
        if here:
            order.qty -= here
            _shrink(order, order.leaves - here)
            venue.events.append(Cancelled(venue.seq, order.id, here, CancelReason.USER, None))
        if here < command.qty:
            detour.owed += command.qty - here
            venue.report("part_cancel_held", {"id": order.id, "qty": command.qty - here})
        _check_size(venue, order)
    reprice(venue, order.side.security)


def replace(venue: Venue, order: Order, command: Replace) -> None:
    """Shares away keep their terms, and take the new ones if they return."""
    message = Message(REPLACE, venue.seq, order.id, order.account, command.qty, command.price, False)
    if _is_dealt_with(venue, order, message):
        return
    side, detour = order.side, detour_of(order)
    qty = order.qty - detour.owed if command.qty == UNCHANGED else command.qty
    limit = order.limit if command.price == UNCHANGED else command.price if side.buys else -command.price
    leaves = order.leaves + qty - order.qty
    if leaves + detour.away <= 0:
        venue.cancel(order, CancelReason.USER)
    else:
        detour.owed = max(0, -leaves)
        leaves += detour.owed
        order.qty = qty + detour.owed
        price = i64(0) if limit == UNBOUND else price_of(limit)
        venue.events.append(Replaced(venue.seq, order.id, order.qty, leaves + detour.away, price))
        if detour.owed:
            venue.report("part_cancel_held", {"id": order.id, "qty": detour.owed})
        if limit == order.limit and leaves <= order.leaves:
            _shrink(order, leaves)
        else:
            _shrink(order, 0)
            order.leaves, order.limit = leaves, limit
            order.age = order.turn = venue.next_turn()
            if leaves and detour.place is Place.OPEN_TRADING:
                execute(venue, order, side.away)
        _check_size(venue, order)
    reprice(venue, side.security)


def _is_dealt_with(venue: Venue, order: Order, message: Message) -> bool:
    cycle = order.side.security.cycle
    if detour_of(order).cancelled is not None:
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
    """Or the least size of an auction-only order could be had by entering it and then cutting it down."""
    detour = order.detour
    is_queued = detour is not None and detour.place is Place.AOO_QUEUE
    if is_queued and eligibility.aoo_obstacle(order) is SnapCause.SIZE:
        venue.cancel_for_snap(order, SnapCause.SIZE)
