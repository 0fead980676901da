"""Decrement and cancel smallest where they meet other rules. cases/mtp-by-size.jsonl has the rest."""

import pytest

from tests.engine.routing_and_snap_support import RoutingDesk, cancels
from tests.engine.support import TUESDAY, open_desk, pick, rejection


@pytest.fixture
def desk():
    desk = RoutingDesk()
    desk.send("rules", mtp_by_size=True)
    return desk


def test_while_the_option_is_off_the_order_is_invalid_and_moves_no_time():
    desk = open_desk()
    before = desk.state()
    events = desk.order("a", "buy", 100, "10.00", mtp="D", at="16:00:00")
    assert (rejection(events), events[0]["text"][:4], desk.state()) == ("invalid", "mtp ", before)


@pytest.mark.parametrize("code", "DS")
def test_neither_is_a_groups_default_nor_goes_with_fill_or_kill(desk, code):
    groups = [{"id": "G", "action": code, "accounts": ["A"]}]
    assert rejection(desk.send("groups", day=TUESDAY, version=1, groups=groups)) == "invalid"
    assert rejection(desk.order("a", "buy", 100, "10.00", tif="fok", mtp=code)) == "fok_with_mtp"


def test_a_resting_order_keeps_its_code_when_the_option_goes_off(desk):
    desk.order("r", "sell", 100, "100.01", "BBBB")
    desk.order("in", "buy", 300, "100.00", "AAAA", mtp="D")
    desk.send("rules", mtp_by_size=False)
    events = desk.send("replace", id="in", account="AAAA", price="100.01")
    assert cancels(events) == [("r", 100, "mtp"), ("in", 100, "mtp")]
    assert desk.queue("bids") == [("in", 200)]


@pytest.mark.parametrize(
    ("qty", "held", "left"), [(150, [], {"r": 150}), (250, [("r", 100)], {"r": 100, "in": 50})]
)
def test_shares_away_are_not_counted_and_go_only_if_their_order_does(desk, qty, held, left):
    desk.order("r", "buy", 300, "100.10", "BBBB")  # 100 are routed
    events = desk.order("in", "sell", qty, "100.10", "AAAA", mtp="D")
    assert (pick(events, "cancel_held", "id", "qty"), desk.engine.open_orders()) == (held, left)


def test_post_only_is_decided_first(desk):
    desk.order("r", "sell", 100, "100.00", "BBBB")
    events = desk.order("in", "buy", 300, "100.00", "AAAA", mtp="D", flags=["post_only"])
    assert cancels(events) == [("in", 300, "post_only")]


def test_it_applies_as_orders_return_from_an_auction(desk):
    desk.start()
    desk.order("r", "sell", 500, "100.00", "BBBB")
    desk.order("in", "buy", 200, "100.00", "AAAA", mtp="D")
    desk.send("rules", broker_up=False)
    assert cancels(desk.next())[1:] == [("r", 200, "mtp"), ("in", 200, "mtp")]
    assert desk.queue("asks") == [("r", 300)]
