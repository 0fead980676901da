"""The list of firms, each firm's page, and what Trading Operations changes there."""

from functools import partial

from django.contrib import messages
from django.db.models import Exists, OuterRef, Prefetch, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from accounts import firm_overview, firms, invitation_mail, selectors, user_overview
from accounts.access import page
from accounts.actors import Actor
from accounts.firm_overview import Standing
from accounts.forms import AccountForm, FirmForm, NewAccountForm, PermitForm
from accounts.models import AccountRequest, Appointment, Firm, FirmRole, Permit
from core.forms import ask, errors_into, posted
from core.lists import ListForm, choice_filter, matching, show_list
from core.services import describe

# Of each kind, on a firm's page. Its lists have the rest.
MAX_SHOWN = 10
ADVICE = {
    Standing.INVITED: "Nobody can sign for the firm until its principal accepts the invitation.",
    Standing.NO_ACCOUNT: "The firm cannot trade: it has no open account under an active permit.",
    Standing.NO_PERMIT: "The firm cannot trade: it has no trading permit.",
    Standing.NO_PRINCIPAL: "Nobody can sign for the firm: it has no active authorized principal.",
    Standing.SUSPENDED: "The firm cannot trade: every permit that it holds is suspended.",
}


class FirmFilters(ListForm):
    status = choice_filter(Standing.choices)


def firm_path(firm_id: int) -> str:
    return reverse("accounts:firm", args=[firm_id])


def firm_to_change(actor: Actor, pk: int) -> Firm:
    firm = selectors.one(selectors.firms_of(actor), pk)
    actor.require_operations()
    return firm


@page
def firm_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()

    def find(q: str, status: str) -> QuerySet[Firm]:
        found = firm_overview.with_standing(actor)
        for word in q.split():
            holds = Exists(Permit.objects.filter(firm=OuterRef("pk"), number=word.upper()))
            found = found.filter(matching(word, "name", "contact_name") | holds)
        principals = Appointment.objects.filter(role=FirmRole.PRINCIPAL, user__is_active=True)
        principals = principals.select_related("user").order_by("user__username")
        found = found.prefetch_related("permits", Prefetch("appointments", principals, to_attr="principals"))
        return found.filter(Q(standing=status)) if status else found

    columns = {
        "Firm": "name",
        "Permits": firm_overview.permit_numbers,
        "Principals": lambda firm: " ".join(each.user.username for each in firm.principals),
        "Contact": "contact_name",
        "Telephone": "contact_phone",
        "E-mail": "contact_email",
        "Status": lambda firm: Standing(firm.standing).label,
        "Suspended permits": firm_overview.suspended_numbers,
    }
    return show_list(
        request,
        "accounts/firms.html",
        FirmFilters(request.GET),
        find,
        name="firms",
        columns=columns,
        sorts={"name": "name", "permit": "first_permit", "contact": "contact_name", "status": "standing"},
        indexed=["name"],
    )


@page
def firm_page(request: HttpRequest, actor: Actor, pk: int | None = None) -> HttpResponse:
    """A firm's page. With no `pk` it is that of the user's own firm."""
    firm = selectors.one(firm_overview.with_standing(actor), actor.require_firm().pk if pk is None else pk)
    parts: dict[str, QuerySet] = {
        "permits": selectors.permits_of(actor).filter(firm=firm),
        "accounts": firm_overview.accounts_in_order(actor, firm),
        "users": user_overview.roles(actor).filter(firm=firm).order_by("role", "user__username"),
        "invitations": selectors.invitations_of(actor).filter(firm=firm),
    }
    shown = {name: list(rows[: MAX_SHOWN + 1]) for name, rows in parts.items()}
    asked = selectors.account_requests_of(actor).filter(permit__firm=firm)
    context = {
        **{name: rows[:MAX_SHOWN] for name, rows in shown.items()},
        "has_more": {name: len(rows) > MAX_SHOWN for name, rows in shown.items()},
        "firm": firm,
        "advice": ADVICE.get(vars(firm)["standing"]),
        "contact": firm.contact_lines,
        "account_count": firm_overview.account_count(firm),
        "pending_count": asked.filter(status=AccountRequest.Status.PENDING).count(),
        "may_manage_users": user_overview.may_manage_users(actor),
        # A firm's own lists hold nothing else, and offer no such filter.
        "of_firm": f"?firm={firm.pk}" if actor.is_staff else "",
    }
    invitation_mail.with_status(shown["invitations"])
    return render(request, "accounts/firm.html", context)


@page
def change_firm(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    firm = firm_to_change(actor, pk)
    return ask(
        request,
        FirmForm(initial=describe(firm), **posted(request)),
        partial(firms.save_firm, actor, pk),
        "The firm's details are saved.",
        firm_path(pk),
        title=f"Change the details of {firm}",
        lead="Signatures and the audit trail keep the name that the firm had at the time.",
        button="Save",
    )


@page
def add_permit(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    firm = firm_to_change(actor, pk)
    return ask(
        request,
        PermitForm(**posted(request)),
        partial(firms.add_permit, actor, firm),
        "The permit is added. It has no accounts yet.",
        firm_path(pk),
        title=f"Add a trading permit for {firm}",
        lead="A permit can be suspended, but never removed or moved to another firm.",
        button="Add the permit",
    )


@page
def add_account(request: HttpRequest, actor: Actor, pk: int) -> HttpResponse:
    firm = firm_to_change(actor, pk)
    if not firm.permits.exists():
        messages.info(request, "An account belongs to a permit, so add one first.")
        return redirect("accounts:add_permit", pk)
    form = NewAccountForm(firm, **posted(request))
    if form.is_valid():
        with errors_into(form):
            account = firms.add_account(actor, **form.cleaned_data)
            state = "can trade once its permit is reinstated" if account.permit.suspended_at else "is open"
            messages.success(request, f"Account {account} is added. It {state}, and is in no MTP group.")
            return redirect(firm_path(pk))
    context = {
        "title": f"Add a trading account for {firm}",
        "form": form,
        "button": "Add the account",
        "back": firm_path(pk),
    }
    return render(request, "accounts/add_account.html", context)


@page
def change_account(request: HttpRequest, actor: Actor, symbol: str) -> HttpResponse:
    account = selectors.account(actor, symbol)
    actor.require_operations()
    return ask(
        request,
        AccountForm(initial=describe(account), **posted(request)),
        partial(firms.change_account, actor, symbol),
        f"Account {account} is saved.",
        firm_path(account.firm_id),
        title=f"Change account {account} of {account.permit.firm}",
        lead="Its symbol and permit cannot change, because signed requests and orders refer to them.",
        button="Save",
    )
