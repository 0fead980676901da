"""Follows trades and prevented matches, files each under its firm, and keeps their totals.

A firm's pages read only this ledger, so they cost the same however much the venue has traded. Its position
moves in the same transaction as its tables, so nothing is counted twice or missed. It starts from the first
trade, which is how trades that are older than the ledger get in.

The sweep keeps it close behind, and a reader takes in what is left, so it is right with no worker running.
"""

import math
import operator
import time
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime
from itertools import product

from django.db import transaction
from django.db.models import F, QuerySet

from core import clock
from core.bulk import Insert
from market.models import PreventedMatch, Trade
from market.projections import lag
from mtp import selectors as mtp
from mtp.schedule.batched_queries import accounts_by_symbol
from surveillance import reasons
from surveillance.counting import DayCounts, PairCounts, day_of
from surveillance.models import ALL_TIME, PREVENTED, WHOLE_VENUE, FirmMatch, LedgerPosition, SelfTrade

# Of trades, and as many prevented matches. On SQLite each transaction holds up the engine host.
ROWS_PER_TRANSACTION = 500
# A request that meets a backlog stops at whichever of these comes first.
TRANSACTIONS_PER_REQUEST = 40
SECONDS_PER_REQUEST = 3
PAUSE_SECONDS = 0.01

# The ids of the last trade and the last prevented match.
Position = tuple[int, int]
Source = type[Trade] | type[PreventedMatch]
_SOURCES: list[Source] = [Trade, PreventedMatch]


def catch_up(seconds: float = math.inf) -> None:
    """Takes in what is in the projections, and stops after the transaction in which the time runs out."""
    lag.catch_up()
    _read(seconds)


def refresh() -> None:
    """Catches up for a reader. If a backlog is left, a page says so and a program is refused."""
    lag.refresh()
    if not _read() and (oldest := _oldest_unread()):
        lag.note_out_of_date(clock.now() - oldest)


def require_current(consequence: str) -> None:
    """Catches up for a caller that must not act on old figures, or raises with the consequence."""
    lag.require_current(consequence)
    if not _read():
        raise lag.ProjectionsBehind(
            f"The portal is still reading the latest trades, so {consequence}. Try again shortly."
        )


def _position() -> Position:
    return LedgerPosition.objects.values_list("last_trade_id", "last_prevented_id").first() or (0, 0)


def _oldest_unread() -> datetime | None:
    firsts = (
        model.objects.filter(id__gt=reached).order_by("id").values_list("at", flat=True).first()
        for model, reached in zip(_SOURCES, _position(), strict=True)
    )
    return min(filter(None, firsts), default=None)


def _read(seconds: float = math.inf) -> bool:
    """Reads towards the rows that are newest now. Returns whether it got there.

    One projector writes at a time, so ids are in the order of their commits and none appears behind us.
    """
    target = [model.objects.values_list("id", flat=True).first() or 0 for model in _SOURCES]
    most = TRANSACTIONS_PER_REQUEST if lag.in_request() else math.inf
    done, give_up_at = 0, time.monotonic() + (SECONDS_PER_REQUEST if lag.in_request() else seconds)
    while any(map(operator.lt, reached := _position(), target)):
        if done and (done == most or time.monotonic() > give_up_at):
            return False
        if done:
            time.sleep(PAUSE_SECONDS)
        _advance(reached)
        done += 1
    return True


def _advance(reached: Position) -> None:
    """Takes in one transaction's worth. It is worked out first, and dropped if another reader was quicker."""
    last_trade, last_prevented = (_end_of_batch(*each) for each in zip(_SOURCES, reached, strict=True))
    days, pairs = DayCounts(), PairCounts()
    self_trades = _self_trades(Trade.objects.filter(id__gt=reached[0], id__lte=last_trade))
    for found in self_trades:
        _count(found, days, pairs)
    prevented = PreventedMatch.objects.filter(id__gt=reached[1], id__lte=last_prevented)
    inserts = [Insert(SelfTrade, self_trades), Insert(FirmMatch, _filed(prevented, days))]
    with transaction.atomic():
        position = LedgerPosition.objects.select_for_update().get_or_create(pk=1)[0]
        if (position.last_trade_id, position.last_prevented_id) == reached:
            for insert in inserts:
                insert.run()
            days.store()
            pairs.store()
            position.last_trade_id, position.last_prevented_id = last_trade, last_prevented
            position.save()


def _end_of_batch(model: Source, reached: int) -> int:
    ids = model.objects.filter(id__gt=reached).order_by("id").values_list("id", flat=True)
    return max(ids[:ROWS_PER_TRANSACTION], default=reached)


def _self_trades(trades: QuerySet[Trade]) -> list[SelfTrade]:
    by_day = defaultdict(list)
    for trade in trades.filter(buy__firm=F("sell__firm")).select_related("buy", "sell").order_by("id"):
        by_day[day_of(trade.at)].append(trade)
    return [found for day, of_day in by_day.items() for found in _explained(day, of_day)]


def _explained(day: date, trades: list[Trade]) -> Iterator[SelfTrade]:
    """Those of a day's trades that stayed within a firm. A day's groups are frozen once it has begun."""
    symbols = {symbol for trade in trades for symbol in (trade.buy.account, trade.sell.sell_account)}
    groups = mtp.group_ids_of(symbols, day)
    # A cross is one order of the buyer's firm, so the order does not say whose the selling account is.
    sellers = accounts_by_symbol({each.sell.sell_account for each in trades if each.buy_id == each.sell_id})
    for trade in trades:
        buyer, seller, firm_id = trade.buy.account, trade.sell.sell_account, trade.buy.firm_id
        assert firm_id is not None
        if trade.buy_id == trade.sell_id and (seller not in sellers or sellers[seller].firm_id != firm_id):
            continue
        first, *others = reasons.of(
            trade, share_a_group=buyer in groups and groups[buyer] == groups.get(seller)
        )
        yield SelfTrade(
            trade_id=trade.pk,
            firm_id=firm_id,
            at=trade.at,
            symbol=trade.symbol,
            price=trade.price,
            qty=trade.qty,
            buy_account=buyer,
            sell_account=seller,
            buy_group=groups.get(buyer),
            sell_group=groups.get(seller),
            reason=first.value,
            other_reasons=" ".join(others),
        )


def _count(found: SelfTrade, days: DayCounts, pairs: PairCounts) -> None:
    day = day_of(found.at)
    for firm_id, symbol in product((found.firm_id, WHOLE_VENUE), (found.symbol, "")):
        days.add(firm_id, symbol, day, found.reason, found.qty, found.group_would_stop)
    pairs.add(ALL_TIME, found)
    of_month = pairs.add(day.replace(day=1), found)
    if found.group_would_stop:
        of_month.last_stoppable_at = found.at


def _filed(matches: QuerySet[PreventedMatch], days: DayCounts) -> Iterator[FirmMatch]:
    """A row for each firm in each match. It counts them too: once for each firm, and once for the venue."""
    sides = ("incoming__firm", "incoming__account", "resting__firm", "resting__account")
    for match in matches.order_by("id").values_list("id", "at", "symbol", "qty", *sides, named=True):
        firm_ids = {match.incoming__firm, match.resting__firm} - {None}
        for firm_id, symbol in product((*firm_ids, WHOLE_VENUE), (match.symbol, "")):
            days.add(firm_id, symbol, day_of(match.at), PREVENTED, match.qty)
        for firm_id in firm_ids:
            yield FirmMatch(
                match_id=match.id,
                firm_id=firm_id,
                at=match.at,
                symbol=match.symbol,
                incoming_account=match.incoming__account if match.incoming__firm == firm_id else "",
                resting_account=match.resting__account if match.resting__firm == firm_id else "",
            )
