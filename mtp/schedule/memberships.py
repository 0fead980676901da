"""The only writer of memberships and default actions: it makes the dated rows agree with the forecast.

The rows of days to come are written as soon as a request is scheduled. So any day's groups are a query,
and no job has to run for a request to take effect.

No service edits the rows to suit its own change. It changes the request, and calls `rebuild`, which:

1. forecasts the groups for each day on which a nearby request takes effect;
2. breaks them into facts, such as "group 7 has account AAAA" or "group 7 has default action N";
3. joins the days on which each fact holds into spans (`_spans`);
4. deletes, re-ends and adds rows until there is one for each span (`_trim`).

It also has provenance.py record which request does what.

Approval, withdrawal, rejection and a change of calendar are thus all the same case. A row that has begun
keeps its first day, and can end only on a day to come, so history is never rewritten.
"""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime

from mtp.models import FOREVER, DefaultAction, Membership, Request
from mtp.schedule import provenance
from mtp.schedule.batched_queries import accounts_by_symbol, batches
from mtp.schedule.forecast import Forecast, Row

# A group's id with one of its accounts, or with its default action.
Fact = tuple[int, str]
Spans = dict[tuple[int, str, date], date]


def rebuild(requests: Iterable[Request], now: datetime) -> None:
    """Rewrites the dated rows around requests just scheduled, moved or taken back. Call it under the lock."""
    requests = list(requests)
    forecast = Forecast.around(requests, now)
    provenance.rewrite(forecast, requests)
    members: dict[date, set[Fact]] = {}
    actions: dict[date, set[Fact]] = {}
    for day in {request.effective_date for request in forecast.scheduled if request.effective_date}:
        groups = forecast.groups(on=day)
        members[day] = {(group.id, symbol) for group in groups if group.id for symbol in group.accounts}
        actions[day] = {(group.id, group.default_action) for group in groups if group.id}

    missing = _trim(Membership, forecast.memberships, members, forecast.frozen_day)
    accounts = accounts_by_symbol({symbol for _, symbol, _ in missing})
    Membership.objects.bulk_create(
        Membership(group_id=group_id, account_id=accounts[symbol].id, from_day=from_day, until_day=until_day)
        for (group_id, symbol, from_day), until_day in missing.items()
    )
    missing = _trim(DefaultAction, forecast.default_actions, actions, forecast.frozen_day)
    DefaultAction.objects.bulk_create(
        DefaultAction(group_id=group_id, action=action, from_day=from_day, until_day=until_day)
        for (group_id, action, from_day), until_day in missing.items()
    )


def _spans(stored: list[Row], facts_by_day: dict[date, set[Fact]], frozen_day: date) -> Spans:
    """The day on which each run of a fact ends, by the fact and the run's first day."""
    since = {(row.group_id, row.value): row.from_day for row in stored if row.from_day <= frozen_day}
    spans: Spans = {}
    for day, facts in [*sorted(facts_by_day.items()), (FOREVER, set[Fact]())]:
        for fact in since.keys() - facts:
            spans[*fact, since.pop(fact)] = day
        for fact in facts - since.keys():
            since[fact] = day
    return spans


def _trim(
    model: type[Membership | DefaultAction],
    stored: list[Row],
    facts_by_day: dict[date, set[Fact]],
    frozen_day: date,
) -> Spans:
    """Deletes or re-ends the stored rows that are wrong, and returns the spans that still lack a row."""
    wanted = _spans(stored, facts_by_day, frozen_day)
    unwanted = []
    by_new_end = defaultdict(list)
    for row in stored:
        until_day = wanted.pop((row.group_id, row.value, row.from_day), None)
        if until_day is None:
            unwanted.append(row.id)
        elif until_day != row.until_day:
            by_new_end[until_day].append(row.id)
    # Deletions come first, so that rows never overlap, even between statements.
    for ids in batches(unwanted):
        model.objects.filter(pk__in=ids).delete()
    for until_day, row_ids in by_new_end.items():
        for ids in batches(row_ids):
            model.objects.filter(pk__in=ids).update(until_day=until_day)
    return wanted
