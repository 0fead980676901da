"""What the clock and the calendar do to requests."""

from datetime import date, datetime, timedelta

from django.db.models import F, QuerySet

from accounts.actors import SYSTEM
from core import calendar, clock
from core.actor import Acting
from core.errors import Conflict
from mtp import dates, notices, selectors
from mtp.models import Kind, Request, Status
from mtp.schedule import memberships, version_lock
from mtp.services import steps

WARNING_BEFORE_CLOSE = timedelta(hours=2)


def _undecided_at_cut_off(now: datetime) -> QuerySet[Request]:
    return Request.objects.filter(selectors.past_cut_off(now), state=Status.PENDING).order_by("pk")


def record_auto_approvals() -> None:
    """Records as approved each disable request that nobody decided by its cut-off.

    This only completes the record: the request's status and the groups are already right without it.
    """
    if not _undecided_at_cut_off(clock.now()).exists():
        return
    with version_lock.locked() as now:
        for request in _undecided_at_cut_off(now):
            before = steps.audit_state(request)
            request.state, request.decided_at = Status.APPROVED, request.cut_off
            why = "Nobody decided it by the cut-off, so it counts as approved in time."
            steps.record(SYSTEM, "approved", request, before, why=why)
            notices.approved(request)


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


def follow_calendar(actor: Acting, day: date) -> None:
    """Dates each scheduled request afresh, after `day` was closed or opened again."""
    with version_lock.locked() as now:
        # The caller checked this too, but before the wait for the lock.
        if now >= calendar.cut_off(day):
            raise Conflict(
                f"The cut-off for {day} has passed, so that day can no longer be closed or opened."
            )
        version = version_lock.raise_version()
        moved = []
        for request in Request.objects.filter(effective_date__gte=day).order_by("pk"):
            assert request.received_at is not None and request.effective_date is not None
            # As if approved now, so that nothing moves to a day whose cut-off has passed.
            new_date = dates.effective_day(
                received=request.received_at, approved=now, start_date=request.start_date
            )
            if new_date != request.effective_date:
                before, old_date = steps.audit_state(request), request.effective_date
                steps.set_date(request, new_date, version)
                steps.record(actor, "moved", request, before, why=f"The calendar changed for {day}.")
                notices.moved(request, old_date, day)
                moved.append(request)
        memberships.rebuild(moved, now)
        for request in moved:
            if request.is_disable:
                notices.leaving(request, now)
