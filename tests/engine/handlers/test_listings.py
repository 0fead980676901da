"""The end of trading in a security, its return, and the opening of many at once."""

import pytest

from engine import Engine
from tests.engine.routing_and_snap_support import RoutingDesk, cancels, outcome
from tests.engine.support import MONDAY, TUESDAY, WEDNESDAY, Desk, open_desk, pick, rejection

FRIDAY_BEFORE = "2013-11-29"
CROSS = {"id": "x", "qty": 100, "price": "100.00", "buy_account": "X", "sell_account": "X"}


@pytest.fixture
def ended():
    """Tuesday at 10:00. XYZ was halted and restricted on Monday, its last day."""
    desk = RoutingDesk(last_trading_day=MONDAY)
    assert pick(desk.order("last", "buy", 100, "99.00"), "accepted", "id") == [("last",)]
    desk.tell("short_restriction", on=True)
    desk.tell("halt")
    desk.send("day", date=TUESDAY)
    desk.send("tick", at="10:00:00")
    return desk


def test_nothing_is_taken_after_the_last_day(ended):
    answers = [
        ended.order("a", "buy", 100, "100.00"),
        ended.start(),
        ended.aoo("b", "buy", 5000, "100.00"),
        ended.tell("cross", **CROSS),
        ended.tell("resume"),
        ended.tell("halt"),
        ended.tell("last_sale", price="1.00"),
    ]
    ended.send("tick", at="16:00:00")
    answers.append(ended.order("c", "buy", 100, "100.00"))
    assert {rejection(each) for each in answers} == {"ended"}
    assert answers[0][0]["text"] == "Trading in XYZ has ended. Its last trading day was 2013-12-02."
    ended.send("day", date=WEDNESDAY)
    assert (ended.trading_state(), ended.queue("bids"), ended.engine.snap("XYZ")) == ("ended", [], None)


def test_a_symbol_comes_back_with_no_halt_price_or_restriction(ended):
    assert ended.tell("security") == []
    fresh = Desk()
    fresh.send("security", symbol="XYZ")
    assert ended.engine.status("XYZ") == fresh.engine.status("XYZ")
    assert pick(ended.order("a", "buy", 100, "5.00"), "accepted", "id") == [("a",)]


def test_an_end_that_is_called_off_in_time_changes_nothing():
    desk = RoutingDesk(last_trading_day=MONDAY)
    desk.tell("halt")
    desk.tell("security")
    desk.send("day", date=TUESDAY)
    assert (desk.trading_state(), desk.engine.status("XYZ")["reference_price"]) == ("halted", "100.00")


def test_late_word_of_a_last_day_cancels_every_order_and_aborts_the_auction():
    desk = RoutingDesk()
    desk.order("resting", "buy", 100, "99.00")
    desk.aoo("waiting", "sell", 5000, "101.00", kind="aoo_day")
    desk.start()
    desk.tell("cross", **CROSS)
    events = desk.tell("security", snap=True, last_trading_day=FRIDAY_BEFORE)
    assert sorted(cancels(events)) == [
        ("resting", 100, "halt"),
        ("start", 5000, "halt"),
        ("waiting", 5000, "halt"),
    ]
    assert (outcome(events), pick(events, "rejected", "id", "reason")) == ("halted", [("x", "ended")])
    assert (desk.engine.open_orders(), desk.trading_state()) == ({}, "ended")


def test_all_open_at_once_but_for_the_ended():
    desk = open_desk()
    desk.send("security", symbol="ABR$D")
    desk.send("security", symbol="GONE", last_trading_day=FRIDAY_BEFORE)
    assert (desk.engine.count_unopened(), desk.send("primary_open_all")) == (1, [])
    opened = {symbol: each["primary_open"] for symbol, each in desk.engine.summary()["securities"].items()}
    assert opened == {"XYZ": True, "ABR$D": True, "GONE": False}
    desk.send("security", symbol="GONE")
    assert desk.engine.count_unopened() == Engine.restore(desk.engine.save()).count_unopened() == 1
    desk.send("day", date=TUESDAY)
    assert desk.engine.count_unopened() == 3


def test_a_mass_cancel_takes_the_securities_in_the_order_that_they_were_added():
    desk = open_desk()
    for symbol in ("IDLE", "AAA"):
        desk.send("security", symbol=symbol)
    for symbol in ("AAA", "XYZ"):
        desk.send("order", id=symbol, account="X", symbol=symbol, side="buy", qty=100, price="10.00")
    assert pick(desk.send("mass_cancel", account="X"), "cancelled", "id") == [("XYZ",), ("AAA",)]


@pytest.mark.parametrize("day", ["2013-02-30", "soon", None, 20131202])
def test_a_last_day_must_be_a_date(day):
    assert rejection(open_desk().send("security", symbol="XYZ", last_trading_day=day)) == "invalid"
