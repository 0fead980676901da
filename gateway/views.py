from functools import partial

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import one
from core.lists import ListForm, show_list
from gateway import selectors
from market.transport import heartbeats


class LogForm(ListForm):
    heartbeats = forms.ChoiceField(required=False, choices=[("", "Hidden"), ("on", "Shown")])


class PlaceForm(forms.Form):
    before = forms.RegexField(r"^[0-9]{1,18}-[0-9]{1,9}$")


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
        context={"gateway_is_up": heartbeats.is_alive("gateway")},
    )


@page
def connection_page(request: HttpRequest, actor: Actor, connection_id: int) -> HttpResponse:
    connection = one(selectors.connections(actor), connection_id)
    filters, place = LogForm(request.GET), PlaceForm(request.GET)
    context = {"connection": connection, "filters": filters, "gateway_is_up": heartbeats.is_alive("gateway")}
    if filters.is_valid():
        row, _, line = place.cleaned_data["before"].partition("-") if place.is_valid() else ("", "", "")
        context["lines"], context["older"] = selectors.log_page(
            connection, before=(int(row), int(line)) if row else None, **filters.cleaned_data
        )
    return render(request, "gateway/connection.html", context)
