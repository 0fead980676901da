"""The list of securities, and each one's page, where Trading Operations adds and changes them."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts import sign_in
from accounts.access import page
from accounts.actors import Actor
from core import calendar, wording
from core.errors import NotFound, Unavailable
from core.forms import errors_into, posted
from core.lists import show_list
from market import selectors, services
from market.list_forms import SecurityFilterForm
from market.models import Security
from market.reference import switches
from market.security_form import SecurityForm

# The titles of the first four are those of the file load, so an export can be edited and loaded again.
COLUMNS = {
    "Symbol": "symbol",
    "Name": "name",
    "Round lot": "round_lot",
    "Listed": "listed",
    "First trading day": "first_trading_day",
}


@page
def security_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()
    return show_list(
        request,
        "market/securities.html",
        SecurityFilterForm(request.GET),
        partial(selectors.securities, actor),
        name="securities",
        columns=COLUMNS,
        sorts={name: name for name in COLUMNS.values()},
        indexed=["symbol"],
    )


@page
def add(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    form = SecurityForm(**posted(request))
    if saved := _save(request, actor, form, "added"):
        return saved
    return render(request, "market/add_security.html", {"form": form})


@page
def security_detail(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    security = selectors.security(symbol)
    # A row of its own, since a form writes even refused values into its instance.
    form = SecurityForm(**posted(request), instance=selectors.security(symbol))
    if request.method == "POST":
        actor.require_operations()
        if saved := _save(request, actor, form, "changed"):
            return saved
    context = {
        "security": security,
        "form": form if actor.is_operations else None,
        "engine": _in_engine(security),
        "opens": _opening(security),
        "snap": switches.forecasts(security.symbol)[0],
    }
    return render(request, "market/security.html", context)


def _save(request: HttpRequest, actor: Actor, form: SecurityForm, verb: str) -> HttpResponse | None:
    if not form.is_valid():
        return None
    security = form.instance
    if not form.changes_anything:
        messages.info(request, "Nothing was changed.")
        return redirect("market:security", security.symbol)
    sign_in.require_recent(request)
    with errors_into(form):
        services.save_security(actor, security)
        opens = _opening(security)
        effect = f"It trades from {opens}." if opens else "This takes effect within seconds."
        messages.success(request, f"{security.symbol} is {verb}. {effect}")
        return redirect("market:security", security.symbol)
    return None


def _opening(security: Security) -> str:
    """When a security that does not trade yet will start to, in words."""
    if security.first_trading_day is None or not security.is_waiting:
        return ""
    return wording.long_moment(calendar.opens_at(calendar.trading_day_from(security.first_trading_day)))


@dataclass(frozen=True)
class InEngine:
    """What the matching engine says of a security."""

    status: dict[str, Any] | None = None
    is_down: bool = False
    # It has yet to be told of the security, or of its present settings.
    is_behind: bool = False


def _in_engine(security: Security) -> InEngine:
    try:
        status = selectors.status(security.symbol)
    except NotFound:
        return InEngine(is_behind=not security.is_waiting)
    except Unavailable:
        return InEngine(is_down=True)
    held = (status["round_lot"], status["listed"])
    return InEngine(status, is_behind=held != (security.round_lot, security.listed))
