"""Follows the trades, notes those between related accounts, and raises alerts on repeats."""

import json
import time
from collections import defaultdict
from datetime import date

from django.db import transaction
from django.db.models import Count, Sum
from django.template.defaultfilters import pluralize

from accounts.actors import SYSTEM
from accounts.models import Firm
from core import audit, calendar, clock
from core.lists import in_days
from market.models import Trade
from market.mtp_check import Terms
from market.projections import lag
from mtp import selectors as mtp
from mtp.schedule.batched_queries import accounts_by_symbol
from surveillance import reasons
from surveillance.models import Alert, Note, RelatedTrade, Relation, Watch

# Few, because on SQLite each transaction holds up the engine host.
TRADES_PER_TRANSACTION = 100
TRANSACTIONS_PER_REQUEST = 3
PAUSE_SECONDS = 0.03
# How long after its closing an alert is reopened. Later, the same party gets a new one.
REOPEN_TRADING_DAYS = 20


def locked_watch() -> Watch:
    return Watch.objects.select_for_update().get_or_create(pk=1)[0]


def catch_up() -> None:
    """Examines every trade that is in the projections. This is the sweep's work."""
    lag.catch_up()
    target = _last_trade_id()
    while _position() < target:
        _advance()
        if _position() < target:
            time.sleep(PAUSE_SECONDS)


def refresh() -> None:
    """Catches up for a reader. A request examines the last few trades, and leaves a backlog to the sweep."""
    lag.refresh()
    if not lag.in_request():
        catch_up()
        return
    target = _last_trade_id()
    for _ in range(TRANSACTIONS_PER_REQUEST):
        if _position() >= target:
            return
        _advance()
    if oldest := Trade.objects.filter(id__gt=_position(), id__lte=target).order_by("id").first():
        lag.note_out_of_date(clock.now() - oldest.at)


def _last_trade_id() -> int:
    """The newest trade's id. One projector writes at a time, so ids are in the order of their commits."""
    return Trade.objects.values_list("id", flat=True).first() or 0


def _position() -> int:
    return Watch.objects.values_list("last_trade_id", flat=True).first() or 0


@transaction.atomic
def _advance() -> None:
    watch = locked_watch()
    trades = list(
        Trade.objects.filter(id__gt=watch.last_trade_id)
        .select_related("buy", "sell")
        .order_by("id")[:TRADES_PER_TRANSACTION]
    )
    by_day = defaultdict(list)
    for trade in trades:
        by_day[trade.at.astimezone(clock.CHICAGO).date()].append(trade)
        watch.last_trade_id = trade.pk
    for day, of_day in sorted(by_day.items()):
        related = RelatedTrade.objects.bulk_create(_related(day, of_day))
        raise_alerts(watch, day, {each.party for each in related})
    watch.save()


def _related(day: date, trades: list[Trade]) -> list[RelatedTrade]:
    symbols = {symbol for trade in trades for symbol in (trade.buy.account, trade.sell.sell_account)}
    accounts, groups = accounts_by_symbol(symbols), mtp.group_ids_of(symbols, day)
    related = []
    for trade in trades:
        buyer, seller = trade.buy.account, trade.sell.sell_account
        firm_ids = {accounts[each].firm_id if each in accounts else None for each in (buyer, seller)}
        firm_id = firm_ids.pop() if len(firm_ids) == 1 else None
        group_id = groups.get(buyer) if groups.get(buyer) == groups.get(seller) else None
        if firm_id or group_id:
            relation = Relation.ACCOUNT if buyer == seller else Relation.FIRM if firm_id else Relation.GROUP
            party = f"firm {firm_id}" if firm_id else f"group {group_id}"
            found = RelatedTrade(
                trade=trade, day=day, relation=relation, firm_id=firm_id, group_id=group_id, party=party
            )
            _explain(found, trade)
            related.append(found)
    return related


def _explain(found: RelatedTrade, trade: Trade) -> None:
    found.reason = reasons.of(trade, share_a_group=found.group_id is not None)[0]
    if trade.incoming_side:
        orders = reasons.incoming_and_resting(trade)
        found.meeting = json.dumps(
            [*(order.account for order in orders), *(Terms.of(order.terms) for order in orders)]
        )


def raise_alerts(watch: Watch, day: date, parties: set[str]) -> None:
    """Raises an alert for each party whose related trades reach the thresholds. Call it under the lock.

    A party has one open alert, which gathers its further trades.
    """
    since = calendar.start_of_last(watch.trading_days, day)
    for party in sorted(parties):
        fresh = RelatedTrade.objects.filter(
            party=party, day__gte=since, alert=None, trade__qty__gte=watch.least_shares
        )
        added = fresh.aggregate(trades=Count("pk"), shares=Sum("trade__qty", default=0))
        alert = Alert.objects.filter(party=party, closed_at=None).first()
        if alert is None and added["trades"] >= watch.trades:
            alert = _reopen(watch, day, party, added["trades"]) or _raise(party, fresh[0].firm)
        if alert:
            fresh.update(alert=alert)
            alert.trade_count += added["trades"]
            alert.share_count += added["shares"]
            alert.save()


def _raise(party: str, firm: Firm | None) -> Alert:
    title = f"Trades within {firm}" if firm else f"Trades between the firms of {party}"
    alert = Alert.objects.create(party=party, title=title, raised_at=clock.now())
    audit.record(SYSTEM, "surveillance.raised", str(alert), after={"title": title})
    return alert


def _reopen(watch: Watch, day: date, party: str, trades: int) -> Alert | None:
    """Reopens the party's last alert, if it was closed so lately that this is the same trading going on."""
    since = calendar.start_of_last(max(watch.trading_days, REOPEN_TRADING_DAYS), day)
    alert = Alert.objects.filter(in_days("closed_at", since, None), party=party).first()
    if alert:
        text = f"The trading went on: {trades:,} more related trade{pluralize(trades)}."
        audit.record(SYSTEM, "surveillance.reopened", str(alert), before={"outcome": alert.outcome}, why=text)
        alert.closed_at, alert.outcome, alert.reopened_at = None, "", clock.now()
        Note.objects.create(alert=alert, at=alert.reopened_at, step="Reopened", text=text)
    return alert
