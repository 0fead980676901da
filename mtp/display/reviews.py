"""Requests as one reader may see them now. Pages and REST both show these, never a bare request."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import prefetch_related_objects

from accounts.actors import Actor
from accounts.models import User
from core import calendar
from mtp import proposals, selectors
from mtp.changes import accounts_in
from mtp.display.before_after import Comparison, compare, firms_shown
from mtp.independence import Independence
from mtp.models import UNDECIDED, Request, Signature, Status
from mtp.schedule.batched_queries import Account, accounts_by_symbol
from mtp.schedule.forecast import Forecast


class Obstacle(NamedTuple):
    """A scheduled request that must take effect first."""

    takes_effect_at: datetime | None
    # None if the reader is no party to it.
    request: Request | None


def obstacles(blocking: list[Request], readable_ids: set[int]) -> list[Obstacle]:
    """The blocking requests, each named only if the reader may open it."""
    return [Obstacle(each.takes_effect_at, each if each.pk in readable_ids else None) for each in blocking]


def readable(actor: Actor, requests: list[Request]) -> set[int]:
    """The ids of those among the requests that the actor may see."""
    among = selectors.requests_of(actor).filter(pk__in=[each.pk for each in requests])
    return set(among.values_list("pk", flat=True))


@dataclass
class Review:
    """One request as one reader sees it now: what it changes, where it stands, and what they may do."""

    actor: Actor
    request: Request
    now: datetime
    changes: list[Comparison]
    known_firm_ids: set[int]
    independence: Independence
    # The rest are set while it is undecided.
    expected_date: date | None = None
    out_of_date: bool = False
    obstacles: list[Obstacle] = field(default_factory=list)
    # What it would really do, if that is not what was signed.
    changes_now: list[Comparison] | None = None

    @property
    def status(self) -> Status:
        return self.request.status_at(self.now)

    @property
    def decided_at(self) -> datetime | None:
        """When it was decided. If nobody decided a disable request, its cut-off, recorded yet or not."""
        passed = self.status in (Status.APPROVED, Status.EFFECTIVE)
        return self.request.decided_at or (self.request.cut_off if passed else None)

    def knows(self, firm_id: int) -> bool:
        """Whether the reader may be told of a firm. One that signs only for another group goes unnamed."""
        return self.actor.is_staff or firm_id in self.known_firm_ids

    @property
    def signatures(self) -> list[Signature]:
        return [each for each in self.request.signatures.all() if self.knows(each.firm_id)]

    @property
    def awaits_unnamed_firms(self) -> bool:
        unsigned = (each for each in self.request.signatures.all() if not each.signed_at)
        return self.status == Status.AWAITING_SIGNATURES and not all(self.knows(s.firm_id) for s in unsigned)

    @property
    def awaits_own_signature(self) -> bool:
        unsigned = {each.firm_id for each in self.request.signatures.all() if not each.signed_at}
        return self.status == Status.AWAITING_SIGNATURES and self.actor.firm_id in unsigned

    @property
    def expected_start(self) -> datetime | None:
        return calendar.opens_at(self.expected_date) if self.expected_date else None

    @property
    def deadline(self) -> datetime | None:
        return calendar.cut_off(self.expected_date) if self.expected_date else None

    @property
    def may_sign(self) -> bool:
        return self.actor.is_principal and self.awaits_own_signature and not self.out_of_date

    @property
    def may_withdraw(self) -> bool:
        return self.actor.is_principal and self.request.can_be_withdrawn_at(self.now)

    @property
    def may_reject(self) -> bool:
        return self.actor.is_operations and self.status == Status.PENDING

    @property
    def is_own_work(self) -> bool:
        return self.request.was_signed_by(self.actor.user_id)

    @property
    def approver_refusal(self) -> str:
        """Why this operator may not approve it. Ask only while it is undecided."""
        return self.independence.refusal(self.request)

    @property
    def awaited_users(self) -> list[User]:
        return self.independence.awaited(self.request)

    @property
    def may_approve(self) -> bool:
        return self.may_reject and not (
            self.approver_refusal or self.out_of_date or self.obstacles or self.request.is_held
        )


def reviews(actor: Actor, requests: Iterable[Request], now: datetime) -> list[Review]:
    """Reviews of requests that a selector gave this actor, in a fixed number of queries."""
    listed = list(requests)
    prefetch_related_objects(listed, "signatures__firm")
    undecided = [each for each in listed if each.status_at(now) in UNDECIDED]
    forecast = Forecast.around(undecided, now)
    symbols = {row.value for row in forecast.memberships}
    for each in listed:
        symbols.update(each.accounts, accounts_in(each.before))
    accounts = accounts_by_symbol(symbols | accounts_in(forecast.final))
    expected = selectors.expected_dates(undecided, now)
    readable_ids = readable(actor, forecast.scheduled)
    independence = Independence(actor, undecided)
    made = []
    for request in listed:
        changes = compare(actor, request.change, request.before, accounts)
        known = {request.firm_id, actor.firm_id or 0, *firms_shown(changes, accounts)}
        review = Review(actor, request, now, changes, known, independence, expected.get(request.pk))
        if review.expected_date:
            _look_ahead(review, forecast, accounts, readable_ids)
        made.append(review)
    return made


def _look_ahead(
    review: Review, forecast: Forecast, accounts: Mapping[str, Account], readable_ids: set[int]
) -> None:
    """Adds to an undecided request's review what the scheduled requests mean for it."""
    request = review.request
    before = proposals.real_before(request, forecast)
    changes_now = compare(review.actor, request.change, before, accounts)
    review.out_of_date = proposals.is_out_of_date(request, forecast)
    if changes_now != review.changes:
        review.changes_now = changes_now
    if not request.is_disable and review.expected_date:
        blocking = forecast.blocking(request.change)
        review.obstacles = obstacles(blocking, readable_ids)
        review.expected_date = proposals.day_clear_of(blocking, review.expected_date)


def queue(actor: Actor, now: datetime, **filters: str) -> list[Request]:
    """Pending requests by deadline. Within a day disable requests lead, because they will not wait."""
    actor.require_staff()
    pending = list(selectors.search_requests(actor, now, status=Status.PENDING, **filters))
    day = selectors.expected_dates(pending, now)
    enables = [each for each in pending if not each.is_disable]
    forecast = Forecast.around(enables, now)
    for each in enables:
        day[each.pk] = proposals.day_clear_of(forecast.blocking(each.change), day[each.pk])
    return sorted(pending, key=lambda each: (day[each.pk], not each.is_disable, each.received_at, each.pk))


def review_of(actor: Actor, request_id: int, now: datetime) -> Review:
    return reviews(actor, [selectors.request_of(actor, request_id)], now)[0]
