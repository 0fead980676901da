"""The staff console with its controls, and the participants' market page."""

from functools import partial
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, StreamingHttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts.access import page, still_signed_in
from accounts.actors import SYSTEM, Actor
from accounts.models import Firm
from accounts.selectors import accounts_of
from core import limits
from core.errors import Conflict, NotFound
from core.forms import ReasonForm, ask, errors_into, posted
from core.lists import ListForm
from core.pickers import RecordField
from market import selectors
from market.live import halts, panels, sse
from market.models import Security
from market.services import controls
from market.symbols import best, in_address, objection
from market.widgets import SecurityInput


class ViewForm(ListForm):
    symbol = forms.CharField(required=False, max_length=limits.MAX_SYMBOL_LENGTH)
    level = forms.RegexField(r"^[0-9.]{1,14}$", required=False)
    page = forms.IntegerField(required=False, min_value=1, max_value=10_000)


class CancelForm(ReasonForm):
    symbol = forms.CharField(
        label="Symbol (optional)", required=False, max_length=limits.MAX_SYMBOL_LENGTH, widget=SecurityInput
    )
    account = forms.CharField(label="Account (optional)", required=False, max_length=limits.MAX_SYMBOL_LENGTH)
    firm = RecordField(
        Firm.objects.all(),
        named_by="name",
        label="Or a whole firm (optional)",
        required=False,
        empty_label="No firm",
    )
    field_order = ["symbol", "account", "firm"]

    def clean_symbol(self) -> str:
        if refusal := objection(self.cleaned_data["symbol"]):
            raise forms.ValidationError(refusal)
        symbol = self.cleaned_data["symbol"].upper()
        if symbol and not Security.objects.filter(symbol=symbol).exists():
            raise forms.ValidationError(f"There is no security {symbol}.")
        return symbol

    def clean_account(self) -> str:
        account = self.cleaned_data["account"].upper()
        if account and not accounts_of(SYSTEM).filter(symbol=account).exists():
            raise forms.ValidationError(f"There is no account {account}.")
        return account

    def clean(self) -> None:
        named = [name for name in self.field_order if self.cleaned_data.get(name)]
        if not self.errors and (not named or {"account", "firm"} <= set(named)):
            raise forms.ValidationError(
                "Give a symbol, an account or a firm. A symbol can go with either of the others."
            )


def _security(symbol: str) -> Security:
    security = Security.objects.filter(symbol=in_address(symbol)).first() if symbol.isprintable() else None
    if security is None:
        raise NotFound("There is no such security.")
    return security


def _best_match(q: str) -> Security | None:
    """The security to show when none is named."""
    current = selectors.current_securities()
    return next(iter(best(current, q, 1)), None) or current.first() or Security.objects.first()


def _view(request: HttpRequest, actor: Actor) -> tuple[dict[str, Any], list[sse.Panel]]:
    form = ViewForm(request.GET)
    if not form.is_valid():
        raise NotFound("There is no such security, level or page.")
    symbol, level, q, number = (form.cleaned_data[name] for name in ("symbol", "level", "q", "page"))
    security = _security(symbol) if symbol else _best_match(q)
    symbol = security.symbol if security else ""
    if actor.firm_id:
        shown = panels.for_firm(actor.firm_id, symbol, q, number or 1)
    else:
        shown = panels.for_staff(symbol, level, q, number or 1)
        shown += panels.for_operations(symbol) if actor.is_operations else []
    return {
        "security": security,
        "q": q,
        "query": urlencode({"symbol": symbol, "level": level, "q": q, "page": number or 1}),
    }, shown


def _show(request: HttpRequest, actor: Actor, template: str) -> HttpResponse:
    context, shown = _view(request, actor)
    return render(request, template, context | {"panels": panels.first_view(shown)})


@page
def console(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()
    return _show(request, actor, "market/console.html")


@page
def market(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_firm()
    return _show(request, actor, "market/market.html")


@page
def stream(request: HttpRequest, actor: Actor, for_staff: bool) -> StreamingHttpResponse:
    (actor.require_staff if for_staff else actor.require_firm)()
    return sse.stream(_view(request, actor)[1], partial(still_signed_in, request, actor))


def _console_of(symbol: str) -> str:
    return f"{reverse('market:console')}?{urlencode({'symbol': symbol})}"


@page
def halt(request: HttpRequest, actor: Actor, symbol: str, op: str) -> HttpResponse:
    actor.require_operations()
    symbol = _security(symbol).symbol
    choices = halts.choices(symbol)
    if op not in choices.ops:
        context = {"symbol": symbol, "title": choices.objection(op), "ops": choices.ops}
        context["back"] = _console_of(symbol)
        status = Conflict.status if request.method == "POST" else 200
        return render(request, "market/does_not_apply.html", context, status=status)
    count = selectors.orders(actor, symbol=symbol, status="open").count()
    effects = [effect.format(count=count) for effect in halts.EFFECTS[op]]
    return ask(
        request,
        ReasonForm(**posted(request)),
        partial(controls.intervene, actor, op, symbol),
        f"Trading in {symbol} {halts.OUTCOMES[op]}.",
        _console_of(symbol),
        title=f"{op.capitalize()} trading in {symbol}?",
        effects=effects,
        button=f"{op.capitalize()} {symbol}",
        danger=op != "resume",
    )


@page
def cancel(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_operations()
    form = CancelForm(initial={"symbol": request.GET.get("symbol")}, **posted(request))
    context: dict[str, Any] = {"form": form, "back": reverse("market:console")}
    if form.is_valid():
        reason, symbol, account, firm = (
            form.cleaned_data[name] for name in ("reason", "symbol", "account", "firm")
        )
        if "confirm" not in request.POST:
            found = selectors.orders(actor, symbol=symbol, account=account, status="open")
            context |= {"count": (found.filter(firm=firm) if firm else found).count()}
            return render(request, "market/confirm_cancel.html", context)
        with errors_into(form):
            count = controls.mass_cancel(
                actor, reason=reason, symbol=symbol, account=account, firm=firm.name if firm else ""
            )
            done = f"Orders cancelled: {count:,}. Their firms have been told."
            messages.success(request, done if count else "No open order matched, so none was cancelled.")
            return redirect(_console_of(symbol))
    context |= {
        "title": "Cancel orders",
        "lead": "You will see how many orders match before any is cancelled.",
        "button": "Continue",
    }
    return render(request, "components/form_page.html", context)
