"""Ties slots and pacing to a request.

Code that is about to do heavy work calls `take`. An upload needs no such call, and a download or a stream
whose view made none is counted on its way out, so a new route cannot go uncapped.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import Any, TypeVar

from django.conf import settings
from django.db import close_old_connections, connection
from django.http import HttpRequest
from django.http.response import HttpResponseBase

from core.errors import RateLimited
from core.middleware import plain_refusal
from core.quotas import pacing, slots

Item = TypeVar("Item")

# Where the ASGI handler puts a request's `Usage`.
SCOPE_KEY = "chx.usage"
RETRY_SECONDS = 5
SMALL_FORM_BYTES = 65_536
# How long a paced loop works between rests.
STEP_SECONDS = 0.01
# A view rests for no longer than this in all, since a proxy waits only two minutes for its answer.
MAX_RESTING_SECONDS = 45.0
# By kind: what is capped, and what to do about it.
WORDING = {
    "exports": ("downloads under way", "Let one finish, then try again."),
    "streams": ("live pages open", "Close one of them."),
    "pdfs": ("PDFs being made", "Let one finish, then try again."),
    "uploads": ("uploads under way", "Let one finish, then send this one again."),
}


class Usage:
    """The slots that one request holds, and the time that it has yet to be charged for."""

    def __init__(self) -> None:
        self.slots: dict[str, slots.Slot | None] = {}
        # Each is a kind of work, and whose it is.
        self.granted: set[tuple[str, str]] = set()
        self.refused: tuple[str, str] | None = None
        self.pacer: pacing.Pacer | None = None
        self._working_since = time.monotonic()
        # Called once the request holds a slot, and so is bounded by a cap.
        self.on_slot: Callable[[], object] = lambda: None
        self._rest_left = MAX_RESTING_SECONDS

    def take(self, kind: str, who: str) -> None:
        if kind in self.slots:
            return
        cap = settings.QUOTAS[kind]
        slot = slots.acquire(kind, who, cap) if cap else None
        if cap and slot is None:
            self.refused = (kind, who)
            what, advice = WORDING[kind]
            whose = "You have" if who.startswith("user") else "Your network address has"
            raise RateLimited(
                f"{whose} as many {what} as are allowed at once ({cap}). {advice}", RETRY_SECONDS
            )
        self.slots[kind] = slot
        self.granted.add((kind, who))
        if slot:
            self.on_slot()
        if kind == "streams":
            self.pacer = pacing.pacer(who, pacing.LIVE)
        else:
            self.pacer = pacing.pacer(who, pacing.WORK)
            self.rest()

    def start_step(self) -> None:
        self._working_since = time.monotonic()

    def step_is_over(self) -> bool:
        return time.monotonic() - self._working_since > STEP_SECONDS

    def charge(self) -> float:
        """Charges for the step that has just ended. Returns the seconds to rest."""
        seconds = time.monotonic() - self._working_since
        self.start_step()
        return self.pacer.charge(seconds) if self.pacer else 0.0

    def rest(self) -> None:
        # Never in a transaction, whose locks others may be waiting for.
        if not connection.in_atomic_block:
            seconds = min(self.charge(), self._rest_left)
            self._rest_left -= seconds
            if seconds:
                close_old_connections()  # back to the pool, for the wait
                time.sleep(seconds)
            self.start_step()

    def release(self) -> None:
        while self.slots:
            if slot := self.slots.popitem()[1]:
                slots.release(slot)


_current: ContextVar[tuple[HttpRequest, Usage] | None] = ContextVar("quota_usage", default=None)


def take(kind: str) -> None:
    """Holds a slot of this kind, a key of QUOTAS, until the response ends. Raises RateLimited over the cap.

    Outside a request, as in a task or a command, there is no cap.
    """
    if current := _current.get():
        request, usage = current
        usage.take(kind, _who(request))


def current_pacer() -> pacing.Pacer | None:
    """The pacer for work that goes on after the view has returned. Call `take` first."""
    current = _current.get()
    return current[1].pacer if current else None


def paced(items: Iterable[Item]) -> Iterator[Item]:
    """Yields the items, with rests between them if the request holds a slot. For a long loop in Python."""
    current = _current.get()
    if current is None or current[1].pacer is None:
        yield from items
        return
    usage = current[1]
    for item in items:
        yield item
        if usage.step_is_over():
            usage.rest()


def _who(request: HttpRequest) -> str:
    """REST framework sets `user` from a token, so a user's sessions and tokens count together."""
    if request.user.is_authenticated:
        return f"user-{request.user.pk}"
    return f"address-{request.META.get('REMOTE_ADDR')}"


def _kind_of(response: HttpResponseBase) -> str | None:
    if response.get("Content-Type", "").startswith("text/event-stream"):
        return "streams"
    if response.streaming or response.get("Content-Disposition", "").startswith("attachment"):
        return "exports"
    return None


def _is_upload(request: HttpRequest) -> bool:
    """A form with a file, or too large to look into. The API takes no files."""
    if request.content_type != "multipart/form-data" or request.path.startswith("/api/"):
        return False
    return int(request.META.get("CONTENT_LENGTH") or 0) > SMALL_FORM_BYTES or bool(request.FILES)


def enforce(get_response: Callable[[HttpRequest], Any]) -> Callable[[HttpRequest], HttpResponseBase]:
    """The middleware. It comes after authentication, and before anything reads a request's body."""

    def answer(request: HttpRequest, usage: Usage) -> Any:
        try:
            if _is_upload(request):
                take("uploads")
            response = get_response(request)
            if not usage.slots and (kind := _kind_of(response)):
                take(kind)
        except RateLimited as refusal:
            return plain_refusal(request, refusal)
        return response

    def middleware(request: HttpRequest) -> HttpResponseBase:
        usage = getattr(request, "scope", {}).get(SCOPE_KEY) or Usage()
        usage.start_step()
        outer = _current.set((request, usage))
        try:
            response = answer(request, usage)
        finally:
            _current.reset(outer)
        if usage.slots:
            usage.charge()
            # For a server other than ours. The ASGI handler also covers a response that is never closed.
            response._resource_closers.append(usage.release)
        return response

    return middleware
