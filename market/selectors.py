"""Reads of orders, trades, routes and auctions on someone's behalf, and of books from the engine."""

import re
from datetime import date, time
from typing import Any

from django.db.models import Case, F, Q, QuerySet, Value, When

from accounts.actors import Actor
from core import calendar, limits
from core.errors import NotFound
from core.lists import matching
from market.models import HOME_VENUE, Auction, ErrorPosition, Order, PreventedMatch, Route, Trade
from market.projections import lag
from market.transport import client, messages, shards

MAX_BOOK_LEVELS = 1000
DEEPEST_BOOK = MAX_BOOK_LEVELS  # the released name, kept for programs
_ORDER_ID = rf"[\w.-]{{1,{limits.MAX_ORDER_ID_LENGTH}}}"
# Trades here and away are numbered apart, and `how` tells the two kinds from each other.
EXECUTION_ORDER = ("at", "how", "id")


def orders(
    actor: Actor,
    *,
    status: str = "",
    symbol: str = "",
    account: str = "",
    client_order_id: str = "",
    q: str = "",
) -> QuerySet[Order]:
    lag.refresh()
    wanted = {
        "firm": actor.firm,
        "status": status,
        "symbol": symbol.upper(),
        "account": account.upper(),
        "client_order_id": client_order_id,
    }
    words = matching(q, "id", "client_order_id", "symbol", "account", "entered_by")
    return Order.objects.filter(words, **{name: value for name, value in wanted.items() if value})


def order(actor: Actor, order_id: str) -> Order:
    found = orders(actor).filter(pk=order_id).first() if re.fullmatch(_ORDER_ID, order_id) else None
    if found is None:
        lag.refuse_if_behind("this order cannot be looked up yet")
        raise NotFound("There is no such order.")
    return found


def executions_of(order: Order, *conditions: Q) -> QuerySet[Any]:
    """An order's trades here and at other markets, oldest first.

    The result is a union, so filters go in here.
    """
    fields = ("at", "id", "qty", "price", "market", "how")
    how = Case(
        When(~Q(incoming_side=""), then=Value("book")),
        When(buy=F("sell"), then=Value("cross")),
        default=Value("auction"),
    )
    here = Trade.objects.filter(Q(buy=order) | Q(sell=order)).annotate(market=Value(HOME_VENUE), how=how)
    away = order.away_trades.annotate(market=F("venue"), how=Value("routed"))
    return (
        here.filter(*conditions)
        .order_by()
        .values(*fields)
        .union(away.filter(*conditions).order_by().values(*fields), all=True)
        .order_by(*EXECUTION_ORDER)
    )


def routes(actor: Actor, *, status: str = "", symbol: str = "", q: str = "") -> QuerySet[Route]:
    lag.refresh()
    wanted = {"order__firm": actor.firm, "order__symbol": symbol.upper()}
    found = Route.objects.filter(
        matching(q, "id", "venue", "order__id", "order__symbol", "order__account"),
        {"pending": Q(pending__gt=0), "answered": Q(pending=0)}.get(status, Q()),
        **{name: value for name, value in wanted.items() if value},
    )
    return found.select_related("order")


def route(actor: Actor, route_id: str) -> Route:
    found = routes(actor).filter(pk=route_id).first() if route_id.isprintable() else None
    if found is None:
        lag.refuse_if_behind("this route cannot be looked up yet")
        raise NotFound("There is no such route.")
    return found


def auctions(actor: Actor, *, symbol: str = "", outcome: str = "", q: str = "") -> QuerySet[Auction]:
    actor.require_staff()
    lag.refresh()
    found = Auction.objects.filter(matching(q, "symbol", "initiator__account")).select_related("initiator")
    wanted = {"symbol": symbol.upper(), "outcome": outcome}
    return found.filter(**{name: value for name, value in wanted.items() if value})


def error_positions(actor: Actor, *, status: str = "", q: str = "") -> QuerySet[ErrorPosition]:
    """The error positions that the actor may see. A firm sees those that were assigned to it."""
    lag.refresh()
    wanted = {"account__permit__firm": actor.firm, "status": status}
    return ErrorPosition.objects.filter(
        matching(q, "symbol", "route", "execution", "venue", "reason", "account__symbol"),
        **{name: value for name, value in wanted.items() if value},
    ).select_related("account")


def prevented_of(order: Order) -> QuerySet[PreventedMatch]:
    return PreventedMatch.objects.filter(Q(incoming=order) | Q(resting=order)).order_by("id")


def depth(symbol: str, levels: int) -> dict[str, Any]:
    """A book's displayed shares by price, which any user may see."""
    return _ask_about(messages.Query("depth", symbol.upper(), levels))


def status(symbol: str) -> dict[str, Any]:
    """The security's state, bands and away quote, which any user may see."""
    return {"symbol": symbol.upper(), **_ask_about(messages.Query("status", symbol.upper()))}


def rules() -> dict[str, Any]:
    return client.summary(shards.FIRST)["rules"]


def _ask_about(query: messages.Query) -> dict[str, Any]:
    answer = client.ask(query)[0] if len(query.symbol) <= limits.MAX_SYMBOL_LENGTH else None
    if answer is None:
        raise NotFound("There is no such security.")
    return answer


def slid_in(symbol: str) -> QuerySet[Order]:
    return Order.objects.filter(
        symbol=symbol, status=Order.Status.OPEN, working__isnull=False, leaves__gt=F("away")
    )


def trades_on(day: date, symbol: str) -> QuerySet[Trade]:
    return Trade.objects.filter(symbol=symbol, at__gte=calendar.at(day, time())).select_related("buy", "sell")


def prevented_on(day: date, symbol: str) -> QuerySet[PreventedMatch]:
    today = PreventedMatch.objects.filter(symbol=symbol, at__gte=calendar.at(day, time()))
    return today.select_related("incoming", "resting")


def auctions_on(day: date, symbol: str) -> QuerySet[Auction]:
    today = Auction.objects.filter(symbol=symbol, started__gte=calendar.at(day, time()))
    return today.select_related("initiator")
