"""Stage five of a SNAP cycle, the transition to open trading, and what a halt puts in its place."""

from mypy_extensions import i64

from engine.commands import NO_TIME, Cancel, Cross, NewOrder, Replace
from engine.events import StatusChanged
from engine.matching.loop import execute, report_prices
from engine.matching.sliding import reprice
from engine.orders import crosses, entry
from engine.orders.returned_shares import accept_returned_shares
from engine.snap_orders.book import INITIATOR, orders_in
from engine.snap_orders.eligibility import BETWEEN_CYCLES
from engine.state.book import Order
from engine.state.off_book import CANCEL, CROSS, ORDER, REPLACE, RETURN, Cycle, Message
from engine.state.order_index import key_of
from engine.state.security import NO_PRICE, Security
from engine.state.venue import Venue, detour_of, end_detour_if_over
from engine.values.enums import CancelReason, Outcome, Place, SnapCause, SnapRole
from engine.values.prices import format_price
from engine.values.sessions import format_time


def conclude(venue: Venue, security: Security, outcome: Outcome, matched: i64) -> None:
    """Emits `auction`, then what becomes of the SNAP book and the FIFO queue, and last `status`."""
    cycle = security.cycle
    assert cycle is not None, "only a cycle can conclude"
    security.cycle = None
    venue.cycles.remove(cycle.due, security.symbol)
    security.snap_from = max(security.snap_from, venue.clock.time + BETWEEN_CYCLES)
    venue.report(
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
    """The security must be halted, or the exchange closed, by now."""
    if security.cycle is not None:
        conclude(venue, security, outcome, 0)


def _leave_snap_book(venue: Venue, order: Order, cycle: Cycle, outcome: Outcome) -> None:
    detour, role = detour_of(order), order.instructions.snap_role
    # A Start SNAP order that joined is One And Done, and those have had their turn once stage three begins.
    if role is SnapRole.AOO_DAY or (role is not None and cycle.accepting and detour.precedence != INITIATOR):
        detour.place = Place.AOO_QUEUE
    elif outcome is Outcome.HALTED:
        venue.cancel(order, CancelReason.HALT)
    elif role is not None:
        venue.cancel_for_snap(order, SnapCause.CYCLE_OVER)
    else:
        detour.place = Place.OPEN_TRADING
        if order.leaves:
            _return_to_book(venue, order)


def _return_to_book(venue: Venue, order: Order) -> None:
    """As an incoming order with all of its modifiers, which keeps its age."""
    was_slid = order.display != order.limit
    end_detour_if_over(order)
    execute(venue, order, order.side.away)
    if was_slid and order.leaves and order.display == order.limit:
        report_prices(venue, order)
    reprice(venue, order.side.security)


def _process(venue: Venue, security: Security, message: Message) -> None:
    """Emits `dequeued`, and next the answer that the message would have had at first."""
    op, id = message.op, message.id
    order = venue.orders.find(id, key_of(id))
    if op == RETURN:
        assert order is not None, "an order lives while it has shares away"
        accept_returned_shares(venue, order, message.qty)
        reprice(venue, security)
        return
    if op == ORDER and not _is_still_queued(order, security):
        return  # it expired meanwhile, or the exchange cancelled it
    venue.report("dequeued", {"id": id, "op": op, "queued_seq": message.seq})
    if op == CANCEL:
        entry.cancel(venue, Cancel(NO_TIME, id, message.account, message.qty))
    elif op == REPLACE:
        entry.replace(venue, Replace(NO_TIME, id, message.account, message.qty, message.price))
    elif op == CROSS:
        crosses.cross(venue, Cross(NO_TIME, id, security.symbol, message.qty, message.price, message.iso))
    elif order is not None:
        venue.retire(order)  # it only held the id
        entry.enter(
            venue,
            NewOrder(NO_TIME, id, order.account, security.symbol, order.qty, order.limit, order.instructions),
        )


def _is_still_queued(order: Order | None, security: Security) -> bool:
    detour = None if order is None or order.side.security is not security else order.detour
    return detour is not None and detour.place is Place.FIFO_QUEUE
