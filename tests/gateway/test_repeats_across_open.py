"""A gateway that fails before an open, and is back after it."""

import time

import pytest
from django import db

from accounts.models import TradingAccount
from gateway.connections import store
from gateway.models import Connection
from market.services import orders
from market.transport import client, messages, shards
from tests.gateway.support import new_order, pick, stamp
from tests.market.trading import book
from tests.servers import wait_until


def lose_across_the_open(firm, gateway, set_time, monkeypatch, sent_at):
    """The order reaches the journal, and the gateway fails before it has recorded that the order came."""

    def fail(*arguments):
        raise db.OperationalError

    def post_then_fail(*arguments, post=client.post, **options):
        failing.setattr(store, "commit", fail)
        return post(*arguments, **options)

    set_time(sent_at)
    with monkeypatch.context() as failing:
        failing.setattr(client, "post", post_then_fail)
        assert firm.order(more={11: "a"}) is None
        gateway.stop()
    client.summary(shards.FIRST)  # answered after the order
    set_time("2013-11-29T06:00:01")
    wait_until(lambda: client.summary(shards.FIRST)["day"] == "2013-11-29")
    gateway.start()
    firm.socket.close()
    last = int(firm.log_on()[34])
    assert pick(firm.read(), 35, 7) == ("2", "2")
    firm.send("2", {7: 2, 16: last - 1})
    return [firm.read()[150] for _ in range(2, last)]


def resend(firm, first_sent):
    firm.send("D", new_order(more={11: "a", 34: 2, 43: "Y", 122: stamp(first_sent)}))
    firm.number -= 1


@pytest.mark.parametrize(
    ("sent_at", "reports"), [("2013-11-29T05:59:59", ["8"]), ("2013-11-27T15:00", ["0", "C"])]
)
def test_an_order_that_was_answered_before_the_open_is_not_taken_again(
    firm, gateway, cast, set_time, monkeypatch, sent_at, reports
):
    first_sent = time.time()
    assert lose_across_the_open(firm, gateway, set_time, monkeypatch, sent_at) == reports
    resend(firm, first_sent)
    assert pick(firm.order(price="9.00", more={11: "b"}), 11, 150) == ("b", "0")
    assert book(cast.alpha)["bids"] == [("9.00", 100)]
    # The id is free again on the new day.
    assert pick(firm.order(more={11: "a"}), 11, 150) == ("a", "0")


def test_a_resend_that_may_be_a_new_use_of_the_id_is_rejected(firm, gateway, set_time, monkeypatch):
    assert lose_across_the_open(firm, gateway, set_time, monkeypatch, "2013-11-29T05:59:59") == ["8"]
    time.sleep(1)  # its times are in whole seconds
    resend(firm, time.time())
    assert pick(firm.read(), 11, 150, 103) == ("a", "8", "6")


def test_an_order_queued_across_the_open_and_its_resend_trade_once(firm, cast):
    """The two gateways that sent them knew different days, and so gave them different keys."""
    account, connection = TradingAccount.objects.get(symbol="AAAA"), Connection.objects.get().pk
    terms = orders.normal_terms(
        {"account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 100, "price": "9.00"}
    )
    for day in ("2013-11-26", "2013-11-27"):
        origin = {
            "key": messages.fix_key(connection, day, "a"),
            "client_order_id": "a",
            "connection": connection,
        }
        entry = orders.entry_for_order(account, orders.new_id(), terms, **origin)
        client.post(shards.FIRST, [entry], deadline=time.time() + client.WAIT_SECONDS)
    assert book(cast.alpha)["bids"] == [("9.00", 100)]
