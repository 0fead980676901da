"""Steps that several services share. All run under the lock."""

from datetime import date, datetime
from typing import Any

from accounts.models import Firm
from core import audit
from core.actor import Acting
from core.errors import Conflict
from core.wording import long_moment
from mtp import changes, notices
from mtp.models import Request, Status
from mtp.schedule import summaries
from mtp.services import events

OUT_OF_DATE = (
    "The groups have changed since request {} was filed, so it no longer means what was signed. "
    "It must be filed again."
)


def audit_state(request: Request) -> dict[str, Any]:
    """What an audit row keeps of a request, before and after a step."""
    return {"status": request.state, "effective_date": request.effective_date, "engine": request.engine}


standing = audit_state  # the released name, kept for programs


def record(
    actor: Acting, step: str, request: Request, before: dict[str, Any] | None, why: str = "", **more: Any
) -> None:
    """Saves the request, with the audit row and the events of the step that changed it."""
    summaries.ensure(request)
    request.save()
    audit.record(
        actor,
        f"request.{step}",
        str(request),
        before=before,
        after=audit_state(request) | more,
        why=why,
        firm_ids=notices.party_ids(request),
    )
    events.of_step(step, request, before)


def record_groups(actor: Acting, request: Request) -> None:
    """Audits the change of groups, under no firm: it may show groups that some signers are not in."""
    audit.record(
        actor,
        "groups.scheduled",
        str(request),
        before={"groups": changes.to_json(request.before)},
        after={
            "groups": changes.to_json(request.change.applied_to(request.before)),
            "from": request.effective_date,
        },
    )


def set_date(request: Request, day: date | None, version: int | None) -> None:
    """Schedules a request, or with None unschedules it. The engine's earlier acknowledgements are dropped."""
    request.effective_date, request.version = day, version
    request.staged_at = request.live_at = None


def mark_withdrawn(actor: Acting, request: Request, now: datetime, *, by: Firm | None, reason: str) -> None:
    before = audit_state(request)
    request.state = Status.WITHDRAWN
    request.withdrawn_at, request.withdrawn_by, request.reason = now, by, reason
    set_date(request, None, None)
    record(actor, "withdrawn", request, before, why=reason)
    notices.withdrawn(request)


def wrong_status(request: Request, now: datetime) -> Conflict:
    """The error for a step that the request's status does not allow."""
    status = request.status_at(now)
    if status == Status.AWAITING_SIGNATURES:
        return Conflict(f"Request {request.reference} is still awaiting signatures.")
    if status == Status.PENDING:
        return Conflict(f"Request {request.reference} already has every signature.")
    if request.takes_effect_at:
        verb = "took" if status == Status.EFFECTIVE else "takes"
        outcome = f"approved, and {verb} effect on {long_moment(request.takes_effect_at)}"
    else:
        outcome = status.value
    return Conflict(f"Request {request.reference} is already decided: it was {outcome}.")
