"""The request list, the queue, a request's page, and the steps taken from it."""

from functools import partial
from operator import attrgetter

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import format_html
from django.views.decorators.http import require_POST

from accounts import confirmations, sign_in
from accounts.access import page
from accounts.actors import Actor
from core import clock
from core.errors import Conflict
from core.forms import errors_into
from core.lists import asks_for_export, show_list
from core.wording import long_moment
from mtp import selectors, services
from mtp.display import signing_panels
from mtp.display.listings import light, listings
from mtp.display.reviews import Review, queue, review_of, reviews
from mtp.display.timeline import decision, timeline
from mtp.exhibits import WORDING, WORDING_VERSION
from mtp.forms.filters import QueueFilterForm, RequestFilterForm
from mtp.forms.signing import RejectionForm, SignatureForm
from mtp.models import Origin, Request, Status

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
# These come last, so that the released columns keep their places.
LATER_COLUMNS = {
    "Summary": "summary",
    "Cut-offs missed": "cut_offs_missed",
    "Replaced by": lambda row: [Request(pk=pk).reference for pk in row.replaced_by],
    "Replaced": "replaced_at",
}
SORTS = {
    "reference": "id",
    "firm": "firm__name",
    "filed": "filed_at",
    "effective": "effective_date",
    "status": "stage",
}
QUEUE_SORTS = {
    "received": attrgetter("received_at"),
    "firm": attrgetter("firm.name"),
    "kind": attrgetter("kind"),
}
QUEUE_ORDERS = {"": "Deadline", "received": "Longest wait", "firm": "Firm", "kind": "Kind"}
REWORDED = "The statements were reworded after you opened this page. Read them again, then sign."


@page
def request_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    now, form = clock.now(), RequestFilterForm(request.GET)
    if not actor.is_staff:
        del form.fields["firm"]

    def find(**filters: str) -> QuerySet[Request]:
        found = selectors.search_requests(actor, now, **filters).alias(stage=selectors.stage(now))
        return found if asks_for_export(request) else light(found)

    return show_list(
        request,
        "mtp/requests.html",
        form,
        find,
        name="requests",
        columns=COLUMNS | LATER_COLUMNS,
        enrich=partial(listings, actor, now=now),
        sorts=SORTS,
        indexed=["reference"],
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
        columns=COLUMNS | {"Decide by": "deadline"} | LATER_COLUMNS,
        sorts=QUEUE_SORTS,
        enrich=partial(reviews, actor, now=now),
        context={
            "orders": QUEUE_ORDERS,
            "unsigned": selectors.search_requests(actor, now, status=Status.AWAITING_SIGNATURES).count(),
            "unconfirmed": confirmations.awaiting(actor).count(),
        },
    )


def _withdrawal_terms(review: Review) -> str:
    """Says whether a request that has an effective date can still be stopped, and until when."""
    filed = review.request
    if filed.cut_off is None:
        return ""
    cut_off = long_moment(filed.cut_off)
    if review.status == Status.PENDING:
        return f"Unless it is rejected or withdrawn by {cut_off}, it counts as approved."
    if filed.origin == Origin.CLOSURE:
        return "The exchange closed the account, so this cannot be withdrawn."
    if review.now < filed.cut_off:
        return f"A firm that signed it can withdraw it until {cut_off}."
    return "The cut-off has passed, so it can no longer be withdrawn."


def _when_received(review: Review) -> str:
    if review.request.received_at:
        return long_moment(review.request.received_at)
    return "Never: it lacked a signature" if review.status == Status.WITHDRAWN else "When the last firm signs"


@page
def request_page(request: HttpRequest, actor: Actor, request_id: int) -> HttpResponse:
    review = review_of(actor, request_id, clock.now())
    awaits_signatures = review.status == Status.AWAITING_SIGNATURES
    context = {
        "review": review,
        "timeline": timeline(review),
        "decision": decision(review),
        "by_closure": review.request.origin == Origin.CLOSURE,
        "awaits_signatures": awaits_signatures,
        "is_rejected": review.status == Status.REJECTED,
        "is_withdrawn": review.status == Status.WITHDRAWN,
        "withdrawal_terms": _withdrawal_terms(review),
        "received": _when_received(review),
        "may_record_signature": actor.is_operations and awaits_signatures,
        "readable_scans": [
            each for each in review.signatures if actor.is_staff or each.firm_id == actor.firm_id
        ],
    }
    return render(request, "mtp/request.html", context)


def _overtaken(request: HttpRequest, filed: Request, why: object) -> HttpResponse:
    """Goes back to the request and says why, when a step was taken from a page that was out of date."""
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
    if posted and posted.get("wording_version", str(WORDING_VERSION)) != str(WORDING_VERSION):
        form.add_error(None, REWORDED)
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
    context["wording_version"] = WORDING_VERSION
    context["advice"] = signing_panels.before_signing.run(actor, review.request.change, review.request.before)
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


def _say_decided(request: HttpRequest, verb: str, decided: Request, then: str) -> None:
    """Confirms a decision with a link to the request, which has now left the queue."""
    address = decided.get_absolute_url()
    messages.success(request, format_html('You {} <a href="{}">{}</a>. {}', verb, address, decided, then))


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
    _say_decided(
        request, "approved", approved, f"It takes effect on {long_moment(approved.takes_effect_at)}."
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
            _say_decided(request, "rejected", rejected, "Its signers have been told why.")
            return redirect("mtp:queue")
    if not form.is_bound and not review.may_reject:
        return _overtaken(request, review.request, "This request is not waiting for a decision.")
    return render(request, "mtp/reject.html", {"review": review, "form": form})
