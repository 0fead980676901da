"""Rate limits. Each web process counts for itself, so that they hold while Redis is down."""

import math
import time
from functools import cache

from django.conf import settings
from limits import parse, storage, strategies

from core.errors import RateLimited

_limiter = strategies.FixedWindowRateLimiter(storage.MemoryStorage())
_parse = cache(parse)
# Counted apart from all else, since a runaway program uses up its user's and its address's allowance.
EMERGENCY_PATHS = frozenset({"/api/v1/kill-switch", "/kill-switch"})


def check_limit(kind: str, who: object, path: str = "") -> None:
    """Counts a request by `who`, and raises RateLimited over the limit. `kind` is a key of RATE_LIMITS."""
    if not settings.RATE_LIMITS[kind]:
        return
    limit = _parse(settings.RATE_LIMITS[kind])
    path = path.removesuffix("/")  # a route works with or without it
    key = (kind, str(who), path if path in EMERGENCY_PATHS else "")
    if not _limiter.hit(limit, *key):
        wait = max(1, math.ceil(_limiter.get_window_stats(limit, *key).reset_time - time.time()))
        raise RateLimited(f"The limit is {limit}. Nothing was done: try again in {wait} s.", wait)
