"""The table of executions: what the journal puts in it, through an upgrade, a rebuild and a reshard."""

import pytest
from django.core.management import call_command

from market import projections
from market.host.processor import Host
from market.maintenance import reshard
from market.models import Auction, AwayTrade, Cursor, DayTotal, Execution, Order, Route, Trade
from market.transport import shards
from tests.market.host.support import sell, send
from tests.routing import trade_every_way

COLUMNS = ("firm__name", "account", "side", "qty", "price", "venue", "how", "liquidity")
EVERY_WAY = [
    ("Alpha", "AAAA", "buy", 60, 10_000_000, "CHX", "book", "removed"),
    ("Delta", "DDDD", "short", 60, 10_000_000, "CHX", "book", "added"),
    ("Alpha", "AAAA", "buy", 40, 10_001_000, "CHX", "book", "added"),
    ("Alpha", "BBBB", "sell", 40, 10_001_000, "CHX", "book", "removed"),
    ("Alpha", "AAAA", "buy", 500, 10_000_000, "CHX", "cross", ""),
    ("Alpha", "BBBB", "sell", 500, 10_000_000, "CHX", "cross", ""),
    ("Alpha", "CCCC", "buy", 100, 10_002_000, "ARCA", "routed", ""),
    ("Alpha", "AAAA", "buy", 3000, 10_001_000, "CHX", "auction", ""),
    ("Omega", "WXYZ", "sell", 3000, 10_001_000, "CHX", "auction", ""),
]


def stored(*more):
    projections.catch_up()
    return list(Execution.objects.order_by("at", "id").values_list(*COLUMNS, *more))


def test_each_side_of_each_trade_is_kept_through_an_upgrade_and_a_rebuild(routing, host, cast, clock_at):
    trade_every_way(cast, clock_at)
    assert stored() == EVERY_WAY
    projected = stored("order", "at", "symbol")
    host.stop()

    call_command("migrate", "market", "0003", verbosity=0)
    call_command("migrate", verbosity=0)
    assert stored("order", "at", "symbol") == projected
    assert list(Order.objects.exclude(cross_seller=None).values_list("cross_seller", flat=True)) == ["BBBB"]
    assert {route.firm for route in Route.objects.all()} == {cast.alpha.firm}

    for model in (Execution, Trade, AwayTrade, Route, Auction, DayTotal, Order):
        model.objects.all().delete()
    Cursor.objects.update(batch_number=0)
    assert stored("order", "at", "symbol") == projected
    host.start()


@pytest.mark.slow
def test_resharding_neither_loses_nor_repeats_one(host, cast, settings, set_time):
    host.stop()
    send(Host(), sell("s1"), sell("b1", side="buy", account="DDDD"))
    set_time("2013-11-27T16:00")
    send(Host(), {"op": "book", "symbol": "XYZ"})
    settings.SHARDS = 2
    reshard.reshard()
    before = stored("order", "id")
    assert shards.of("XYZ") == 2

    set_time("2013-11-29T10:00")
    send(Host(2), sell("s2"), sell("b2", side="buy", account="DDDD"))
    after = stored("order", "id")
    assert (after[:2], [row[-2] for row in after]) == (before, ["b1", "s1", "b2", "s2"])
