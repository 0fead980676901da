"""Stages one and two of a SNAP cycle: its beginning, and orders that are for it or arrive during it.

`begin` is stage one. It moves the resting orders, the initiating order and the waiting auction-only orders
onto the SNAP book, and sets the timer that ends stage two. Until then `receive` adds each eligible order to
that book. Afterwards it puts them on the FIFO queue, as they are too late for the auction.

Between cycles `receive` lets a Start SNAP order begin one, and puts an auction-only order in its queue.
A pegged order waits there through stage two as well, since it has no price until stage three.
"""

from mypy_extensions import i64

from engine.events import Accepted, StatusChanged
from engine.matching.sliding import reprice
from engine.snap_orders import eligibility, timing
from engine.snap_orders.book import INITIATOR, enqueue, orders_in, rank, rank_by_arrival
from engine.state.book import Order
from engine.state.off_book import ORDER, Cycle, QueuedMessage
from engine.state.security import Security
from engine.state.venue import Venue, off_book_of
from engine.values.enums import Place, SnapCause, SnapRole, State
from engine.values.signed_prices import UNBOUND, price_of


def receive(venue: Venue, order: Order) -> None:
    """Place a live order that is for a SNAP cycle or arrives during one, and has passed its checks.

    Emits `queued`, or `accepted` and what follows.
    """
    cycle, role = order.side.security.cycle, order.instructions.snap_role
    if cycle is not None and not cycle.accepting and _is_eligible(order) and role is not SnapRole.START:
        off_book_of(order).place = Place.FIFO_QUEUE
        enqueue(venue, cycle, QueuedMessage(ORDER, venue.seq, order.id, order.account, 0, 0, False))
        return
    venue.events.append(Accepted(venue.seq, order.id))
    cause = _cause_to_cancel(venue, order, cycle)
    if cause is not None:
        venue.cancel_for_snap(order, cause)
    elif cycle is not None and order.instructions.peg is None:
        rank_by_arrival(order)
    elif role is SnapRole.START:
        begin(venue, order.side.security, order)
    else:
        off_book_of(order).place = Place.AOO_QUEUE


def _is_eligible(order: Order) -> bool:
    """Whether it is a SNAP Eligible Order: a limit order that may rest, and is not Cancel On SNAP."""
    instructions = order.instructions
    is_limit = order.limit != UNBOUND or instructions.peg is not None
    return is_limit and instructions.may_rest and not instructions.cancel_on_snap


def _cause_to_cancel(venue: Venue, order: Order, cycle: Cycle | None) -> SnapCause | None:
    role = order.instructions.snap_role
    if role is None:
        return None if _is_eligible(order) else SnapCause.NOT_ELIGIBLE
    if role is SnapRole.START:
        cause = eligibility.cause_to_cancel_start(venue, order)
        may_join = cycle is not None and cycle.accepting and not order.instructions.snap_no_join
        if cause is SnapCause.SHORT_SALE or not may_join:
            return cause
        if venue.clock.time >= timing.last_start(venue):
            return SnapCause.TIMING
    return eligibility.cause_to_cancel_aoo(order)


def begin(venue: Venue, security: Security, initiator: Order | None) -> None:
    """Start a cycle. Emits `status`. Moving the orders to the SNAP book withdraws our quote."""
    now = venue.clock.time
    minimum: i64 = 0
    if initiator is not None and initiator.instructions.snap_minimum:
        minimum = eligibility.min_start_size(security, price_of(initiator.limit))
    due = now + timing.acceptance_period(venue, security)
    security.cycle = Cycle(now, due, None if initiator is None else initiator.id, minimum)
    security.in_auction = True
    venue.cycles.add(due, security.symbol)
    venue.events.append(StatusChanged(venue.seq, security.symbol, State.AUCTION))

    resting = security.orders()
    for precedence, order in enumerate(resting):
        order.side.remove(order)
        rank(order, precedence - len(resting))
    if initiator is not None:
        rank(initiator, INITIATOR)
    for order in orders_in(security, Place.AOO_QUEUE):
        if order.instructions.peg is None:
            rank_by_arrival(order)
    for order in security.orders_off_book():
        if order.instructions.cancel_on_snap:
            venue.cancel_for_snap(order, SnapCause.NOT_ELIGIBLE)
    reprice(venue, security)
