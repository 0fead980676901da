"""Trading accounts and permits, requests for more accounts, and notes on sublevels."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Case, Q, QuerySet, Value, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST

from accounts import firm_overview, selectors, services
from accounts.access import page
from accounts.actors import Actor
from accounts.forms import ByFirmFilters, SymbolField
from accounts.models import AccountRequest, Firm
from accounts.views.firms import firm_path
from core import limits
from core.forms import ReasonForm, ask, posted
from core.lists import ListForm, choice_filter, matching, show_list
from core.pickers import RecordField

STANDINGS = {
    "": Q(),
    "open": Q(closed_at=None, permit__suspended_at=None),
    "suspended": Q(closed_at=None, permit__suspended_at__isnull=False),
    "closed": Q(closed_at__isnull=False),
}
STANDING = Case(*(When(wanted, then=Value(name)) for name, wanted in STANDINGS.items() if name))
CLOSING = [
    "It takes no more orders, and its open orders are cancelled now.",
    "Requests to enable MTP that list it or change its group, and are not yet in effect, are withdrawn.",
    "It leaves its MTP group on the next trading day. Firms that share the group are told.",
    "It cannot be opened again, and its symbol is never reused.",
]
SUSPENDING = [
    "Its accounts take no orders, and their open orders are cancelled now.",
    "MTP groups, and changes already approved, stay as they are.",
    "No request to enable MTP can be filed or approved under it. Requests to disable MTP go on as usual.",
]


class AccountFilters(ByFirmFilters):
    status = choice_filter((name, name.capitalize()) for name in STANDINGS if name)


class PermitFilters(ByFirmFilters):
    status = choice_filter([("active", "Active"), ("suspended", "Suspended")])


class AccountRequestFilters(ByFirmFilters):
    status = choice_filter(AccountRequest.Status.choices)


class SublevelFilters(ListForm):
    account = SymbolField(required=False)


class AccountRequestForm(forms.Form):
    purpose = forms.CharField(
        label="What is it for?",
        max_length=limits.MAX_DESCRIPTION_LENGTH,
        help_text="Such as a customer or a strategy. It becomes the account's description.",
        error_messages={"required": "Say what the account is for."},
    )
    symbol = SymbolField(label="Symbol that you would like (optional)", required=False)

    def __init__(self, actor: Actor, **options: Any) -> None:
        super().__init__(**options)
        self.fields["permit"] = RecordField(
            selectors.permits_of(actor), named_by="number", label="Trading permit", empty_label=None
        )


class GrantForm(forms.Form):
    symbol = SymbolField(label="The new account's symbol", error_messages={"required": "Enter a symbol."})


class SublevelForm(forms.Form):
    account = SymbolField(error_messages={"required": "Enter one of the firm's accounts."})
    sublevel = forms.CharField(
        max_length=limits.MAX_SUBLEVEL_LENGTH,
        help_text=f"1 to {limits.MAX_SUBLEVEL_LENGTH} letters or digits. Case matters.",
        error_messages={"required": "Enter the sublevel."},
    )
    meaning = forms.CharField(
        label="What it stands for",
        max_length=limits.MAX_SUBLEVEL_MEANING_LENGTH,
        error_messages={"required": "Say what it stands for."},
    )


@page
def account_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, status: str, firm: Firm | None = None) -> QuerySet:
        by_firm = ["permit__firm__name"] if actor.is_staff else []
        wanted = matching(q, "symbol", "description", "permit__number", *by_firm)
        accounts = firm_overview.accounts_in_order(actor, actor.firm or firm)
        return accounts.filter(wanted, STANDINGS[status]).alias(standing=STANDING)

    columns = {"Account": "symbol", "Permit": "permit", "Firm": "permit.firm", "Description": "description"}
    columns |= {"Status": "status", "CHX Only by default": "chx_only_default"}
    return show_list(
        request,
        "accounts/trading_accounts.html",
        AccountFilters(actor, request.GET),
        find,
        name="accounts",
        columns=columns,
        sorts={
            "account": "symbol",
            "firm": "permit__firm__name",
            "permit": "permit__number",
            "description": "description",
            "chx_only": "chx_only_default",
            "status": "standing",
        },
        indexed=["account"],
    )


@require_POST
@page
def set_chx_only(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    account = services.set_chx_only_default(actor, symbol, on="on" in request.POST)
    state = "now default" if account.chx_only_default else "no longer default"
    messages.success(request, f"New limit orders of {account} {state} to CHX Only.")
    return redirect("accounts:trading_accounts")


@page
def close_account(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    account = selectors.account(actor, symbol)
    actor.require_operations()
    act = partial(services.close_account, actor, symbol)
    wording = {
        "title": f"Close account {account} of {account.permit.firm}?",
        "effects": CLOSING,
        "button": "Close the account",
        "danger": True,
    }
    return ask(
        request,
        ReasonForm(**posted(request)),
        act,
        f"Account {account} is closed.",
        firm_path(account.firm_id),
        **wording,
    )


@page
def permit_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, status: str, firm: Firm | None = None) -> QuerySet:
        found = selectors.at_firm(selectors.permits_of(actor), firm).filter(
            matching(q, "number", "firm__name")
        )
        return found.filter(suspended_at__isnull=status == "active") if status else found

    columns = {"Permit": "number", "Firm": "firm", "Suspended": "suspended_at"}
    return show_list(
        request,
        "accounts/permits.html",
        PermitFilters(actor, request.GET),
        find,
        name="permits",
        columns=columns,
        sorts={"permit": "number", "firm": "firm__name", "status": "suspended_at"},
        indexed=["permit"],
    )


@page
def set_suspended(request: HttpRequest, actor: Actor, permit_id: int, suspended: bool) -> HttpResponse:
    permit = selectors.one(selectors.permits_of(actor), permit_id)
    actor.require_operations()
    verb, done = ("Suspend", "suspended") if suspended else ("Reinstate", "reinstated")
    act = partial(services.set_suspended, actor, permit_id, suspended=suspended)
    wording = {
        "title": f"{verb} permit {permit} of {permit.firm}?",
        "button": f"{verb} the permit",
        "danger": suspended,
    }
    effects = (
        SUSPENDING if suspended else ["Its open accounts can trade again. Cancelled orders do not come back."]
    )
    return ask(
        request,
        ReasonForm(**posted(request)),
        act,
        f"Permit {permit} is {done}.",
        firm_path(permit.firm_id),
        effects=effects,
        **wording,
    )


@page
def account_request_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, status: str, firm: Firm | None = None) -> QuerySet:
        wanted = matching(q, "symbol", "purpose", "permit__firm__name")
        asked = selectors.at_firm(selectors.account_requests_of(actor), firm, "permit__firm")
        return asked.filter(wanted, status__startswith=status)

    def mark_decidable(rows: list[AccountRequest]) -> list[AccountRequest]:
        for row in rows:
            vars(row)["may_decide"] = actor.is_operations and row.status == AccountRequest.Status.PENDING
        return rows

    columns = {
        "Asked": "asked_at",
        "Firm": "permit.firm",
        "Permit": "permit",
        "Symbol": "symbol",
        "For": "purpose",
        "Status": "status",
        "Reason": "reason",
    }
    return show_list(
        request,
        "accounts/account_requests.html",
        AccountRequestFilters(actor, request.GET),
        find,
        name="account-requests",
        columns=columns,
        enrich=mark_decidable,
        sorts={
            "asked": "id",
            "firm": "permit__firm__name",
            "permit": "permit__number",
            "for": "purpose",
            "symbol": "symbol",
            "status": "status",
        },
        indexed=["asked"],
    )


@page
def ask_for_account(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_principal()
    lead = "With an account for each customer, one customer's order need never cancel another's."
    wording = {"title": "Ask for another trading account", "lead": lead, "button": "Send the request"}
    form, act = AccountRequestForm(actor, **posted(request)), partial(services.ask_for_account, actor)
    return ask(
        request,
        form,
        act,
        "Trading Operations has your request.",
        reverse("accounts:account_requests"),
        **wording,
    )


@page
def decide_account(request: HttpRequest, actor: Actor, request_id: int, grant: bool) -> HttpResponse:
    asked = selectors.one(selectors.account_requests_of(actor), request_id)
    actor.require_operations()
    form = (GrantForm if grant else ReasonForm)(initial={"symbol": asked.symbol}, **posted(request))
    act = partial(services.grant_account if grant else services.refuse_account, actor, request_id)
    verb = "Grant" if grant else "Refuse"
    lead = f"Under permit {asked.permit}, for: {asked.purpose}"
    wording = {
        "title": f"{verb} {asked.permit.firm} an account",
        "lead": lead,
        "button": f"{verb} it",
        "danger": not grant,
    }
    return ask(request, form, act, "The firm has been told.", reverse("accounts:account_requests"), **wording)


@page
def sublevel_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(q: str, account: str) -> QuerySet:
        found = selectors.sublevel_notes_of(actor).filter(
            matching(q, "account__symbol", "sublevel", "meaning")
        )
        return found.filter(account__symbol=account) if account else found

    columns = {"Account": "account", "Sublevel": "sublevel", "Stands for": "meaning"}
    return show_list(
        request,
        "accounts/sublevels.html",
        SublevelFilters(request.GET),
        find,
        name="sublevels",
        columns=columns,
        sorts={"account": "account__symbol", "sublevel": "sublevel", "meaning": "meaning"},
    )


@page
def note_sublevel(request: HttpRequest, actor: Actor, note_id: int | None = None) -> HttpResponse:
    note = None if note_id is None else selectors.one(selectors.sublevel_notes_of(actor), note_id)
    actor.require_trader()
    initial = (
        {"account": note.account.symbol, "sublevel": note.sublevel, "meaning": note.meaning} if note else {}
    )
    if note and "remove" in request.POST:
        services.note_sublevel(actor, **initial | {"meaning": ""})
        messages.success(request, f"The note on {note} is removed.")
        return redirect("accounts:sublevels")
    form = SublevelForm(initial=initial, **posted(request))
    form.fields["account"].disabled = form.fields["sublevel"].disabled = bool(note)
    if (
        form.is_valid()
        and not selectors.accounts_of(actor).filter(symbol=form.cleaned_data["account"]).exists()
    ):
        form.add_error("account", "Enter one of the firm's accounts.")
    act = partial(services.note_sublevel, actor)
    return ask(
        request,
        form,
        act,
        "The note is saved.",
        reverse("accounts:sublevels"),
        title="What a sublevel stands for",
        button="Save",
    )
