"""What a proposed change would have done to a firm's recent trading.

Only trades between two of the firm's own accounts are counted. Counting any other would tell the firm who
was on the other side.
"""

import json
from dataclasses import dataclass
from datetime import date

from django.db.models import Count, Sum
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from accounts.actors import Actor
from core import calendar, clock
from market.mtp_check import Terms, failing_conditions
from mtp.changes import Change
from surveillance import detection, selectors
from surveillance.models import RelatedTrade

TRADING_DAYS = 20


@dataclass(frozen=True)
class Estimate:
    """The recent trades that an enable request would have stopped, or a disable request let through."""

    enabling: bool
    since: date
    count: int
    shares: int


def estimate(actor: Actor, change: Change) -> Estimate:
    since = calendar.start_of_last(TRADING_DAYS, clock.today())
    count, shares = (_would_stop if change.groups else _would_trade)(actor, change, since)
    return Estimate(bool(change.groups), since, count, shares)


def fragment(actor: Actor, change: Change) -> SafeString:
    """The estimate, as a panel of the page on which a firm signs."""
    return render_to_string(
        "surveillance/estimate.html", {"estimate": estimate(actor, change), "days": TRADING_DAYS}
    )


def _would_stop(actor: Actor, change: Change, since: date) -> tuple[int, int]:
    detection.refresh()
    group_of = {symbol: group for group in change.groups for symbol in group.accounts}
    own = RelatedTrade.objects.filter(party=f"firm {actor.firm_id}", day__gte=since).exclude(meeting="")
    count = shares = 0
    for like in own.order_by().values("meeting").annotate(count=Count("pk"), shares=Sum("trade__qty")):
        incoming, resting, *terms = json.loads(like["meeting"])
        group = group_of.get(incoming)
        if (
            group
            and resting in group.accounts
            and not failing_conditions(group.default_action, *(Terms(*each) for each in terms))
        ):
            count, shares = count + like["count"], shares + like["shares"]
    return count, shares


def _would_trade(actor: Actor, change: Change, since: date) -> tuple[int, int]:
    leaving = selectors.own_side(actor, account__in=change.accounts)
    totals = (
        selectors.prevented_matches(actor, since=since)
        .filter(leaving)
        .aggregate(count=Count("id"), shares=Sum("qty", default=0))
    )
    return totals["count"], totals["shares"]
