"""Answers a client that keeps asking past its cap with the refusal that it last got.

Working out a refusal takes a sign-in, several queries and a page, which cost as much as an order does.
Only the event loop calls these functions, so they need no lock.
"""

import hashlib
import time
from typing import NamedTuple

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from core.quotas.middleware import RETRY_SECONDS, Usage

MAX_KEPT = 1000
NOT_REPEATED = ("X-Request-ID",)


class _Refusal(NamedTuple):
    response: HttpResponse
    until: float
    cap: tuple[str, str]  # the kind of work, and whose
    is_repeat: bool


_kept: dict[bytes, _Refusal] = {}


def _key(request: HttpRequest, *, with_query: bool) -> bytes:
    headers = request.META
    asker = (request.COOKIES.get(settings.SESSION_COOKIE_NAME), headers.get("HTTP_AUTHORIZATION"))
    query = headers.get("QUERY_STRING", "") if with_query else None
    # A digest, because each of these may be 64 KB long.
    parts = (asker, headers.get("REMOTE_ADDR"), request.method, request.path, query)
    return hashlib.sha256(ascii(parts).encode()).digest()


def remember(request: HttpRequest, usage: Usage, response: HttpResponse) -> None:
    """Keeps the response if it refused the request for being over a cap."""
    # The same address takes forms without a file, so a refused upload says nothing of the next request.
    if usage.refused is None or request.method != "GET":
        return
    # A list's query says whether it is an export. A stream or a PDF is one whatever the query.
    key = _key(request, with_query=usage.refused[0] == "exports")
    now = time.monotonic()
    is_repeat = key in _kept and now < _kept[key].until + 1
    _kept.pop(key, None)
    if len(_kept) >= MAX_KEPT:
        del _kept[next(iter(_kept))]
    _kept[key] = _Refusal(response, now + RETRY_SECONDS, usage.refused, is_repeat)


def recall(request: HttpRequest) -> HttpResponse | None:
    """The last refusal again, from the third request on. A first retry is always judged afresh."""
    for with_query in (False, True):
        kept = _kept.get(_key(request, with_query=with_query))
        if kept and kept.is_repeat and time.monotonic() < kept.until:
            headers = {name: value for name, value in kept.response.items() if name not in NOT_REPEATED}
            return HttpResponse(kept.response.content, status=kept.response.status_code, headers=headers)
    return None


def forget(freed: set[tuple[str, str]]) -> None:
    """Drops the refusals under caps whose slots were just given back, so that the next to ask has them."""
    for key in [key for key, kept in _kept.items() if kept.cap in freed]:
        del _kept[key]
