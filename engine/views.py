"""What the engine tells about itself, without changing how it behaves."""

from typing import Any

from engine.book import Ladder, Security
from engine.events import BookEntry, BookShown
from engine.prices import format_price
from engine.sessions import format_time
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
        "orders": len(venue.orders),
        "groups": groups,
        "staged": [{"day": day, "version": staged[day].version} for day in sorted(staged)],
        "securities": {symbol: _settings(security) for symbol, security in venue.securities.items()},
    }


def _entries(ladder: Ladder) -> list[BookEntry]:
    return [
        BookEntry(order.id, order.leaves, order.leaves, order.working, order.display)
        for order in ladder.orders()
    ]


def _displayed(ladder: Ladder, levels: int) -> list[dict[str, Any]]:
    return [
        {"price": format_price(level.price), "qty": level.shown, "orders": level.count}
        for level in ladder.top(levels)
    ]


def _settings(security: Security) -> dict[str, Any]:
    return {
        "state": security.state.value,
        "round_lot": security.round_lot,
        "listed": security.listed,
        "primary_open": security.primary_open,
    }
