"""The kill switch's page, and the page that lifts one."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.access import page
from accounts.actors import Actor
from accounts.selectors import one
from core import wording
from core.errors import Forbidden, NotFound
from core.forms import errors_into, posted
from core.lists import page_of
from market import selectors
from market.kill_switch_forms import ScopeForm, StopForm
from market.models import KillSwitch
from market.services import kill_switches

ORDERS_AWAY_SHOWN = 50


@contextmanager
def _refusals_into(form: forms.Form) -> Iterator[None]:
    """As `errors_into`, and also for an account that is unknown, or is not the user's to lift."""
    with errors_into(form):
        try:
            yield
        except (Forbidden, NotFound) as refusal:
            form.add_error("accounts" if form.cleaned_data["accounts"] else None, str(refusal))


def _scope(switch: KillSwitch) -> str:
    if switch.symbols:
        return wording.first_few(switch.symbols, 30)
    excepted = wording.first_few(switch.excepted_symbols, 30)
    return f"The whole firm, except {excepted}" if excepted else "The whole firm"


def _row(actor: Actor, switch: KillSwitch) -> dict[str, Any]:
    who = "Trading Operations" if switch.by_exchange else switch.set_by
    return {
        "switch": switch,
        "scope": _scope(switch),
        "who": f"{who} ({switch.set_by})" if switch.by_exchange and actor.is_staff else who,
        "may_lift": kill_switches.may_lift(actor, switch),
    }


def _what_was_done(outcome: kill_switches.Outcome) -> str:
    done = f"The kill switch is on. It cancelled {wording.counted(outcome.cancelled, 'order')}."
    away = f" Still at other markets, where they may execute: {wording.counted(outcome.away, 'share')}."
    return done + away if outcome.away else done


@page
def kill_switch(request: HttpRequest, actor: Actor) -> HttpResponse:
    if request.method == "POST":
        kill_switches.require_may_stop(actor)
    form = StopForm(actor, **posted(request))
    if form.is_valid():
        with _refusals_into(form):
            messages.success(request, _what_was_done(kill_switches.switch_on(actor, **form.cleaned_data)))
            return redirect("market:kill_switch")
    switches = page_of(request, selectors.kill_switches(actor))
    context = {
        "form": form,
        "may_stop": actor.may_trade or actor.is_operations,
        "page": switches,
        "rows": [_row(actor, switch) for switch in switches],
        "orders_away": selectors.stopped_orders_away(actor, switches)[:ORDERS_AWAY_SHOWN],
    }
    return render(request, "market/kill_switch.html", context)


@page
def lift(request: HttpRequest, actor: Actor, switch_id: int) -> HttpResponse:
    switch = one(selectors.kill_switches(actor), switch_id)
    actor.require_principal_or_operations()
    if not kill_switches.may_lift(actor, switch):
        raise Forbidden("The exchange set this kill switch, so only Trading Operations can lift it.")
    form = ScopeForm(**posted(request))
    if form.is_valid():
        with _refusals_into(form):
            outcome = kill_switches.switch_off(actor, switch_id=switch.pk, **form.cleaned_data)
            but = " Another still stops some of those accounts, as shown below." if outcome.is_on else ""
            named = wording.first_few(form.cleaned_data["accounts"] or [])
            messages.success(request, f"The kill switch is lifted{named and f' for {named}'}.{but}")
            return redirect("market:kill_switch")
    context = {
        "form": form,
        "title": f"Lift this kill switch of {switch.firm}?",
        "effects": [
            f"Stopped: {_scope(switch)}.",
            f"The reason given: {switch.reason}",
            "The accounts can trade again at once, unless something else stops them.",
            "Cancelled orders do not come back.",
        ],
        "button": "Lift the kill switch",
        "back": reverse("market:kill_switch"),
    }
    return render(request, "components/form_page.html", context)
