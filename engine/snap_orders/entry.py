"""Stages one and two of a SNAP cycle: its beginning, and orders that are for it or arrive during it."""

from mypy_extensions import i64

from engine.events import Accepted, StatusChanged
from engine.matching.sliding import reprice
from engine.snap_orders import eligibility
from engine.snap_orders.book import INITIATOR, enqueue, orders_in, rank, rank_by_arrival
from engine.state.book import Order
from engine.state.off_book import ORDER, Cycle, Message
from engine.state.security import Security
from engine.state.venue import Venue, detour_of
from engine.values.enums import Place, SnapCause, SnapRole, State
from engine.values.signed_prices import UNBOUND, price_of


def receive(venue: Venue, order: Order) -> None:
    """Takes a live order that has passed its checks. Emits `queued`, or `accepted` and what follows."""
    cycle, role = order.side.security.cycle, order.instructions.snap_role
    if cycle is not None and not cycle.accepting and _is_eligible(order) and role is not SnapRole.START:
        detour_of(order).place = Place.FIFO_QUEUE
        enqueue(venue, cycle, Message(ORDER, venue.seq, order.id, order.account, 0, 0, False))
        return
    venue.events.append(Accepted(venue.seq, order.id))
    cause = _obstacle(venue, order, cycle)
    if cause is not None:
        venue.cancel_for_snap(order, cause)
    elif cycle is not None and order.instructions.peg is None:
        rank_by_arrival(order)
    elif role is SnapRole.START:
        begin(venue, order.side.security, order)
    else:
        detour_of(order).place = Place.AOO_QUEUE


def _is_eligible(order: Order) -> bool:
    instructions = order.instructions
    is_limit = order.limit != UNBOUND or instructions.peg is not None
    return is_limit and instructions.may_rest and not instructions.cancel_on_snap


def _obstacle(venue: Venue, order: Order, cycle: Cycle | None) -> SnapCause | None:
    role = order.instructions.snap_role
    if role is None:
        return None if _is_eligible(order) else SnapCause.NOT_ELIGIBLE
    if role is SnapRole.START:
        cause = eligibility.start_obstacle(venue, order)
        may_join = cycle is not None and cycle.accepting and not order.instructions.snap_no_join
        if cause is SnapCause.SHORT_SALE or not may_join:
            return cause
        if venue.clock.time >= eligibility.last_start(venue):
            return SnapCause.TIMING
    return eligibility.aoo_obstacle(order)


def begin(venue: Venue, security: Security, initiator: Order | None) -> None:
    """Emits `status`. The book is emptied onto the SNAP book, which withdraws our quote and hides it all."""
    now = venue.clock.time
    minimum: i64 = 0
    if initiator is not None and initiator.instructions.snap_minimum:
        minimum = eligibility.least_to_start(security, price_of(initiator.limit))
    due = now + eligibility.acceptance_period(venue, security)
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
