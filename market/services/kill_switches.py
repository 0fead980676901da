"""The kill switch: stops a firm or some of its accounts from trading, until it is lifted."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction

from accounts import notices
from accounts.actors import Actor
from accounts.models import Firm, Scope, TradingAccount
from accounts.selectors import accounts_of, firms_of
from core import audit, clock, limits, wording
from core.errors import Forbidden, NotFound, OutcomeUnknown
from feed.models import EventType
from feed.services import publish
from market import events, journal, selectors
from market.models import KillSwitch, Order, stops
from market.projections import lag
from market.services import account_controls
from market.transport import shards

MAX_ACCOUNTS = 5_000
# The switches that one side may have on an account, for a program that keeps sending new reasons.
MAX_OVERLAPPING = 20


class Target(NamedTuple):
    """A firm, and the ids of some of its accounts by symbol. With none it is the whole firm."""

    firm: Firm
    accounts: dict[str, int]

    def __str__(self) -> str:
        if not self.accounts:
            return f"the whole of {self.firm}"
        return f"account{'s' * (len(self.accounts) > 1)} {wording.first_few(sorted(self.accounts))}"

    def only(self, symbols: Iterable[str]) -> "Target":
        return Target(self.firm, {symbol: self.accounts[symbol] for symbol in symbols})


class Outcome(NamedTuple):
    firm: Firm
    is_on: bool  # for any of the accounts that were asked about
    cancelled: int = 0  # orders
    away: int = 0  # shares of those accounts that are at other markets, and may yet execute there


def require_may_stop(actor: Actor) -> None:
    if actor.is_staff:
        actor.require_operations()
    elif not (actor.is_principal and Scope.FILE in actor.scopes):
        actor.require_trader()


def may_lift(actor: Actor, switch: KillSwitch) -> bool:
    return actor.is_operations or (actor.is_principal and not switch.by_exchange)


def switch_on(actor: Actor, *, reason: str, accounts: Sequence[str] | None = None, firm: str = "") -> Outcome:
    """Stops these accounts, or with None the whole firm, which Trading Operations must then name.

    It returns once no order of theirs can rest or trade on any shard. The same user and reason again changes
    nothing. Any other is a switch of its own, so that lifting one cause does not lift another.
    """
    require_may_stop(actor)
    target = _target(actor, accounts, firm)
    reached = {shard: journal.last_number(shard) for shard in shards.numbers()}
    _record_on(actor, target, reason)
    if missed := account_controls.unconfirmed_shards():
        raise OutcomeUnknown(
            "The kill switch is on, but the matching engine has not confirmed it for shard "
            f"{', '.join(map(str, missed))}. A shard that is down cancels the orders before it trades again. "
            "Send this again to be sure."
        )
    cancelled, away = _effect(target, reached)
    return Outcome(target.firm, True, cancelled, away)


def switch_off(
    actor: Actor,
    *,
    reason: str,
    accounts: Sequence[str] | None = None,
    firm: str = "",
    switch_id: int | None = None,
) -> Outcome:
    """Lifts the firm's kill switches, or just one, for these accounts or for all.

    A firm cannot lift what the exchange set. When the exchange lifts its own stop, the firm's stays on, since
    the program that the firm stopped may still be running away. Cancelled orders do not come back.
    """
    actor.require_principal_or_operations()
    switches = selectors.kill_switches(actor).prefetch_related(None)
    if switch_id is None:
        target = asked_about = _target(actor, accounts, firm)
        seen = list(switches.filter(firm=target.firm))
    else:
        seen = list(switches.filter(pk=switch_id))
        if not seen:
            raise NotFound("There is no such kill switch. It may have been lifted already.")
        target = _target_within(seen[0], actor, accounts, firm)
        asked_about = target if target.accounts else _scope_of(seen, target.firm)
    exchanges = [switch for switch in seen if switch.by_exchange]
    if actor.is_staff and (_stopped_by(exchanges, target) if target.accounts else exchanges):
        seen = exchanges
    if seen:
        _require_may_lift(actor, target, seen)
        # A host that never saw the switch would keep the orders that the firm was told are cancelled.
        account_controls.require_in_force()
        _record_off(actor, target, [switch.pk for switch in seen], reason)
    return Outcome(target.firm, _is_on(asked_about))


def _is_on(target: Target) -> bool:
    """Whether a kill switch stops any of the target's accounts."""
    switches = KillSwitch.objects.filter(firm=target.firm)
    return bool(_stopped_by(switches, target)) if target.accounts else switches.exists()


def _target(actor: Actor, symbols: Sequence[str] | None, firm_name: str) -> Target:
    firm = _firm_named(actor, firm_name) if firm_name else actor.firm
    if symbols is None:
        if firm is None:
            raise ValidationError({"firm": "Name the firm, or some of its accounts."})
        return Target(firm, {})
    wanted = {symbol.upper() for symbol in symbols}
    if not 1 <= len(wanted) <= MAX_ACCOUNTS:
        raise ValidationError({"accounts": f"Name 1 to {MAX_ACCOUNTS:,} accounts."})
    found = accounts_of(actor).filter(symbol__in=[symbol for symbol in wanted if symbol.isprintable()])
    rows = [row for row in found.values_list("symbol", "pk", "permit__firm") if not firm or row[2] == firm.pk]
    accounts, firm_ids = {symbol: pk for symbol, pk, _ in rows}, {firm_id for *_, firm_id in rows}
    if unknown := sorted(symbol[: limits.MAX_SYMBOL_LENGTH + 1] for symbol in wanted - accounts.keys()):
        names = wording.first_few(unknown)
        raise NotFound(f"{firm or 'The exchange'} has no account {names}, so nothing was done.")
    if len(firm_ids) > 1:
        raise ValidationError({"accounts": "These belong to several firms. Name one firm's at a time."})
    return Target(firm or Firm.objects.get(pk=firm_ids.pop()), accounts)


def _target_within(switch: KillSwitch, actor: Actor, symbols: Sequence[str] | None, firm_name: str) -> Target:
    """As `_target`, but all that is named must be the switch's."""
    if firm_name and _firm_named(actor, firm_name) != switch.firm:
        raise ValidationError({"firm": f"This kill switch belongs to {switch.firm}."})
    target = _target(actor, symbols, switch.firm.name)
    if others := target.accounts.keys() - _stopped_by([switch], target):
        names = wording.first_few(sorted(others))
        raise ValidationError({"accounts": f"This kill switch does not stop {names}."})
    return target


def _firm_named(actor: Actor, name: str) -> Firm:
    firms = firms_of(actor)
    if firm := firms.filter(name=name).first() or firms.filter(name__iexact=name).first():
        return firm
    raise NotFound("There is no such firm, so nothing was done.")


def _all_stopped_by(switches: Collection[KillSwitch]) -> dict[str, int]:
    return {stop.symbol: stop.account_id for stop in stops(switches)}


def _stopped_by(switches: Collection[KillSwitch], target: Target) -> set[str]:
    """Those of the named accounts that any of the switches stops."""
    return _all_stopped_by(switches).keys() & target.accounts.keys()


def _scope_of(switches: Collection[KillSwitch], firm: Firm) -> Target:
    return Target(firm, {} if any(each.whole_firm for each in switches) else _all_stopped_by(switches))


@transaction.atomic
def _record_on(actor: Actor, target: Target, reason: str) -> None:
    audit.lock()
    side = {"firm": target.firm, "by_exchange": actor.is_staff, "whole_firm": not target.accounts}
    cause = {"set_by": str(actor.user or ""), "reason": reason}
    alike = KillSwitch.objects.filter(**side)
    same = alike.filter(**cause)
    if target.accounts:
        depths = Counter(stop.symbol for stop in stops(alike))
        new = target.accounts.keys() - _stopped_by(same, target)
        target = target.only(symbol for symbol in new if depths[symbol] < MAX_OVERLAPPING)
        if not target.accounts:
            return
    else:
        enough = alike if alike.count() >= MAX_OVERLAPPING else same
        if enough.filter(excepted=None).exists():
            return
        same.delete()
    switch = KillSwitch.objects.create(**side, **cause, at=clock.now())
    switch.accounts.add(*target.accounts.values())
    lifter = "Only Trading Operations" if actor.is_staff else "A principal or Trading Operations"
    effect = f"Open orders are cancelled, and new ones refused. {lifter} can lift it."
    _tell(actor, EventType.KILL_SWITCH_ON, target, reason, f"The kill switch is on for {target}", effect)


def _require_may_lift(actor: Actor, target: Target, switches: Collection[KillSwitch]) -> None:
    """Refuses a lift that would free nothing, or leave an account that it names stopped."""
    barred = [switch for switch in switches if not may_lift(actor, switch)]
    if target.accounts:
        if not (held := _stopped_by(barred, target)):
            return
        target = target.only(held)
    else:
        held_accounts = _all_stopped_by(barred)
        if not barred or _all_stopped_by(switches).keys() - held_accounts.keys():
            return
        if not any(switch.whole_firm and not switch.excepted.exists() for switch in barred):
            target = Target(target.firm, held_accounts)
    raise Forbidden(f"The exchange stopped {target}, so only Trading Operations can lift this kill switch.")


@transaction.atomic
def _record_off(actor: Actor, target: Target, switch_ids: list[int], reason: str) -> None:
    audit.lock()
    switches = [each for each in KillSwitch.objects.filter(pk__in=switch_ids) if may_lift(actor, each)]
    if not (lifted := _lift_for(switches, target) if target.accounts else _lift_whole(switches, target.firm)):
        return
    effect = "Cancelled orders do not come back."
    subject = f"The kill switch is lifted for {lifted}"
    if _is_on(lifted):
        subject = f"One kill switch is lifted for {lifted}, but another is still on"
    _tell(actor, EventType.KILL_SWITCH_OFF, lifted, reason, subject, effect)


def _lift_whole(switches: list[KillSwitch], firm: Firm) -> Target | None:
    """Deletes the switches. Returns what they stopped."""
    stopped = _scope_of(switches, firm)
    KillSwitch.objects.filter(pk__in=[switch.pk for switch in switches]).delete()
    return stopped if switches else None


def _lift_for(switches: list[KillSwitch], target: Target) -> Target | None:
    """Takes the named accounts out of the switches, and deletes any that is left with no open account.

    Returns those that were in any.
    """
    lifted = target.only(_stopped_by(switches, target))
    ids, chosen = lifted.accounts.values(), KillSwitch.objects.filter(pk__in=[each.pk for each in switches])
    KillSwitch.accounts.through.objects.filter(killswitch__in=chosen, tradingaccount__in=ids).delete()
    chosen.filter(whole_firm=False, accounts=None).delete()
    for switch in chosen.filter(whole_firm=True):
        switch.excepted.add(*ids)
        if lifted.accounts and not switch.stopped().filter(closed_at=None).exists():
            switch.delete()
    return lifted if lifted.accounts else None


def _tell(actor: Actor, event: EventType, target: Target, reason: str, subject: str, effect: str) -> None:
    """Lets the hosts, the audit trail, the firm's feed and its people know of a change."""
    account_controls.raise_version()
    firm_ids, accounts = [target.firm.pk], sorted(target.accounts) or None
    after = {"firm": target.firm.name, "accounts": accounts}
    audit.record(
        actor, event.value, f"kill switch of {target.firm}", after=after, why=reason, firm_ids=firm_ids
    )
    user = None if actor.is_staff else str(actor.user)  # a firm is not told the names of staff
    by = "exchange" if actor.is_staff else "firm"
    data = {"accounts": accounts, "on": _is_on(target), "by": by, "user": user, "reason": reason}
    publish(event, firm_ids, data)
    body = f"{effect} The reason given by {user or 'Trading Operations'}: {reason}"
    notices.tell(firm_ids, subject=subject, body=body, path="/kill-switch/")
    if not actor.is_staff:
        notices.tell_operations(subject=f"{target.firm}: {subject}", body=body, path="/kill-switch/")


def _effect(target: Target, reached: dict[int, int]) -> tuple[int, int]:
    """How many orders were cancelled after those journal rows, and how many shares are still away.

    It reads the journal, since a runaway program may have left the projections far behind.
    """
    own = TradingAccount.objects.filter(permit__firm=target.firm).values_list("symbol", flat=True)
    symbols = set(target.accounts or own)
    found = [each for shard, after in reached.items() for each in _cancellations(shard, after, symbols)]
    away = sum(each.qty for each in found if isinstance(each, events.CancelHeld))
    if lag.catch_up():  # they also know of orders that were cancelled earlier
        routed = Order.objects.filter(status=Order.Status.OPEN, firm=target.firm, away__gt=0)
        away = sum(qty for account, qty in routed.values_list("account", "away") if account in symbols)
    return len({each.id for each in found}), away


def _cancellations(shard: int, after: int, symbols: set[str]) -> Iterable[events.Cancellation]:
    for row in map(journal.DecodedBatch, journal.lasting_batches_after(shard, after)):
        ours = {
            seq
            for seq, entry in enumerate(row.entries, row.batch.first_seq)
            if entry.op == "block" and not symbols.isdisjoint(entry.decoded_command()["accounts"])
        }
        for event in row.all_events:
            if isinstance(event, events.Cancellation) and event.seq in ours and event.reason == "kill_switch":
                yield event
