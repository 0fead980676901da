"""Pushing thousands of securities, and the simulator among them."""

import random
from datetime import date

from market import journal
from market.models import Order, Security
from market.projections import lag
from market.services import push
from market.simulation import traders
from market.transport import client
from tests.market.trading import order


def add(symbols):
    Security.objects.bulk_create(Security(symbol=symbol, name=symbol) for symbol in symbols)


def test_a_large_push_goes_in_rows_that_orders_can_come_between(host, cast):
    add(f"S{number}$A" for number in range(2000))
    before = journal.last_number(1)
    push.push_securities()
    sizes = [len(journal.entries_of(batch)) for batch in journal.batches_after(1, before)]
    # Each row also has a tick, and opens its securities with one command.
    assert sizes == [push.COMMANDS_PER_ENVELOPE + 2] * 8
    push.push_securities()
    assert journal.last_number(1) == before + 8
    assert order(cast.alpha, "AAAA", "buy", price=None, symbol="S999$A")["reason"] == "ioc"


def test_a_push_that_was_overtaken_mends_what_it_undid(host, cast, monkeypatch):
    send = client.send

    def overtaken(shard, entries):
        monkeypatch.setattr(client, "send", send)
        Security.objects.update(last_trading_day=date(2013, 11, 27))
        push.push_securities()
        return send(shard, entries)

    Security.objects.update(round_lot=10)
    monkeypatch.setattr(client, "send", overtaken)
    push.push_securities()
    assert cast.ops.api.get("/api/v1/securities/XYZ/").json()["last_trading_day"] == "2013-11-27"


def test_the_simulator_trades_only_its_own_that_have_not_ended(host):
    add([*traders.SECURITIES, "OTHER"])
    Security.objects.filter(symbol="ACME").update(last_trading_day=date(2013, 11, 26))
    push.push_securities()
    assert traders.Simulator(random.Random(1)).round() == []
    lag.catch_up()
    assert set(Order.objects.values_list("symbol", flat=True)) == {"BOLT", "LAKE", "PRAI"}
