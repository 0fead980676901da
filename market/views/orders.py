"""The order and cross tickets, and an order's own page."""

from collections.abc import Callable
from contextlib import suppress
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.access import page
from accounts.actors import Actor
from core import calendar, clock, limits
from core.errors import NotFound, Unavailable
from core.forms import errors_into
from core.lists import page_of
from market import labels, selectors, symbols
from market.fills import average_price
from market.forms import CrossForm, OrderEntryForm, ReplaceForm, TicketForm
from market.live.ladder import Ladder
from market.models import Order
from market.projections import lag
from market.reference import switches
from market.services import orders

TICKET_LEVELS = 8


def _book(typed: str) -> dict[str, object]:
    """The panel beside a ticket. It names the security, since symbols that differ by a mark look alike."""
    typed = typed.strip()[: limits.MAX_SEARCH_LENGTH]
    if not typed:
        return {}
    if objection := symbols.objection_unless_plain(typed):
        return {"no_book": objection}
    context: dict[str, object] = {}
    try:
        security = selectors.security(typed)
        context |= {"symbol": security.symbol, "name": security.name}
        context["ladder"] = Ladder.of(selectors.depth(security.symbol, TICKET_LEVELS))
        context["status"] = selectors.status(security.symbol)
    except (NotFound, Unavailable) as refusal:
        context["no_book"] = refusal
    return context


@page
def ticket(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _enter(request, actor, TicketForm, orders.place, "market/ticket.html")


@page
def cross_ticket(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _enter(request, actor, CrossForm, orders.place_cross, "market/cross.html")


def _enter(
    request: HttpRequest,
    actor: Actor,
    form_class: type[OrderEntryForm],
    place: Callable[..., Order],
    template: str,
) -> HttpResponse:
    actor.require_trader()
    initial = {name: request.GET.get(name, "") for name in ("account", "symbol")}
    initial["client_order_id"] = f"ticket-{orders.new_id()}"
    form = form_class(actor, request.POST if request.method == "POST" else None, initial=initial)
    if form.is_valid():
        with errors_into(form):
            order = place(actor, client_order_id=form.cleaned_data["client_order_id"], terms=form.terms())
            if not lag.catch_up():  # its own page would not find it yet
                messages.success(request, f"Order {order.id} was accepted, and is {order.status}.")
                return redirect("market:orders")
            return redirect("market:order", order.id)
    context = {"form": form, **_book(form["symbol"].value() or "")}
    if isinstance(form, TicketForm):
        context |= _offer_what_applies(form, actor)
    return render(request, template, context)


def _offer_what_applies(form: TicketForm, actor: Actor) -> dict[str, bool]:
    """Takes off the ticket what the exchange has switched off. Returns which of its sections to show."""
    switched_on = switches.on_day(calendar.last_day_begun(clock.now())).keys()
    has_snap = bool(switched_on - {switches.ROUTING})
    available = {"do_not_route": switches.ROUTING in switched_on, "cancel_on_snap": has_snap}
    available |= dict.fromkeys(labels.MTP_BY_SIZE, False)
    with suppress(Unavailable):
        rules = selectors.rules()
        available |= {"fok": rules["fok"]} | dict.fromkeys(labels.MTP_BY_SIZE, rules["mtp_by_size"])
    form.withhold([choice for choice, is_on in available.items() if not is_on])
    return {
        "offers_snap": has_snap or form.has_snap_instructions,
        "offers_mtp": form.has_mtp_instructions or selectors.has_mtp_group(actor),
    }


@page
def ticket_book(request: HttpRequest, actor: Actor) -> HttpResponse:
    return render(request, "market/ticket_book.html", _book(request.GET.get("symbol", "")))


def _outcome_of_change(order: Order) -> str:
    if order.change_waits:
        return "Your change is waiting."
    if order.status == Order.Status.CANCELLED:
        return "After your change, what was left of the order is cancelled."
    return "The order is changed."


def _what_applies(order: Order, actor: Actor) -> dict[str, object]:
    """The context that chooses the parts of an order's page."""
    is_cross = order.side == "cross"
    can_change = order.status == Order.Status.OPEN and not order.cancel_held and not is_cross
    same_again = urlencode({"account": order.account, "symbol": order.symbol})
    return {
        "is_cross": is_cross,
        "waiting_step": labels.QUEUED.get(order.queued, ""),
        "awaits_auction": order.is_for_snap and order.leaves > 0 and not order.reason,
        "starts_auction": "start_snap" in order.flags,
        "may_change": actor.may_trade and can_change,
        "another_order_url": f"{reverse('market:ticket')}?{same_again}",
    }


@page
def order_detail(request: HttpRequest, actor: Actor, order_id: str) -> HttpResponse:
    order = selectors.order(actor, order_id)
    form = ReplaceForm(order)
    if request.method == "POST":
        actor.require_trader()
        if "cancel" in request.POST:
            waits = orders.cancel(actor, order_id).change_waits
            messages.success(request, "Your cancel is waiting." if waits else "The order is cancelled.")
            return redirect("market:order", order_id)
        form = ReplaceForm(order, request.POST)
        if form.is_valid():
            with errors_into(form):
                changed = orders.replace(actor, order_id, **form.changes())
                messages.success(request, _outcome_of_change(changed))
                return redirect("market:order", order_id)
    trades = page_of(request, selectors.executions_of(order))
    here = [each for each in trades if each["how"] != "routed"]
    contras = selectors.own_contras(order, [each["id"] for each in here])
    for each in here:
        each["own_contra"] = contras.get(each["id"])
    context = {"order": order, "form": form, "trades": trades}
    context |= {"routes": order.routes.order_by("number")[:50], "auction": order.auction_set.first()}
    context["released"] = labels.RELEASED if order.routes.filter(released__gt=0).exists() else ""
    context["average_price"] = average_price(selectors.fills_of([order])[order.id])
    context["prevented"] = selectors.prevented_of(order)[:50]
    with suppress(NotFound, lag.ProjectionsBehind):
        context["contra"] = order.contra and selectors.order(actor, order.contra)
    return render(request, "market/order.html", context | _what_applies(order, actor))
