"""What ends a route: the other market's answer, or its release by the exchange (Article 20 Rule 12(b))."""

from mypy_extensions import i64

from engine import snap_cycle
from engine.commands import REST, Release, RouteResult
from engine.detours import RETURN, Message
from engine.prices import format_price
from engine.returns import take_back, tidy
from engine.routing import note_unfilled
from engine.security import NO_PRICE
from engine.sliding import settle
from engine.terms import CancelReason, RejectReason
from engine.venue import Route, Venue, detour_of


def take_result(venue: Venue, result: RouteResult) -> None:
    """Emits `rejected`; or `away_trade`, `returned` or both, and whatever the returned shares bring."""
    route = venue.routes.get(result.route)
    if route is None or not _pairs(venue, route, result):
        venue.reject(RejectReason.UNKNOWN_ORDER, f"No such route {result.route} is waiting for an answer.")
        return
    order = route.order
    returned = route.qty - result.filled if result.returned == REST else result.returned
    price = route.price if result.price == NO_PRICE else result.price
    if returned < 0 or result.filled + returned > route.qty:
        venue.reject(RejectReason.BAD_QTY, f"Route {route.number} has only {route.qty} shares away.")
    elif result.filled and (price > route.price if order.side.buys else price < route.price):
        text = f"Route {route.number} had a limit of {format_price(route.price)}."
        venue.reject(RejectReason.BAD_PRICE, text)
    else:
        if result.filled:
            _fill(venue, route, result.filled, price)
        if returned:
            _return(venue, route, returned)
        _carry_on(venue, route)


def _pairs(venue: Venue, route: Route, result: RouteResult) -> bool:
    side = route.order.side
    return (
        (result.day is None or result.day == venue.clock.day)
        and (result.symbol is None or result.symbol == side.security.symbol)
        and (result.buys is None or result.buys == side.buys)
    )


def _fill(venue: Venue, route: Route, qty: i64, price: i64) -> None:
    order = route.order
    route.qty -= qty
    detour_of(order).away -= qty
    venue.report(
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
    tidy(venue, order)


def _return(venue: Venue, route: Route, qty: i64) -> None:
    order = route.order
    route.qty -= qty
    venue.report("returned", {"route": route.number, "id": order.id, "qty": qty})
    note_unfilled(order.side, route.market)
    cycle = order.side.security.cycle
    if cycle is None or cycle.accepting or route.number in cycle.awaited:
        take_back(venue, order, qty)
    else:
        cycle.fifo.append(Message(RETURN, venue.seq, order.id, order.account, qty, 0, False))


def release(venue: Venue, command: Release) -> None:
    """Emits `rejected`, or `released` for each route, with the cancellation of its order."""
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
    """The shares may yet execute there, so they never trade here. The whole order goes back to its firm."""
    order, qty = route.order, route.qty
    route.qty = 0
    venue.report("released", {"route": route.number, "id": order.id, "qty": qty})
    venue.cancel(order, CancelReason.EXCHANGE)
    take_back(venue, order, qty)
    _carry_on(venue, route)


def _carry_on(venue: Venue, route: Route) -> None:
    security = route.order.side.security
    settle(venue, security)
    if route.qty == 0:
        del venue.routes[route.number]
        snap_cycle.route_answered(venue, security, route.number)
