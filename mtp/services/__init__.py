"""Every write to requests and groups.

Each service takes the lock, then reads the clock, and commits its change, audit rows, notices, events and
outbox row together. It refuses in the order NotFound, Forbidden, ValidationError, Conflict.
"""

from mtp.services.calendar_changes import follow_calendar, moves_if
from mtp.services.closures import follow_closure
from mtp.services.decisions import approve, reject, require_approver, withdraw
from mtp.services.filing import AlreadyFiled, file_disable, file_enable, file_on_paper, sign, sign_on_paper
from mtp.services.timing import publish_due_events, record_auto_approvals, warn_of_deadlines

settle = record_auto_approvals  # the released name, kept for programs

__all__ = [
    "AlreadyFiled",
    "approve",
    "file_disable",
    "file_enable",
    "file_on_paper",
    "follow_calendar",
    "follow_closure",
    "moves_if",
    "publish_due_events",
    "record_auto_approvals",
    "reject",
    "require_approver",
    "settle",
    "sign",
    "sign_on_paper",
    "warn_of_deadlines",
    "withdraw",
]
