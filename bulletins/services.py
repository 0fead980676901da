"""Drafting and publishing. Each change takes the one lock, so that numbers have no gaps."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Max

from accounts.actors import SYSTEM, Actor
from accounts.selectors import one
from bulletins import confirmation, selectors, standard_text, subscriptions, weekly
from bulletins.models import Bulletin, Exhibit, Press, Series, reference_of
from core import audit, calendar, clock, mail, outbox
from core.errors import Conflict, Forbidden
from core.wording import long_day
from feed.models import EventType
from feed.services import publish_to_all
from market import services as market
from market.models import Security

ETF_FIELDS = ("security", "symbol", "issuer", "listing_market", "first_trading_day")
EXHIBIT_KINDS = ("pdf", "png", "jpg", "jpeg", "txt", "csv", "xlsx", "docx")
MAX_EXHIBITS = 20
MOST_EXHIBITS = MAX_EXHIBITS  # the released name, kept for programs
MAX_SCHEDULE_AHEAD = timedelta(days=366)
FURTHEST_AHEAD = MAX_SCHEDULE_AHEAD  # the released name, kept for programs
# XML cannot hold these, so one would break the feed for good.
CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@contextmanager
def locked() -> Iterator[Press]:
    """A transaction that holds the bulletins' lock."""
    with transaction.atomic():
        # First, because a closure already holds this lock when it comes to draft its bulletin.
        audit.lock()
        yield Press.objects.select_for_update().get_or_create(pk=1)[0]


def _draft(actor: Actor, draft_id: int, revision: int | None = None) -> Bulletin:
    actor.require_staff()
    draft = one(Bulletin.objects.all(), draft_id)
    if not selectors.may_edit(actor, draft):
        raise Forbidden("This draft is another department's.")
    if draft.published_at:
        raise Conflict(f"{draft} is published, and never changes. Write a correction.")
    if revision is not None and revision != draft.revision:
        raise Conflict("Somebody changed this draft after you opened it. Open it again.")
    return draft


def _require_as_confirmed(draft: Bulletin, confirmed: str | None) -> None:
    if confirmed is not None and confirmed != confirmation.fingerprint(draft, clock.now()):
        raise Conflict("This draft has changed since you read it, so nothing was done. Read it again below.")


def _revised(actor: Actor, draft: Bulletin, verb: str, **after: Any) -> None:
    """Saves a changed draft, and takes it off the schedule, since nobody has previewed it as it is."""
    draft.revision, draft.publish_at = draft.revision + 1, None
    draft.save()
    audit.record(actor, f"bulletin.{verb}", f"draft {draft.pk}", after={"title": draft.title, **after})


def save_draft(
    actor: Actor, draft_id: int | None = None, revision: int | None = None, **fields: Any
) -> Bulletin:
    """Makes a draft, or changes one. With `revision`, it refuses if somebody else has changed it since."""
    with locked():
        draft = Bulletin(department=actor.role) if draft_id is None else _draft(actor, draft_id, revision)
        for name, value in fields.items():
            if _has_control_characters(value):
                raise ValidationError({name: "Remove the control characters."})
            setattr(draft, name, value)
        if not (draft_id and draft.is_weekly) and draft.series not in selectors.series_open_to(actor):
            raise Forbidden("Your department does not publish in this series.")
        draft.clean_fields()
        if draft.series == Series.ETF:
            _check_circular(draft)
        if draft_id is None and (
            twin := selectors.drafts(actor).filter(department=actor.role, **fields).first()
        ):
            return twin  # the button was pressed twice
        _revised(actor, draft, "drafted")
        return draft


def _has_control_characters(value: Any) -> bool:
    if isinstance(value, list | dict):
        return any(map(_has_control_characters, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) and bool(CONTROL.search(value))


def _check_circular(draft: Bulletin) -> None:
    if missing := [name for name in ETF_FIELDS if not getattr(draft, name)]:
        raise ValidationError(dict.fromkeys(missing, "An ETF circular needs this."))
    assert draft.first_trading_day is not None
    if not calendar.is_trading_day(draft.first_trading_day):
        raise ValidationError(
            {"first_trading_day": f"The exchange is closed on {long_day(draft.first_trading_day)}."}
        )


def attach(actor: Actor, draft_id: int, *, title: str, filename: str, content: bytes) -> None:
    with locked():
        draft, extension = _draft(actor, draft_id), filename.rpartition(".")[2].lower()
        if extension not in EXHIBIT_KINDS:
            raise ValidationError({"file": f"An exhibit is one of: {', '.join(EXHIBIT_KINDS)}."})
        if draft.exhibits.count() >= MAX_EXHIBITS:
            raise ValidationError({"file": f"A bulletin has at most {MAX_EXHIBITS} exhibits."})
        digest = hashlib.sha256(content).hexdigest()
        Exhibit.objects.get_or_create(
            bulletin=draft, title=title, digest=digest, defaults={"extension": extension, "content": content}
        )
        _revised(actor, draft, "attached", exhibit=title, sha256=digest)


def detach(actor: Actor, draft_id: int, exhibit_id: int) -> None:
    with locked():
        draft = _draft(actor, draft_id)
        exhibit = one(selectors.exhibits_of(draft), exhibit_id)
        exhibit.delete()
        _revised(actor, draft, "detached", exhibit=exhibit.title)


def discard(actor: Actor, draft_id: int) -> None:
    with locked():
        draft = _draft(actor, draft_id)
        if draft.is_weekly:
            raise Conflict("The weekly bulletin cannot be discarded. Unreleased, it carries into next week.")
        audit.record(actor, "bulletin.discarded", f"draft {draft.pk}", before={"title": draft.title})
        draft.delete()


def objection_to_time(at: datetime) -> str:
    """Why a draft cannot be scheduled for a time, or nothing."""
    now = clock.now()
    return "" if now < at <= now + MAX_SCHEDULE_AHEAD else "Give a time later than now, and within a year."


def schedule(
    actor: Actor,
    draft_id: int,
    *,
    revision: int | None = None,
    at: datetime | None,
    confirmed: str | None = None,
) -> None:
    """Sets when a draft will be published. With no time, takes it off the schedule."""
    with locked():
        draft = _draft(actor, draft_id, revision)
        _require_as_confirmed(draft, confirmed)
        if at and (objection := objection_to_time(at)):
            raise ValidationError({"at": objection})
        audit.record(
            actor,
            "bulletin.scheduled",
            f"draft {draft.pk}",
            before={"at": draft.publish_at},
            after={"at": at},
        )
        draft.publish_at = at
        draft.save()


def publish(
    actor: Actor, draft_id: int, *, revision: int | None = None, confirmed: str | None = None
) -> Bulletin:
    """Numbers a draft and makes it public, after which it never changes.

    `confirmed` is the fingerprint of what the editor read. A draft that no longer has it is refused.
    """
    with locked() as press:
        draft = _draft(actor, draft_id, revision)
        _require_as_confirmed(draft, confirmed)
        return _publish(actor, draft, press)


def _publish(actor: Actor, draft: Bulletin, press: Press) -> Bulletin:
    now = clock.now()
    if draft.is_weekly:
        draft.contents = weekly.contents(draft, now)
    press.published += 1
    press.save()
    last = Bulletin.objects.filter(series=draft.series, year=now.year).aggregate(
        last=Max("number", default=0)
    )["last"]
    draft.published_at, draft.place, draft.year, draft.number = now, press.published, now.year, last + 1
    draft.reference = reference_of(draft.series, now.year, last + 1)
    draft.save()
    after = {
        "title": draft.title,
        "draft": draft.pk,
        "sha256": hashlib.sha256(draft.body.encode()).hexdigest(),
    }
    audit.record(actor, "bulletin.published", str(draft), after=after)
    _tell_every_feed(draft)
    if draft.series == Series.ETF:
        _admit_to_trading(draft, now)
    if draft.is_weekly:
        outbox.put(subscriptions.ISSUE_RELEASED, {"id": draft.pk})
    return draft


def _tell_every_feed(bulletin: Bulletin) -> None:
    data = {
        "id": bulletin.pk,
        "series": bulletin.series,
        "reference": bulletin.reference,
        "title": bulletin.title,
        "corrects": bulletin.corrects_id,
        "url": mail.link(bulletin.get_absolute_url()),
    }
    publish_to_all(EventType.BULLETIN_PUBLISHED, data)


def _admit_to_trading(circular: Bulletin, now: datetime) -> None:
    """Adds an ETF circular's security from its first trading day. One that already trades is left alone."""
    waiting = selectors.securities_yet_to_trade(now)
    corrected = circular.corrects
    if corrected and corrected.symbol != circular.symbol:
        for mistaken in waiting.filter(symbol=corrected.symbol):
            audit.record(
                SYSTEM, "security.removed", f"security {mistaken}", why=f"Corrected by {circular.reference}."
            )
            mistaken.delete()
    security = waiting.filter(symbol=circular.symbol).first() or Security(symbol=circular.symbol)
    if security.pk or not Security.objects.filter(symbol=circular.symbol).exists():
        security.name, security.listed = circular.security, circular.listed_here
        security.first_trading_day = circular.first_trading_day
        market.save_security(SYSTEM, security)


def sweep() -> None:
    """Publishes what is due, and keeps a draft of this week's issue ready."""
    now = clock.now()
    ending = weekly.week_ending(now)
    due = Bulletin.objects.filter(published_at=None, publish_at__lte=now).order_by("publish_at", "id")
    if not due.exists() and Bulletin.objects.filter(week_ending=ending).exists():
        return
    with locked() as press:
        for draft in due.all():
            _publish(SYSTEM, draft, press)
        if not Bulletin.objects.filter(week_ending=ending).exists():
            issue = selectors.drafts(SYSTEM, series=Series.WEEKLY).first() or _new_issue()
            issue.week_ending, issue.title = ending, f"Week ending {long_day(ending)}"
            issue.save()


def _new_issue() -> Bulletin:
    """A weekly issue that starts from the last one's masthead and contacts."""
    last = selectors.published(series=Series.WEEKLY).first() or Bulletin()
    masthead = last.masthead or standard_text.MASTHEAD
    return Bulletin(series=Series.WEEKLY, department=SYSTEM.role, masthead=masthead, contacts=last.contacts)
