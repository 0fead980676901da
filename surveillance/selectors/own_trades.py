"""A firm's self-trades: one by one, by day, and by pair of accounts. Staff see every firm's."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet, prefetch_related_objects

from accounts.actors import Actor
from core.lists import in_days
from surveillance import ledger, months
from surveillance.counting import DayCounts, PairCounts, day_of
from surveillance.models import ALL_TIME, PREVENTED, DayCount, PairCount, SelfTrade
from surveillance.selectors.criteria import Criteria
from surveillance.selectors.prevented import prevented_meeting

# The most rows that a page adds up itself, for filters that no stored total answers.
MAX_ADDED_UP = 5_000


def self_trades(actor: Actor, **filters: Any) -> QuerySet[SelfTrade]:
    """Newest first. The filters are those of `Criteria.of`."""
    ledger.refresh()
    return self_trades_meeting(Criteria.of(actor, **filters))


def self_trades_meeting(criteria: Criteria) -> QuerySet[SelfTrade]:
    exact = {"symbol": criteria.symbol, "reason": criteria.reason}
    return SelfTrade.objects.filter(
        criteria.whose("firm", "buy_account", "sell_account"),
        in_days("at", criteria.since, criteria.until),
        **{name: value for name, value in exact.items() if value},
    )


def with_orders(found: Iterable[SelfTrade]) -> list[SelfTrade]:
    """The same, each with its firm and the two orders, which its explanation needs."""
    listed = list(found)
    prefetch_related_objects(listed, "firm", "trade__buy", "trade__sell")
    return listed


def day_counts(criteria: Criteria) -> list[DayCount] | None:
    """Each day's self-trades by reason, and its prevented matches. None if they are too many to add up."""
    if not criteria.account:
        kinds = Q(kind__in=[criteria.reason, PREVENTED]) if criteria.reason else Q()
        return list(criteria.day_counts().filter(kinds))
    trades = _if_few(self_trades_meeting(criteria))
    prevented = _if_few(prevented_meeting(criteria).values_list("at", "qty"))
    if trades is None or prevented is None:
        return None
    counts = DayCounts()
    for each in trades:
        counts.add(criteria.firm_id, "", day_of(each.at), each.reason, each.qty, each.group_would_stop)
    for at, qty in prevented:
        counts.add(criteria.firm_id, "", day_of(at), PREVENTED, qty)
    return list(counts.values())


def pair_counts(criteria: Criteria) -> Sequence[PairCount] | QuerySet[PairCount] | None:
    """The pairs of accounts, the busiest first. None if their self-trades are too many to add up."""
    if criteria.month and not (criteria.symbol or criteria.reason):
        return _stored_pairs(criteria, criteria.month)
    trades = _if_few(self_trades_meeting(criteria))
    if trades is None:
        return None
    counts = PairCounts()
    for each in trades:
        counts.add(ALL_TIME, each)
    return sorted(counts.values(), key=lambda pair: -pair.number)


def pairs_of_month(actor: Actor, *, month: date | None = None, **filters: Any) -> QuerySet[PairCount]:
    """The pairs of accounts in one month, or else in all, the busiest first."""
    ledger.refresh()
    return _stored_pairs(Criteria.of(actor, **filters), month or ALL_TIME).prefetch_related("firm")


def first_month(actor: Actor) -> date:
    """The month of the first self-trade or prevented match that the actor may see, or else this one."""
    day = Criteria.of(actor).day_counts().order_by("day").values_list("day", flat=True).first()
    return min(day.replace(day=1), months.current()) if day else months.current()


def _stored_pairs(criteria: Criteria, month: date) -> QuerySet[PairCount]:
    return PairCount.objects.filter(criteria.whose("firm", "first", "second", month=month))


def _if_few(rows: QuerySet[Any, Any]) -> list[Any] | None:
    unordered = rows.order_by()
    return None if unordered[MAX_ADDED_UP:].exists() else list(unordered)
