"""What a proposed change would have done to a firm's recent trading.

Only trades between two of the firm's own accounts are counted. Counting any other would tell the firm who
was on the other side.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Q, Sum
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from accounts.actors import Actor
from core import calendar, clock
from core.lists import in_days
from mtp.changes import Change, Groups, GroupState, accounts_in
from mtp.schedule.batched_queries import accounts_by_symbol
from surveillance import ledger
from surveillance.models import FirmMatch, Reason, SelfTrade

TRADING_DAYS = 20


@dataclass(frozen=True)
class Estimate:
    """The recent trades that an enable request would have stopped, or a disable request let through."""

    enabling: bool
    since: date
    count: int
    shares: int


def estimate(actor: Actor, change: Change, before: Iterable[GroupState] = ()) -> Estimate:
    """`before` holds the groups that the change touches. It gets no credit for what they stop already."""
    ledger.refresh()
    since = calendar.start_of_last(TRADING_DAYS, clock.today())
    if change.groups:
        return Estimate(True, since, *_would_stop(actor, change, before, since))
    return Estimate(False, since, *_would_trade(actor, change, since))


def fragment(actor: Actor, change: Change, before: Groups) -> SafeString:
    """The estimate, as a panel of the page on which a firm signs."""
    found = estimate(actor, change, before)
    context: dict[str, object] = {"estimate": found, "days": TRADING_DAYS}
    if found.enabling:
        context["freed"], context["freed_shares"] = _would_part(actor, change, before, found.since)
    return render_to_string("surveillance/estimate.html", context)


def _would_stop(actor: Actor, change: Change, before: Iterable[GroupState], since: date) -> tuple[int, int]:
    group_of, was = _places(change.groups), _places(before)
    stoppable = SelfTrade.objects.filter(in_days("at", since, None), reason=Reason.NO_GROUP, other_reasons="")
    pairs = stoppable.filter(buy_account__in=_own(actor, change.accounts)).values_list(
        "buy_account", "sell_account"
    )
    count = shares = 0
    for buyer, seller, trades, qty in pairs.annotate(Count("pk"), Sum("qty")).order_by():
        is_stopped_already = buyer in was and was[buyer] == was.get(seller)
        if group_of[buyer] == group_of.get(seller) and not is_stopped_already:
            count, shares = count + trades, shares + qty
    return count, shares


def _would_trade(actor: Actor, change: Change, since: date) -> tuple[int, int]:
    leaving = _own(actor, change.accounts)
    matches = FirmMatch.objects.filter(
        Q(incoming_account__in=leaving) | Q(resting_account__in=leaving), in_days("at", since, None)
    )
    totals = matches.aggregate(count=Count("id"), shares=Sum("match__qty", default=0))
    return totals["count"], totals["shares"]


def _would_part(actor: Actor, change: Change, before: Groups, since: date) -> tuple[int, int]:
    """The prevented matches whose two accounts an enable request takes out of their shared group."""
    was, after = _places(before), _places(change.applied_to(before))

    def are_parted(symbols: Iterable[str]) -> bool:
        places = {after.get(each) for each in symbols}
        return None in places or len(places) > 1

    own = _own(actor, accounts_in(group for group in before if are_parted(group.accounts)))
    matches = FirmMatch.objects.filter(
        Q(incoming_account__in=own) | Q(resting_account__in=own), in_days("at", since, None)
    )
    pairs = matches.values_list("incoming_account", "resting_account")
    count = shares = 0
    for *sides, number, qty in pairs.annotate(Count("pk"), Sum("match__qty")).order_by():
        # Another firm's side is empty, so such a match counts only if the firm's own account loses MTP.
        accounts = set(filter(None, sides))
        if len({was.get(each) for each in accounts}) == 1 and are_parted(accounts):
            count, shares = count + number, shares + qty
    return count, shares


def _places(groups: Iterable[GroupState]) -> dict[str, int]:
    """Each account's group, by its place in the list, since a new group has no id."""
    return {symbol: place for place, group in enumerate(groups) for symbol in group.accounts}


def _own(actor: Actor, symbols: Collection[str]) -> list[str]:
    """The firm's own among the accounts. The ledger's rows for these are the firm's alone."""
    return [symbol for symbol, each in accounts_by_symbol(symbols).items() if each.firm_id == actor.firm_id]
