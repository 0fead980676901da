"""What closing a day, or opening it again, does to requests, and how firms hear of it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from accounts.models import Firm
from accounts.notices import tell
from core import calendar, mail
from core.actor import Acting
from core.models import Closure
from core.services import require_before_cut_off
from core.wording import long_day, long_moment
from feed.models import EventType
from feed.services import publish_to_all
from mtp import dates, notices
from mtp.models import Request
from mtp.schedule import memberships, version_lock
from mtp.services import steps

CALENDAR_PAGE = "/calendar/"


class Move(NamedTuple):
    """A request whose effective date changes."""

    request: Request
    old_date: date
    new_date: date


def moves_if(day: date, *, is_closed: bool, now: datetime) -> list[Move]:
    """The requests that move if a day is closed, or open. The calendar need not say so yet."""
    moves = []
    for request in Request.objects.filter(effective_date__gte=day).select_related("firm").order_by("pk"):
        assert request.received_at is not None and request.effective_date is not None
        # As if approved now, so that nothing moves to a day whose cut-off has passed.
        earliest = dates.earliest_day(
            received=request.received_at, approved=now, start_date=request.start_date
        )
        new_date = calendar.trading_day_from(earliest)
        if earliest <= day <= new_date:
            new_date = calendar.trading_day_after(day) if is_closed else day
        if new_date != request.effective_date:
            moves.append(Move(request, request.effective_date, new_date))
    return moves


def follow_calendar(actor: Acting, day: date) -> None:
    """Dates each scheduled request afresh, after `day` was closed or opened again, and tells every firm."""
    with version_lock.locked() as now:
        require_before_cut_off(day, now)  # the caller did too, but before the wait for the lock
        version = version_lock.raise_version()
        closure = Closure.objects.filter(day=day).first()
        # Not from a hook of the feed's own, which would lock the audit trail before this lock.
        change = {"day": day, "closed": closure is not None, "reason": closure.reason if closure else ""}
        publish_to_all(EventType.CALENDAR_CHANGED, change)
        moves = moves_if(day, is_closed=closure is not None, now=now)
        for request, _, new_date in moves:
            before = steps.audit_state(request)
            steps.set_date(request, new_date, version)
            steps.record(actor, "moved", request, before, why=f"The calendar changed for {day}.")
        memberships.rebuild([move.request for move in moves], now)
        _tell_every_firm(day, closure, moves, now)


def _tell_every_firm(day: date, closure: Closure | None, moves: Sequence[Move], now: datetime) -> None:
    """Sends each firm one message, with all that the change means for it."""
    if closure:
        subject = f"The exchange will be closed on {long_day(day)}"
        news = f"{subject}. The reason given: {closure.reason}"
    else:
        subject = f"The exchange will open on {long_day(day)} after all"
        news = f"{subject}. Its closure has been lifted."
    references, paragraphs = defaultdict(list), defaultdict(list)
    for request, old_date, new_date in moves:
        when = f"on {long_moment(calendar.opens_at(new_date))}, and not on {long_day(old_date)}"
        link = mail.link(request.get_absolute_url())
        for firm_id in notices.party_ids(request):
            references[firm_id].append(request.reference)
            paragraphs[firm_id].append(f"Request {request.reference} now takes effect {when}.\n{link}")
        for group_id, symbols, firm_ids in notices.left_behind(request, now) if request.is_disable else []:
            for firm_id in firm_ids:
                paragraphs[firm_id].append(
                    f"{request.firm} now takes {symbols} out of group {group_id} {when}."
                )
    unaffected = set(Firm.objects.values_list("pk", flat=True)) - paragraphs.keys()
    tell(unaffected, subject=subject, body=f"{news}\n\nNo request of your firm's moves.", path=CALENDAR_PAGE)
    for firm_id, own in paragraphs.items():
        own_subject = subject + _about_own_requests(references[firm_id])
        tell([firm_id], subject=own_subject, body="\n\n".join([news, *own]), path=CALENDAR_PAGE)


def _about_own_requests(references: Sequence[str]) -> str:
    if len(references) == 1:
        return f": request {references[0]} has a new effective date"
    return f": {len(references):,} requests have a new effective date" if references else ""
