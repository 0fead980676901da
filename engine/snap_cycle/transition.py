"""Stage five of a SNAP cycle, the transition to open trading, and what a halt puts in its place.

Every cycle ends in `conclude`, priced or not. First the SNAP book is emptied, oldest first: an ordinary
order is incoming again, with its time priority and with MTP; an order for the auction goes back to its
queue or is cancelled. After a halt, what would have returned to the book is cancelled instead. Then each
message on the FIFO queue goes through ordinary order entry, as if it had just arrived.
"""

from mypy_extensions import i64

from engine.commands import NO_TIME, Cancel, Cross, NewOrder, Replace
from engine.events import StatusChanged
from engine.matching.loop import emit_repriced, execute
from engine.matching.sliding import reprice
from engine.orders import crosses, entry
from engine.orders.returned_shares import accept_returned_shares
from engine.snap_orders.book import INITIATOR, orders_in
from engine.snap_orders.timing import BETWEEN_CYCLES
from engine.state.book import Order
from engine.state.off_book import CANCEL, CROSS, ORDER, REPLACE, RETURN, Cycle, QueuedMessage
from engine.state.order_index import key_of
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue, drop_off_book_if_unused, off_book_of
from engine.values.enums import CancelReason, Outcome, Place, SnapCause, SnapRole
from engine.values.prices import format_price
from engine.values.sessions import format_time


def conclude(venue: Venue, security: Security, outcome: Outcome, matched: i64) -> None:
    """End a cycle. Emits `auction`, what becomes of the SNAP book and the FIFO queue, and last `status`."""
    cycle = security.cycle
    assert cycle is not None, "only a cycle can conclude"
    security.cycle = None
    venue.cycles.remove(cycle.due, security.symbol)
    security.snap_from = max(security.snap_from, venue.clock.time + BETWEEN_CYCLES)
    venue.emit(
        "auction",
        {
            "symbol": security.symbol,
            "started": format_time(cycle.started),
            "ended": format_time(venue.clock.time),
            "initiator": cycle.initiator,
            "outcome": outcome.value,
            "price": None if cycle.price == NO_PRICE else format_price(cycle.price),
            "matched": matched,
            "routed": cycle.routed,
        },
    )
    reprice(venue, security)
    # Oldest first, so that of two orders that meet the later is incoming, as it would have been.
    for order in orders_in(security, Place.SNAP_BOOK):
        _leave_snap_book(venue, order, cycle, outcome)
    for message in cycle.fifo:
        _process(venue, security, message)
    security.in_auction = False
    venue.events.append(StatusChanged(venue.seq, security.symbol, security.state))


def abort_if_under_way(venue: Venue, security: Security, outcome: Outcome) -> None:
    """End the security's cycle, if it has one. It must be halted, or the exchange closed, by now."""
    if security.cycle is not None:
        conclude(venue, security, outcome, 0)


def _leave_snap_book(venue: Venue, order: Order, cycle: Cycle, outcome: Outcome) -> None:
    off_book, role = off_book_of(order), order.instructions.snap_role
    # A Start SNAP order that joined is One And Done, and those have had their turn once stage three begins.
    if role is SnapRole.AOO_DAY or (
        role is not None and cycle.accepting and off_book.precedence != INITIATOR
    ):
        off_book.place = Place.AOO_QUEUE
    elif outcome is Outcome.HALTED:
        venue.cancel(order, CancelReason.HALT)
    elif role is not None:
        venue.cancel_for_snap(order, SnapCause.CYCLE_OVER)
    else:
        off_book.place = Place.OPEN_TRADING
        if order.leaves:
            _return_to_book(venue, order)


def _return_to_book(venue: Venue, order: Order) -> None:
    """Enter it again, as an incoming order with all of its modifiers, which keeps its time priority."""
    was_slid = order.display != order.limit
    drop_off_book_if_unused(order)
    execute(venue, order, order.side.away)
    if was_slid and order.leaves and order.display == order.limit:
        emit_repriced(venue, order)
    reprice(venue, order.side.security)


def _process(venue: Venue, security: Security, message: QueuedMessage) -> None:
    """Run a queued message. Emits `dequeued`, and next the answer that it would have had at first."""
    op, id = message.op, message.id
    order = venue.orders.find(id, key_of(id))
    if op == RETURN:
        assert order is not None, "an order lives while it has shares away"
        accept_returned_shares(venue, order, message.qty)
        reprice(venue, security)
        return
    if op == ORDER and not _is_still_queued(order, security):
        return  # it expired meanwhile, or the exchange cancelled it
    venue.emit("dequeued", {"id": id, "op": op, "queued_seq": message.seq})
    if op == CANCEL:
        entry.cancel(venue, Cancel(NO_TIME, id, message.account, message.qty))
    elif op == REPLACE:
        entry.replace(venue, Replace(NO_TIME, id, message.account, message.qty, message.price))
    elif op == CROSS:
        buyer, seller = message.account, message.sell_account
        cross = Cross(NO_TIME, id, security.symbol, message.qty, message.price, message.iso, buyer, seller)
        crosses.cross(venue, cross)
    elif order is not None:
        venue.retire(order)  # it only held the id
        entry.enter(
            venue,
            NewOrder(NO_TIME, id, order.account, security.symbol, order.qty, order.limit, order.instructions),
        )


def _is_still_queued(order: Order | None, security: Security) -> bool:
    off_book = None if order is None or order.side.security is not security else order.off_book
    return off_book is not None and off_book.place is Place.FIFO_QUEUE
