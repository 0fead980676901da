"""Rate limits. Each web process counts for itself, so that they hold while Redis is down."""

import math
import time
from functools import cache

from django.conf import settings
from limits import parse, storage, strategies

from core.errors import RateLimited

_limiter = strategies.FixedWindowRateLimiter(storage.MemoryStorage())
_parse = cache(parse)


def check_limit(kind: str, who: object) -> None:
    """Counts a request by `who`, and raises RateLimited over the limit. `kind` is a key of RATE_LIMITS."""
    if not settings.RATE_LIMITS[kind]:
        return
    limit = _parse(settings.RATE_LIMITS[kind])
    if not _limiter.hit(limit, kind, str(who)):
        wait = max(1, math.ceil(_limiter.get_window_stats(limit, kind, str(who)).reset_time - time.time()))
        raise RateLimited(f"The limit is {limit}. Nothing was done: try again in {wait} s.", wait)
