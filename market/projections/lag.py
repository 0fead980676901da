"""What a request or a task does when the projections (to users, "the reports") are behind the journal.

A small backlog is taken in on the spot, so that readers see their own writes. A large one is the projector's
work. Then a page shows what there is and says so; an API read or an export, which cannot say so, gets 503;
and so does a new order, whose id cannot be checked against those in the backlog.

    catch_up           tries, and returns whether the projections are current
    refresh            before a read: tries, and otherwise warns on the page or refuses
    require_current    before an action: tries, and otherwise refuses
    refuse_if_behind   after a read that found nothing: refuses if the row could be in the backlog
"""

import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import timedelta

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils import timezone

from core import database_session
from core.errors import Unavailable
from core.lists import asks_for_export
from market import projections
from market.models import Batch
from market.transport import heartbeats

RETRY_SECONDS = 2
# How long a request that needs current projections waits for the projector to work off a burst.
WAIT_SECONDS = 1.0
POLL_SECONDS = 0.1


class ProjectionsBehind(Unavailable):
    title = "The reports are behind"
    headers = {"Retry-After": str(RETRY_SECONDS)}


@dataclass
class Freshness:
    """What one request has found out about the projections."""

    # Whether its answer has no way to say that it is out of date.
    needs_current: bool
    projections_behind: bool = False
    # For the page's banner: how far behind what it shows is.
    seconds_behind: int = 0
    refused: bool = False


_freshness: ContextVar[Freshness | None] = ContextVar("freshness", default=None)
_standing_in = threading.Lock()


def projection_lag() -> timedelta:
    """How long the oldest row that is not yet in the projections has waited."""
    now = timezone.now()
    waiting = [
        Batch.objects.filter(shard=shard, number=reached + 1).values_list("committed_at", flat=True).first()
        for shard, reached, target in projections.positions()
        if reached < target
    ]
    return now - min(filter(None, waiting), default=now)


def in_request() -> bool:
    return _freshness.get() is not None


def may_leave_to_projector() -> bool:
    """Whether a caller that has just sent an order need not take it in.

    A script must, since it may go on to read the tables itself.
    """
    return in_request() and heartbeats.is_alive("projector")


def catch_up(*, wait: bool = False) -> bool:
    """Takes in what the caller can afford to. Returns whether the projections hold all that was committed."""
    freshness = _freshness.get()
    if freshness is None:
        return _catch_up_in_background()
    if not freshness.projections_behind:  # once is enough for a request to find that out
        freshness.projections_behind = not _catch_up_briefly(WAIT_SECONDS if wait else 0)
    return not freshness.projections_behind


def _catch_up_in_background() -> bool:
    """As `catch_up`, for a task. Tasks have time, so where no projector runs they do its work."""
    if projections.catch_up_if_close():
        return True
    if heartbeats.is_alive("projector"):
        return False
    projections.catch_up()
    return True


def _catch_up_briefly(wait_seconds: float) -> bool:
    give_up_at = time.monotonic() + wait_seconds
    while not projections.catch_up_if_close():
        if not heartbeats.is_alive("projector"):
            return _stand_in()
        if time.monotonic() >= give_up_at:
            return False
        database_session.give_back()
        time.sleep(POLL_SECONDS)
    return True


def _stand_in() -> bool:
    """Does one step of an absent projector's work, so that even a venue with no worker gets there."""
    if not _standing_in.acquire(blocking=False):
        return False
    try:
        return projections.step() and projections.catch_up_if_close()
    finally:
        _standing_in.release()


def refresh() -> None:
    """Brings the projections up to date for a reader.

    If they stay behind, the page says so or the request is refused.
    """
    freshness = _freshness.get()
    if freshness is None:
        projections.catch_up()  # a script or a command, which has no other way to learn of it
    elif not catch_up(wait=freshness.needs_current):
        note_out_of_date(projection_lag())


def note_out_of_date(behind: timedelta) -> None:
    """Records that what the request is reading is out of date. Refuses it if its answer cannot say so."""
    if freshness := _freshness.get():
        if freshness.needs_current:
            raise _refusal(behind, "this answer would be out of date")
        freshness.seconds_behind = max(freshness.seconds_behind, _whole_seconds(behind))


def require_current(consequence: str = "nothing was sent to the matching engine") -> None:
    """Brings the projections up to date, for a caller that must not act on old ones.

    Otherwise it raises ProjectionsBehind, with the consequence.
    """
    if not in_request():
        projections.catch_up()
    elif not catch_up(wait=True):
        raise _refusal(projection_lag(), consequence)


def refuse_if_behind(consequence: str) -> None:
    """Raises ProjectionsBehind if `refresh` left a backlog, which could hold a row that was not found."""
    if (freshness := _freshness.get()) and freshness.projections_behind:
        raise _refusal(projection_lag(), consequence)


def _refusal(behind: timedelta, consequence: str) -> ProjectionsBehind:
    if freshness := _freshness.get():
        freshness.refused = True
    return ProjectionsBehind(
        f"The reports are {_whole_seconds(behind):,} s behind the matching engine, so {consequence}. "
        "It is safe to try again shortly."
    )


def _whole_seconds(behind: timedelta) -> int:
    return max(1, round(behind.total_seconds()))


def middleware(
    get_response: Callable[[HttpRequest], HttpResponseBase],
) -> Callable[[HttpRequest], HttpResponseBase]:
    """Gives each request its `freshness`, which base.html reads."""

    def answer(request: HttpRequest) -> HttpResponseBase:
        is_for_program = request.path.startswith("/api/") or asks_for_export(request)
        freshness = Freshness(needs_current=is_for_program and request.method in ("GET", "HEAD"))
        vars(request)["freshness"] = freshness
        outer = _freshness.set(freshness)
        try:
            response = get_response(request)
        finally:
            _freshness.reset(outer)
        if freshness.refused and request.method == "POST" and response.status_code == 200:
            # A form that is shown again, with the refusal and all that was typed.
            response.status_code = ProjectionsBehind.status
            response["Retry-After"] = RETRY_SECONDS
        return response

    return answer
