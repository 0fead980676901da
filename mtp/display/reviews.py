"""Requests as one reader may see them now. Pages and REST both show these, never a bare request."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from django.db.models import Prefetch, prefetch_related_objects

from accounts.actors import Actor
from accounts.models import User
from core import calendar
from mtp import proposals, selectors
from mtp.changes import accounts_in, from_json
from mtp.display.before_after import Comparison, compare, firms_shown
from mtp.display.listings import Listing, listings
from mtp.effects import Effects
from mtp.independence import Independence
from mtp.models import UNDECIDED, Request, Signature, Status
from mtp.schedule.batched_queries import Account, accounts_by_symbol
from mtp.schedule.forecast import Forecast


class Obstacle(NamedTuple):
    """A scheduled request that must take effect first."""

    takes_effect_at: datetime | None
    # None if the reader is no party to it.
    request: Request | None


class Signer(NamedTuple):
    signature: Signature
    # The user who signed, or who entered the paper, as the reader may know them.
    user: str | None


def obstacles(blocking: list[Request], readable_ids: set[int]) -> list[Obstacle]:
    """The blocking requests, each named only if the reader may open it."""
    return [Obstacle(each.takes_effect_at, each if each.pk in readable_ids else None) for each in blocking]


def readable(actor: Actor, requests: list[Request]) -> set[int]:
    """The ids of those among the requests that the actor may see."""
    among = selectors.requests_of(actor).filter(pk__in=[each.pk for each in requests])
    return set(among.values_list("pk", flat=True))


@dataclass
class Review(Listing):
    """A listing in full: what the request changes, group by group, and what its reader may do."""

    # It may hold accounts that the reader must not be shown.
    accounts: Mapping[str, Account]
    changes: list[Comparison]
    known_firm_ids: set[int]
    independence: Independence
    # The rest are set while it is undecided.
    expected_date: date | None = None
    out_of_date: bool = False
    obstacles: list[Obstacle] = field(default_factory=list)
    # What it would really do, if that is not what was signed.
    changes_now: list[Comparison] | None = None

    def is_own(self, symbol: str) -> bool:
        """Whether the account is the reader's firm's. To staff, every account is."""
        return self.actor.is_staff or self.accounts[symbol].firm_id == self.actor.firm_id

    def by_firm(self, symbols: Iterable[str]) -> list[tuple[str, list[str]]]:
        """Accounts that the reader may see, under their firms' names as those signed."""
        signed_as = {each.firm_id: each.firm_name for each in self.request.signatures.all()}
        owned = defaultdict(list)
        for symbol in sorted(symbols):
            account = self.accounts[symbol]
            owned[signed_as.get(account.firm_id) or account.firm_name].append(symbol)
        return sorted(owned.items())

    @cached_property
    def effects(self) -> Effects:
        change, before = self.request.change_as_filed, self.request.before
        if self.actor.is_staff:
            return Effects(change, before)
        return Effects.for_firm(
            change, before, set(filter(self.is_own, change.accounts | accounts_in(before)))
        )

    @property
    def effects_in_words(self) -> list[tuple[str, str]]:
        """All that the summary says, under headings, however many accounts and groups that takes."""
        effects = self.effects
        accounts = {
            "Accounts that lose MTP": effects.losing,
            "Accounts that join a group": effects.joining,
            "Accounts that move to another group": effects.moving,
        }
        groups = {
            "Groups with a new default action": effects.changing_action,
            "Groups that end": effects.ending,
        }
        rows = [
            (title, "; ".join(f"{firm}: {', '.join(owned)}" for firm, owned in self.by_firm(symbols)))
            for title, symbols in accounts.items()
        ]
        rows += ((title, ", ".join(f"Group {pk}" for pk in ids)) for title, ids in groups.items())
        return [(title, text) for title, text in rows if text]

    def knows(self, firm_id: int) -> bool:
        """Whether the reader may be told of a firm. One that signs only for another group goes unnamed."""
        return self.actor.is_staff or firm_id in self.known_firm_ids

    @property
    def signatures(self) -> list[Signature]:
        return [each for each in self.request.signatures.all() if self.knows(each.firm_id)]

    @property
    def signers(self) -> list[Signer]:
        return [
            Signer(each, self.name_of(each.user, None if each.scan_digest else each.firm_id))
            for each in self.signatures
        ]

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
    prefetch_related_objects(listed, Prefetch("signatures", Signature.objects.select_related("firm", "user")))
    undecided = [each for each in listed if each.status_at(now) in UNDECIDED]
    forecast = Forecast.around(undecided, now)
    symbols = {row.value for row in forecast.memberships}
    for each in listed:
        symbols.update(each.accounts, accounts_in(each.before), accounts_in(from_json(each.before_as_signed)))
    accounts = accounts_by_symbol(symbols | accounts_in(forecast.final))
    expected = selectors.expected_dates(undecided, now)
    readable_ids = readable(actor, forecast.scheduled)
    independence = Independence(actor, undecided)
    made = []
    for listing in listings(actor, listed, now):
        request = listing.request
        before = from_json(request.before_as_signed) if request.pk in expected else request.before
        changes = compare(actor, request.change, before, accounts)
        known = {request.firm_id, actor.firm_id or 0, *firms_shown(changes, accounts)}
        review = Review(
            **vars(listing),
            accounts=accounts,
            changes=changes,
            known_firm_ids=known,
            independence=independence,
            expected_date=expected.get(request.pk),
        )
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
        # One that is out of date can never be approved, so it waits for nothing.
        review.obstacles = [] if review.out_of_date else obstacles(blocking, readable_ids)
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
