"""Makes heavy work leave room for orders.

A web process runs Python on one core, which all its requests share. So while it is taking orders, heavy work
is done in short steps with a rest after each, and one user's steps add up to a fixed share of the time.
"""

import math
import threading
import time
from functools import lru_cache
from typing import NamedTuple

from django.conf import settings


class Budget(NamedTuple):
    """How much of a web process's time one kind of work may take."""

    # Of the process's time.
    share: float
    # Unused time is saved up for this long, so that an occasional job never rests.
    credit_seconds: float = 1
    max_rest_seconds: float = 5


# One user's exports, PDFs and uploads together.
WORK = Budget(0.15)
# Rendering one user's live panels, which must not rest for so long that they go stale.
LIVE = Budget(0.15, max_rest_seconds=1.5)
# Receiving one address's large bodies.
BODIES = Budget(0.1)
# Turning one address's requests away. A single burst is answered at once.
REFUSALS = Budget(0.1, credit_seconds=25, max_rest_seconds=20)
# How long after its last order a process still counts as taking orders.
TRADING_SECONDS = 30.0

_last_order_at = -math.inf


def note_order() -> None:
    """Notes that this process is taking orders, which switches pacing on for a while."""
    global _last_order_at
    _last_order_at = time.monotonic()


class Pacer:
    """Keeps the work that is charged to it within its budget."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._paid_at = -math.inf
        self._lock = threading.Lock()

    def charge(self, work_seconds: float) -> float:
        """Records work that has just been done. Returns the seconds to rest before doing more."""
        now = time.monotonic()
        if not settings.PACING or now - _last_order_at > TRADING_SECONDS:
            return 0.0
        share, credit_seconds, max_rest_seconds = self._budget
        with self._lock:
            start = max(self._paid_at, now - work_seconds - credit_seconds)
            self._paid_at = min(start + work_seconds / share, now + max_rest_seconds)
            return max(0.0, self._paid_at - now)


@lru_cache(maxsize=4096)
def pacer(who: str, budget: Budget) -> Pacer:
    """The process's one pacer for this user or address, and this budget."""
    return Pacer(budget)
