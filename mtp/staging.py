"""All that the market needs of this app: a day's groups, and a place for the engine's acknowledgements."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from typing import Any

from accounts.actors import SYSTEM
from mtp import notices
from mtp.models import DefaultAction, Membership, Request, in_force
from mtp.schedule import version_lock
from mtp.schedule.version_lock import GROUPS_CHANGED, current_version
from mtp.services import publish_due_events, record_auto_approvals, steps

__all__ = [
    "GROUPS_CHANGED",
    "DayGroups",
    "current_version",
    "groups_for",
    "record_auto_approvals",
    "record_live",
    "record_staged",
]


@dataclass(frozen=True)
class DayGroups:
    """All the groups for one day, with the version that they were read at."""

    day: date
    version: int
    groups: list[dict[str, Any]]


def groups_for(day: date) -> DayGroups:
    """Every group in force on `day`, in the engine's shape."""
    with version_lock.locked():
        version = current_version()
        actions = list(DefaultAction.objects.filter(in_force(day)).values_list("group", "action"))
        members = list(Membership.objects.filter(in_force(day)).values_list("group", "account__symbol"))
    accounts = defaultdict(list)
    for group_id, symbol in members:
        accounts[group_id].append(symbol)
    groups = [
        {"id": str(pk), "action": action, "accounts": sorted(accounts[pk])} for pk, action in sorted(actions)
    ]
    return DayGroups(day, version, groups)


def record_staged(*, day: date, version: int) -> None:
    """Marks as staged the requests in this version of `day`'s groups, which the engine has acknowledged."""
    included = Request.objects.filter(effective_date=day, version__lte=version, staged_at=None)
    if not included.exists():
        return
    with version_lock.locked() as now:
        for request in included.order_by("pk"):
            before = steps.audit_state(request)
            # This acknowledgement may arrive after the one that it came before.
            request.staged_at = request.live_at or now
            steps.record(SYSTEM, "staged", request, before, day=day, version=version)


def record_live(*, day: date, version: int) -> None:
    """Marks as live the requests in the version of the groups with which the engine opened `day`."""
    included = Request.objects.filter(effective_date__lte=day, version__lte=version, live_at=None)
    if not included.exists():
        return
    with version_lock.locked() as now:
        for request in included.order_by("effective_date", "pk"):
            before = steps.audit_state(request)
            request.live_at = now
            steps.record(SYSTEM, "live", request, before, day=day, version=version)
            notices.live(request)
        publish_due_events()
