"""The live panels of the console and the market page. Each is a function of its key alone."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.template.loader import render_to_string

from accounts.actors import SYSTEM
from core import clock
from core.errors import Unavailable
from core.lists import matching
from market import selectors
from market.live import charts, halts
from market.live.ladder import Ladder
from market.live.sse import Panel
from market.models import DayTotal, EngineAlert, Order, Security
from market.monitoring import health
from market.projections import lag
from market.transport import client, messages, shards
from mtp.display import reviews

LEVELS = 10
ORDERS_PER_LEVEL = 100
SYMBOLS_PER_PAGE = 15
ROWS = 8
CHARTED_TRADES = 200
DEADLINES = 5
NOTICEABLE_LAG = timedelta(seconds=3)

Context = dict[str, Any]
Read = Callable[..., list[Any]]


def _panel(name: str, every_seconds: float, context: Callable[..., Context], *key: Any) -> Panel:
    return Panel(name, key, partial(_render, name, context, key), every_seconds)


def _render(name: str, context: Callable[..., Context], key: tuple[Any, ...], live: bool = False) -> str:
    """A panel's HTML. A page that was just asked for must show what was just done; a live one can lag."""
    return render_to_string(f"market/panels/{name}.html", context(client.watch if live else client.ask, *key))


def for_staff(symbol: str, level: str, q: str, page: int) -> list[Panel]:
    return [
        _panel("lag", 1, _lag),
        _panel("health", 1, _health),
        _panel("deadlines", 1, _deadlines),
        _panel("symbols", 0.5, _symbols, True, q, page, symbol),
        _panel("book", 0.08, _full_book, symbol, level, q, page),
        _panel("activity", 0.2, _activity, symbol),
    ]


def for_operations(symbol: str) -> list[Panel]:
    return [_panel("controls", 0.5, _controls, symbol)] if symbol else []


def for_firm(firm_id: int, symbol: str, q: str, page: int) -> list[Panel]:
    return [
        _panel("lag", 1, _lag),
        _panel("symbols", 0.5, _symbols, False, q, page, symbol),
        _panel("depth", 0.2, _displayed_book, symbol),
        _panel("own", 0.5, _own_orders, firm_id, symbol),
    ]


def _controls(read: Read, symbol: str) -> Context:
    return {"symbol": symbol, "ops": halts.choices(symbol, read).ops}


def _lag(read: Read) -> Context:
    behind = lag.projection_lag()
    return {"seconds_behind": round(behind.total_seconds()) if behind > NOTICEABLE_LAG else 0}


def _health(read: Read) -> Context:
    return {
        "checks": health.checks(read),
        "alerts": EngineAlert.objects.filter(at__gte=clock.now() - timedelta(days=1))[:3],
    }


def _deadlines(read: Read) -> Context:
    now = clock.now()
    queue = reviews.queue(SYSTEM, now)
    return {"reviews": reviews.reviews(SYSTEM, queue[:DEADLINES], now), "count": len(queue)}


def _symbols(read: Read, staff: bool, q: str, page: int, chosen: str) -> Context:
    shown = Paginator(Security.objects.filter(matching(q, "symbol", "name")), SYMBOLS_PER_PAGE).get_page(page)
    symbols = [security.symbol for security in shown]
    totals = {each.symbol: each for each in DayTotal.objects.filter(day=clock.today(), symbol__in=symbols)}
    statuses: dict[str, Any] = {}
    for shard in {shards.of(symbol) for symbol in symbols}:
        own = [symbol for symbol in symbols if shards.of(symbol) == shard]
        with suppress(Unavailable):
            statuses.update(
                zip(own, read(*(messages.Query("status", symbol) for symbol in own)), strict=True)
            )
    rows = [(security, statuses.get(security.symbol), totals.get(security.symbol)) for security in shown]
    return {"staff": staff, "rows": rows, "page": shown, "q": q, "chosen": chosen}


def _book(read: Read, query: messages.Query) -> Context:
    try:
        status, book = read(messages.Query("status", query.symbol), query)
    except Unavailable:
        return {"symbol": query.symbol, "down": True}
    return {"symbol": query.symbol, "status": status, "book": book, "ladder": book and Ladder.of(book)}


def _displayed_book(read: Read, symbol: str) -> Context:
    return _book(read, messages.Query("depth", symbol, LEVELS))


def _full_book(read: Read, symbol: str, level: str, q: str, page: int) -> Context:
    context = _book(read, messages.Query("levels", symbol, LEVELS, ORDERS_PER_LEVEL if level else 0))
    if book := context.get("book"):
        opened = next((each for each in book["bids"] + book["asks"] if each["price"] == level), None)
        context |= {"chart": charts.depth(book), "opened": opened}
    return context | {"level": level, "q": q, "page_number": page}


def _activity(read: Read, symbol: str) -> Context:
    today = clock.today()
    trades = selectors.trades_on(today, symbol)
    return {
        "symbol": symbol,
        "chart": charts.price(list(trades.values_list("at", "price")[:CHARTED_TRADES])[::-1]),
        "trades": trades[:ROWS],
        "prevented": selectors.prevented_on(today, symbol)[:ROWS],
        "auctions": selectors.auctions_on(today, symbol)[:ROWS],
        "slid": selectors.slid_in(symbol)[:ROWS],
    }


def _own_orders(read: Read, firm_id: int, symbol: str) -> Context:
    return {
        "symbol": symbol,
        "orders": Order.objects.filter(firm=firm_id, symbol=symbol, status="open")[:ORDERS_PER_LEVEL],
    }
