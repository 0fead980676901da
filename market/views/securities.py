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
from market.models import Security, current_trading_day
from market.reference import switches
from market.security_form import SecurityForm

# The titles are those of the file load, so an export can be edited and loaded again.
COLUMNS = {
    "Symbol": "symbol",
    "Name": "name",
    "Round lot": "round_lot",
    "Listed": "listed",
    "First trading day": "first_trading_day",
    "Last trading day": "last_trading_day",
    "Directory": "directory",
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
        context={"trading_day": current_trading_day()},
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
        "has_ended": security.has_ended,
        "ending": _ending(security),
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
        is_relisted = services.save_security(actor, security)
        effect = _effect(security, is_relisted, "last_trading_day" in form.changed_data)
        messages.success(request, f"{security.symbol} is {verb}. {effect}")
        return redirect("market:security", security.symbol)
    return None


def _effect(security: Security, is_relisted: bool, has_new_last_day: bool) -> str:
    """When a change that was just saved takes effect, in words."""
    if security.has_ended:
        return _ending(security)
    if opens := _opening(security):
        return f"It trades from {opens}."
    if is_relisted:
        return "It is listed afresh, and takes orders within seconds."
    if has_new_last_day:
        return _ending(security) or "Its trading is no longer to end."
    return "This takes effect within seconds."


def _ending(security: Security) -> str:
    """When its trading ends or ended, in words. Empty if it has no last trading day."""
    if security.last_trading_day is None:
        return ""
    day = wording.long_day(security.last_trading_day)
    if security.has_ended:
        return f"Its trading ended after {day}."
    return f"It trades until the end of {day}, and takes no order after that."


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
    if security.is_waiting:  # the engine has the symbol's earlier listing
        return InEngine()
    last_day = security.last_trading_day and security.last_trading_day.isoformat()
    held = (status["round_lot"], status["listed"], status.get("last_trading_day"))
    return InEngine(status, is_behind=held != (security.round_lot, security.listed, last_day))
