"""The matching loop. Every incoming order, new or replaced, buy or sell, goes through `execute`."""

from engine.book import MARKET, Order
from engine.events import Trade
from engine.mtp import is_prevented, prevent
from engine.prices import MAX_PRICE
from engine.terms import CancelReason
from engine.venue import Venue


def execute(venue: Venue, incoming: Order, may_rest: bool) -> None:
    """Match a live order that is not in the book, then rest or cancel what is left of it."""
    _match(venue, incoming, _reach(incoming))
    if incoming.leaves == 0:
        return
    if may_rest:
        _rest(incoming)
    else:
        venue.cancel(incoming, CancelReason.IOC)


def _reach(incoming: Order) -> int:
    """The lowest rank on the other side at which the order may execute."""
    return -MAX_PRICE if incoming.limit == MARKET else -incoming.ladder.rank(incoming.limit)


def _match(venue: Venue, incoming: Order, reach: int) -> None:
    security = incoming.security
    buys = incoming.ladder.buys
    contra = security.asks if buys else security.bids
    while incoming.leaves > 0:
        level = contra.best
        if level is None or level.rank < reach:
            return
        resting = level.first
        assert resting is not None, "the best level is never empty"
        if is_prevented(incoming, resting):
            prevent(venue, incoming, resting)
            continue
        qty = min(incoming.leaves, resting.leaves)
        venue.events.append(
            Trade(venue.seq, security.symbol, level.price, qty, incoming.id, resting.id, buys)
        )
        if qty == resting.leaves:
            venue.retire(resting)
        else:
            contra.reduce(resting, qty)
        incoming.leaves -= qty
        if incoming.leaves == 0:
            venue.retire(incoming)


def _rest(order: Order) -> None:
    """Settle where the remainder works and shows, and queue it there."""
    order.working = order.limit
    order.display = order.limit
    order.ladder.add(order)
