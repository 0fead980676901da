"""The request list, the queue, a request's page, and the steps taken from it."""

from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from accounts import confirmations, sign_in
from accounts.access import page
from accounts.actors import Actor
from core import clock
from core.errors import Conflict
from core.forms import errors_into
from core.lists import show_list
from core.wording import long_moment
from mtp import selectors, services
from mtp.display import signing_panels
from mtp.display.reviews import queue, review_of, reviews
from mtp.display.timeline import timeline
from mtp.exhibits import WORDING
from mtp.forms.filters import QueueFilterForm, RequestFilterForm
from mtp.forms.signing import RejectionForm, SignatureForm
from mtp.models import Request, Status

COLUMNS = {
    "Reference": "request.reference",
    "Kind": "request.kind",
    "Firm": "request.firm",
    "Permit": "request.permit",
    "Accounts": "request.accounts",
    "Origin": "request.origin",
    "Filed": "request.filed_at",
    "Received": "request.received_at",
    "Status": "status",
    "Decided": "decided_at",
    "Effective date": "request.effective_date",
    "Reason": "request.reason",
}


@page
def request_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    now, form = clock.now(), RequestFilterForm(request.GET)
    if not actor.is_staff:
        del form.fields["firm"]
    find, enrich = partial(selectors.search_requests, actor, now), partial(reviews, actor, now=now)
    return show_list(
        request, "mtp/requests.html", form, find, name="requests", columns=COLUMNS, enrich=enrich
    )


@page
def queue_page(request: HttpRequest, actor: Actor) -> HttpResponse:
    actor.require_staff()
    now = clock.now()
    return show_list(
        request,
        "mtp/queue.html",
        QueueFilterForm(request.GET),
        partial(queue, actor, now),
        name="queue",
        columns=COLUMNS | {"Decide by": "deadline"},
        enrich=partial(reviews, actor, now=now),
        context={
            "unsigned": selectors.search_requests(actor, now, status=Status.AWAITING_SIGNATURES).count(),
            "unconfirmed": confirmations.awaiting(actor).count(),
        },
    )


@page
def request_page(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = review_of(actor, request_id, clock.now())
    return render(request, "mtp/request.html", {"review": review, "timeline": timeline(review)})


def _overtaken(request: HttpRequest, filed: Request, why: object) -> HttpResponse:
    """The page was out of date: show how the request stands now."""
    messages.error(request, str(why))
    return redirect(filed)


@page
def sign(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = review_of(actor, request_id, clock.now())
    actor.require_principal()
    assert actor.user is not None
    if not review.may_sign:
        return _overtaken(request, review.request, "There is nothing for you to sign on this request now.")
    posted = request.POST if request.method == "POST" else None
    form = SignatureForm(posted, initial={"signer_name": actor.user.name})
    if form.is_valid():
        sign_in.require_recent(request)
        with errors_into(form):
            signed = services.sign(actor, request_id, **form.cleaned_data)
            then = (
                "It is now with Trading Operations."
                if signed.received_at
                else "Another firm has yet to sign."
            )
            messages.success(request, f"You signed {signed}. {then}")
            return redirect(signed)
    context: dict[str, object] = {"review": review, "form": form, "wording": WORDING[review.request.kind]}
    context["advice"] = signing_panels.before_signing.run(actor, review.request.change)
    return render(request, "mtp/sign.html", context)


@page
def withdraw(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = review_of(actor, request_id, clock.now())
    actor.require_principal()
    if request.method == "POST":
        try:
            withdrawn = services.withdraw(actor, request_id)
        except Conflict as conflict:
            return _overtaken(request, review.request, conflict)
        messages.success(
            request, f"You {'declined' if review.awaits_own_signature else 'withdrew'} {withdrawn}."
        )
        return redirect(withdrawn)
    if not review.may_withdraw:
        return _overtaken(request, review.request, "This request can no longer be withdrawn.")
    return render(request, "mtp/withdraw.html", {"review": review})


@require_POST
@page
def approve(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    services.require_approver(actor, selectors.request_of(actor, request_id))
    sign_in.require_recent(request)
    try:
        approved = services.approve(actor, request_id)
    except Conflict as conflict:
        return _overtaken(request, selectors.request_of(actor, request_id), conflict)
    assert approved.takes_effect_at is not None
    messages.success(
        request, f"You approved {approved}. It takes effect on {long_moment(approved.takes_effect_at)}."
    )
    return redirect("mtp:queue")


@page
def reject(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = review_of(actor, request_id, clock.now())
    actor.require_operations()
    form = RejectionForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_into(form):
            rejected = services.reject(actor, request_id, **form.cleaned_data)
            messages.success(request, f"You rejected {rejected}. Its signers have been told why.")
            return redirect("mtp:queue")
    if not form.is_bound and not review.may_reject:
        return _overtaken(request, review.request, "This request is not waiting for a decision.")
    return render(request, "mtp/reject.html", {"review": review, "form": form})
