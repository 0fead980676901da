"""Every read of the feed. A firm has only its own events; staff have all.

A cursor is the id of the last event that its reader got, or 0 before the first. It is good while that event
is kept, and after that while it is the reader's horizon, since then nothing later has been pruned. Any other
has missed events, or comes from a history that a restore lost, whose ids are never used again.
"""

from datetime import date
from typing import Any, NamedTuple

from django.db.models import Max, Q, QuerySet

from accounts.actors import Actor
from accounts.models import Firm
from core.clock import CHICAGO
from core.errors import Refusal
from core.lists import in_days, matching
from feed.models import RETENTION_DAYS, Event, Horizon

START_AGAIN = (
    "To start again, get a new cursor with after=now, then read afresh all that you keep a copy of, "
    "then follow that cursor."
)
SEARCHED_KEYS = ("summary", "title", "reason", "accounts", "user", "day")


class CursorGone(Refusal):
    """The feed cannot go on from a cursor without losing events."""

    status = 410
    title = "The feed cannot go on from there"


class Batch(NamedTuple):
    """One answer to a reader."""

    events: list[Event]
    cursor: int
    has_more: bool = False


def _own(actor: Actor) -> Q:
    return Q() if actor.is_staff else Q(firm=actor.firm)


def events_of(actor: Actor) -> QuerySet[Event]:
    """The events that are kept, oldest first."""
    return Event.objects.filter(_own(actor)).select_related("firm").order_by("pk")


def _horizon(actor: Actor) -> int:
    horizon: int = Horizon.objects.filter(_own(actor)).aggregate(last=Max("event_id", default=0))["last"]
    return horizon


def latest_cursor(actor: Actor) -> int:
    """The cursor from which only events still to come are read."""
    return events_of(actor).values_list("pk", flat=True).last() or _horizon(actor)


def read(actor: Actor, *, after: int | None, size: int) -> Batch:
    """Up to `size` events after a cursor, or with None from the oldest kept. Raises CursorGone."""
    # The cursor's own event is read with the rest, in one query, so that no pruning can come between.
    events = list(events_of(actor).filter(pk__gte=after or 0)[: size + 2])
    if after is None:
        after = 0 if events else _horizon(actor)
    elif events and events[0].pk == after:
        del events[0]
    else:
        _require_at_horizon(actor, after)
    given = events[:size]
    return Batch(given, given[-1].pk if given else after, len(events) > size)


def _require_at_horizon(actor: Actor, cursor: int) -> None:
    horizon = _horizon(actor)
    if cursor < horizon:
        raise CursorGone(
            f"This cursor is too old. Events are kept for {RETENTION_DAYS} days, "
            f"and some that came after it are gone. {START_AGAIN}"
        )
    if cursor > horizon:
        raise CursorGone(
            "This cursor is not in your feed. It was made up, or is from another feed, or the exchange "
            f"was restored from a backup that was taken before it. {START_AGAIN}"
        )


def search(
    actor: Actor,
    *,
    type: str = "",
    firm: Firm | None = None,
    since: date | None = None,
    until: date | None = None,
) -> QuerySet[Event]:
    """The events that meet a page's filters, newest first."""
    events = events_of(actor).filter(in_days("at", since, until)).order_by("-pk")
    if type:
        events = events.filter(type=type)
    return events.filter(firm=firm) if firm else events


def with_words(words: str) -> Q:
    """Matches the events that have every word in their type, or in a part of their data that a page shows.

    A reference must be whole, or MTP-8 would find MTP-85.
    """
    found = Q()
    for word in words.split():
        in_data = [matching(word, f"data__{key}") & ~Q(**{f"data__{key}": None}) for key in SEARCHED_KEYS]
        found &= Q(matching(word, "type"), Q(data__reference__iexact=word), *in_data, _connector=Q.OR)
    return found


def as_json(event: Event) -> dict[str, Any]:
    """An event as programs get it, from `GET events/` or in a webhook. It reads the event's firm."""
    return {
        "id": event.pk,
        "type": event.type,
        "at": event.at.astimezone(CHICAGO).isoformat(),
        "firm": event.firm.name,
        "data": event.data,
    }
