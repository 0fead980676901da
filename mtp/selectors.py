"""Every read of requests and groups on someone's behalf. What a firm may not see is not found."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from typing import Any, NamedTuple

from django.db import connection
from django.db.models import Case, Exists, OuterRef, Q, QuerySet, When

from accounts import selectors as accounts
from accounts.actors import Actor
from accounts.models import Permit, TradingAccount
from core import calendar
from core.errors import NotFound
from core.lists import matching
from mtp import dates, validation
from mtp.changes import Groups, GroupState
from mtp.models import (
    FOREVER,
    MAX_ID,
    UNDECIDED,
    DefaultAction,
    Membership,
    Request,
    Scan,
    Signature,
    Status,
    TouchedAccount,
    in_force,
)
from mtp.schedule.batched_queries import batches

# A day by which all that is scheduled has happened.
EVENTUALLY = FOREVER - dates.ONE_DAY


def requests_of(actor: Actor) -> QuerySet[Request]:
    """The requests that the firm signed or is asked to sign; for staff, all."""
    requests = Request.objects.select_related("firm", "permit")
    if actor.is_staff:
        return requests
    return requests.filter(pk__in=Signature.objects.filter(firm=actor.firm).values("request"))


def request_of(actor: Actor, request_id: int) -> Request:
    request = requests_of(actor).filter(pk=request_id).first()
    if request is None:
        raise NotFound("There is no such request.")
    return request


def scan_of(actor: Actor, request_id: int, signature_id: int) -> Scan:
    """The scan of a paper signature. A firm sees only the paper that it signed itself."""
    scans = Scan.objects.filter(signature=signature_id, signature__request=request_id)
    scan = (scans if actor.is_staff else scans.filter(signature__firm=actor.firm)).first()
    if scan is None:
        raise NotFound("There is no such scan.")
    return scan


def past_cut_off(now: datetime) -> Q:
    """Matches the requests whose effective day's cut-off has passed."""
    today = now.date()
    return Q(effective_date__lte=today if now >= calendar.cut_off(today) else today - dates.ONE_DAY)


def with_status(status: str, now: datetime) -> Q:
    """`Request.status_at`, as a query."""
    begun = Q(effective_date__lte=calendar.last_day_begun(now))
    if status == Status.EFFECTIVE:
        return begun
    if status == Status.APPROVED:
        return (Q(state=status) | past_cut_off(now)) & ~begun
    return Q(state=status) & ~past_cut_off(now)


def stage(now: datetime) -> Case:
    """A request's status as a number to sort by, in the order of `Status`."""
    return Case(*(When(with_status(status, now), then=place) for place, status in enumerate(Status)))


def undecided(now: datetime) -> Q:
    return Q(state__in=UNDECIDED) & ~past_cut_off(now)


def _firm_is(path: str, firm: str) -> Q:
    """Matches a firm that is given by its name or its id."""
    named = Q(**{f"{path}__name__iexact": firm})
    is_id = firm.isascii() and firm.isdigit() and int(firm) <= MAX_ID
    return named | Q(**{path: int(firm)}) if is_id else named


def _numbered(path: str, word: str) -> Q:
    """Matches 12 and MTP-12, and nothing if the word is neither."""
    found = re.fullmatch(r"(?:MTP-)?([0-9]{1,18})", word.upper())
    return Q(**{f"{path}__in": [found[1]] if found else []})


def _naming(actor: Actor, account: Q) -> QuerySet[TouchedAccount, Any]:
    """The ids of the requests that list an account, or that drop it from its group.

    A firm finds the latter only if it was in that group too, or the search would give away its members.
    """
    dropped = Q(shrinking_group__isnull=False)
    if not actor.is_staff:
        fellows = TouchedAccount.objects.filter(
            request=OuterRef("request"),
            shrinking_group=OuterRef("shrinking_group"),
            account__permit__firm=actor.firm,
        )
        dropped &= Q(account__permit__firm=actor.firm) | Q(Exists(fellows))
    return TouchedAccount.objects.filter(account, Q(listed=True) | dropped).values("request")


def search_requests(
    actor: Actor,
    now: datetime,
    *,
    status: str = "",
    kind: str = "",
    account: str = "",
    firm: str = "",
    q: str = "",
) -> QuerySet[Request]:
    requests = requests_of(actor)
    for word in q.split():
        named = _naming(actor, Q(account__symbol__icontains=word))
        requests = requests.filter(Q(pk__in=named) | Q(firm__name__icontains=word) | _numbered("pk", word))
    if status:
        requests = requests.filter(with_status(status, now))
    if kind:
        requests = requests.filter(kind=kind)
    if account:
        requests = requests.filter(pk__in=_naming(actor, Q(account__symbol=validation.symbol(account))))
    if firm:
        requests = requests.filter(_firm_is("firm", firm))
    return requests


def awaiting_signature_of(actor: Actor) -> QuerySet[Request]:
    unsigned = Signature.objects.filter(firm=actor.require_firm(), signed_at=None).values("request")
    return requests_of(actor).filter(state=Status.AWAITING_SIGNATURES, pk__in=unsigned).order_by("pk")


def scheduled_for(actor: Actor, now: datetime) -> QuerySet[Request]:
    scheduled = requests_of(actor).filter(effective_date__gt=calendar.last_day_begun(now))
    return scheduled.order_by("effective_date", "pk")


def expected_dates(requests: Iterable[Request], now: datetime) -> dict[int, date]:
    """The day on which each would take effect, if what it still lacks came now."""
    earliest = {
        each.pk: dates.earliest_day(
            received=each.received_at or now, approved=now, start_date=each.start_date
        )
        for each in requests
    }
    trading_day = {day: calendar.trading_day_from(day) for day in set(earliest.values())}
    return {pk: trading_day[day] for pk, day in earliest.items()}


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
        groups = groups.filter(Q(group__in=members.values("group")) | _numbered("group", word))
    holding = [] if actor.is_staff else [Q(account__permit__firm=actor.firm)]
    if account:
        holding.append(Q(account__symbol=validation.symbol(account)))
    if firm:
        holding.append(_firm_is("account__permit__firm", firm))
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


# Programs ask this all day, and the ORM takes ten times as long to build it as the database to answer.
_OWN_GROUP = """
SELECT p.firm_id, own.group_id, d.action, fellow.symbol
FROM accounts_tradingaccount a
JOIN accounts_permit p ON p.id = a.permit_id
LEFT JOIN mtp_membership own ON own.account_id = a.id AND own.from_day <= %(on)s AND own.until_day > %(on)s
LEFT JOIN mtp_defaultaction d ON d.group_id = own.group_id AND d.from_day <= %(on)s AND d.until_day > %(on)s
LEFT JOIN mtp_membership m ON m.group_id = own.group_id AND m.from_day <= %(on)s AND m.until_day > %(on)s
LEFT JOIN accounts_tradingaccount fellow ON fellow.id = m.account_id
WHERE a.symbol = %(symbol)s
"""


def group_of_own_account(actor: Actor, typed: str, on: date) -> tuple[str, GroupState | None]:
    """The account's symbol and its group. Staff may ask about any account."""
    symbol, rows = validation.symbol(typed), []
    if symbol.isprintable():
        with connection.cursor() as cursor:
            cursor.execute(_OWN_GROUP, {"symbol": symbol, "on": on.isoformat()})
            rows = cursor.fetchall()
    if not rows or not (actor.is_staff or rows[0][0] == actor.firm_id):
        raise accounts.no_such_account(actor, symbol)
    _, group_id, action, _ = rows[0]
    return symbol, GroupState(group_id, action, frozenset(row[3] for row in rows)) if action else None


# A row for each group that holds any of the accounts, and one for those in none. It is one statement, so it
# sees an approval whole or not at all, with no lock. A group's members are read once, however many ask.
_OWN_GROUPS = """
WITH asked AS (
    SELECT own.group_id, {join}(a.symbol, ' ') AS symbols
    FROM accounts_tradingaccount a
    JOIN accounts_permit p ON p.id = a.permit_id
    LEFT JOIN mtp_membership own
        ON own.account_id = a.id AND own.from_day <= %(on)s AND own.until_day > %(on)s
    WHERE a.symbol IN ({symbols}) AND (%(is_staff)s OR p.firm_id = %(firm)s)
    GROUP BY own.group_id
)
SELECT asked.symbols, asked.group_id, d.action, r.request_id, s.id, (
    SELECT {join}(fellow.symbol, ' ')
    FROM mtp_membership m JOIN accounts_tradingaccount fellow ON fellow.id = m.account_id
    WHERE m.group_id = asked.group_id AND m.from_day <= %(on)s AND m.until_day > %(on)s
)
FROM asked
LEFT JOIN mtp_defaultaction d ON d.group_id = asked.group_id AND d.from_day <= %(on)s AND d.until_day > %(on)s
LEFT JOIN mtp_revision r ON r.id = (
    SELECT id FROM mtp_revision
    WHERE group_id = asked.group_id AND day <= %(on)s AND effect <> 'restated' ORDER BY id DESC LIMIT 1
)
LEFT JOIN mtp_signature s ON s.request_id = r.request_id AND s.firm_id = %(firm)s
"""
# For each database: how it joins texts, and how it reads a list from one parameter, which is JSON.
_DIALECTS = {
    "sqlite": {"join": "group_concat", "symbols": "SELECT value FROM json_each(%(symbols)s)"},
    "postgresql": {"join": "string_agg", "symbols": "SELECT json_array_elements_text(%(symbols)s::json)"},
}


class Lookup(NamedTuple):
    """The groups of many accounts on one day. Each symbol comes once, in the order asked."""

    symbols: list[str]
    # By symbol, with None for an account in no group. One that is unknown, or another firm's, is left out.
    found: dict[str, GroupState | None]
    # By group: the request that made it so, or None if the actor may not read that.
    request_ids: dict[int | None, int | None]

    @property
    def not_found(self) -> list[str]:
        return [symbol for symbol in self.symbols if symbol not in self.found]

    @property
    def groups(self) -> Groups:
        return list({group.id: group for group in self.found.values() if group}.values())


def groups_of_own_accounts(actor: Actor, typed: Iterable[str], on: date) -> Lookup:
    """`group_of_own_account` for many accounts, in one query."""
    symbols = list(dict.fromkeys(map(validation.symbol, typed)))
    values: dict[str, Any] = {
        "symbols": json.dumps([symbol for symbol in symbols if symbol.isprintable()]),
        "on": on.isoformat(),
        "is_staff": actor.is_staff,
        "firm": actor.firm_id,
    }
    with connection.cursor() as cursor:
        cursor.execute(_OWN_GROUPS.format_map(_DIALECTS[connection.vendor]), values)
        rows = cursor.fetchall()
    found: dict[str, GroupState | None] = {}
    request_ids = {}
    for asked, group_id, action, request_id, signature_id, members in rows:
        group = GroupState(group_id, action, frozenset(members.split())) if action else None
        found |= dict.fromkeys(asked.split(), group)
        request_ids[group_id] = request_id if actor.is_staff or signature_id else None
    return Lookup(symbols, {symbol: found[symbol] for symbol in symbols if symbol in found}, request_ids)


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
