"""The list of FIX connections, and each one's page with its message log."""

from functools import partial
from typing import NamedTuple

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import one
from core.lists import ListForm, show_list
from gateway import selectors
from gateway.models import Connection
from market.transport import heartbeats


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


@page
def connection_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    columns = {"Firm": "firm", "SenderCompID": "sender", "TargetCompID": "target", "Accounts": "accounts"}
    columns |= {
        "Addresses": "addresses",
        "Cancel on disconnect": "cancel_on_disconnect",
        "Enabled": "enabled",
    }
    return show_list(
        request,
        "gateway/connections.html",
        ListForm(request.GET),
        partial(selectors.connections, actor),
        name="connections",
        columns=columns,
        enrich=_with_states,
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
