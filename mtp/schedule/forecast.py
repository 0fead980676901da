"""The future of some accounts' groups: how they stand now, and the requests scheduled to change them.

Days that have begun are frozen. Every later day follows from the last frozen one by applying the
scheduled requests in order:

    the groups on the frozen day -> Tuesday's requests -> Friday's requests -> `final`

The future is always worked out afresh in this way, never read from the rows of later days. So undoing or
moving a request needs no logic of its own: leave it out, or change its date, and forecast again.

A forecast loads only what can bear on the accounts asked about. It follows them to their groups and
scheduled requests, and those to their other accounts, until it finds nothing new.

It writes nothing. mtp.proposals uses it to judge a form, and memberships.py stores its result.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from core import calendar
from mtp import changes
from mtp.changes import Change, Groups, GroupState, Replay
from mtp.models import FOREVER, DefaultAction, Membership, Request, TouchedAccount
from mtp.schedule.batched_queries import batches


class Row(NamedTuple):
    """A dated row. Its value is an account's symbol, or a default action."""

    id: int
    group_id: int
    value: str
    from_day: date
    until_day: date


class Forecast:
    """The groups around some accounts, on any day to come. Its cost does not grow with the exchange."""

    def __init__(self, now: datetime, accounts: Iterable[str], group_ids: Iterable[int] = ()) -> None:
        self.frozen_day = calendar.last_day_begun(now)
        self.memberships: list[Row] = []
        self._requests: dict[int, Request] = {}
        reached = self._spread(set(accounts), set(group_ids))
        actions = DefaultAction.objects.filter(until_day__gt=self.frozen_day)
        self.default_actions = [
            Row(*row)
            for batch in batches(reached)
            for row in actions.filter(group__in=batch).values_list(
                "pk", "group", "action", "from_day", "until_day"
            )
        ]
        # A closure can bring two requests onto one day. The disable request was the later word.
        self.scheduled = sorted(
            self._requests.values(), key=lambda each: (each.effective_date, each.is_disable, each.pk)
        )
        self._steps = [(each, each.change, each.touched_accounts) for each in self.scheduled]
        self.frozen = self._frozen_groups()

    @classmethod
    def around(cls, requests: Iterable[Request], now: datetime) -> "Forecast":
        """A forecast of all that these requests depend on."""
        return cls(now, frozenset().union(*(request.touched_accounts for request in requests)))

    def _spread(self, accounts: set[str], group_ids: set[int]) -> set[int]:
        """Follows accounts to their groups and requests, and those to their accounts, until none is new."""
        rows = Membership.objects.filter(until_day__gt=self.frozen_day)
        seen_accounts: set[str] = set()
        seen_groups: set[int] = set()
        while accounts or group_ids:
            seen_accounts |= accounts
            found: set[str] = set()
            for symbols in batches(accounts):
                group_ids.update(rows.filter(account__symbol__in=symbols).values_list("group", flat=True))
                for request in self._newly_scheduled_for(symbols):
                    self._requests[request.pk] = request
                    found |= request.touched_accounts
            for ids in batches(group_ids - seen_groups):
                members = rows.filter(group__in=ids).values_list(
                    "pk", "group", "account__symbol", "from_day", "until_day"
                )
                self.memberships += (Row(*row) for row in members)
                found.update(row[2] for row in members)
            seen_groups |= group_ids
            accounts, group_ids = found - seen_accounts, set()
        return seen_groups

    def _newly_scheduled_for(self, symbols: list[str]) -> list[Request]:
        touching = TouchedAccount.objects.filter(account__symbol__in=symbols).values("request")
        scheduled = Request.objects.filter(effective_date__gt=self.frozen_day, pk__in=touching)
        return [request for request in scheduled if request.pk not in self._requests]

    def _frozen_groups(self) -> Groups:
        members = defaultdict(set)
        for row in self.memberships:
            if row.from_day <= self.frozen_day:
                members[row.group_id].add(row.value)
        return [
            GroupState(row.group_id, row.value, frozenset(members[row.group_id]))
            for row in self.default_actions
            if row.from_day <= self.frozen_day
        ]

    def groups(self, *, on: date = FOREVER, without: Collection[Request] = ()) -> Groups:
        """The groups on a day to come, as they would be `without` some scheduled requests."""
        replay = Replay(self.frozen)
        for request, change, _ in self._steps:
            if request.effective_date and request.effective_date <= on and request not in without:
                replay.apply(change)
        return sorted(replay.groups.values(), key=lambda group: group.id or 0)

    @cached_property
    def final(self) -> Groups:
        """The groups once all that is scheduled has happened."""
        return self.groups()

    def blocking(self, change: Change) -> list[Request]:
        """The scheduled requests that touch one of the change's accounts or groups, in order of effect."""
        touched = change.accounts | changes.accounts_in(change.touched_in(self.frozen + self.final))
        return [request for request, _, accounts in self._steps if accounts & touched]
