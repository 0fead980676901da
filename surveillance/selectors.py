"""Every read of prevented matches, related trades and alerts on someone's behalf."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.db.models.functions import TruncDate

from accounts.actors import Actor
from core.clock import CHICAGO
from core.lists import in_days, matching
from market.models import Order, PreventedMatch
from market.projections import lag
from surveillance import detection
from surveillance.models import Alert, RelatedTrade

SIDES = ("incoming", "resting")


@dataclass(frozen=True)
class Party:
    """One order of a prevented match. Of another firm's, only the id."""

    id: str
    account: str | None = None
    client_order_id: str | None = None
    side: str | None = None


@dataclass(frozen=True)
class Prevention:
    """A prevented match as one reader may see it."""

    id: int
    at: datetime
    symbol: str
    group: str
    action: str
    price: int
    qty: int
    incoming: Party
    resting: Party


def own_side(actor: Actor, **conditions: Any) -> Q:
    """Matches when one of the actor's own orders meets the conditions, so no filter probes another firm's."""
    conditions |= {} if actor.is_staff else {"firm": actor.firm}
    return (
        Q(
            *(Q(**{f"{side}__{name}": value for name, value in conditions.items()}) for side in SIDES),
            _connector=Q.OR,
        )
        if conditions
        else Q()
    )


def prevented_matches(
    actor: Actor,
    *,
    q: str = "",
    since: date | None = None,
    until: date | None = None,
    symbol: str = "",
    account: str = "",
) -> QuerySet[PreventedMatch]:
    lag.refresh()
    found = PreventedMatch.objects.filter(own_side(actor), in_days("at", since, until))
    for word in q.split():
        found = found.filter(
            matching(word, "symbol", "incoming__id", "resting__id") | own_side(actor, account__icontains=word)
        )
    if symbol:
        found = found.filter(symbol=symbol.upper())
    if account:
        found = found.filter(own_side(actor, account=account.upper()))
    return found.select_related(*SIDES)


def as_seen_by(actor: Actor, matches: list[PreventedMatch]) -> list[Prevention]:
    def party(order: Order) -> Party:
        if actor.is_staff or order.firm_id == actor.firm_id:
            return Party(order.id, order.account, order.client_order_id, order.side)
        return Party(order.id)

    return [
        Prevention(
            each.pk,
            each.at,
            each.symbol,
            each.group,
            each.action,
            each.price,
            each.qty,
            party(each.incoming),
            party(each.resting),
        )
        for each in matches
    ]


def daily_totals(actor: Actor, **filters: Any) -> QuerySet:
    days = prevented_matches(actor, **filters).annotate(day=TruncDate("at", tzinfo=CHICAGO)).values("day")
    return days.annotate(matches=Count("id"), shares=Sum("qty")).order_by("-day")


def related_trades(
    actor: Actor,
    *,
    q: str = "",
    since: date | None = None,
    until: date | None = None,
    relation: str = "",
    reason: str = "",
) -> QuerySet[RelatedTrade]:
    actor.require_regulation()
    detection.refresh()
    words = matching(q, "trade__symbol", "trade__buy__account", "trade__sell__account", "firm__name")
    found = RelatedTrade.objects.filter(
        words, in_days("trade__at", since, until), relation__startswith=relation, reason__startswith=reason
    )
    return found.select_related("trade__buy", "trade__sell", "firm")


def alerts(actor: Actor, *, q: str = "", status: str = "") -> QuerySet[Alert]:
    actor.require_regulation()
    detection.refresh()
    found = Alert.objects.filter(matching(q, "title")).annotate(
        count=Count("trades"), shares=Sum("trades__trade__qty")
    )
    return (found.filter(closed_at__isnull=status == "open") if status else found).order_by("-id")
