"""What ends a route: the other market's answer, or its release by the exchange (Article 20 Rule 12(b))."""

from mypy_extensions import i64

from engine.commands import REST, Release, RouteResult
from engine.matching.routing import note_filled, note_unfilled, note_unsent, relying_on_routes
from engine.matching.sliding import reprice
from engine.orders.returned_shares import accept_returned_shares, enter_again_if_locking, finish_route
from engine.snap_cycle import auction
from engine.state.off_book import RETURN, QueuedMessage
from engine.state.security import NO_PRICE
from engine.state.venue import Route, Venue, off_book_of
from engine.values.enums import CancelReason, RejectReason
from engine.values.prices import format_price
from engine.values.revisions import PUBLISHED_QUOTES


def take_result(venue: Venue, result: RouteResult) -> None:
    """Apply another market's answer to a route.

    Emits `rejected`; or `away_trade`, `returned` or both, and whatever the returned shares bring.
    """
    route = venue.routes.get(result.route)
    if route is None or not _matches(venue, route, result):
        venue.reject(RejectReason.UNKNOWN_ORDER, f"No such route {result.route} is waiting for an answer.")
        return
    order = route.order
    total_filled: i64 = max(route.total_filled, result.total_filled or 0)
    unreported = total_filled - route.filled - result.filled
    returned = result.returned
    if returned == REST:  # shares that have executed, though their report is missing, must not trade here too
        returned = route.qty - result.filled - max(unreported, 0)
    price = route.price if result.price == NO_PRICE else result.price
    if returned < 0 or result.filled + returned > route.qty:
        venue.reject(RejectReason.BAD_QTY, f"Route {route.number} has only {route.qty} shares away.")
    elif result.filled and result.total_filled is not None and unreported < 0:
        text = f"With this fill route {route.number} would have more than the {total_filled} shares counted."
        venue.reject(RejectReason.BAD_QTY, text)
    elif result.filled and (price > route.price if order.side.buys else price < route.price):
        text = f"Route {route.number} had a limit of {format_price(route.price)}."
        venue.reject(RejectReason.BAD_PRICE, text)
    elif not (result.sent or route.filled or total_filled):
        _return_unsent(venue, route)
    else:
        route.total_filled = total_filled
        if result.filled:
            _fill(venue, route, result.filled, price)
        if returned:
            _return(venue, route, returned)
        _after_answer(venue, route)


def _matches(venue: Venue, route: Route, result: RouteResult) -> bool:
    side = route.order.side
    return (
        (result.day is None or result.day == venue.clock.day)
        and (result.symbol is None or result.symbol == side.security.symbol)
        and (result.buys is None or result.buys == side.buys)
    )


def _fill(venue: Venue, route: Route, qty: i64, price: i64) -> None:
    order = route.order
    route.qty -= qty
    if venue.revision >= PUBLISHED_QUOTES:  # an earlier snapshot has no such count, and must match its replay
        route.filled += qty
    off_book_of(order).away -= qty
    note_filled(route, qty)
    venue.emit(
        "away_trade",
        {
            "route": route.number,
            "id": order.id,
            "symbol": order.side.security.symbol,
            "venue": route.market,
            "price": format_price(price),
            "qty": qty,
        },
    )
    finish_route(venue, order)


def _return(venue: Venue, route: Route, qty: i64) -> None:
    order = route.order
    route.qty -= qty
    venue.emit("returned", {"route": route.number, "id": order.id, "qty": qty})
    note_unfilled(venue, route)
    cycle = order.side.security.cycle
    if cycle is None or cycle.accepting or route.number in cycle.awaited:
        accept_returned_shares(venue, order, qty)
    else:
        cycle.fifo.append(QueuedMessage(RETURN, venue.seq, order.id, order.account, qty, 0, False))


def _return_unsent(venue: Venue, route: Route) -> None:
    """Take back a route that never reached its market. Its quote is protected again."""
    order = route.order
    security = order.side.security
    protected_again = note_unsent(route)
    _return(venue, route, route.qty)
    enter_again_if_locking(venue, order)
    if protected_again:
        for other in relying_on_routes(order.side, route.market):
            if not other.instructions.iso:  # whose own firm took the quote
                enter_again_if_locking(venue, other)
    auction.route_unsent(venue, security)
    _after_answer(venue, route)


def release(venue: Venue, command: Release) -> None:
    """Give up on one route, or all. Emits `rejected`, or `released` for each and its order's cancellation."""
    if command.route is None:
        release_all(venue)
    elif command.route in venue.routes:
        _release(venue, venue.routes[command.route])
    else:
        venue.reject(RejectReason.UNKNOWN_ORDER, f"No such route {command.route} is waiting for an answer.")


def release_all(venue: Venue) -> None:
    for number in sorted(venue.routes):
        _release(venue, venue.routes[number])


def _release(venue: Venue, route: Route) -> None:
    """Give up on a route, and cancel its whole order. The shares may yet execute there, so never here."""
    order, qty = route.order, route.qty
    route.qty = 0
    venue.emit("released", {"route": route.number, "id": order.id, "qty": qty})
    venue.cancel(order, CancelReason.EXCHANGE)
    accept_returned_shares(venue, order, qty)
    _after_answer(venue, route)


def _after_answer(venue: Venue, route: Route) -> None:
    security = route.order.side.security
    reprice(venue, security)
    if route.qty == 0:
        del venue.routes[route.number]
        auction.route_answered(venue, security, route.number)
