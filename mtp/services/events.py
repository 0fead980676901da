"""What firms' own systems are told of requests and groups. All of it runs under the lock.

As with a notice, an event names no firm or account that its reader may not know of: a request's words are the
summary of the reader's own signature, and of groups there are only ids.
"""

from collections import defaultdict
from datetime import date
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet

from feed.models import EventType
from feed.services import publish_each
from mtp import dates
from mtp.models import DefaultAction, Membership, Request, Revision, Status, in_force


def of_step(step: str, request: Request, before: dict[str, Any] | None) -> None:
    """Publishes a step that the audit trail has just recorded. `before` is that row's."""
    if step == "live":
        return  # firms hear of the day's opening, which does not wait for the engine
    if step == "moved":
        assert before is not None
        _to_parties(EventType.REQUEST_RESCHEDULED, request, previous_date=before["effective_date"])
    elif step == "approved":
        _to_parties(
            EventType.REQUEST_APPROVED,
            request,
            automatic=request.decided_by_id is None and request.is_disable,
        )
    else:
        _to_parties(EventType(f"request.{step}"), request)


def _to_parties(type: EventType, request: Request, **more: Any) -> None:
    shared = {
        "id": request.pk,
        "request": request.pk,
        "reference": request.reference,
        "kind": request.kind,
        "origin": request.origin,
        # Not `status_at`: a step that is recorded late must not run ahead of the events still to follow it.
        "status": Status.EFFECTIVE if request.is_announced else request.state,
        "effective_date": request.effective_date,
        "engine": request.engine,
        "reason": request.reason,
        **more,
    }
    is_open = request.state == Status.AWAITING_SIGNATURES
    signatures = request.signatures.values_list("firm", "summary", "signed_at")
    publish_each(
        type,
        {
            firm_id: shared | {"summary": summary, "needs_your_signature": is_open and signed_at is None}
            for firm_id, summary, signed_at in signatures
        },
    )


def unannounced(through: date) -> QuerySet[Request]:
    """The requests that start on or before a day, and whose `request.effective` is still to be published."""
    return Request.objects.filter(is_announced=False, effective_date__lte=through)


def of_days_opened(through: date) -> None:
    """Publishes, day by day, what took effect up to a day that has opened. Record its approvals first.

    A day's requests are fixed from its cut-off, so they are all marked together, and no day comes twice.
    """
    requests = list(unannounced(through).order_by("effective_date", "pk"))
    if not requests:
        return
    unannounced(through).update(is_announced=True)
    for day, starting in groupby(requests, key=lambda request: request.effective_date):
        assert day is not None
        for request in starting:
            request.is_announced = True
            _to_parties(EventType.REQUEST_EFFECTIVE, request)
        publish_each(EventType.GROUPS_CHANGED, _group_changes(day))


def _group_changes(day: date) -> dict[int, dict[str, Any]]:
    """The data of `groups.changed`, for each firm that is or was in a group that changes on the day."""
    revised = Q(group__in=Revision.objects.filter(day=day).values("group"))
    # A dated row lasts as long as its fact does, so a group differs just if one of its rows starts or ends.
    turning = revised & (Q(from_day=day) | Q(until_day=day))
    changed = {
        group_id
        for model in (Membership, DefaultAction)
        for group_id in model.objects.filter(turning).values_list("group", flat=True).distinct()
    }
    before: dict[int, set[int]] = defaultdict(set)
    after: dict[int, set[int]] = defaultdict(set)
    for held, on in ((before, day - dates.ONE_DAY), (after, day)):
        members = Membership.objects.filter(revised, in_force(on))
        for firm_id, group_id in members.values_list("account__permit__firm", "group").distinct():
            if group_id in changed:
                held[firm_id].add(group_id)
    return {
        firm_id: {
            "day": day,
            "groups": sorted(after[firm_id]),
            "removed": sorted(before[firm_id] - after[firm_id]),
        }
        for firm_id in {*before, *after}
    }
