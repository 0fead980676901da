"""Outbound routing: shares leave for the market that quotes a price, and so many of its count as taken.

When only the best away quote stops a routable order, `route_incoming` sends that quote as many shares as
it shows, as an IOC. The rest of the order goes round the matching loop again, to the next price. Routed
shares leave the order's `leaves` and are counted in its `OffBook`, until handlers/route_results.py hears
that they executed or came back.

The other market's quote says nothing of our route until that market quotes again. Meanwhile we must not
route to the same shares twice, and yet the NBBO must stay as published. So a published quote is never
changed here. What routes have done to it is kept beside it, in a `RoutedQuote`, and each side of the
book has two bounds:

    away        leaves out what was routed to    says what may be routed to, or traded through, next
    published   leaves out only what executed    makes the NBBO: short sales, limit states, auctions

A new quote from the market discards its `RoutedQuote`. An order whose shares a quote returned is not
routed to that quote again. The first revision of the rules did change the published quote, and its code
stays so that its journals replay.
"""

from typing import final

from mypy_extensions import i64

from engine.matching.price_protection import cap_of
from engine.state.book import Order, oldest_first
from engine.state.security import NO_PRICE, AwayQuote, BookSide, RoutedQuote
from engine.state.venue import Route, Venue, off_book_of
from engine.values.enums import Kind
from engine.values.prices import format_price
from engine.values.revisions import PUBLISHED_QUOTES
from engine.values.signed_prices import price_of


@final
class Target:
    """One side of one market's quote. Its price is signed for the side of ours that would take it."""

    def __init__(self, market: str, signed: i64, size: i64) -> None:
        self.market = market
        self.signed_price = signed
        self.size = size


def targets(side: BookSide) -> list[Target]:
    """The protected quotes that an order of this side could take, best first, then by name."""
    security = side.security
    found: list[Target] = []
    for market, quote in security.quotes.items():
        price = quote.ask if side.buys else quote.bid
        signed = price if side.buys else -price
        if price != NO_PRICE and signed >= side.away:  # a better one is taken, or beyond the far band
            routed, size = side.routed.get(market), quote.ask_size if side.buys else quote.bid_size
            if routed is None:
                found.append(Target(market, signed, size or security.round_lot))
            elif routed.unrouted:
                found.append(Target(market, signed, routed.unrouted))
    return sorted(found, key=_best_first)


def _best_first(target: Target) -> tuple[int, str]:
    return target.signed_price, target.market


def route_incoming(venue: Venue, order: Order, permitted: i64) -> bool:
    """Route to the quotes at A, if that is what stops the order. Returns whether any shares went."""
    side = order.side
    away = side.away
    if not (venue.can_route() and order.instructions.routable and away <= min(cap_of(order), permitted)):
        return False
    event, leaves = _routing_event(order), order.leaves
    for target in targets(side):
        if target.signed_price == away and order.leaves and not _has_returned(order, target.market):
            send(venue, order, target, price_of(away), min(order.leaves, target.size), event)
    return order.leaves < leaves


def _routing_event(order: Order) -> int:
    """Why the order is routed: the number of its paragraph in Article 19 Rule 3(a)."""
    security = order.side.security
    contra = security.asks if order.side.buys else security.bids
    odd_lot = order.leaves < security.round_lot
    if contra.best_signed_price() >= -cap_of(order):
        return 2 if odd_lot else 1
    return 3 if odd_lot or order.instructions.kind is Kind.DO_NOT_DISPLAY else 1


def send(venue: Venue, order: Order, target: Target, price: i64, qty: i64, event: int) -> int:
    """Route shares of an order that is not on the book. Emits `route`, and returns the route's number."""
    side = order.side
    venue.last_route += 1
    number = venue.last_route
    venue.routes[number] = Route(number, order, target.market, price, qty)
    off_book_of(order).away += qty
    order.leaves -= qty
    _take(venue, side, target, qty)
    venue.emit(
        "route",
        {
            "route": number,
            "id": order.id,
            "symbol": side.security.symbol,
            "side": order.instructions.side.value,
            "venue": target.market,
            "price": format_price(price),
            "qty": qty,
            "tif": "ioc",
            "paragraph": event,
        },
    )
    return number


def note_filled(route: Route, qty: i64) -> None:
    """Take shares that executed off that market's quote. The caller reprices."""
    routed = _quote_of(route)
    if routed is not None:
        routed.unexecuted -= qty
        _update_bounds(route.order.side)


def note_unsent(route: Route) -> bool:
    """Give the quote back the shares that never reached it, and say if it stands. The caller reprices."""
    routed = _quote_of(route)
    if routed is not None:
        routed.unrouted += route.qty
        _update_bounds(route.order.side)
    return routed is not None


def note_unfilled(venue: Venue, route: Route) -> None:
    """Keep the order from the rest of a quote that returned its shares, or they would go back and forth."""
    side = route.order.side
    if venue.revision < PUBLISHED_QUOTES:
        quote = side.security.quotes.get(route.market)
        if quote is not None and (quote.ask_hit if side.buys else quote.bid_hit):
            _shrink_published(side, route.market, 0)
        return
    routed, returned_by = _quote_of(route), off_book_of(route.order).returned_by
    if routed is not None and routed.first_route not in returned_by:
        returned_by.append(routed.first_route)


def relying_on_routes(side: BookSide, market: str) -> list[Order]:
    """The orders that came to lock or cross that market's quote after it was routed to, oldest first."""
    routed = side.routed.get(market)
    if routed is None:
        return []
    quote = side.security.quotes[market]
    through = _displayed_through(side, quote.ask if side.buys else -quote.bid)
    return oldest_first([order for order in through if routed.already_locking.get(order.id) != order.display])


def _displayed_through(side: BookSide, signed: i64) -> list[Order]:
    """The orders that are displayed at that price or a more aggressive one."""
    return [order for order in side.displayed.beyond(signed - 1) if order.display >= signed]


def _has_returned(order: Order, market: str) -> bool:
    """Whether that market's present quote has returned shares of the order."""
    routed, off_book = order.side.routed.get(market), order.off_book
    return routed is not None and off_book is not None and routed.first_route in off_book.returned_by


def _quote_of(route: Route) -> RoutedQuote | None:
    """The quote that the route went to, or None if its market has quoted since."""
    routed = route.order.side.routed.get(route.market)
    return routed if routed is not None and routed.first_route <= route.number else None


def _take(venue: Venue, side: BookSide, target: Target, qty: i64) -> None:
    """Count shares of a quote as taken by the latest route. The caller reprices."""
    size = target.size
    target.size -= qty
    if venue.revision < PUBLISHED_QUOTES:
        _shrink_published(side, target.market, target.size)
        return
    if target.market not in side.routed:
        already_locking: dict[str, int] = {
            order.id: order.display for order in _displayed_through(side, target.signed_price)
        }
        side.routed[target.market] = RoutedQuote(venue.last_route, size, size, already_locking)
    side.routed[target.market].unrouted = target.size
    _update_bounds(side)


def _shrink_published(side: BookSide, market: str, size: i64) -> None:
    """Only to replay the first revision, under which a route changed the published quote itself."""
    security = side.security
    was = security.quotes[market]  # it may belong to a command, so it is not changed
    if side.buys:
        quote = AwayQuote(was.bid, was.ask if size else i64(NO_PRICE), was.bid_size, size, was.bid_hit, True)
    else:
        quote = AwayQuote(was.bid if size else i64(NO_PRICE), was.ask, size, was.ask_size, True, was.ask_hit)
    if quote.bid == NO_PRICE and quote.ask == NO_PRICE:
        del security.quotes[market]
    else:
        security.quotes[market] = quote
    _update_bounds(side)


def _update_bounds(side: BookSide) -> None:
    side.security.update_bounds()
    side.security.needs_repricing = True  # slid orders may now move, even with no bands
