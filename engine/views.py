"""What the engine tells about itself, without changing how it behaves."""

from typing import Any

from engine.book import Order
from engine.events import BookEntry, BookShown
from engine.prices import format_price
from engine.ranks import UNBOUND, price_of, tick_behind
from engine.security import NO_PRICE, BookSide, Security
from engine.sessions import format_time
from engine.terms import Kind
from engine.venue import Venue


def book(seq: int, security: Security) -> BookShown:
    return BookShown(seq, security.symbol, _entries(security.bids), _entries(security.asks))


def depth(security: Security, levels: int) -> dict[str, Any]:
    return {"bids": _displayed(security.bids, levels), "asks": _displayed(security.asks, levels)}


def summary(venue: Venue) -> dict[str, Any]:
    in_force = venue.groups.in_force
    staged = venue.groups.staged
    groups = None
    if in_force is not None:
        groups = {"day": in_force.day, "version": in_force.version, "count": len(in_force.groups)}
    return {
        "seq": venue.seq,
        "day": venue.clock.day,
        "time": format_time(venue.clock.time),
        "session": venue.clock.session.value,
        "orders": venue.orders.count,
        "rules": {"fok": venue.fok, "fok_mtp": venue.fok_mtp.value},
        "groups": groups,
        "staged": [{"day": day, "version": staged[day].version} for day in sorted(staged)],
        "securities": {symbol: status(security) for symbol, security in venue.securities.items()},
    }


def _entries(side: BookSide) -> list[BookEntry]:
    return [_entry(order) for order in side.orders()]


def _entry(order: Order) -> BookEntry:
    display = None if order.instructions.kind is Kind.DO_NOT_DISPLAY else price_of(order.display)
    return BookEntry(order.id, order.leaves, order.shown, price_of(order.working), display)


def _displayed(side: BookSide, count: int) -> list[dict[str, Any]]:
    """By display price. Two neighbouring levels can share one, so it may take twice as many."""
    totals: dict[int, tuple[int, int]] = {}
    for level in side.displayed.top(2 * count):
        in_place = (level.rank, level.shown - level.shown_behind, level.count - level.count_behind)
        for rank, qty, orders in (
            in_place,
            (tick_behind(level.rank), level.shown_behind, level.count_behind),
        ):
            if orders:
                qty_before, orders_before = totals.get(rank, (0, 0))
                totals[rank] = (qty_before + qty, orders_before + orders)
    return [
        {"price": format_price(price_of(rank)), "qty": total[0], "orders": total[1]}
        for rank, total in list(totals.items())[:count]
    ]


def status(security: Security) -> dict[str, Any]:
    return {
        "state": security.state.value,
        "round_lot": security.round_lot,
        "listed": security.listed,
        "primary_open": security.primary_open,
        "short_restriction": security.short_restriction,
        "lower": _price_if_any(security.lower),
        "upper": _price_if_any(security.upper),
        "away_bid": _price_if_any(security.asks.away),
        "away_ask": _price_if_any(security.bids.away),
        "last_sale": _price_if_any(security.last_sale),
    }


def _price_if_any(rank: int) -> str | None:
    return None if rank in (NO_PRICE, UNBOUND) else format_price(price_of(rank))
