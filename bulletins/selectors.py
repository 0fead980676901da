"""Every read of bulletins: what the public may see, and staff's drafts."""

from datetime import date, datetime

from django.db.models import QuerySet

from accounts.actors import Actor
from bulletins.contacts import Contact
from bulletins.models import Bulletin, Exhibit, Series
from core import calendar, clock
from core.errors import NotFound
from core.lists import in_days, matching
from market.models import Security

SEARCHED = ("reference", "title", "body", "symbol", "security", "issuer")


def published(
    *, q: str = "", series: str = "", since: date | None = None, until: date | None = None
) -> QuerySet[Bulletin]:
    """All that the public may see. Every public page and route starts here."""
    found = Bulletin.objects.filter(
        matching(q, *SEARCHED), in_days("published_at", since, until), published_at__isnull=False
    )
    return (found.filter(series=series) if series else found).select_related("corrects")


def by_reference(reference: str, *, weekly: bool = False) -> Bulletin:
    named = published().filter(reference=reference.upper())
    found = (named.filter(series=Series.WEEKLY) if weekly else named.exclude(series=Series.WEEKLY)).first()
    if found is None:
        raise NotFound("No bulletin has this number.")
    return found


def corrections_of(bulletin: Bulletin) -> QuerySet[Bulletin]:
    return published().filter(corrects=bulletin)


def exhibits_of(bulletin: Bulletin) -> QuerySet[Exhibit]:
    return bulletin.exhibits.defer("content")


def drafts(actor: Actor, *, q: str = "", series: str = "") -> QuerySet[Bulletin]:
    actor.require_staff()
    return Bulletin.objects.filter(matching(q, *SEARCHED), published_at=None, series__startswith=series)


def last_contacts(department: str, series: str) -> list[Contact]:
    """The contacts that a department last published in a series, which its next draft starts from."""
    last = published(series=series).filter(department=department).values_list("contacts", flat=True)
    return last.first() or []


def securities_yet_to_trade(now: datetime) -> QuerySet[Security]:
    """Those that a circular can still change."""
    return Security.objects.filter(first_trading_day__gt=calendar.last_day_begun(now))


def waiting_count(actor: Actor) -> int:
    """How many of their own department's drafts wait for staff to publish them.

    A scheduled draft waits for nobody, and the weekly bulletin's waits only from its Friday.
    """
    if not actor.is_staff:
        return 0
    unscheduled = Bulletin.objects.filter(place=None, department=actor.role, publish_at=None)
    return unscheduled.exclude(week_ending__gt=clock.now().date()).count()


def series_open_to(actor: Actor) -> list[Series]:
    """The series in which the actor's department may start a draft."""
    actor.require_staff()
    closed = [Series.WEEKLY] if actor.is_operations else [Series.WEEKLY, Series.PARTICIPANT]
    return [series for series in Series if series not in closed]


def may_edit(actor: Actor, draft: Bulletin) -> bool:
    return actor.is_operations or draft.department == actor.role
