"""Which accounts MTP covers on a day. An account is covered while it is in a group."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from accounts.actors import Actor
from accounts.models import TradingAccount
from accounts.selectors import accounts_of
from core.lists import in_days, matching
from mtp.models import Action, DefaultAction, Membership, in_force

COVERED, NOT_COVERED = "covered", "not_covered"


@dataclass(frozen=True)
class Row:
    """An account, and its place in a group on one day."""

    account: TradingAccount
    membership: Membership | None
    action: Action | None
    # The first later day on which it joins a group or leaves this one, if any is scheduled or has passed.
    next_change: date | None


@dataclass(frozen=True)
class Totals:
    """A firm's coverage at a glance."""

    accounts: int
    covered: int
    # The first few of the accounts that are in no group.
    first_uncovered: list[str]

    @property
    def uncovered(self) -> int:
        return self.accounts - self.covered

    @property
    def more_uncovered(self) -> int:
        return self.uncovered - len(self.first_uncovered)


def _is_covered(on: date) -> Exists:
    return Exists(Membership.objects.filter(in_force(on), account=OuterRef("pk")))


def accounts_on(actor: Actor, on: date, *, status: str = "", q: str = "") -> QuerySet[TradingAccount]:
    """The accounts that had not been closed before that day, each with its `group_id` or None."""
    own = Membership.objects.filter(in_force(on), account=OuterRef("pk"))
    accounts = accounts_of(actor).filter(Q(closed_at=None) | in_days("closed_at", on, None))
    if status:
        accounts = accounts.filter(_is_covered(on) if status == COVERED else ~_is_covered(on))
    found = accounts.filter(matching(q, "symbol", "description", "permit__firm__name"))
    return found.alias(group_id=Subquery(own.values("group")))


def rows(accounts: list[TradingAccount], on: date) -> list[Row]:
    spans = Membership.objects.filter(account__in=accounts, until_day__gt=on).order_by("-from_day")
    earliest = {span.account_id: span for span in spans}
    present = {pk: span for pk, span in earliest.items() if span.from_day <= on}
    groups = DefaultAction.objects.filter(
        in_force(on), group__in={span.group_id for span in present.values()}
    )
    actions = {group: Action(action) for group, action in groups.values_list("group", "action")}

    def row(account: TradingAccount) -> Row:
        if span := present.get(account.pk):
            return Row(account, span, actions[span.group_id], span.until_day if span.last_day else None)
        later = earliest.get(account.pk)
        return Row(account, None, None, later.from_day if later else None)

    return [row(account) for account in accounts]


def totals(actor: Actor, today: date, named: int) -> Totals:
    """Counts the firm's open accounts, and names up to `named` of those in no group."""
    accounts = accounts_of(actor).filter(closed_at=None)
    uncovered = accounts.filter(~_is_covered(today))
    count, lacking = accounts.count(), uncovered.count()
    first = list(uncovered.values_list("symbol", flat=True)[:named]) if lacking else []
    return Totals(count, count - lacking, first)
