"""Makes heavy work leave room for orders.

A web process runs Python on one core, which all its requests share. So while it is taking orders, heavy work
is done in short steps with a rest after each, and one user's steps add up to a fixed share of the time.
"""

import math
import threading
import time
from functools import lru_cache

from django.conf import settings

# Of a process's time, for one user's exports, PDFs and uploads together.
WORK_SHARE = 0.15
# For rendering one user's live panels.
LIVE_SHARE = 0.15
# For turning away one address's requests, and for receiving its large bodies.
ADDRESS_SHARE = 0.1
# Unused time is saved up for this long, so that an occasional small job never rests.
CREDIT_SECONDS = 1.0
MAX_REST_SECONDS = 5.0
# How long after its last order a process still counts as taking orders.
TRADING_SECONDS = 30.0

_last_order_at = -math.inf


def note_order() -> None:
    global _last_order_at
    _last_order_at = time.monotonic()


class Pacer:
    """Keeps the work that is charged to it within a share of the time."""

    def __init__(self, share: float) -> None:
        self._share = share
        self._paid_at = -math.inf
        self._lock = threading.Lock()

    def charge(self, work_seconds: float) -> float:
        """Records work that has just been done. Returns the seconds to rest before doing more."""
        now = time.monotonic()
        if not settings.PACING or now - _last_order_at > TRADING_SECONDS:
            return 0.0
        with self._lock:
            start = max(self._paid_at, now - work_seconds - CREDIT_SECONDS)
            self._paid_at = min(start + work_seconds / self._share, now + MAX_REST_SECONDS)
            return max(0.0, self._paid_at - now)


@lru_cache(maxsize=4096)
def pacer(account: str, share: float) -> Pacer:
    """The process's one pacer for this account."""
    return Pacer(share)
