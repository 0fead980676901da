"""Reads of orders, executions, routes and auctions on someone's behalf, and of books from the engine."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, time
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Value, When

from accounts.actors import Actor
from accounts.models import Firm, TradingAccount
from core import calendar, clock, limits
from core.errors import NotFound
from core.lists import in_days, matching
from core.paging import MAX_COUNTED_ROWS, count_up_to
from market import indexes, models, symbols
from market.fills import Fill
from market.models import (
    Auction,
    ErrorPosition,
    Execution,
    KillSwitch,
    Order,
    PreventedMatch,
    Route,
    Security,
    Trade,
)
from market.projections import lag
from market.reference import switches
from market.transport import client, messages, shards
from mtp.models import Membership, in_force

MAX_BOOK_LEVELS = 1000
# The released names, kept for programs.
DEEPEST_BOOK = MAX_BOOK_LEVELS
HOME_VENUE = models.HOME_VENUE
_ORDER_ID = rf"[\w.-]{{1,{limits.MAX_ORDER_ID_LENGTH}}}"
# Trades here and away are numbered apart, and `how` tells the two kinds from each other.
EXECUTION_ORDER = ("at", "how", "id")
_SIDES = ("account", "cross_seller")


def orders(
    actor: Actor,
    *,
    status: str = "",
    symbol: str = "",
    account: str = "",
    client_order_id: str = "",
    q: str = "",
    since: date | None = None,
    until: date | None = None,
    firm: Firm | None = None,
    any_id: str = "",
    with_crosses_sold: bool = False,
) -> QuerySet[Order]:
    """The orders that the actor may see, newest first. Only staff can choose the `firm`.

    `q` finds parts of words, and so reads every row that the other filters leave. `any_id` is a whole id, the
    exchange's or the firm's. A cross is its buyer's order, and `with_crosses_sold` its seller's too.
    """
    lag.refresh()
    account = account.upper()
    wanted = {"firm": _firm_id(actor, firm), "status": status, "symbol": symbol.upper(), "account": account}
    choices = indexes.OPEN_ORDERS if status == Order.Status.OPEN else indexes.ORDERS
    found = Order.objects.filter(
        in_days("at", since, until), matching(q, "id", "client_order_id", "symbol", "account", "entered_by")
    )
    if client_order_id:
        found = found.filter(indexes.client_id_is(client_order_id))
    if any_id:
        found = found.filter(pk__in=_ids_named(any_id))
    if client_order_id or any_id:
        choices = indexes.NONE
    if with_crosses_sold and account and Order.objects.filter(cross_seller=account).exists():
        del wanted["account"]
        either = Q(account=account) | Q(cross_seller=account)
        # No one index has both in order. A few are sorted, and many are soon met among the firm's.
        if count_up_to(Order.objects.filter(either), MAX_COUNTED_ROWS) <= MAX_COUNTED_ROWS:
            choices = indexes.NONE
        else:
            either = Q(*(indexes.equal({name: account}, indexes.NONE) for name in _SIDES), _connector=Q.OR)
        found = found.filter(either)
    return found.filter(indexes.equal(wanted, choices))


def executions(
    actor: Actor,
    *,
    since: date | None = None,
    until: date | None = None,
    account: str = "",
    symbol: str = "",
    side: str = "",
    how: str = "",
    q: str = "",
    firm: Firm | None = None,
    any_id: str = "",
) -> QuerySet[Execution]:
    """The firm's sides of trades, here and at other markets, newest first. The filters are as in `orders`."""
    lag.refresh()
    wanted = {"firm": _firm_id(actor, firm), "account": account.upper(), "symbol": symbol.upper()}
    found = Execution.objects.select_related("order").filter(
        in_days("at", since, until),
        matching(q, "order__id", "order__client_order_id", "symbol", "account", "venue"),
    )
    choices = indexes.EXECUTIONS
    if how not in ("", "book"):
        found, choices = found.exclude(how="book"), indexes.OFF_BOOK_EXECUTIONS  # as that index is defined
    if any_id:
        found, choices = found.filter(order__in=_ids_named(any_id)), indexes.NONE
    return found.filter(indexes.equal(wanted | {"side": side, "how": how}, choices))


def _firm_id(actor: Actor, chosen: Firm | None) -> int | None:
    return actor.firm_id or (chosen.pk if chosen else None)


def _ids_named(text: str) -> QuerySet[Order, Any]:
    return Order.objects.filter(Q(pk=text.upper()) | indexes.client_id_in_any_case(text)).values("pk")


def fills_of(found: Sequence[Order]) -> dict[str, list[Fill]]:
    """Each order's fills, oldest first, by its id. A cross has one.

    They add up to `filled` as the caller read it, even if the order has traded again since.
    """
    left = {each.id: each.filled for each in found if each.filled}
    rows = Execution.objects.filter(order__in=list(left)).order_by("order_id", "id")
    fills: dict[str, list[Fill]] = {each.id: [] for each in found}
    for order_id, *values in rows.values_list("order", *Fill._fields):
        if left[order_id] > 0:
            fills[order_id].append(fill := Fill(*values))
            left[order_id] -= fill.qty
    return fills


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
    wanted = {"firm": actor.firm_id, "order__symbol": symbol.upper()}
    found = Route.objects.filter(
        matching(q, "id", "venue", "order__id", "order__symbol", "order__account"),
        # Few routes are pending, so they are found first, and not among all of the firm's.
        indexes.equal(wanted, indexes.NONE if status == "pending" else [{"firm"}]),
        {
            "pending": Q(pk__in=Route.objects.filter(pending__gt=0).values("pk")),
            "answered": Q(pending=0),
        }.get(status, Q()),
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
    # Positions are few, and a firm's accounts may be thousands.
    own = TradingAccount.objects.filter(pk=OuterRef("account"), permit__firm=actor.firm_id)
    return ErrorPosition.objects.filter(
        matching(q, "symbol", "route", "execution", "venue", "reason", "account__symbol"),
        Exists(own) if actor.firm_id else Q(),
        Q(status=status) if status else Q(),
    ).select_related("account")


def kill_switches(actor: Actor) -> QuerySet[KillSwitch]:
    """The kill switches that are on, newest first."""
    found = KillSwitch.objects.select_related("firm").prefetch_related("accounts", "excepted")
    return found.filter(firm=actor.firm) if actor.firm else found


def stopped_orders_away(actor: Actor, switches: Iterable[KillSwitch]) -> QuerySet[Order]:
    """The orders of the accounts that these switches stop, which still have shares at other markets."""
    pending = Route.objects.filter(pending__gt=0).values("order")
    stopped = Q(pk__in=[])
    for switch in switches:
        stopped |= Q(account__in=switch.stopped().values("symbol"))
    return orders(actor, status=Order.Status.OPEN).filter(stopped, pk__in=pending)


def own_contras(order: Order, trade_ids: Iterable[int]) -> dict[int, str]:
    """For each of these trades of an order that was a self-trade, the firm's account on the other side."""
    sides = Trade.objects.filter(pk__in=trade_ids).values_list(
        "pk", "buy", "buy__firm", "buy__account", "sell__firm", "sell__account"
    )
    return {
        pk: order.cross_seller or (seller if buy_id == order.pk else buyer)
        for pk, buy_id, buying_firm, buyer, selling_firm, seller in sides
        if buying_firm is not None and buying_firm == selling_firm
    }


def prevented_of(order: Order) -> QuerySet[PreventedMatch]:
    return PreventedMatch.objects.filter(Q(incoming=order) | Q(resting=order)).order_by("id")


def securities(actor: Actor, *, q: str = "", listed: str = "", status: str = "") -> QuerySet[Security]:
    actor.require_staff()
    found = Security.objects.filter(
        {"here": Q(listed=True), "elsewhere": Q(listed=False)}.get(listed, Q()),
        _with_status(status) if status else Q(),
    )
    return symbols.matches(found, q)


def _with_status(status: str) -> Q:
    waiting, ended = _waiting(), _ended()
    return {"waiting": waiting & ~ended, "admitted": ~waiting & ~ended, "ended": ended}.get(status, Q())


def admitted_securities() -> QuerySet[Security]:
    """Those whose first trading day has begun, and whose trading has not ended."""
    return current_securities().exclude(_waiting())


def current_securities() -> QuerySet[Security]:
    """Those that trade, or are yet to."""
    return Security.objects.exclude(_ended())


def _ended() -> Q:
    return Q(last_trading_day__lt=models.current_trading_day())


def _waiting() -> Q:
    return Q(first_trading_day__gt=calendar.last_day_begun(clock.now()))


def security(symbol: str) -> Security:
    """A security's reference data, which any user may see."""
    return Security.objects.get(symbol=switches.known_symbol(symbol))


def has_mtp_group(actor: Actor) -> bool:
    """Whether any account of the firm is in a group on the day that the engine is in."""
    today = Membership.objects.filter(in_force(calendar.last_day_begun(clock.now())))
    return today.filter(account__permit__firm=actor.require_firm()).exists()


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
