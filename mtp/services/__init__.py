"""Every write to requests and groups.

Each service takes the lock, then reads the clock, and commits its change, audit rows, notices and
outbox row together. It refuses in the order NotFound, Forbidden, ValidationError, Conflict.
"""

from mtp.services.decisions import approve, reject, require_approver, withdraw
from mtp.services.filing import file_disable, file_enable, sign
from mtp.services.timing import follow_calendar, settle

__all__ = [
    "approve",
    "file_disable",
    "file_enable",
    "follow_calendar",
    "reject",
    "require_approver",
    "settle",
    "sign",
    "withdraw",
]
