"""Outbound routing: shares leave for the market that quotes a price, and that quote counts as taken."""

from typing import final

from mypy_extensions import i64

from engine.book import Order
from engine.prices import format_price
from engine.protection import cap_of
from engine.ranks import price_of
from engine.security import NO_PRICE, AwayQuote, BookSide
from engine.terms import Kind
from engine.venue import Route, Venue, detour_of


@final
class Target:
    """One side of one market's quote. `rank` is its price as a rank of the side that would take it."""

    def __init__(self, market: str, rank: i64, size: i64) -> None:
        self.market = market
        self.rank = rank
        self.size = size


def targets(side: BookSide) -> list[Target]:
    """The protected quotes that an order of this side could take, best first, then by name."""
    security = side.security
    found: list[Target] = []
    for market, quote in security.quotes.items():
        price = quote.ask if side.buys else quote.bid
        rank = price if side.buys else -price
        if price != NO_PRICE and rank >= side.away:  # a better one is beyond the far band
            size = quote.ask_size if side.buys else quote.bid_size
            found.append(Target(market, rank, size or security.round_lot))
    return sorted(found, key=_best_first)


def _best_first(target: Target) -> tuple[int, str]:
    return target.rank, target.market


def route_incoming(venue: Venue, order: Order, permitted: i64) -> bool:
    """Route to the quotes at A, if that is what stops the order. Returns whether any shares went."""
    side = order.side
    away = side.away
    if not (venue.can_route() and order.instructions.routable and away <= min(cap_of(order), permitted)):
        return False
    event = _routing_event(order)
    for target in targets(side):
        if target.rank == away and order.leaves:
            send(venue, order, target, price_of(away), min(order.leaves, target.size), event)
    return True


def _routing_event(order: Order) -> int:
    """Its paragraph of Article 19 Rule 3(a)."""
    security = order.side.security
    contra = security.asks if order.side.buys else security.bids
    odd_lot = order.leaves < security.round_lot
    if contra.best_rank() >= -cap_of(order):
        return 2 if odd_lot else 1
    return 3 if odd_lot or order.instructions.kind is Kind.DO_NOT_DISPLAY else 1


def send(venue: Venue, order: Order, target: Target, price: i64, qty: i64, event: int) -> int:
    """Emits `route`, and returns its number. The order must not be on the book."""
    side = order.side
    venue.last_route += 1
    number = venue.last_route
    venue.routes[number] = Route(number, order, target.market, price, qty)
    detour_of(order).away += qty
    order.leaves -= qty
    target.size -= qty
    _leave(side, target.market, target.size)
    venue.report(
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


def note_unfilled(side: BookSide, market: str) -> None:
    """What we thought was left of a quote is not there. Otherwise the shares would go back and forth."""
    quote = side.security.quotes.get(market)
    if quote is not None and (quote.ask_hit if side.buys else quote.bid_hit):
        _leave(side, market, 0)


def _leave(side: BookSide, market: str, size: i64) -> None:
    """The caller settles."""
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
    security.update_bounds()
    security.watched = True  # slid orders may now move, even with no bands
