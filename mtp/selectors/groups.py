"""Reads of groups on a day, and of a group's history."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from django.db.models import Q, QuerySet

from accounts import selectors as accounts
from accounts.actors import Actor
from accounts.models import Permit, TradingAccount
from core.errors import NotFound
from core.lists import matching
from mtp import dates, validation
from mtp.changes import Groups, GroupState
from mtp.models import FOREVER, MAX_ID, DefaultAction, Membership, in_force
from mtp.schedule.batched_queries import batches
from mtp.selectors.filters import firm_is, numbered

# A day by which all that is scheduled has happened.
EVENTUALLY = FOREVER - dates.ONE_DAY


def groups_of(
    actor: Actor, on: date, *, account: str = "", firm: str = "", q: str = "", action: str = ""
) -> QuerySet[DefaultAction]:
    """A row for each group with one of the firm's accounts that day. `with_accounts` adds the members."""
    groups = DefaultAction.objects.filter(in_force(on)).order_by("group_id")
    if action:
        groups = groups.filter(action=action)
    for word in q.split():
        # Accounts first: joining every membership to its firm takes several times as long.
        permits = Permit.objects.filter(matching(word, "firm__name"))
        named = TradingAccount.objects.filter(matching(word, "symbol") | Q(permit__in=permits))
        members = Membership.objects.filter(in_force(on), account__in=named)
        groups = groups.filter(Q(group__in=members.values("group")) | numbered("group", word))
    holding = [] if actor.is_staff else [Q(account__permit__firm=actor.firm)]
    if account:
        holding.append(Q(account__symbol=validation.symbol(account)))
    if firm:
        holding.append(firm_is("account__permit__firm", firm))
    for condition in holding:
        groups = groups.filter(group__in=Membership.objects.filter(in_force(on), condition).values("group"))
    return groups


def with_accounts(groups: Iterable[DefaultAction], on: date) -> Groups:
    """Rows from `groups_of` as whole groups, each with its accounts on that day."""
    actions = {row.group_id: row.action for row in groups}
    members = defaultdict(set)
    for ids in batches(actions):
        rows = Membership.objects.filter(in_force(on), group__in=ids)
        for group_id, symbol in rows.values_list("group", "account__symbol"):
            members[group_id].add(symbol)
    return [GroupState(pk, action, frozenset(members[pk])) for pk, action in actions.items()]


pictured = with_accounts  # the released name, kept for programs


def group_of(actor: Actor, group_id: int, on: date) -> GroupState:
    found = with_accounts(groups_of(actor, on).filter(group=group_id), on) if group_id <= MAX_ID else []
    if not found:
        raise NotFound(f"There is no such group on {on}.")
    return found[0]


def account_of(actor: Actor, typed: str) -> TradingAccount:
    return accounts.account(actor, validation.symbol(typed))


def memberships_of(account: TradingAccount) -> QuerySet[Membership]:
    return Membership.objects.filter(account=account).order_by("-from_day")


def group_holding(actor: Actor, symbol: str, on: date) -> GroupState | None:
    return next(iter(with_accounts(groups_of(actor, on, account=symbol), on)), None)


def group_ids_of(symbols: Iterable[str], on: date) -> dict[str, int]:
    """For the exchange's own use: the group of each of these accounts that has one."""
    rows = Membership.objects.filter(in_force(on)).values_list("account__symbol", "group")
    return {
        symbol: group
        for batch in batches(symbols)
        for symbol, group in rows.filter(account__symbol__in=batch)
    }


def own_group_ids(actor: Actor, on: date) -> dict[str, int]:
    """The group of each of the firm's accounts that has one."""
    rows = Membership.objects.filter(in_force(on), account__permit__firm=actor.require_firm())
    return dict(rows.values_list("account__symbol", "group"))


@dataclass(frozen=True)
class Period:
    """A span of days over which a group did not change."""

    from_day: date
    # None while no end is scheduled.
    last_day: date | None
    group: GroupState

    def includes(self, day: date) -> bool:
        return self.from_day <= day <= (self.last_day or FOREVER)


def history_of(actor: Actor, group_id: int) -> list[Period]:
    """The group's periods, newest first. A firm sees those in which it has an account there."""
    if group_id > MAX_ID:
        raise NotFound("There is no such group.")
    members = Membership.objects.filter(group=group_id).values_list(
        "from_day", "until_day", "account__symbol", "account__permit__firm"
    )
    actions = DefaultAction.objects.filter(group=group_id).values_list("from_day", "until_day", "action")
    seen = {row[:2] for row in members if actor.is_staff or row[3] == actor.firm_id}
    days = sorted({row[0] for row in actions} | {day for row in members for day in row[:2]})
    periods: list[Period] = []
    for start, end in reversed(list(pairwise(days))):
        action = next((row[2] for row in actions if row[0] <= start < row[1]), None)
        if action and any(first <= start < until for first, until in seen):
            group = GroupState(group_id, action, frozenset(r[2] for r in members if r[0] <= start < r[1]))
            periods.append(Period(start, None if end == FOREVER else end - dates.ONE_DAY, group))
    if not periods:
        raise NotFound("There is no such group.")
    return periods
