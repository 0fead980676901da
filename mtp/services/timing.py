"""What the clock does to requests."""

from datetime import datetime, timedelta

from django.db.models import F, Q, QuerySet

from accounts.actors import SYSTEM
from core import calendar, clock
from mtp import dates, notices, selectors
from mtp.models import Kind, Request, Status
from mtp.schedule import version_lock
from mtp.services import events, steps

WARNING_BEFORE_CLOSE = timedelta(hours=2)


def _undecided_at_cut_off(now: datetime) -> QuerySet[Request]:
    undecided = Request.objects.filter(selectors.past_cut_off(now), state=Status.PENDING)
    return undecided.order_by("effective_date", "pk")


def record_auto_approvals() -> None:
    """Records as approved each disable request that nobody decided by its cut-off.

    This only completes the record: the request's status and the groups are already right without it.
    """
    if not _undecided_at_cut_off(clock.now()).exists():
        return
    with version_lock.locked() as now:
        _approve_undecided(now)


def _approve_undecided(now: datetime) -> None:
    for request in _undecided_at_cut_off(now):
        assert request.effective_date is not None
        # After an outage of days, the feed still tells them in order.
        events.of_days_opened(request.effective_date - dates.ONE_DAY)
        before = steps.audit_state(request)
        request.state, request.decided_at = Status.APPROVED, request.cut_off
        why = "Nobody decided it by the cut-off, so it counts as approved in time."
        steps.record(SYSTEM, "approved", request, before, why=why)
        notices.approved(request)


def publish_due_events() -> None:
    """Brings the feed up to the clock: the approvals at each cut-off, and what took effect at each opening.

    The projector, a sweep and every reader of the feed call it, so it waits for none of them. With nothing
    due it is one query, and takes no lock.
    """
    now = clock.now()
    due = Q(state=Status.PENDING) | Q(effective_date__lte=calendar.last_day_begun(now))
    if not Request.objects.filter(selectors.past_cut_off(now), due, is_announced=False).exists():
        return
    with version_lock.locked() as now:
        _approve_undecided(now)
        events.of_days_opened(calendar.last_day_begun(now))


def warn_of_deadlines() -> None:
    """Tells Operations, once, of each disable request that is about to count as approved.

    The cut-off is before dawn, so "about to" starts while the desk is still at work the trading day before.
    """
    unwarned = Request.objects.filter(kind=Kind.DISABLE, state=Status.PENDING).exclude(
        warned_for=F("effective_date")
    )
    if not any(_is_near_deadline(request, clock.now()) for request in unwarned.all()):
        return
    with version_lock.locked() as now:
        for request in unwarned.all():
            if _is_near_deadline(request, now):
                request.warned_for = request.effective_date
                request.save()
                notices.near_deadline(request)


def _is_near_deadline(request: Request, now: datetime) -> bool:
    assert request.effective_date is not None
    eve = request.effective_date - dates.ONE_DAY
    while not calendar.is_trading_day(eve):
        eve -= dates.ONE_DAY
    return (
        calendar.at(eve, calendar.close(eve)) - WARNING_BEFORE_CLOSE
        <= now
        < calendar.cut_off(request.effective_date)
    )
