import re
from datetime import date, time
from typing import Any

from django.db.models import Q, QuerySet

from accounts.actors import Actor
from core import calendar
from core.errors import NotFound
from core.lists import matching
from market import client, projections, shards, wire
from market.models import Order, PreventedMatch, Trade

DEEPEST_BOOK = 1000


def orders(
    actor: Actor,
    *,
    status: str = "",
    symbol: str = "",
    account: str = "",
    client_order_id: str = "",
    q: str = "",
) -> QuerySet[Order]:
    projections.catch_up()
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
    found = orders(actor).filter(pk=order_id).first() if re.fullmatch(r"[\w.-]{1,64}", order_id) else None
    if found is None:
        raise NotFound("There is no such order.")
    return found


def trades_of(order: Order) -> QuerySet[Trade]:
    return Trade.objects.filter(Q(buy=order) | Q(sell=order)).order_by("id")


def prevented_of(order: Order) -> QuerySet[PreventedMatch]:
    return PreventedMatch.objects.filter(Q(incoming=order) | Q(resting=order)).order_by("id")


def depth(symbol: str, levels: int) -> dict[str, Any]:
    """Displayed shares, which any user may see."""
    return _ask_about(wire.Query("depth", symbol.upper(), levels))


def status(symbol: str) -> dict[str, Any]:
    """The security's state, bands and away quote, which any user may see."""
    return {"symbol": symbol.upper(), **_ask_about(wire.Query("status", symbol.upper()))}


def rules() -> dict[str, Any]:
    return client.summary(shards.FIRST)["rules"]


def _ask_about(query: wire.Query) -> dict[str, Any]:
    answer = client.ask(query)[0] if len(query.symbol) <= 12 else None
    if answer is None:
        raise NotFound("There is no such security.")
    return answer


def slid_in(symbol: str) -> QuerySet[Order]:
    return Order.objects.filter(symbol=symbol, status=Order.Status.OPEN, working__isnull=False)


def trades_on(day: date, symbol: str) -> QuerySet[Trade]:
    return Trade.objects.filter(symbol=symbol, at__gte=calendar.at(day, time())).select_related("buy", "sell")


def prevented_on(day: date, symbol: str) -> QuerySet[PreventedMatch]:
    today = PreventedMatch.objects.filter(symbol=symbol, at__gte=calendar.at(day, time()))
    return today.select_related("incoming", "resting")
