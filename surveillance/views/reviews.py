"""Monthly reviews of self-trades: the months, signing one off, and what was signed."""

from datetime import date
from operator import attrgetter

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from accounts.access import page
from accounts.actors import Actor
from accounts.models import Firm
from accounts.selectors import one
from core.forms import errors_into, posted
from core.lists import show_list
from core.tables.export import attachment
from mtp import selectors as mtp
from surveillance import ledger, months, selectors, services, totals
from surveillance.forms import MonthFilters, ReviewForm, SignedReviewFilters
from surveillance.models import Review
from surveillance.review_content import Figures

# Of the pairs, groups and requests on a month's page. The PDF has the rest.
MAX_SHOWN = 10
MONTH_COLUMNS = {
    "Month": lambda row: months.code(row.month),
    "Self-trades": "self_trades",
    "Prevented matches": "prevented",
    "Status": "status",
    "Review": lambda row: row.review and row.review.reference,
    "Signed by": lambda row: row.review and row.review.signer_name,
    "Signed": lambda row: row.review and row.review.signed_at,
}
SIGNED_COLUMNS = {
    "Review": "reference",
    "Firm": "firm.name",
    "Month": lambda row: months.code(row.month),
    "Interim": "interim",
    "Self-trades": "self_trades",
    "Prevented matches": "prevented",
    "Signed by": "signer_name",
    "Title": "signer_title",
    "User": "signed_by",
    "Signed": "signed_at",
    "Note": "note",
    "Audit digest": "audit_digest",
}
SIGNED_SORTS = {
    "review": "id",
    "firm": "firm__name",
    **{name: name for name in ("month", "self_trades", "prevented", "signed_at", "interim")},
}


@page
def review_list(request: HttpRequest, actor: Actor) -> HttpResponse:
    return _all_signed(request, actor) if actor.is_staff else _own_months(request, actor)


def _own_months(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(status: str) -> list[selectors.ReviewMonth]:
        wanted = attrgetter({"due": "is_due", "signed": "is_signed_off", "": "month"}[status])
        return list(filter(wanted, selectors.review_months(actor)))

    return show_list(
        request,
        "surveillance/months.html",
        MonthFilters(request.GET),
        find,
        name="monthly-reviews",
        columns=MONTH_COLUMNS,
        sorts={name: attrgetter(name) for name in ("month", "self_trades", "prevented", "status")},
    )


def _all_signed(request: HttpRequest, actor: Actor) -> HttpResponse:
    def find(firm: Firm | None, kind: str) -> QuerySet[Review]:
        found = selectors.reviews_of(actor)
        found = found.filter(firm=firm) if firm else found
        return found.filter(interim=kind == "interim") if kind else found

    return show_list(
        request,
        "surveillance/signed_reviews.html",
        SignedReviewFilters(actor, request.GET),
        find,
        name="signed-reviews",
        columns=SIGNED_COLUMNS,
        sorts=SIGNED_SORTS,
        indexed=["review"],
    )


@page
def month_page(request: HttpRequest, actor: Actor, month: date) -> HttpResponse:
    actor.require_firm()
    form = ReviewForm(**posted(request), initial={"signer_name": actor.user and actor.user.name})
    if form.is_bound:
        actor.require_principal()
    if form.is_valid():
        with errors_into(form):
            review = services.sign_review(actor, month, **form.cleaned_data)
            messages.success(request, f"You signed off {months.name(month)}, as {review.reference}.")
            return redirect("surveillance:review", review.pk)
    ledger.refresh()
    figures = Figures.of(actor, month)
    signed = list(selectors.reviews_of(actor).filter(month=month))
    groups = list(mtp.groups_of(actor, figures.last_day)[: MAX_SHOWN + 1])
    requests = figures.requests(actor, MAX_SHOWN + 1)
    context = {
        "form": form,
        "figures": figures,
        "totals": figures.totals,
        "chart": figures.chart,
        "dates": months.as_query(month),
        "reasons": totals.by_reason(figures.counts),
        "pairs": selectors.pairs_of_month(actor, month=month)[:MAX_SHOWN],
        "groups": mtp.with_accounts(groups[:MAX_SHOWN], figures.last_day),
        "has_more_groups": len(groups) > MAX_SHOWN,
        "requests": requests[:MAX_SHOWN],
        "has_more_requests": len(requests) > MAX_SHOWN,
        "signed": signed,
        "is_signed_off": any(not each.interim for each in signed),
        "follows": signed[0].pk if signed else 0,
    }
    return render(request, "surveillance/month.html", context)


@page
def review_page(request: HttpRequest, actor: Actor, review_id: int) -> HttpResponse:
    review = one(selectors.reviews_of(actor), review_id)
    later = selectors.reviews_of(actor).filter(firm=review.firm, month=review.month, pk__gt=review.pk)
    return render(request, "surveillance/review.html", {"review": review, "later": later.first()})


@page
def review_pdf(request: HttpRequest, actor: Actor, review_id: int) -> HttpResponse:
    review, content = services.review_pdf(actor, review_id)
    return attachment(content, f"{review.reference}-{months.code(review.month)}.pdf", "application/pdf")
