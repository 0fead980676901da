"""The lists of orders and of executions, and their exports."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse

import engine
from accounts.access import page
from accounts.actors import Actor
from core.clock import CHICAGO
from core.lists import Columns, asks_for_export, show_list
from market import labels, selectors
from market.fills import Fill, average_price
from market.list_forms import ExecutionFilterForm, OrderFilterForm
from market.models import Order
from market.templatetags import market as words

# Keeps the list of an order's fills within the 32,767 characters of a spreadsheet's cell.
MAX_FILLS_LISTED = 300


def _each_fill(fills: Sequence[Fill]) -> str:
    listed = [
        f"{fill.qty} at {engine.format_price(fill.price)} on {fill.venue}"
        for fill in fills[:MAX_FILLS_LISTED]
    ]
    if more := len(fills) - len(listed):
        listed.append(f"and {more} more, which are in the export of executions")
    return "; ".join(listed)


def _capacity(order: Order) -> str:
    return "" if order.side == "cross" else order.terms.get("capacity", "principal")


def _term(key: str) -> Any:
    return lambda order: order.terms.get(key)


ORDER_COLUMNS: Columns = {
    "Id": "id",
    "Firm's id": "client_order_id",
    "Entered": "at",
    "Account": "account",
    "Symbol": "symbol",
    "Side": "side",
    "Shares": "qty",
    "Price": lambda order: order.price and engine.format_price(order.price),
    "Filled": "filled",
    "Status": "status",
    "Reason": "reason",
    "Terms": "terms",
    "Why it was cancelled": words.why_cancelled,
    "Open shares": "leaves",
    "Average fill price": lambda order: average_price(order.fills),
    "Fills": lambda order: _each_fill(order.fills),
    "Selling account of a cross": "cross_seller",
    "Capacity": _capacity,
    "Time in force": lambda order: "" if order.side == "cross" else words.time_in_force(order),
    "MTP action": _term("mtp"),
    "MTP sublevel": _term("sublevel"),
    "Shares displayed": _term("display"),
    "Topped up below": _term("refresh_below"),
    "Peg": lambda order: words.peg_terms(order) if "peg" in order.terms else "",
    "Modifiers": words.modifiers,
    "Entered by": "entered_by",
}
EXECUTION_COLUMNS: Columns = {
    "Id": "id",
    "Time": lambda row: row.at.astimezone(CHICAGO).isoformat(timespec="microseconds"),
    "Account": "account",
    "Symbol": "symbol",
    "Side": "side",
    "Shares": "qty",
    "Price": lambda row: engine.format_price(row.price),
    "Value": lambda row: engine.format_price(row.value),
    "Venue": "venue",
    "How it traded": lambda row: labels.EXECUTIONS[row.how],
    "Liquidity": "liquidity",
    "Capacity": lambda row: _capacity(row.order),
    "Order": "order_id",
    "Firm's id for the order": "order.client_order_id",
}
SHARED_SORTS = {name: name for name in ("account", "symbol", "side", "qty", "price")}


def _with_fills(orders: list[Order]) -> list[Order]:
    fills = selectors.fills_of(orders)
    for order in orders:
        vars(order)["fills"] = fills[order.id]
    return orders


def _order_columns(request: HttpRequest) -> Columns:
    """The page's own button asks for no JSON. A bare `?format=csv` keeps that column, which programs read."""
    if request.GET.get("json") == "no":
        return {title: cell for title, cell in ORDER_COLUMNS.items() if title != "Terms"}
    return ORDER_COLUMNS


@page
def order_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    find = partial(selectors.orders, actor, with_crosses_sold=True)
    return show_list(
        request,
        "market/orders.html",
        OrderFilterForm(actor, request.GET, find),
        find,
        name="orders",
        columns=_order_columns(request),
        context={"export_without_json": True},
        enrich=_with_fills if asks_for_export(request) else list,
        sorts={"at": ("at", "seq"), **SHARED_SORTS, "filled": "filled", "status": "status"},
        indexed=["at"],
    )


@page
def execution_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    find = partial(selectors.executions, actor)
    return show_list(
        request,
        "market/executions.html",
        ExecutionFilterForm(actor, request.GET, find),
        find,
        name="executions",
        columns=EXECUTION_COLUMNS,
        sorts={"at": ("at", "id"), **SHARED_SORTS, "venue": "venue"},
        indexed=["at"],
    )
