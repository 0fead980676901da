"""A firm's self-trades: the overview with its list, and the list by pair of accounts."""

from datetime import timedelta
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, QueryDict

import engine
from accounts.access import page
from accounts.actors import Actor
from core import clock
from core.lists import asks_for_export, show_list
from surveillance import ledger, months, proposals, reasons, selectors, totals
from surveillance.forms import PairFilters, SelfTradeFilters
from surveillance.models import Reason

MAX_PAIRS_SHOWN = 5
# With no first day asked for, the chart goes back at least this far.
MIN_CHART_SPAN = timedelta(days=27)
COLUMNS = {
    "Time": "at",
    "Firm": "firm.name",
    "Symbol": "symbol",
    "Buy account": "buy_account",
    "Sell account": "sell_account",
    "Shares": "qty",
    "Price": lambda row: engine.format_price(row.price),
    "Reason": lambda row: row.get_reason_display(),
    "Explanation": reasons.explanation,
    "A group would have stopped it": "group_would_stop",
    "Buy order": "trade.buy_id",
    "Sell order": "trade.sell_id",
}
SORTS = {
    "at": ("at", "trade_id"),
    "firm": "firm__name",
    **{name: name for name in ("symbol", "buy_account", "sell_account", "qty", "price", "reason")},
}
PAIR_COLUMNS = {
    "Firm": "firm.name",
    "Account": "first",
    "With account": "second",
    "Self-trades": "number",
    "Shares": "qty",
    "A group would have stopped": "stoppable",
    **{reason.label: f"by_{reason}" for reason in Reason},
}
PAIR_SORTS = {
    "number": ("number", "id"),
    "firm": "firm__name",
    "accounts": ("first", "second"),
    "qty": "qty",
    "stoppable": "stoppable",
}


@page
def overview(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = SelfTradeFilters(actor, request.GET)
    ledger.refresh()
    context: dict[str, Any] = {"is_browsing": "sort" in request.GET or "page" in request.GET}
    if filters.is_valid() and not asks_for_export(request):
        criteria = selectors.Criteria.of(actor, **filters.cleaned_data)
        context |= _summary(criteria) | {"pairs_query": _pairs_query(actor, criteria)}
        context["advice"] = None if actor.is_staff else proposals.advice_for(actor)
    return show_list(
        request,
        "surveillance/self_trades.html",
        filters,
        lambda **asked: selectors.self_trades_meeting(selectors.Criteria.of(actor, **asked)),
        name="self-trades",
        columns=COLUMNS,
        enrich=selectors.with_orders,
        context=context,
        sorts=SORTS,
        indexed=["at"],
    )


def _summary(criteria: selectors.Criteria) -> dict[str, Any]:
    """The filtered self-trades added up. A part is missing if its rows are too many for that."""
    shown: dict[str, Any] = {"is_summed": True, "most_added_up": selectors.MAX_ADDED_UP}
    if (counts := selectors.day_counts(criteria)) is not None:
        days = [each.day for each in counts]
        until = criteria.until or max([clock.today(), *days])
        since = criteria.since or min([until - MIN_CHART_SPAN, *days])
        shown |= {"totals": totals.Totals.of(counts), "reasons": totals.by_reason(counts)}
        shown["chart"] = totals.Chart.of(counts, since, until) if counts else None
    if (pairs := selectors.pair_counts(criteria)) is not None:
        shown["pairs"] = list(pairs[:MAX_PAIRS_SHOWN])
    return shown


def _pairs_query(actor: Actor, criteria: selectors.Criteria) -> str:
    """Those of the filters that the list of pairs has too."""
    month = criteria.month
    is_listed = month is not None and selectors.first_month(actor) <= month <= months.current()
    kept = {
        "firm": actor.is_staff and criteria.firm_id,
        "month": month and is_listed and months.code(month),
        "account": criteria.account,
    }
    return urlencode({name: value for name, value in kept.items() if value})


@page
def pairs(request: HttpRequest, actor: Actor) -> HttpResponse:
    ledger.refresh()  # before the filters, whose months it may add to
    filters = PairFilters(actor, request.GET)
    month = filters.cleaned_data["month"] if filters.is_valid() else None
    return show_list(
        request,
        "surveillance/pairs.html",
        filters,
        partial(selectors.pairs_of_month, actor),
        name="self-trades-by-pair",
        columns=PAIR_COLUMNS,
        context={"dates": months.as_query(month) if month else QueryDict()},
        sorts=PAIR_SORTS,
        indexed=["number"],
    )
