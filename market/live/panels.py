"""The live panels of the console and the market page. Each is a function of its key alone."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any
from urllib.parse import quote

from django.core.paginator import Paginator
from django.template.loader import render_to_string

from accounts.actors import SYSTEM
from core import clock
from core.errors import Unavailable
from market import selectors
from market.live import auctions, charts, halts, prices
from market.live.ladder import Ladder
from market.live.sse import Panel
from market.models import EngineAlert, Order, Security
from market.monitoring import health
from market.projections import lag
from market.symbols import best, matches
from market.transport import client, messages, shards
from mtp.display import reviews

LEVELS = 10
ORDERS_PER_LEVEL = 100
SYMBOLS_PER_PAGE = 15
ROWS = 8
OWN_ORDERS = 100
CHARTED_TRADES = 200
DEADLINES = 5
NOTICEABLE_LAG = timedelta(seconds=3)
# What the activity panel shows. To build a query for all the columns of two orders takes most of its time.
TRADE_COLUMNS = ("at", "price", "qty", "incoming_side", "buy__account", "sell__account", "sell__terms")
PREVENTED_COLUMNS = ("at", "price", "qty", "group", "action", "incoming__account", "resting__account")
AUCTION_COLUMNS = ("started", "price", "matched", "routed", "outcome", "initiator__account")

Context = dict[str, Any]
Read = Callable[..., list[Any]]


def _panel(name: str, every_seconds: float, context: Callable[..., Context], *key: Any) -> Panel:
    return Panel(name, key, partial(_render, name, context, key), every_seconds)


def _book_panel(
    name: str, every_seconds: float, context: Callable[..., Context], book: messages.Query, *key: Any
) -> Panel:
    return replace(_panel(name, every_seconds, context, book, *key), book=book)


def _render(
    name: str,
    context: Callable[..., Context],
    key: tuple[Any, ...],
    live: bool = False,
    read: Read | None = None,
) -> str:
    """A panel's HTML. A page that was just asked for must show what was just done; a live one can lag."""
    read = read or (client.watch if live else client.ask)
    return render_to_string(f"market/panels/{name}.html", context(read, *key))


def first_view(shown: list[Panel]) -> dict[str, str]:
    """The HTML of each panel as a page opens. The list of securities repeats the status that the book had."""
    lag.catch_up()  # for the user's own orders; the lag panel tells of a backlog that is too large
    statuses: dict[str, Any] = {}

    def read(*queries: messages.Query) -> list[Any]:
        answers = client.ask(*queries)
        for place, query in enumerate(queries):
            if query.levels:
                statuses[query.symbol] = answers[place]["status"]
            elif query.view == "listing":
                answers[place] = statuses.get(query.symbol, answers[place])
        return answers

    list_last = sorted(shown, key=lambda panel: panel.name == "symbols")
    return {panel.name: panel.render(read=read) for panel in list_last}


def for_staff(symbol: str, level: str, q: str, page: int) -> list[Panel]:
    book = messages.Query("full_book", symbol, LEVELS, ORDERS_PER_LEVEL if level else 0)
    return [
        _panel("lag", 1, _lag),
        _panel("health", 1, _health),
        _panel("deadlines", 1, _deadlines),
        _panel("symbols", 0.5, _symbols, True, q, page, symbol),
        _book_panel("book", 0.08, _full_book, book, level, q, page),
        _panel("activity", 0.2, _activity, symbol),
    ]


def for_operations(symbol: str) -> list[Panel]:
    return [_panel("controls", 0.5, _controls, symbol)] if symbol else []


def for_firm(firm_id: int, symbol: str, q: str, page: int) -> list[Panel]:
    return [
        _panel("lag", 1, _lag),
        _panel("symbols", 0.5, _symbols, False, q, page, symbol),
        _book_panel("depth", 0.2, _book, messages.Query("public_book", symbol, LEVELS)),
        _panel("tape", 0.5, _price, symbol),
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
    current = selectors.current_securities()
    shown = Paginator(matches(current, q), SYMBOLS_PER_PAGE).get_page(page)
    if q and shown.number == 1 and shown.has_next():  # a letter or two match most names, and ranking is slow
        shown.object_list = best(current, q, SYMBOLS_PER_PAGE)
    symbols = [security.symbol for security in shown]
    days = prices.on_day(clock.today(), symbols)
    statuses: dict[str, Any] = {}
    for shard in {shards.of(symbol) for symbol in symbols}:
        own = [symbol for symbol in symbols if shards.of(symbol) == shard]
        with suppress(Unavailable):
            statuses.update(
                zip(own, read(*(messages.Query("listing", symbol) for symbol in own)), strict=True)
            )
    rows = [
        (each, statuses.get(each.symbol), each.symbol not in statuses, days[each.symbol]) for each in shown
    ]
    context = {"rows": rows, "any_first_day": any(day.is_first_day for day in days.values())}
    return context | {"staff": staff, "page": shown, "q": q, "chosen": chosen}


def _book(read: Read, query: messages.Query) -> Context:
    try:
        [screen] = read(query)
    except Unavailable:
        return {"symbol": query.symbol, "down": True}
    status, book = screen["status"], screen["book"]
    if status is None:
        first_day = Security.objects.filter(symbol=query.symbol).values_list("first_trading_day", flat=True)
        return {"symbol": query.symbol, "first_day": first_day.first()}
    context = {"symbol": query.symbol, "status": status, "book": book, "ladder": Ladder.of(book)}
    return context | {"auction": auctions.progress(status, screen["snap"], clock.now())}


def _full_book(read: Read, query: messages.Query, level: str, q: str, page: int) -> Context:
    context = _book(read, query)
    if book := context.get("book"):
        opened = next((each for each in book["bids"] + book["asks"] if each["price"] == level), None)
        context |= {"chart": charts.depth(book), "opened": opened}
    return context | {
        "level": level,
        "symbol_in_link": quote(query.symbol),
        "list_in_link": f"q={quote(q)}&page={page}",
    }


def _price(read: Read, symbol: str) -> Context:
    today = clock.today()
    prints = prices.latest_prints(today, symbol, CHARTED_TRADES)
    return {
        "symbol": symbol,
        "day": prices.on_day(today, [symbol])[symbol],
        "chart": charts.price([(each.at, each.price) for each in reversed(prints)]),
        "prints": prints[:ROWS],
    }


def _activity(read: Read, symbol: str) -> Context:
    today, context = clock.today(), _price(read, symbol)
    trades = selectors.trades_on(today, symbol).only(*TRADE_COLUMNS)
    prevented = selectors.prevented_on(today, symbol).only(*PREVENTED_COLUMNS)
    # Asked for more rows than the day has, the database would search all of the security's past.
    return context | {
        "trades": trades[: len(context["prints"])],
        "prevented": prevented[: min(ROWS, context["day"].prevented)],
        "auctions": selectors.auctions_on(today, symbol).only(*AUCTION_COLUMNS)[:ROWS],
        "slid": selectors.slid_in(symbol)[:ROWS],
    }


def _own_orders(read: Read, firm_id: int, symbol: str) -> Context:
    orders = list(Order.objects.filter(firm=firm_id, symbol=symbol, status="open")[: OWN_ORDERS + 1])
    return {"symbol": symbol, "orders": orders[:OWN_ORDERS], "has_more": len(orders) > OWN_ORDERS}
