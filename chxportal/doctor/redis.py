"""Checks that Redis answers, and grants what the portal needs."""

import os
from collections.abc import Iterator

from django.conf import settings

from chxportal.doctor.findings import Finding, failure, ok, warning
from core import redis_url
from market.transport import redis_check


def check() -> Iterator[Finding]:
    problems = redis_check.problems()
    for problem in problems:
        if problem.cause == redis_check.NO_ANSWER and not os.environ.get("REDIS_URL"):
            yield failure(
                f"REDIS_URL is not set, and no embedded server runs in {settings.DATA.path}.",
                "Start `chxportal serve`. Separate processes need a Redis server, named in REDIS_URL.",
            )
        else:
            yield (failure if problem.stops_trading else warning)(problem.cause, problem.remedy)
    if not problems:
        yield ok(f"Redis at {redis_url.parse(settings.REDIS_URL)} grants each right that the portal needs.")
