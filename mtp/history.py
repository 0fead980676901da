"""Which request made a group, or an account's place in one, what it was on a day, and what came after it.

A firm signs every enable request that touches its groups, but not another firm's disable request. Of such a
request it learns only the day on which its group changed.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Count, Exists, F, Max, OuterRef, Q, QuerySet, Subquery, Value

from accounts.actors import Actor
from accounts.models import TradingAccount
from core import calendar
from mtp import dates, selectors
from mtp.changes import GroupState
from mtp.models import DefaultAction, Membership, Placement, Request, Revision, Signature
from mtp.schedule.batched_queries import batches

Effect = Revision.Effect
LISTING = (Effect.SET, Effect.RESTATED)


class Cause(NamedTuple):
    """A request that changes something from a day."""

    day: date
    # None if the reader is no party to it.
    request_id: int | None

    @property
    def reference(self) -> str:
        return Request(pk=self.request_id).reference

    @property
    def takes_effect_at(self) -> datetime:
        return calendar.opens_at(self.day)


def _is_readable(actor: Actor) -> Any:
    """Whether the actor may open a row's request, as an expression."""
    if actor.is_staff:
        return Value(True)
    return Exists(Signature.objects.filter(firm=actor.firm, request=OuterRef("request")))


def _revisions(actor: Actor) -> QuerySet[Any]:
    """The revisions that change a group, oldest first, each marked `is_readable` or not."""
    changing = Revision.objects.exclude(effect=Effect.RESTATED)
    return changing.annotate(is_readable=_is_readable(actor)).order_by("pk")


def _cause(row: Any) -> Cause:
    return Cause(row.day, row.request_id if row.is_readable else None)


class Standing(NamedTuple):
    """How a group came to stand as it does on a day."""

    cause: Cause
    size: int
    changes_later: bool


def standings(actor: Actor, group_ids: Iterable[int], on: date) -> dict[int, Standing]:
    """The standing of each group, which must be one that the actor may see on that day."""
    found = {}
    later = Revision.objects.filter(group=OuterRef("group"), day__gt=on).exclude(effect=Effect.RESTATED)
    for ids in batches(group_ids):
        so_far = Revision.objects.filter(group__in=ids, day__lte=on).exclude(effect=Effect.RESTATED)
        latest = so_far.values("group").annotate(last=Max("pk")).values("last")
        for row in _revisions(actor).filter(pk__in=latest).annotate(changes_later=Exists(later)):
            found[row.group_id] = Standing(_cause(row), row.size, row.changes_later)
    return found


def sortable(groups: QuerySet[DefaultAction], on: date) -> QuerySet[DefaultAction]:
    """Lets rows from `selectors.groups_of` be ordered by `size`, and by `since`, their last change."""
    so_far = Revision.objects.filter(group=OuterRef("group"), day__lte=on).exclude(effect=Effect.RESTATED)
    latest = so_far.order_by("-pk")
    return groups.alias(size=Subquery(latest.values("size")[:1]), since=Subquery(latest.values("day")[:1]))


# Plain SQL, because the ORM would take far longer to build it than the database to answer.
_LATEST_REVISION = """
SELECT r.request_id, s.id
FROM mtp_revision r
LEFT JOIN mtp_signature s ON s.request_id = r.request_id AND s.firm_id = %(firm)s
WHERE r.group_id = %(group)s AND r.day <= %(on)s AND r.effect <> 'restated'
ORDER BY r.id DESC LIMIT 1
"""


def request_id_behind(actor: Actor, group_id: int, on: date) -> int | None:
    """The request that made one group what it is on a day, if the actor may read it."""
    with connection.cursor() as cursor:
        cursor.execute(_LATEST_REVISION, {"firm": actor.firm_id, "group": group_id, "on": on.isoformat()})
        row = cursor.fetchone()
    return row[0] if row and (actor.is_staff or row[1]) else None


def causes_of_group(actor: Actor, group_id: int) -> list[Cause]:
    """Every change of a group, oldest first. Show a firm only those of days on which it is in the group."""
    return [_cause(row) for row in _revisions(actor).filter(group=group_id)]


def placements_of(account: TradingAccount) -> QuerySet[Placement]:
    """Each time that an account joins, leaves or moves, newest first. Its firm may read each request."""
    return Placement.objects.filter(account=account).order_by("-pk")


@dataclass(frozen=True)
class Replacement:
    """The later requests in effect that changed a request's groups, or regrouped the accounts it took out."""

    # Oldest first.
    causes: list[Cause]
    # Nothing that it set up still rests on it.
    is_whole: bool

    @property
    def request_ids(self) -> list[int]:
        return [cause.request_id for cause in self.causes if cause.request_id]


def replacements(actor: Actor, requests: Collection[Request], now: datetime) -> dict[int, Replacement]:
    """The replacement of each of these requests that has one, by its id."""
    today = calendar.last_day_begun(now)
    begun = [each for each in requests if each.effective_date and each.effective_date <= today]
    if not begun:
        return {}
    later_revisions = _later_revisions(actor, [each.pk for each in begun if not each.is_disable], today)
    later_placements = _later_placements([each.pk for each in begun if each.is_disable], today)
    found = defaultdict(set)
    for rows in (later_revisions, later_placements):
        for earlier, day, later in rows.values_list("earlier", "day", "request").distinct():
            found[earlier].add((day, later))
    if not found:
        return {}
    named = selectors.requests_of(actor).filter(
        pk__in={later for each in found.values() for _, later in each}
    )
    readable = set(named.values_list("pk", flat=True))
    whole = _wholly_replaced([each for each in begun if each.pk in found], later_revisions, later_placements)
    return {
        earlier: Replacement(
            [Cause(day, pk if pk in readable else None) for day, pk in sorted(later)], earlier in whole
        )
        for earlier, later in found.items()
    }


def _later_revisions(actor: Actor, ids: list[int], today: date) -> QuerySet[Any]:
    """The changes to groups that these requests listed, each with that request's id as `earlier`."""
    later = Revision.objects.filter(
        group__revisions__request__in=ids,
        group__revisions__effect__in=LISTING,
        group__revisions__lt=F("pk"),
        day__lte=today,
    ).annotate(earlier=F("group__revisions__request"))
    later = later.exclude(effect=Effect.RESTATED)
    if actor.is_staff:
        return later
    # A firm hears nothing of a group that it is no longer in.
    was_in_it = Membership.objects.filter(
        group=OuterRef("group"),
        from_day__lt=OuterRef("day"),
        until_day__gte=OuterRef("day"),
        account__permit__firm=actor.firm,
    )
    return later.filter(Q(_is_readable(actor)) | Q(Exists(was_in_it)))


def _later_placements(ids: list[int], today: date) -> QuerySet[Any]:
    """The returns to a group of accounts that these requests disabled, with that request as `earlier`."""
    between = Placement.objects.filter(
        account=OuterRef("account"), pk__gt=OuterRef("left"), pk__lt=OuterRef("pk")
    )
    later = Placement.objects.filter(
        account__placements__request__in=ids, account__placements__lt=F("pk"), day__lte=today
    )
    later = later.annotate(earlier=F("account__placements__request"), left=F("account__placements"))
    return later.filter(~Exists(between))


def _wholly_replaced(
    requests: list[Request], revisions: QuerySet[Any], placements: QuerySet[Any]
) -> set[int]:
    ids = [each.pk for each in requests]
    made = _counts(Revision.objects.filter(request__in=ids, effect__in=LISTING), "request", "group")
    undone = _counts(revisions.exclude(effect=Effect.REDUCED), "earlier", "group")
    if disabling := [each.pk for each in requests if each.is_disable]:
        made |= _counts(Placement.objects.filter(request__in=disabling), "request", "account")
        undone |= _counts(placements, "earlier", "account")
    return {pk for pk in ids if made.get(pk) == undone.get(pk)}


def _counts(rows: QuerySet[Any], by: str, counted: str) -> dict[int, int]:
    return dict(rows.values_list(by).annotate(count=Count(counted, distinct=True)).order_by())


class GroupChange(NamedTuple):
    """What became of one group on one day."""

    day: date
    group_id: int
    # None where the group did not exist, or held none of the firm's accounts.
    before: GroupState | None
    after: GroupState | None
    # Nearly always one.
    causes: list[Cause]


def changes_between(actor: Actor, since: date, until: date) -> list[GroupChange]:
    """The changes to the firm's groups that take effect from `since` to `until`, both included, in order."""
    rows = _revisions(actor).filter(day__range=(since, until))
    if not actor.is_staff:
        held = Membership.objects.filter(
            from_day__lte=until, until_day__gte=since, account__permit__firm=actor.firm
        )
        rows = rows.filter(group__in=held.values("group"))
    by_day: dict[date, dict[int, list[Cause]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        by_day[row.day][row.group_id].append(_cause(row))
    found: list[GroupChange] = []
    for day, causes in sorted(by_day.items()):
        before, after = (_states(actor, causes, on) for on in (day - dates.ONE_DAY, day))
        found += (
            GroupChange(day, pk, before.get(pk), after.get(pk), causes[pk])
            for pk in sorted(causes)
            if before.get(pk) != after.get(pk)
        )
    return found


def _states(actor: Actor, group_ids: Iterable[int], on: date) -> dict[int | None, GroupState]:
    return {
        group.id: group
        for ids in batches(group_ids)
        for group in selectors.with_accounts(selectors.groups_of(actor, on).filter(group__in=ids), on)
    }
