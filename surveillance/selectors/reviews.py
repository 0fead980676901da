"""A firm's monthly reviews: which months are due, and what was signed. Staff see every firm's."""

from dataclasses import dataclass
from datetime import date

from django.db.models import QuerySet

from accounts.actors import Actor
from core.models import AuditFirm
from surveillance import ledger, months
from surveillance.counting import day_of
from surveillance.models import MonthCount, Review

# An older month can still be signed off, but nobody is reminded of it.
MONTHS_DUE = 12


@dataclass(frozen=True)
class ReviewMonth:
    """One month of a firm, and where its review stands."""

    month: date
    self_trades: int
    prevented: int
    # The latest sign-off.
    review: Review | None
    has_ended: bool
    is_due: bool

    @property
    def is_signed_off(self) -> bool:
        return self.review is not None and not self.review.interim

    @property
    def status(self) -> str:
        if self.is_signed_off:
            return "Signed off"
        if not self.has_ended:
            return "Interim signed" if self.review else "Not ended"
        if self.is_due:
            return "To review"
        return "Not signed off" if self.self_trades or self.prevented else "Nothing to review"

    @property
    def tone(self) -> str:
        return "good" if self.is_signed_off else "warn" if self.is_due else "" if self.has_ended else "info"


def reviews_of(actor: Actor) -> QuerySet[Review]:
    """The sign-offs, newest first. Their content is read only when it is used."""
    found = Review.objects.select_related("firm", "signed_by").defer("content")
    return found if actor.is_staff else found.filter(firm=actor.firm)


def months_due(actor: Actor) -> QuerySet[MonthCount]:
    """The ended months that have something to review and no final sign-off, the oldest first."""
    firm, current = actor.require_firm(), months.current()
    signed = Review.objects.filter(firm=firm, interim=False).values("month")
    recent = MonthCount.objects.filter(month__gte=months.shifted(current, -MONTHS_DUE), month__lt=current)
    return recent.filter(firm=firm).exclude(month__in=signed).order_by("month")


def first_to_review(actor: Actor) -> date:
    """The first month that the firm can review: that of its first record, and last month at the latest."""
    firm = actor.require_firm()
    audited = AuditFirm.objects.filter(firm_id=firm.pk).order_by("row_id").values_list("row__at", flat=True)
    counted = MonthCount.objects.filter(firm=firm).order_by("month").values_list("month", flat=True)
    firsts = [*(day_of(at).replace(day=1) for at in audited[:1]), *counted[:1]]
    return min([months.shifted(months.current(), -1), *firsts])


def review_months(actor: Actor) -> list[ReviewMonth]:
    """Every month since the firm's first with something to review, and at least the last two."""
    firm, current = actor.require_firm(), months.current()
    ledger.refresh()
    counts = {each.month: each for each in MonthCount.objects.filter(firm=firm)}
    latest = {each.month: each for each in reviews_of(actor).order_by("id")}
    due = {each.month for each in months_due(actor)}
    listed = []
    for month in months.back_to(min([months.shifted(current, -1), *counts, *latest])):
        count = counts.get(month) or MonthCount()
        listed.append(
            ReviewMonth(
                month, count.self_trades, count.prevented, latest.get(month), month < current, month in due
            )
        )
    return listed
