"""The pages for routing and SNAP: their switches, auctions, routes and error positions."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

import engine
from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import one
from core import calendar, clock, limits, wording
from core.errors import Conflict, NotFound
from core.forms import ReasonForm, ask, posted
from core.lists import ListForm, choice_filter, show_list
from core.number_fields import PriceField
from core.sorting import Sorts
from market import labels, selectors, services, symbols
from market.forms import shares_field
from market.models import ErrorPosition
from market.projections.error_positions import describe
from market.reference import switches
from market.services import controls, error_positions
from market.transport import heartbeats
from market.views.calendar import DEMO_MORNING
from market.widgets import SecurityInput

DEMO_SYMBOL = "ACME"
AUCTION_SORTS = {name: name for name in ("started", "symbol", "outcome", "price", "matched", "routed")} | {
    "initiator": "initiator__account"
}
ROUTE_SORTS: Sorts = {
    "sent": ("at", "number"),
    "account": "order__account",
    "symbol": "order__symbol",
    "venue": "venue",
    "qty": "qty",
    "price": "price",
    "why": "paragraph",
    "result": ("-pending", "-released", "-returned"),
}
ERROR_POSITION_SORTS = {
    "number": "id",
    "reported": "at",
    "symbol": "symbol",
    "cause": "cause",
    "status": "status",
}


class SnapForm(ReasonForm):
    symbol = forms.CharField(
        max_length=limits.MAX_SYMBOL_LENGTH,
        widget=SecurityInput,
        error_messages={"required": "Enter the security's symbol."},
    )
    snap_size = shares_field(
        label="Special Start SNAP size, in shares (optional)",
        required=False,
        help_text=f"Otherwise {labels.least_size(engine.limits.START_SNAP_SIZE)}.",
    )
    aoo_size = shares_field(
        label="Special auction-only size, in shares (optional)",
        required=False,
        help_text=f"Otherwise {labels.least_size(engine.limits.AUCTION_ONLY_SIZE)}.",
    )
    field_order = ["symbol", "snap_size", "aoo_size"]

    def clean_symbol(self) -> str:
        if objection := symbols.objection(self.cleaned_data["symbol"]):
            raise forms.ValidationError(objection)
        try:
            return switches.known_symbol(self.cleaned_data["symbol"])
        except NotFound as error:
            raise forms.ValidationError(str(error)) from None


class AuctionFilterForm(ListForm):
    outcome = choice_filter(labels.OUTCOMES.items())


class RouteFilterForm(ListForm):
    status = choice_filter([("pending", "Waiting for an answer"), ("answered", "Answered")])


class ErrorPositionFilterForm(ListForm):
    status = choice_filter(ErrorPosition.Status.choices)


class AssignmentForm(ReasonForm):
    account = forms.CharField(
        max_length=limits.MAX_SYMBOL_LENGTH, error_messages={"required": "Enter the account."}
    )
    determined = forms.BooleanField(label="I have determined that all three hold", required=False)
    field_order = ["determined", "account"]


class LiquidationForm(ReasonForm):
    broker = forms.CharField(
        label="Non-affiliated broker-dealer",
        max_length=limits.MAX_TITLE_LENGTH,
        error_messages={"required": "Name the broker."},
    )
    price = PriceField(label="Average price, in dollars", error_messages={"required": "Enter the price."})
    field_order = ["broker", "price"]


def _price(field: str) -> Callable[[Any], str | None]:
    return lambda row: getattr(row, field) and engine.format_price(getattr(row, field))


@page
def options(request: HttpRequest, actor: Actor) -> HttpResponse:
    routing, *snap = switches.forecasts()
    context: dict[str, Any] = {"routing": routing, "snap": snap, "broker_is_up": heartbeats.broker_is_up()}
    context["no_mtp"] = switches.NO_MTP_IN_AUCTIONS
    return render(request, "market/routing/options.html", context)


def _ask_to_switch(
    request: HttpRequest, form: forms.Form, act: Callable[..., object], what: str, on: bool, *effects: str
) -> HttpResponse:
    day, state = wording.long_day(calendar.trading_day_after(clock.today())), "on" if on else "off"

    def switch(**values: Any) -> None:
        before = switches.forecasts()
        act(on=on, **values)
        if switches.forecasts() == before:
            raise Conflict(f"Nothing has changed, since {what} is already {state} for {day}.")

    return ask(
        request,
        form,
        switch,
        f"{what[0].upper()}{what[1:]} is {state} from {day}. Every firm has been told.",
        reverse("market:routing"),
        title=f"Switch {what} {state}?",
        effects=[f"It takes effect at the open on {day}.", "Every firm gets a message now.", *effects],
        button=f"Switch {state}",
    )


@page
def switch_routing(request: HttpRequest, actor: Actor, on: bool) -> HttpResponse:
    actor.require_operations()
    effect = (
        "Orders are routed only while the broker is logged on."
        if on
        else "SNAP goes off with it, and must be switched on again for each security."
    )
    act = partial(switches.switch_routing, actor)
    return _ask_to_switch(request, ReasonForm(**posted(request)), act, "routing", on, effect)


@page
def snap_on(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    form = SnapForm(initial=request.GET.dict(), **posted(request))
    act = partial(switches.switch_snap, actor)
    return _ask_to_switch(request, form, act, "SNAP", True, switches.NO_MTP_IN_AUCTIONS)


@page
def snap_off(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    actor.require_operations()
    symbol = switches.known_symbol(symbol)
    act = partial(switches.switch_snap, actor, symbol)
    return _ask_to_switch(request, ReasonForm(**posted(request)), act, f"SNAP in {symbol}", False)


@require_POST
@page
def show_auction(request: HttpRequest, actor: Actor) -> HttpResponse:
    """Sets the demo up to show an auction: switches routing and SNAP on, and skips the night."""
    if not settings.DEMO:
        raise NotFound("Only the demo's clock can be moved.")
    reason = "To show an auction in the demo."
    switches.switch_routing(actor, on=True, reason=reason)
    day = switches.switch_snap(actor, DEMO_SYMBOL, on=True, reason=reason).day
    services.move_demo_clock(actor, to=calendar.at(day, DEMO_MORNING))
    messages.success(
        request,
        f"The demo's clock has moved on to {wording.long_day(day)}, when SNAP starts in {DEMO_SYMBOL}. "
        "A simulated firm starts an auction each minute.",
    )
    return redirect(f"{reverse('market:console')}?symbol={DEMO_SYMBOL}")


@page
def auction_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    columns = {"Symbol": "symbol", "Started": "started", "Ended": "ended", "Initiator": "initiator_id"}
    more = {"Outcome": "outcome", "Price": _price("price"), "Matched": "matched", "Routed": "routed"}
    filters, find = AuctionFilterForm(request.GET), partial(selectors.auctions, actor)
    actor.require_staff()
    template = "market/routing/auctions.html"
    return show_list(
        request, template, filters, find, name="auctions", columns=columns | more, sorts=AUCTION_SORTS
    )


@page
def route_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    columns: dict[str, object] = {"Id": "id", "Sent": "at", "Order": "order_id", "Symbol": "order.symbol"}
    columns |= {"Side": "order.side", "Venue": "venue", "Price": _price("price"), "Shares": "qty"}
    columns |= {name.title(): name for name in ("paragraph", "pending", "filled", "returned", "released")}
    filters, find = RouteFilterForm(request.GET), partial(selectors.routes, actor)
    context = {"may_release": actor.is_operations and selectors.routes(actor, status="pending").exists()}
    return show_list(
        request,
        "market/routing/routes.html",
        filters,
        find,
        name="routes",
        columns=columns,
        context=context,
        sorts=ROUTE_SORTS,
        indexed=["sent"],
    )


@page
def release(request: HttpRequest, actor: Actor, route_id: str | None = None) -> HttpResponse:
    actor.require_operations()
    what = f"route {selectors.route(actor, route_id).id}" if route_id else "every pending route"

    def release_pending(reason: str) -> None:
        if not (route_id or selectors.routes(actor, status="pending").exists()):
            raise Conflict("No route is waiting for an answer, so there is nothing to release.")
        controls.release(actor, route_id, reason=reason)

    return ask(
        request,
        ReasonForm(**posted(request)),
        release_pending,
        f"Released {what}.",
        reverse("market:routes"),
        title=f"Release {what}?",
        effects=[
            "The exchange stops waiting for the other market.",
            "The whole order is cancelled, and its firm is told.",
            "If the shares execute there after all, that becomes an error position.",
        ],
        button="Release",
        danger=True,
    )


@page
def error_position_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    columns: dict[str, object] = {name.title(): name for name in ("id", "at", "symbol", "side")}
    columns |= {"Shares": "qty", "Price": _price("price")}
    columns |= {name.title(): name for name in ("venue", "route", "execution", "cause", "status", "account")}
    columns |= {"Liquidated by": "liquidated_by", "Liquidated at": _price("liquidated_price")}
    columns |= {"Reason": "reason", "Settled": "settled_at"}
    filters, find = ErrorPositionFilterForm(request.GET), partial(selectors.error_positions, actor)
    template = "market/routing/error_positions.html"
    return show_list(
        request, template, filters, find, name="error-positions", columns=columns, sorts=ERROR_POSITION_SORTS
    )


@page
def assign(request: HttpRequest, actor: Actor, position_id: int) -> HttpResponse:
    actor.require_operations()
    position = one(selectors.error_positions(actor), position_id)
    return ask(
        request,
        AssignmentForm(**posted(request)),
        partial(error_positions.assign, actor, position_id),
        "The position is assigned, and the firm has been told.",
        reverse("market:error_positions"),
        title=f"Assign {position}",
        lead=f"{describe(position)}. It can go to a firm only if:",
        effects=[
            "the exchange knows enough, clearing details included, to assign every position from this fault;",
            "there is time to do so before the clearing deadlines; and",
            "the exchange has not decided to cancel all the orders that the fault affected.",
        ],
        button="Assign",
    )


@page
def liquidate(request: HttpRequest, actor: Actor, position_id: int) -> HttpResponse:
    actor.require_operations()
    position = one(selectors.error_positions(actor), position_id)
    return ask(
        request,
        LiquidationForm(**posted(request)),
        partial(error_positions.liquidate, actor, position_id),
        "The liquidation is recorded.",
        reverse("market:error_positions"),
        title=f"Mark {position} liquidated",
        lead=f"{describe(position)}.",
        effects=["The broker must have had full discretion over time and price."],
        button="Mark liquidated",
    )
