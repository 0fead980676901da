"""The accounts and groups that a filing form offers. It reads a bounded number, however large the firm."""

from dataclasses import dataclass
from datetime import date

from django.db.models import Exists, OuterRef, QuerySet

from accounts.actors import Actor
from accounts.models import TradingAccount
from core import pickers
from core.lists import matching
from mtp import selectors
from mtp.changes import Groups
from mtp.models import Membership

MAX_FOUND = 50


@dataclass(frozen=True)
class OwnAccount:
    """One of the firm's accounts, with its group today and once all that is scheduled has happened."""

    symbol: str
    description: str
    group_id: int | None
    eventual_group_id: int | None

    @property
    def standing(self) -> str:
        present = f"In group {self.group_id}" if self.group_id else "In no group"
        if self.eventual_group_id == self.group_id:
            return present
        return present + (
            f", joining {self.eventual_group_id}" if self.eventual_group_id else ", due to leave it"
        )


def open_accounts(actor: Actor) -> QuerySet[TradingAccount]:
    return TradingAccount.objects.filter(permit__firm=actor.require_firm(), closed_at=None).order_by()


def in_a_group(accounts: QuerySet[TradingAccount], today: date) -> QuerySet[TradingAccount]:
    """Those that are in a group, or due to join one."""
    return accounts.filter(Exists(Membership.objects.filter(account=OuterRef("pk"), until_day__gt=today)))


def are_few(accounts: QuerySet[TradingAccount]) -> bool:
    """Whether they can all be listed."""
    return not accounts[pickers.MAX_OPTIONS :].exists()


def found(accounts: QuerySet[TradingAccount], words: str) -> QuerySet[TradingAccount]:
    """The first that have the words in their symbol or description, and one more if there are more."""
    return accounts.filter(matching(words, "symbol", "description")).order_by("symbol")[: MAX_FOUND + 1]


def with_standing(accounts: QuerySet[TradingAccount], today: date) -> list[OwnAccount]:
    """The accounts in order, each with its groups."""
    rows = sorted(accounts.values_list("symbol", "description", "pk"))
    spans = Membership.objects.filter(account__in=[row[2] for row in rows], until_day__gt=today).values_list(
        "account", "group", "from_day", "until_day"
    )
    present, eventual = (
        {account: group for account, group, start, end in spans if start <= day < end}
        for day in (today, selectors.EVENTUALLY)
    )
    return [OwnAccount(symbol, text, present.get(pk), eventual.get(pk)) for symbol, text, pk in rows]


def groups_to_change(actor: Actor) -> Groups:
    """All the firm's groups, as they will stand once all that is scheduled has happened."""
    return selectors.with_accounts(selectors.groups_of(actor, selectors.EVENTUALLY), selectors.EVENTUALLY)
