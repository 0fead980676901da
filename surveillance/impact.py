"""What a proposed change would have done to a firm's recent trading.

Only trades between two of the firm's own accounts are counted. Counting any other would tell the firm who
was on the other side.
"""

from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Q, Sum
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from accounts.actors import Actor
from core import calendar, clock
from core.lists import in_days
from mtp.changes import Change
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


def estimate(actor: Actor, change: Change) -> Estimate:
    ledger.refresh()
    since = calendar.start_of_last(TRADING_DAYS, clock.today())
    count, shares = (_would_stop if change.groups else _would_trade)(actor, change, since)
    return Estimate(bool(change.groups), since, count, shares)


def fragment(actor: Actor, change: Change) -> SafeString:
    """The estimate, as a panel of the page on which a firm signs."""
    return render_to_string(
        "surveillance/estimate.html", {"estimate": estimate(actor, change), "days": TRADING_DAYS}
    )


def _would_stop(actor: Actor, change: Change, since: date) -> tuple[int, int]:
    group_of = {symbol: place for place, group in enumerate(change.groups) for symbol in group.accounts}
    stoppable = SelfTrade.objects.filter(in_days("at", since, None), reason=Reason.NO_GROUP, other_reasons="")
    pairs = stoppable.filter(buy_account__in=_own(actor, change)).values_list("buy_account", "sell_account")
    count = shares = 0
    for buyer, seller, trades, qty in pairs.annotate(Count("pk"), Sum("qty")).order_by():
        if group_of[buyer] == group_of.get(seller):
            count, shares = count + trades, shares + qty
    return count, shares


def _would_trade(actor: Actor, change: Change, since: date) -> tuple[int, int]:
    leaving = _own(actor, change)
    matches = FirmMatch.objects.filter(
        Q(incoming_account__in=leaving) | Q(resting_account__in=leaving), in_days("at", since, None)
    )
    totals = matches.aggregate(count=Count("id"), shares=Sum("match__qty", default=0))
    return totals["count"], totals["shares"]


def _own(actor: Actor, change: Change) -> list[str]:
    """The firm's own among the change's accounts. The ledger's rows for these are the firm's alone."""
    return [
        symbol
        for symbol, each in accounts_by_symbol(change.accounts).items()
        if each.firm_id == actor.firm_id
    ]
