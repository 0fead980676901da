"""The record of sign-ins and failed sign-ins. It runs on real time, and holds nothing that was typed.

It is apart from the audit trail, which can never be pruned, because anyone can cause a failure.
"""

from datetime import timedelta

from django.db import transaction
from django.db.models import F, Q, QuerySet, Sum
from django.http import HttpRequest
from django.utils import timezone

from accounts.actors import Actor
from accounts.models import SignIn, User

KEPT_FOR = timedelta(days=90)
# For each user and outcome, so that a flood of one outcome pushes out no other.
MAX_ROWS = 100
# Like failures from one address within this time share a row.
MERGED_WITHIN = timedelta(hours=1)
Outcome = SignIn.Outcome
FAILED = ~Q(outcome__in=SignIn.SUCCESSES)


@transaction.atomic
def record(request: HttpRequest, user: User | None, outcome: Outcome) -> None:
    now, address = timezone.now(), _header(request, "REMOTE_ADDR", 45)
    alike = SignIn.objects.filter(user=user, outcome=outcome)
    if outcome not in SignIn.SUCCESSES:
        recent = _failures_since_sign_in(user).filter(outcome=outcome, first_at__gt=now - MERGED_WITHIN)
        if row := recent.filter(address=address).first():
            alike.filter(pk=row.pk).update(at=now, attempts=F("attempts") + 1)
            return
    browser = _header(request, "HTTP_USER_AGENT", 200)
    SignIn.objects.create(user=user, outcome=outcome, first_at=now, at=now, address=address, browser=browser)
    if surplus := list(alike.values_list("pk", flat=True)[MAX_ROWS:]):
        alike.filter(pk__in=surplus).delete()


def record_failure(request: HttpRequest, username: str, outcome: Outcome) -> None:
    """Records a failed sign-in. A name that is nobody's is not kept: it is often a misplaced password."""
    user = User.objects.filter(username__iexact=username).first()
    record(request, user, outcome if user else Outcome.UNKNOWN_USER)


def failures_since_sign_in(user: User) -> int:
    return _failures_since_sign_in(user).aggregate(total=Sum("attempts"))["total"] or 0


def _failures_since_sign_in(user: User | None) -> QuerySet[SignIn]:
    rows = SignIn.objects.filter(user=user)
    last = rows.exclude(FAILED).first()
    return rows.filter(FAILED, pk__gt=last.pk if last else 0)


def visible_to(actor: Actor, *, everyone: bool = False) -> QuerySet[SignIn]:
    """The sign-ins that the actor may see: their own, or for staff who ask, everyone's."""
    rows = SignIn.objects.select_related("user")
    return rows if everyone and actor.is_staff else rows.filter(user=actor.user)


def _header(request: HttpRequest, name: str, length: int) -> str:
    return "".join(filter(str.isprintable, request.META.get(name, "")[:length]))
