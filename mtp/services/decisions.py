"""Approving, rejecting and withdrawing."""

from datetime import datetime

from django.db.models import prefetch_related_objects

from accounts.actors import Actor
from core.errors import Conflict, Forbidden
from core.wording import long_day, long_moment
from mtp import changes, dates, notices, proposals, selectors, validation
from mtp.independence import Independence
from mtp.models import SOLE_OPERATOR_NOTE, Group, Origin, Request, Status
from mtp.schedule import memberships, summaries, version_lock
from mtp.schedule.forecast import Forecast
from mtp.services import steps


def require_approver(actor: Actor, request: Request) -> None:
    """Raises Forbidden unless the actor is an operator who may approve this request."""
    _check_approver(actor, request)


def _check_approver(actor: Actor, request: Request) -> bool:
    """Refuses one who may not approve. Returns whether they may only because the venue has one operator."""
    actor.require_operations()
    prefetch_related_objects([request], "signatures")
    independence = Independence(actor, [request])
    if refusal := independence.refusal(request):
        raise Forbidden(refusal)
    return bool(independence.awaited(request))


def approve(actor: Actor, request_id: int) -> Request:
    """Approves a pending request. An enable request is scheduled by this; a disable request already is."""
    with version_lock.locked() as now:
        request = selectors.request_of(actor, request_id)
        is_alone = _check_approver(actor, request)
        if request.status_at(now) != Status.PENDING:
            raise steps.wrong_status(request, now)
        if request.is_held:
            raise Conflict(
                f"Request {request.reference} cannot be approved while permit {request.permit} is suspended."
            )
        before = steps.audit_state(request)
        if not request.is_disable:
            _schedule_enable(request, now)
        request.state, request.decided_at, request.decided_by = Status.APPROVED, now, actor.user
        if is_alone:
            request.approved_by_sole_operator = True
            why = f"{SOLE_OPERATOR_NOTE}."
            steps.record(actor, "approved", request, before, why=why, approved_by_sole_operator=True)
        else:
            steps.record(actor, "approved", request, before)
        if not request.is_disable:
            memberships.rebuild([request], now)
            steps.record_groups(actor, request)
        notices.approved(request)
        return request


def _schedule_enable(request: Request, now: datetime) -> None:
    forecast = Forecast.around([request], now)
    if blocking := forecast.blocking(request.change):
        other = blocking[-1]
        assert other.effective_date is not None
        raise Conflict(
            f"Request {request.reference} cannot be approved while {other}, which touches the same accounts "
            f"or groups, is waiting to take effect on {long_day(other.effective_date)}."
        )
    if proposals.is_out_of_date(request, forecast):
        raise Conflict(steps.OUT_OF_DATE.format(request.reference))
    request.before_as_approved = changes.to_json(proposals.real_before(request, forecast))
    summaries.write(request)
    listed = request.listed_groups
    new = iter(Group.objects.bulk_create(Group(created_by=request) for group in listed if group.id is None))
    request.group_ids = [group.id or next(new).pk for group in listed]
    assert request.received_at is not None
    day = dates.effective_day(received=request.received_at, approved=now, start_date=request.start_date)
    steps.set_date(request, day, version_lock.raise_version())


def reject(actor: Actor, request_id: int, *, reason: str) -> Request:
    """Rejects a pending request, and takes it out of the dated groups if it was there."""
    with version_lock.locked() as now:
        request = selectors.request_of(actor, request_id)
        actor.require_operations()
        problems = validation.Problems()
        reason = validation.text(
            problems,
            "reason",
            reason,
            what="the reason",
            max_length=validation.MAX_REJECTION_LENGTH,
            lines=True,
        )
        problems.raise_any()
        if request.status_at(now) != Status.PENDING:
            raise steps.wrong_status(request, now)
        before, was_scheduled = steps.audit_state(request), request.effective_date is not None
        request.state, request.reason = Status.REJECTED, reason
        request.decided_at, request.decided_by = now, actor.user
        steps.set_date(request, None, None)
        steps.record(actor, "rejected", request, before, why=reason)
        notices.rejected(request)
        if was_scheduled:
            _undo(request, now)
        return request


def withdraw(actor: Actor, request_id: int) -> Request:
    """Withdraws a request for a firm that signed it. One that has not yet signed declines in the same way."""
    with version_lock.locked() as now:
        request = selectors.request_of(actor, request_id)
        firm = actor.require_principal()
        if not request.can_be_withdrawn_at(now):
            if request.cut_off is None or request.origin == Origin.CLOSURE:
                raise steps.wrong_status(request, now)
            raise Conflict(
                f"Request {request.reference} could be withdrawn until {long_moment(request.cut_off)}. "
                "To undo it, file a new request."
            )
        was_scheduled = request.effective_date is not None
        has_signed = request.signatures.get(firm=firm).signed_at is not None
        reason = "A firm that signed it withdrew it." if has_signed else "A firm declined to sign it."
        steps.mark_withdrawn(actor, request, now, by=firm, reason=reason)
        if was_scheduled:
            _undo(request, now)
        return request


def _undo(request: Request, now: datetime) -> None:
    version_lock.raise_version()
    memberships.rebuild([request], now)
    if request.is_disable:
        notices.leaving(request, now)
