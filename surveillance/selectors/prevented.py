"""Prevented matches as one reader may see them."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from django.db.models import Count, F, Q, QuerySet, Sum
from django.db.models.functions import TruncDate

from accounts.actors import Actor
from core.clock import CHICAGO
from core.lists import in_days, matching
from core.wording import counted
from market import labels
from market.models import Order, PreventedMatch
from surveillance import ledger
from surveillance.group_history import action_in_words
from surveillance.models import PREVENTED
from surveillance.selectors.criteria import Criteria

SIDES = ("incoming", "resting")
# The orders that the exchange's own actions cancel. For the others it depends on the sizes.
_CANCELLED_BY = {"N": "incoming", "O": "resting", "B": "both"}
_BY_SIZE = {
    ("D", "incoming"): "Decrement (D): incoming cancelled, resting reduced by {shares}",
    ("D", "resting"): "Decrement (D): resting cancelled, incoming reduced by {shares}",
    ("D", "both"): "Decrement (D): both cancelled, as their sizes were equal",
    ("S", "incoming"): "Cancel smallest (S): incoming cancelled",
    ("S", "resting"): "Cancel smallest (S): resting cancelled",
    ("S", "both"): "Cancel smallest (S): both cancelled, as their sizes were equal",
}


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
    cancelled: str = ""  # the order that MTP cancelled whole: incoming, resting or both
    decrement: int | None = None  # under D, the shares that each order lost

    @property
    def decremented(self) -> str | None:
        """The order that lived on, less the other's shares."""
        if self.action != "D" or self.cancelled == "both":
            return None
        return "resting" if self.cancelled == "incoming" else "incoming"

    @property
    def outcome_in_words(self) -> str:
        if words := _BY_SIZE.get((self.action, self.cancelled)):
            return words.format(shares=counted(self.decrement or 0, "share"))
        return action_in_words(self.action)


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
    any_id: str = "",
) -> QuerySet[PreventedMatch]:
    """`q` finds parts of words, and so reads every row that is left. `any_id` is an order's whole id."""
    ledger.refresh()
    found = prevented_meeting(Criteria.of(actor, since=since, until=until, symbol=symbol, account=account))
    if any_id:
        with_order = PreventedMatch.objects.filter(Q(incoming=any_id) | Q(resting=any_id))
        found = found.filter(pk__in=with_order.values("pk"))
    for word in q.split():
        found = found.filter(
            matching(word, "symbol", "incoming__id", "resting__id") | own_side(actor, account__icontains=word)
        )
    return found


def prevented_meeting(criteria: Criteria) -> QuerySet[PreventedMatch]:
    """The matches that meet the criteria, newest first: by `moment` and `place`, which an index holds."""
    prefix = "firms__" if criteria.firm_id or criteria.account else ""
    wanted = in_days(f"{prefix}at", criteria.since, criteria.until)
    wanted &= criteria.whose(f"{prefix}firm", f"{prefix}incoming_account", f"{prefix}resting_account")
    if criteria.symbol:
        wanted &= Q(**{f"{prefix}symbol": criteria.symbol})
    # In one call, so that all conditions are on one row of the ledger.
    found = PreventedMatch.objects.filter(wanted).select_related(*SIDES)
    placed = found.annotate(moment=F(f"{prefix}at"), place=F("firms__match" if prefix else "id"))
    return placed.order_by("-moment", "-place")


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
            _cancelled(each),
            each.decrement,
        )
        for each in matches
    ]


def _cancelled(match: PreventedMatch) -> str:
    """Which orders the match ended. One that MTP cancels whole names the other as its `contra` for good."""
    if match.action not in labels.MTP_BY_SIZE:
        return _CANCELLED_BY[match.action]
    if match.incoming.contra != match.resting_id:
        return "resting"
    return "both" if match.resting.contra == match.incoming_id else "incoming"


def daily_totals(actor: Actor, *, q: str = "", **filters: Any) -> QuerySet:
    """`day`, `matches` and `shares`. Only an account or a search needs the matches themselves to be read."""
    if q or filters.get("account") or filters.get("any_id"):
        days = prevented_matches(actor, q=q, **filters).annotate(day=TruncDate("at", tzinfo=CHICAGO))
        return days.values("day").annotate(matches=Count("id"), shares=Sum("qty")).order_by("-day")
    ledger.refresh()
    counts = Criteria.of(actor, **filters).day_counts().filter(kind=PREVENTED)
    return counts.values("day", matches=F("number"), shares=F("qty")).order_by("-day")
