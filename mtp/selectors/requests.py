"""Reads of requests, with their statuses and dates."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When

from accounts.actors import Actor
from core import calendar
from core.errors import NotFound
from mtp import dates, validation
from mtp.models import UNDECIDED, Request, Scan, Signature, Status, TouchedAccount
from mtp.selectors.filters import firm_is, numbered


def requests_of(actor: Actor) -> QuerySet[Request]:
    """The requests that the firm signed or is asked to sign; for staff, all."""
    requests = Request.objects.select_related("firm", "permit")
    if actor.is_staff:
        return requests
    return requests.filter(pk__in=Signature.objects.filter(firm=actor.firm).values("request"))


def request_of(actor: Actor, request_id: int) -> Request:
    request = requests_of(actor).filter(pk=request_id).first()
    if request is None:
        raise NotFound("There is no such request.")
    return request


def scan_of(actor: Actor, request_id: int, signature_id: int) -> Scan:
    """The scan of a paper signature. A firm sees only the paper that it signed itself."""
    scans = Scan.objects.filter(signature=signature_id, signature__request=request_id)
    scan = (scans if actor.is_staff else scans.filter(signature__firm=actor.firm)).first()
    if scan is None:
        raise NotFound("There is no such scan.")
    return scan


def past_cut_off(now: datetime) -> Q:
    """Matches the requests whose effective day's cut-off has passed."""
    today = now.date()
    return Q(effective_date__lte=today if now >= calendar.cut_off(today) else today - dates.ONE_DAY)


def with_status(status: str, now: datetime) -> Q:
    """`Request.status_at`, as a query."""
    begun = Q(effective_date__lte=calendar.last_day_begun(now))
    if status == Status.EFFECTIVE:
        return begun
    if status == Status.APPROVED:
        return (Q(state=status) | past_cut_off(now)) & ~begun
    return Q(state=status) & ~past_cut_off(now)


def stage(now: datetime) -> Case:
    """A request's status as a number to sort by, in the order of `Status`."""
    return Case(*(When(with_status(status, now), then=place) for place, status in enumerate(Status)))


def undecided(now: datetime) -> Q:
    return Q(state__in=UNDECIDED) & ~past_cut_off(now)


def _naming(actor: Actor, account: Q) -> QuerySet[TouchedAccount, Any]:
    """The ids of the requests that list an account, or that drop it from its group.

    A firm finds the latter only if it was in that group too, or the search would give away its members.
    """
    dropped = Q(shrinking_group__isnull=False)
    if not actor.is_staff:
        fellows = TouchedAccount.objects.filter(
            request=OuterRef("request"),
            shrinking_group=OuterRef("shrinking_group"),
            account__permit__firm=actor.firm,
        )
        dropped &= Q(account__permit__firm=actor.firm) | Q(Exists(fellows))
    return TouchedAccount.objects.filter(account, Q(listed=True) | dropped).values("request")


def search_requests(
    actor: Actor,
    now: datetime,
    *,
    status: str = "",
    kind: str = "",
    account: str = "",
    firm: str = "",
    q: str = "",
) -> QuerySet[Request]:
    requests = requests_of(actor)
    for word in q.split():
        named = _naming(actor, Q(account__symbol__icontains=word))
        requests = requests.filter(Q(pk__in=named) | Q(firm__name__icontains=word) | numbered("pk", word))
    if status:
        requests = requests.filter(with_status(status, now))
    if kind:
        requests = requests.filter(kind=kind)
    if account:
        requests = requests.filter(pk__in=_naming(actor, Q(account__symbol=validation.symbol(account))))
    if firm:
        requests = requests.filter(firm_is("firm", firm))
    return requests


def awaiting_signature_of(actor: Actor) -> QuerySet[Request]:
    unsigned = Signature.objects.filter(firm=actor.require_firm(), signed_at=None).values("request")
    return requests_of(actor).filter(state=Status.AWAITING_SIGNATURES, pk__in=unsigned).order_by("pk")


def scheduled_for(actor: Actor, now: datetime) -> QuerySet[Request]:
    scheduled = requests_of(actor).filter(effective_date__gt=calendar.last_day_begun(now))
    return scheduled.order_by("effective_date", "pk")


def expected_dates(requests: Iterable[Request], now: datetime) -> dict[int, date]:
    """The day on which each would take effect, if what it still lacks came now."""
    earliest = {
        each.pk: dates.earliest_day(
            received=each.received_at or now, approved=now, start_date=each.start_date
        )
        for each in requests
    }
    trading_day = {day: calendar.trading_day_from(day) for day in set(earliest.values())}
    return {pk: trading_day[day] for pk, day in earliest.items()}
