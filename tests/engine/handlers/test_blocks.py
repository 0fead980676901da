"""Blocked accounts: their orders go wherever they are, and no new one is taken."""

import json
import zlib

import pytest

from engine import Engine, limits
from tests.engine.routing_and_snap_support import RoutingDesk, cancels, crossed
from tests.engine.support import TUESDAY, open_desk, pick, rejection


def cross(desk, buyer, seller, id="x"):
    terms = {"symbol": "XYZ", "qty": 300, "price": "100.00"}
    return desk.send("cross", id=id, buy_account=buyer, sell_account=seller, **terms)


def test_a_block_cancels_the_accounts_orders_in_every_security_oldest_first():
    desk = open_desk()
    desk.send("security", symbol="ABC")
    desk.order("a", "sell", 100, "11.00", "AAAA")
    desk.send("order", id="b", account="BBBB", symbol="ABC", side="buy", qty=200, price="5.00")
    desk.order("c", "buy", 300, "10.00", "AAAA", display=0)
    desk.order("other", "buy", 400, "10.00")
    events = desk.send("block", accounts=["BBBB", "AAAA", "AAAA"])
    assert cancels(events) == [
        ("a", 100, "kill_switch"),
        ("b", 200, "kill_switch"),
        ("c", 300, "kill_switch"),
    ]
    assert desk.engine.open_orders() == {"other": 400}


def test_every_order_goes_before_a_slid_one_advances():
    desk = open_desk()
    desk.send("short_restriction", symbol="XYZ", on=True)
    desk.order("bid", "buy", 100, "10.02", "AAAA")
    desk.order("hidden", "buy", 100, "10.01", "BBBB", display=0)
    desk.order("short", "short", 100, "10.00", flags=["chx_only"])
    events = desk.send("block", accounts=["AAAA", "BBBB"])
    assert [event["event"] for event in events] == ["cancelled", "cancelled", "repriced"]


@pytest.mark.parametrize(
    ("reason", "text"),
    [
        ("kill_switch", "Account X is stopped by a kill switch."),
        ("exchange", "Account X is blocked by the exchange."),
    ],
)
def test_nothing_but_a_cancel_is_taken_even_in_a_halt(reason, text):
    desk = open_desk()
    desk.send("block", accounts=["X"])
    desk.send("block", accounts=["X"], reason=reason)
    desk.send("halt", symbol="XYZ")
    for events in (
        desk.order("a", "buy", 100, "10.00"),
        desk.send("replace", id="gone", account="X", qty=5),
        cross(desk, "X", "AAAA"),
        cross(desk, "AAAA", "X"),
    ):
        assert pick(events, "rejected", "reason", "text") == [("blocked", text)]
    assert rejection(desk.send("cancel", id="gone", account="X")) == "unknown_order"


def test_a_block_outlasts_the_day_and_a_restart_and_is_apart_from_limits():
    desk = RoutingDesk()
    desk.send("order_limits", accounts=["X"], max_qty=100)
    desk.send("block", accounts=["X", "Y"], reason="exchange")
    desk.send("order_limits", accounts=["Y"])
    desk.send("day", date=TUESDAY)
    assert desk.engine.blocked() == {"X": "exchange", "Y": "exchange"}
    assert rejection(desk.order("a", "buy", 100, "10.00")) == "blocked"
    assert desk.send("unblock", accounts=["X", "NEVER"]) == []
    assert (desk.engine.blocked(), desk.engine.order_limits()) == ({"Y": "exchange"}, {"X": (100, None)})
    assert pick(desk.order("a", "buy", 100, "10.00"), "accepted", "id") == [("a",)]


def test_shares_away_are_cancelled_when_they_return_even_after_an_unblock():
    desk = RoutingDesk()
    desk.order("a", "buy", 250, "100.10")
    events = desk.send("block", accounts=["X"])
    assert pick(events, "cancel_held", "qty", "reason") == [(100, "kill_switch")]
    assert cancels(events) == [("a", 150, "kill_switch")]
    desk.send("unblock", accounts=["X"])
    events = desk.answer(1, filled=30)
    assert (pick(events, "away_trade", "qty"), cancels(events)) == ([(30,)], [("a", 70, "kill_switch")])


def test_an_auction_runs_on_without_its_blocked_initiator():
    desk = RoutingDesk()
    desk.aoo("peg", "buy", 500, peg="midpoint")
    desk.start()
    desk.order("b", "buy", 300, "100.00", "AAAA")
    desk.order("s", "sell", 1000, "100.00", "WXYZ")
    assert cancels(desk.send("block", accounts=["X"])) == [
        ("peg", 500, "kill_switch"),
        ("start", 5000, "kill_switch"),
    ]
    assert crossed(desk.next()) == [("b", "s", 300, "100.00")]


def test_a_priced_auction_matches_none_of_it_and_answers_its_queued_changes():
    desk = RoutingDesk()
    desk.start(price="100.20")
    desk.order("s", "sell", 4900, "100.20", "WXYZ")
    assert pick(desk.next(), "route", "id", "qty") == [("start", 100)]
    desk.order("late", "buy", 10, "100.20")
    desk.send("replace", id="start", account="X", qty=6000)
    desk.cancel("start")
    events = desk.send("block", accounts=["X"])
    assert cancels(events) == [("start", 4900, "kill_switch"), ("late", 10, "kill_switch")]
    events = desk.answer(1, filled=100)
    assert pick(events, "trade", "qty") == []
    assert pick(events, "dequeued", "op") == [("replace",), ("cancel",)]
    assert pick(events, "rejected", "reason") == [("blocked",), ("unknown_order",)]


def test_returned_shares_that_wait_in_the_queue_are_not_reported_as_away():
    desk = RoutingDesk()
    desk.order("early", "sell", 100, "99.90", "AAAA")
    desk.quote("99.90", "100.10")
    desk.start(price="100.20")
    desk.order("s", "sell", 4900, "100.20", "WXYZ")
    desk.next()
    assert pick(desk.answer(1), "returned", "id") == [("early",)]
    events = desk.send("block", accounts=["AAAA"])
    assert [(each["event"], each["qty"]) for each in events] == [("cancelled", 100)]
    assert crossed(desk.answer(2, filled=100)) == [("start", "s", 4900, "100.20")]


def test_a_queued_cross_is_cancelled_for_either_side_and_never_dequeued():
    desk = RoutingDesk()
    desk.start()
    for id, buyer, seller in (("x1", "AAAA", "Y"), ("x2", "Y", "AAAA"), ("x3", "Y", "Z")):
        cross(desk, buyer, seller, id)
    events = desk.send("block", accounts=["AAAA"])
    assert cancels(events) == [("x1", 300, "kill_switch"), ("x2", 300, "kill_switch")]
    desk.send("unblock", accounts=["AAAA"])
    assert pick(desk.send("tick", at="10:00:01"), "dequeued", "id") == [("x3",)]


def test_a_queued_cross_that_was_saved_without_its_accounts_is_cancelled_by_any_block():
    desk = RoutingDesk()
    desk.start()
    cross(desk, "Y", "Z")
    state = json.loads(desk.engine.save())["state"]
    (message,) = state["securities"][0]["cycle"]["fifo"]
    message["account"] = ""
    del message["sell_account"]
    text = json.dumps(state)
    desk.engine = Engine.restore(
        f'{{"format":1,"crc32":{zlib.crc32(text.encode())},"state":{text}}}'.encode()
    )
    assert cancels(desk.send("block", accounts=["Z"])) == [("x", 300, "kill_switch")]


@pytest.mark.parametrize("op", ["block", "unblock", "order_limits"])
def test_a_command_names_from_one_account_to_the_limit(op):
    desk, names = open_desk(), [f"A{number}" for number in range(limits.MAX_ACCOUNTS_PER_COMMAND)]
    assert desk.send(op, accounts=names) == []
    for accounts in ([], [""], [*names, "MORE"]):
        assert rejection(desk.send(op, accounts=accounts)) == "invalid"
    assert rejection(desk.send(op, accounts=["A"], reason="user")) == "invalid"
