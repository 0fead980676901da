"""What the engine tells about itself, without changing how it behaves."""

from typing import Any

from engine.events import BookEntry, BookShown
from engine.snap_orders.timing import last_start
from engine.state.book import Order
from engine.state.controls import NO_LIMIT
from engine.state.mtp_groups import GroupSet
from engine.state.security import NO_PRICE, BookSide, Security
from engine.state.venue import Venue
from engine.values.enums import Kind, State
from engine.values.prices import format_price
from engine.values.sessions import format_time
from engine.values.signed_prices import NOTHING, UNBOUND, price_of, tick_behind


def book(seq: int, security: Security) -> BookShown:
    return BookShown(seq, security.symbol, _entries(security.bids), _entries(security.asks))


def depth(security: Security, levels: int) -> dict[str, Any]:
    return {"bids": _displayed(security.bids, levels), "asks": _displayed(security.asks, levels)}


def summary(venue: Venue, with_securities: bool) -> dict[str, Any]:
    in_force, staged = venue.groups.in_force, venue.groups.staged
    securities = venue.securities if with_securities else {}
    return {
        "seq": venue.seq,
        "day": venue.clock.day,
        "time": format_time(venue.clock.time),
        "session": venue.clock.session.value,
        "orders": venue.orders.count,
        "rules": {"fok": venue.fok, "fok_mtp": venue.fok_mtp.value, "mtp_by_size": venue.mtp_by_size},
        "routing": {"on": venue.routing, "broker_up": venue.broker_up, "pending": len(venue.routes)},
        "groups": None if in_force is None else _describe(in_force),
        "staged": [_describe(staged[day]) for day in sorted(staged)],
        "securities": {symbol: status(security) for symbol, security in securities.items()},
    }


def blocked(venue: Venue) -> dict[str, str]:
    reasons: dict[str, str] = {}
    for account in sorted(venue.controls):
        reason = venue.controls[account].blocked
        if reason is not None:
            reasons[account] = reason.value
    return reasons


def order_limits(venue: Venue) -> dict[str, tuple[int | None, int | None]]:
    limits: dict[str, tuple[int | None, int | None]] = {}
    for account in sorted(venue.controls):
        held = venue.controls[account]
        if held.has_limits():
            limits[account] = (_limit_if_any(held.max_qty), _limit_if_any(held.max_value))
    return limits


def _limit_if_any(limit: int) -> int | None:
    return None if limit == NO_LIMIT else limit


def levels(venue: Venue, side: BookSide, count: int, max_orders: int) -> list[dict[str, Any]]:
    """One side's best `count` levels by working price, undisplayed shares included."""
    by_price: dict[int, list[Order]] = {}
    for level in side.displayed.top(count) + side.undisplayed.top(count):
        by_price.setdefault(level.signed_price, []).extend(level.orders())
    return [
        {
            "price": format_price(price_of(signed)),
            "shown": sum(order.shown for order in by_price[signed]),
            "qty": sum(order.leaves for order in by_price[signed]),
            "count": len(by_price[signed]),
            "orders": [_in_full(venue, order) for order in by_price[signed][:max_orders]],
        }
        for signed in sorted(by_price, reverse=True)[:count]
    ]


def _in_full(venue: Venue, order: Order) -> dict[str, Any]:
    group = venue.groups.group_of(order.account)
    more = {
        "account": order.account,
        "group": None if group is None else group.id,
        "limit": format_price(price_of(order.limit)),
    }
    return _entry(order).to_dict() | more


def _describe(held: GroupSet) -> dict[str, Any]:
    return {"day": held.day, "version": held.version, "count": len(held.groups), "digest": held.digest}


def _entries(side: BookSide) -> list[BookEntry]:
    return [_entry(order) for order in side.orders()]


def _entry(order: Order) -> BookEntry:
    display = None if order.instructions.kind is Kind.DO_NOT_DISPLAY else price_of(order.display)
    return BookEntry(order.id, order.leaves, order.shown, price_of(order.working), display)


def _displayed(side: BookSide, count: int) -> list[dict[str, Any]]:
    """One side's depth by display price. Two neighbouring levels can share one, so it reads twice as many."""
    totals: dict[int, tuple[int, int]] = {}
    for level in side.displayed.top(2 * count):
        in_place = (level.signed_price, level.shown - level.shown_behind, level.count - level.count_behind)
        for signed, qty, orders in (
            in_place,
            (tick_behind(level.signed_price), level.shown_behind, level.count_behind),
        ):
            if orders:
                qty_before, orders_before = totals.get(signed, (0, 0))
                totals[signed] = (qty_before + qty, orders_before + orders)
    return [
        {"price": format_price(price_of(signed)), "qty": total[0], "orders": total[1]}
        for signed, total in list(totals.items())[:count]
    ]


def status(security: Security) -> dict[str, Any]:
    """A security's state, settings and market data, ready for JSON."""
    state = State.ENDED if security.ended else State.AUCTION if security.in_auction else security.state
    return {
        "state": state.value,
        "round_lot": security.round_lot,
        "listed": security.listed,
        "primary_open": security.primary_open,
        "short_restriction": security.short_restriction,
        "bid": _price_if_any(security.bids.displayed.quoted(1)),
        "ask": _price_if_any(security.asks.displayed.quoted(1)),
        "lower": _price_if_any(security.lower),
        "upper": _price_if_any(security.upper),
        "away_bid": _price_if_any(security.asks.published),
        "away_ask": _price_if_any(security.bids.published),
        "last_sale": _price_if_any(security.last_sale),
        "snap": security.snap,
        "snap_size": security.snap_size,
        "aoo_size": security.aoo_size,
        "reference_price": _price_if_any(security.eligible_sale or security.earlier_sale),
        **({} if security.last_trading_day is None else {"last_trading_day": security.last_trading_day}),
    }


def snap(venue: Venue, security: Security) -> dict[str, Any] | None:
    """When a SNAP cycle may start in the security, and the one that is under way."""
    cycle = security.cycle
    if cycle is None and (security.ended or not security.snap):
        return None
    under_way: dict[str, Any] | None = None
    if cycle is not None:
        under_way = {
            "started": format_time(cycle.started),
            "accepting": cycle.accepting,
            "price": _price_if_any(cycle.price),
            "routed": cycle.routed,
        }
    return {
        "session": venue.clock.session.value,
        "can_route": venue.can_route(),
        "earliest": format_time(security.snap_from),
        "latest": format_time(last_start(venue)),
        "cycle": under_way,
    }


def _price_if_any(signed: int) -> str | None:
    return None if signed in (NO_PRICE, NOTHING, UNBOUND) else format_price(price_of(signed))
