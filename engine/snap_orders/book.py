"""The SNAP book, and the two queues beside it: that of auction-only orders (AOO), and the FIFO queue.

None keeps its orders in a list of its own. Each is the security's off-book orders in one `Place`, sorted when
needed.
"""

from typing import Final

from mypy_extensions import i64

from engine.state.book import Order
from engine.state.off_book import Cycle, QueuedMessage
from engine.state.security import BookSide, Security
from engine.state.venue import Venue, off_book_of
from engine.values.enums import Peg, Place
from engine.values.limits import MAX_PRICE
from engine.values.signed_prices import NOTHING, on_tick, price_of, tick_behind

# Orders from the book come before this, and all others, by their `entry_seq`, after it.
INITIATOR: Final = 0


def orders_in(security: Security, place: Place) -> list[Order]:
    """The security's orders in one of those places, oldest first."""
    return [order for order in security.orders_off_book() if off_book_of(order).place is place]


def rank(order: Order, precedence: i64) -> None:
    """Put an order on the SNAP book. At one price, the lowest `precedence` executes first."""
    off_book = off_book_of(order)
    off_book.place = Place.SNAP_BOOK
    off_book.precedence = precedence


def rank_by_arrival(order: Order) -> None:
    rank(order, order.entry_seq)


def enqueue(venue: Venue, cycle: Cycle, message: QueuedMessage) -> None:
    """Hold a message on the FIFO queue until the cycle ends. Emits `queued`."""
    cycle.fifo.append(message)
    venue.emit("queued", {"id": message.id, "op": message.op})


def working_price(order: Order) -> i64:
    """The order's signed price in an auction on the away quote as now published; or NOTHING.

    That quote must have two sides. CHX Only is switched off, so only the limit, a peg, the band and the short
    sale test count.
    """
    side, instructions = order.side, order.instructions
    security = side.security
    working = min(order.limit, side.band)
    if instructions.peg is not None:
        working = min(working, _pegged(side, instructions.peg, instructions.peg_offset))
    if instructions.short and security.short_restriction and working >= side.published:
        working = tick_behind(side.published)
    return working


def _pegged(side: BookSide, peg: Peg, offset: i64) -> i64:
    security = side.security
    bid, offer = price_of(security.asks.published), security.bids.published
    if peg is Peg.MIDPOINT:
        midpoint = (bid + offer) // 2
        return i64(NOTHING) if bid > offer else midpoint if side.buys else -midpoint
    price = (offer if side.buys == (peg is Peg.MARKET) else bid) + offset
    if not 0 < price <= MAX_PRICE:
        return NOTHING
    return on_tick(price if side.buys else -price)


def by_priority(security: Security, buys: bool, price: i64) -> list[Order]:
    """The orders of one side that can execute at `price`, in their execution priority."""
    reach = price if buys else -price
    orders = [
        order
        for order in orders_in(security, Place.SNAP_BOOK)
        if order.side.buys == buys and order.leaves and off_book_of(order).working >= reach
    ]
    return sorted(orders, key=_priority)


def _priority(order: Order) -> tuple[int, int]:
    off_book = off_book_of(order)
    return -off_book.working, off_book.precedence
