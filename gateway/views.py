"""The list of FIX connections, each one's page with its message log, and their forms."""

from typing import NamedTuple

from django import forms
from django.contrib import messages
from django.db.models import Case, Q, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts import sign_in
from accounts.access import page
from accounts.actors import Actor
from accounts.forms import firm_filter
from accounts.models import Firm
from accounts.selectors import one
from core.forms import errors_into, posted
from core.lists import ListForm, show_list
from gateway import selectors, services
from gateway.forms import BrokerConnectionForm, ConnectionForm, DropCopyForm, FirmConnectionForm
from gateway.models import Connection
from market.transport import heartbeats

SORTS = {
    "connection": ("sender", "target"),
    "firm": "firm__name",
    "cancels": "cancel_on_disconnect",
    "status": "status_rank",
}
# Logged on, then not connected, then switched off.
STATUS_RANK = Case(When(enabled=False, then=2), When(Q(standing__address__gt=""), then=0), default=1)


class StaffFilterForm(ListForm):
    firm = firm_filter()


class LogForm(ListForm):
    heartbeats = forms.ChoiceField(required=False, choices=[("", "Hidden"), ("on", "Shown")])


class PlaceForm(forms.Form):
    before = forms.RegexField(r"^[0-9]{1,18}-[0-9]{1,9}$")


class State(NamedTuple):
    """A connection's status tag, and the address that it is logged on from."""

    label: str
    tone: str = ""
    address: str = ""


def _state(connection: Connection, gateway_is_up: bool) -> State:
    if not connection.enabled:
        return State("Switched off")
    if not gateway_is_up:
        return State("Gateway down", "bad")
    if hasattr(connection, "standing") and connection.standing.address:
        return State("Logged on", "good", connection.standing.address)
    return State("Not connected")


def _with_states(connections: list[Connection]) -> list[Connection]:
    gateway_is_up = heartbeats.is_alive("gateway")
    for connection in connections:
        vars(connection)["state"] = _state(connection, gateway_is_up)
    return connections


def _logon_needs(connection: Connection) -> str:
    if connection.digest and connection.addresses:
        return f"The password, and an address in {connection.addresses}"
    return "The password" if connection.digest else f"An address in {connection.addresses}"


def _named_firm(request: HttpRequest) -> Firm | None:
    """The firm that the address names, as a link from the firm's page does."""
    filters = StaffFilterForm(request.GET)
    return filters.cleaned_data["firm"] if filters.is_valid() else None


@page
def connection_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    columns = {"Firm": "firm", "SenderCompID": "sender", "TargetCompID": "target", "Accounts": "accounts"}
    columns |= {
        "Addresses": "addresses",
        "Cancel on disconnect": "cancel_on_disconnect",
        "Enabled": "enabled",
        "Drop copy": "is_drop_copy",
        "All accounts": "all_accounts",
    }
    filters = (StaffFilterForm if actor.is_staff else ListForm)(request.GET)
    return show_list(
        request,
        "gateway/connections.html",
        filters,
        lambda **wanted: selectors.connections(actor, **wanted).annotate(status_rank=STATUS_RANK),
        name="connections",
        columns=columns,
        enrich=_with_states,
        context={"firm": _named_firm(request) if actor.is_staff else None},
        sorts=SORTS,
    )


@page
def connection_page(request: HttpRequest, actor: Actor, connection_id: int) -> HttpResponse:
    [connection] = _with_states([one(selectors.connections(actor), connection_id)])
    filters, place = LogForm(request.GET), PlaceForm(request.GET)
    context = {"connection": connection, "filters": filters, "logon_needs": _logon_needs(connection)}
    if filters.is_valid():
        row, _, line = place.cleaned_data["before"].partition("-") if place.is_valid() else ("", "", "")
        context["lines"], context["older"] = selectors.log_page(
            connection, before=(int(row), int(line)) if row else None, **filters.cleaned_data
        )
    return render(request, "gateway/connection.html", context)


@page
def add(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    initial, back = {}, reverse("gateway:connections")
    if firm := _named_firm(request):
        initial = {"firm": firm.pk, "accounts": " ".join(selectors.suggested_accounts(firm))}
        back += f"?firm={firm.pk}"
    return _edit(
        request,
        actor,
        FirmConnectionForm(initial=initial, **posted(request)),
        title="Add a FIX connection",
        lead="The firm can log on as soon as it is added.",
        button="Add the connection",
        back=back,
    )


@page
def add_drop_copy(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    firm = _named_firm(request)
    initial = {"firm": firm and firm.pk, "all_accounts": True}
    return _edit(
        request,
        actor,
        DropCopyForm(instance=Connection(is_drop_copy=True), initial=initial, **posted(request)),
        title="Add a drop copy",
        lead="A read-only FIX connection. From now on it gets the reports of its accounts' orders, "
        "however they were entered.",
        button="Add the drop copy",
        back=reverse("gateway:connections") + (f"?firm={firm.pk}" if firm else ""),
    )


@page
def add_broker(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    return _edit(
        request,
        actor,
        BrokerConnectionForm(instance=Connection(is_broker=True), **posted(request)),
        title="Add a routing broker",
        lead="Orders go to other markets over its FIX connection. Only one broker can be switched on.",
        button="Add the broker",
        back=reverse("gateway:connections"),
    )


@page
def change(request: HttpRequest, actor: Actor, connection_id: int) -> HttpResponse:
    connection = one(selectors.connections(actor), connection_id)
    actor.require_operations()
    form_class: type[ConnectionForm] = DropCopyForm if connection.is_drop_copy else FirmConnectionForm
    if connection.is_broker:
        form_class = BrokerConnectionForm
    kind = "drop copy" if connection.is_drop_copy else "FIX connection"
    return _edit(
        request,
        actor,
        form_class(instance=connection, **posted(request)),
        title=f"Change {connection}",
        lead=f"The {kind} of {connection.firm or 'the routing broker'}. A change applies at once.",
        button="Save the changes",
        back=reverse("gateway:connection", args=[connection.pk]),
    )


def _edit(request: HttpRequest, actor: Actor, form: ConnectionForm, **wording: str) -> HttpResponse:
    """Shows a connection's form, or saves it. A new password is in the answer, and is stored nowhere."""
    if form.is_valid():
        sign_in.require_recent(request)  # a connection can trade with no second factor
        connection = form.instance
        with errors_into(form):
            services.save(actor, connection)
            if form.issued:
                context = {"connection": connection, "password": form.issued}
                return render(request, "gateway/password.html", context)
            messages.success(request, f"{connection} is saved.")
            return redirect("gateway:connection", connection.pk)
    return render(request, "gateway/form.html", {"form": form, **wording})
