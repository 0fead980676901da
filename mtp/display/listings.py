"""Requests as a list shows them to one reader. This reads no request's accounts, which may be many."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from django.db.models import QuerySet

from accounts.actors import Actor
from accounts.models import User
from mtp import history
from mtp.history import Replacement
from mtp.models import Request, Signature, Status
from mtp.overdue import Overdue, overdue


@dataclass
class Listing:
    """One request as one reader sees it now: what it does, and where it stands."""

    actor: Actor
    request: Request
    now: datetime
    summary: str
    replacement: Replacement | None
    overdue: Overdue | None

    @property
    def status(self) -> Status:
        return self.request.status_at(self.now)

    @property
    def is_effective(self) -> bool:
        return self.status == Status.EFFECTIVE

    @property
    def status_label(self) -> str:
        if self.replacement:
            return "Replaced" if self.replacement.is_whole else "Partly replaced"
        return self.status.label

    @property
    def decided_at(self) -> datetime | None:
        """When it was decided. If nobody decided a disable request, its cut-off, recorded yet or not."""
        passed = self.status in (Status.APPROVED, Status.EFFECTIVE)
        return self.request.decided_at or (self.request.cut_off if passed else None)

    def name_of(self, user: User | None, firm_id: int | None = None) -> str | None:
        """A user who acted for a firm, or else for the exchange.

        A username is half of a sign-in, so outsiders get the name that the user has on record, if any.
        """
        if user is None:
            return None
        return user.username if self.actor.firm_id in (None, firm_id) else user.name or None

    @property
    def decided_by(self) -> str | None:
        return self.name_of(self.request.decided_by)

    @property
    def replaced_by(self) -> list[int]:
        return self.replacement.request_ids if self.replacement else []

    @property
    def replaced_at(self) -> datetime | None:
        return self.replacement.causes[0].takes_effect_at if self.replacement else None

    @property
    def cut_offs_missed(self) -> int:
        return self.overdue.cut_offs_missed if self.overdue else 0


def light(requests: QuerySet[Request]) -> QuerySet[Request]:
    """The requests without the long fields that a listing does not need."""
    return requests.defer("groups", "accounts", "group_ids", "before_as_signed", "before_as_approved")


def listings(actor: Actor, requests: Iterable[Request], now: datetime) -> list[Listing]:
    """Listings of requests that a selector gave this actor, in a fixed number of queries."""
    listed = list(requests)
    if actor.is_staff:
        summaries = {each.pk: each.summary for each in listed}
    else:
        own = Signature.objects.filter(firm=actor.firm, request__in=listed)
        summaries = dict(own.values_list("request", "summary"))
    replaced, late = history.replacements(actor, listed, now), overdue(listed, now)
    return [
        Listing(actor, each, now, summaries[each.pk], replaced.get(each.pk), late.get(each.pk))
        for each in listed
    ]
