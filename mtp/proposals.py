"""A form held against the groups: what it would do if filed now. Nothing here writes.

The check-your-answers page shows a proposal, and filing makes one afresh under the lock.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any, NamedTuple

from django.db.models import Q

from accounts.models import Firm, Permit
from core import calendar, clock
from core.wording import long_day
from mtp import changes, dates, exhibits, validation
from mtp.changes import Change, Groups
from mtp.models import UNDECIDED, Kind, Request, TouchedAccount
from mtp.schedule.batched_queries import Account, accounts_by_symbol
from mtp.schedule.forecast import Forecast
from mtp.validation import Problems, some_of


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


@dataclass(frozen=True)
class Answers:
    """A form that is well formed. Whether it makes sense depends on the groups."""

    kind: Kind
    firm: Firm
    permit: Permit
    change: Change
    start_date: date | None

    def digest(self, *more: Any) -> str:
        asked = changes.to_json(self.change.groups), sorted(self.change.accounts)
        return digest(self.kind, self.permit.pk, asked, self.start_date, *more)


def read_answers(
    problems: Problems,
    firm: Firm,
    kind: Kind,
    *,
    groups: Sequence[Mapping[str, Any]] = (),
    accounts: Sequence[str] = (),
    start_date: date | None,
    permit: str | None,
) -> Answers:
    """Checks the shape of a form. Raises ValidationError for its own problems and those already gathered.

    A form that is refused is held against the groups too, so that one answer names every fault. One that is
    well formed is left to `propose`, since it may have been filed already.
    """
    change, held = _read(problems, kind, groups, accounts), validation.permit(problems, firm, permit)
    if problems:
        _judge(problems, firm, kind, held, change, start_date)
        problems.raise_any()
    assert held is not None
    return Answers(kind, firm, held, change, start_date)


def note_faults(
    problems: Problems,
    firm: Firm,
    kind: Kind,
    *,
    groups: Sequence[Mapping[str, Any]] = (),
    accounts: Sequence[str] = (),
    start_date: date | None,
    permit: str | None,
) -> None:
    """Notes every fault in as much of a form as could be read, when the caller has refused the rest."""
    change, held = _read(problems, kind, groups, accounts), validation.permit(problems, firm, permit)
    _judge(problems, firm, kind, held, change, start_date)


def _read(
    problems: Problems, kind: Kind, groups: Sequence[Mapping[str, Any]], accounts: Sequence[str]
) -> Change:
    if kind == Kind.ENABLE:
        return Change.enabling(validation.groups(problems, groups))
    return Change.disabling(validation.accounts(problems, accounts))


def _judge(
    problems: Problems, firm: Firm, kind: Kind, permit: Permit | None, change: Change, start_date: date | None
) -> None:
    now = clock.now()
    _effect(problems, kind, firm, permit, change, _checked_effective_day(problems, start_date, now, now), now)


@dataclass(frozen=True)
class Proposal:
    """What a form would do if filed now: its date, the groups it changes and the requests it meets."""

    answers: Answers
    # If it were received now, and approved as soon as it could be.
    effective_date: date
    before: Groups
    accounts: dict[str, Account]
    # The scheduled requests that must take effect before it can be approved.
    blocking: list[Request] = field(default_factory=list)
    # The enable requests that filing this disable request would withdraw.
    makes_untrue: list[Request] = field(default_factory=list)

    @property
    def signing_firm_ids(self) -> list[int]:
        """The firms that must sign, the filer first. To enable, that is each in a group, before or after."""
        filer = self.answers.firm.pk
        if self.answers.kind == Kind.DISABLE:
            return [filer]
        return [filer, *sorted({account.firm_id for account in self.accounts.values()} - {filer})]

    def is_own(self, symbol: str) -> bool:
        return symbol in self.accounts and self.accounts[symbol].firm_id == self.answers.firm.pk

    @property
    def fingerprint(self) -> str:
        """A digest of all that the filer is shown, and nothing else, by which filing notices a change."""
        own_groups = [group for group in self.before if any(map(self.is_own, group.accounts))]
        superseded_ids = [request.pk for request in self.makes_untrue]
        return self.answers.digest(
            self.effective_date, changes.to_json(own_groups), superseded_ids, exhibits.WORDING_VERSION
        )


def propose(answers: Answers, now: datetime, received: datetime | None = None) -> Proposal:
    """Works out what a form would do, or raises ValidationError. `received` is for a paper form's arrival."""
    problems = Problems()
    day = _checked_effective_day(problems, answers.start_date, received or now, now)
    effect = _effect(problems, answers.kind, answers.firm, answers.permit, answers.change, day, now)
    problems.raise_any()
    return Proposal(answers, *effect)


class _Effect(NamedTuple):
    """A proposal's fields after its answers."""

    effective_date: date
    before: Groups
    accounts: dict[str, Account]
    blocking: list[Request]
    makes_untrue: list[Request]


def _effect(
    problems: Problems,
    kind: Kind,
    firm: Firm,
    permit: Permit | None,
    change: Change,
    day: date,
    now: datetime,
) -> _Effect:
    """Holds a change against the groups, and notes each fault that this shows."""
    if kind == Kind.DISABLE:
        return _effect_of_disabling(problems, firm, change, day, now)
    if permit and Permit.objects.filter(pk=permit.pk).exclude(suspended_at=None).exists():
        problems.add("permit", f"Permit {permit} is suspended, so it cannot be used to enable MTP.")
    return _effect_of_enabling(problems, firm, change, day, now)


def _checked_effective_day(
    problems: Problems, start_date: date | None, received: datetime, now: datetime
) -> date:
    """The day on which the request would take effect. A start date that cannot be used is left out."""
    if objection := dates.objection_to_start_date(start_date, received=received, approved=now):
        problems.add("start_date", objection)
        start_date = None
    return dates.effective_day(received=received, approved=now, start_date=start_date)


def _effect_of_enabling(problems: Problems, firm: Firm, change: Change, day: date, now: datetime) -> _Effect:
    forecast = Forecast(now, change.accounts, change.group_ids)
    # It cannot be approved until what is scheduled has happened, so that is what it will start from.
    before = change.touched_in(forecast.final)
    accounts = accounts_by_symbol(change.accounts | changes.accounts_in(before))
    own = {symbol for symbol, account in accounts.items() if account.firm_id == firm.pk}
    own_ids = {group.id for group in before if group.accounts & own}
    for index, group in enumerate(change.groups):
        known = {symbol for symbol in group.accounts if symbol in accounts}
        if unknown := group.accounts - known:
            problems.add_to_group(index, "accounts", f"The exchange has no account {some_of(unknown)}.")
        if closed := [symbol for symbol in known if accounts[symbol].closed]:
            message = f"Take out {some_of(closed)}. A closed account cannot join a group."
            problems.add_to_group(index, "accounts", message)
        if known and not known & own:
            problems.add_to_group(index, "own", "Include at least one of the firm's own accounts.")
        if group.id is not None and group.id not in own_ids:
            message = f"Group {group.id} is not one of the firm's groups, or is scheduled to stop being one."
            problems.add_to_group(index, "id", message)
    # Said of a group that is not the firm's, "no change" would confirm a guess at its members.
    # Said of a repeat whose key is at fault, it would mislead.
    if "groups" not in problems and "idempotency_key" not in problems and not change.alters(before):
        problems.add(
            "groups",
            "This changes nothing: the accounts are already grouped in this way, or are scheduled to be.",
        )
    blocking = forecast.blocking(change)
    return _Effect(day_clear_of(blocking, day), before, accounts, blocking, [])


def _effect_of_disabling(problems: Problems, firm: Firm, asked: Change, day: date, now: datetime) -> _Effect:
    accounts = accounts_by_symbol(asked.accounts)
    own = {symbol for symbol, account in accounts.items() if account.firm_id == firm.pk}
    if foreign := asked.accounts - own:
        problems.add("accounts", f"Take out {some_of(foreign)}. A firm can disable only its own accounts.")
    # Only its own from here on, so that no message tells of another firm's groups.
    change, forecast = Change.disabling(own), Forecast(now, own)
    to_withdraw = superseded(change, day)
    before = change.touched_in(forecast.groups(on=day, without=to_withdraw))
    in_some_group = {row.value for row in forecast.memberships}.union(
        *(each.accounts for each in to_withdraw)
    )
    if ungrouped := own - in_some_group:
        problems.add(
            "accounts", f"Take out {some_of(ungrouped)}. An account in no group has no MTP to disable."
        )
    if "accounts" not in problems and not before and not to_withdraw:
        earlier = some_of(each.reference for each in forecast.scheduled if each.touched_accounts & own)
        problems.add("accounts", f"This changes nothing: {earlier} already does it by {long_day(day)}.")
    accounts |= accounts_by_symbol(changes.accounts_in(before) - own)
    return _Effect(day, before, accounts, [], to_withdraw)


def superseded(change: Change, day: date) -> list[Request]:
    """The enable requests that a disable request from `day` withdraws.

    They are those that rest on one of its accounts, and will not be in effect before that day.
    """
    touching = TouchedAccount.objects.filter(account__symbol__in=change.accounts).values("request")
    candidates = Request.objects.filter(
        Q(state__in=UNDECIDED) | Q(effective_date__gte=day), kind=Kind.ENABLE, pk__in=touching
    )
    return [request for request in candidates.order_by("pk") if request.touched_accounts & change.accounts]


def day_clear_of(blocking: list[Request], day: date) -> date:
    """`day`, or else the first that is left once those requests have taken effect."""
    last = blocking[-1].effective_date if blocking else None
    return calendar.trading_day_after(last) if last and last >= day else day


def real_before(request: Request, forecast: Forecast) -> Groups:
    """The groups that an undecided request would really change."""
    if request.effective_date:
        return request.change.touched_in(forecast.groups(on=request.effective_date, without=[request]))
    return request.change.touched_in(forecast.final)


def is_out_of_date(request: Request, forecast: Forecast) -> bool:
    """Whether the groups have changed so that it no longer means what was signed. Never so for disable."""
    return not request.is_disable and not request.change.means_the_same(
        signed=changes.from_json(request.before_as_signed), now=real_before(request, forecast)
    )


def still_stands(request: Request, now: datetime) -> bool:
    """Whether a request that has not taken effect still does all that a fresh copy of it would."""
    if request.is_disable:
        assert request.effective_date is not None
        # An enable request filed since is one that the first copy did not withdraw, but a second must.
        return not superseded(request.change, request.effective_date)
    forecast = Forecast.around([request], now)
    if request.effective_date:
        return not request.change.alters(request.change.touched_in(forecast.final))
    return not is_out_of_date(request, forecast)


def already_filed(answers: Answers, now: datetime) -> Request | None:
    """The firm's request that asks just the same and is still under way, whoever signed it."""
    listing = TouchedAccount.objects.filter(account__symbol=min(answers.change.accounts), listed=True)
    alike = Request.objects.filter(
        Q(state__in=UNDECIDED, effective_date=None) | Q(effective_date__gt=calendar.last_day_begun(now)),
        pk__in=listing.values("request"),
        kind=answers.kind,
        permit=answers.permit,
    )
    asked = answers.change.accounts, set(answers.change.groups)
    same = (each for each in alike.order_by("pk") if (set(each.accounts), set(each.listed_groups)) == asked)
    as_soon = (each for each in same if dates.start_alike(each.start_date, answers.start_date, now))
    return next((each for each in as_soon if still_stands(each, now)), None)
