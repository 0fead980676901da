"""Rate limits. Each web process counts for itself, so that they hold while Redis is down."""

import math
import threading
import time
from functools import cache

from django.conf import settings
from limits import parse

from core.errors import RateLimited

SWEEP_SECONDS = 10
_parse = cache(parse)
# Counted apart from all else, since a runaway program uses up its user's and its address's allowance.
EMERGENCY_PATHS = frozenset({"/api/v1/kill-switch", "/kill-switch"})


class _Windows:
    """Counts in fixed windows, each of which starts at its first request.

    The `limits` package has one too, but it starts a thread 100 times a second, and a request waits for that.
    """

    def __init__(self) -> None:
        self._open: dict[object, tuple[float, int]] = {}
        self._swept_at = 0.0
        self._lock = threading.Lock()

    def count(self, key: object, seconds: float) -> tuple[int, float]:
        """Counts a request. Returns how many its window has had, and the seconds that are left of it."""
        with self._lock:
            now = time.monotonic()
            if now - self._swept_at > SWEEP_SECONDS:
                self._open = {each: window for each, window in self._open.items() if window[0] > now}
                self._swept_at = now
            ends_at, requests = self._open.get(key, (now, 0))
            if ends_at <= now:
                ends_at, requests = now + seconds, 0
            self._open[key] = (ends_at, requests + 1)
        return requests + 1, ends_at - now


_windows = _Windows()


def check_limit(kind: str, who: object, path: str = "") -> None:
    """Counts a request by `who`, and raises RateLimited over the limit. `kind` is a key of RATE_LIMITS."""
    if not settings.RATE_LIMITS[kind]:
        return
    limit = _parse(settings.RATE_LIMITS[kind])
    path = path.removesuffix("/")  # a route works with or without it
    key = (kind, limit, str(who), path if path in EMERGENCY_PATHS else "")
    requests, seconds_left = _windows.count(key, limit.get_expiry())
    if requests > limit.amount:
        wait = max(1, math.ceil(seconds_left))
        raise RateLimited(f"The limit is {limit}. Nothing was done: try again in {wait} s.", wait)
