"""The pause that a primary market may declare in a straddle state."""

import pytest

from tests.engine.routing_and_snap_support import RoutingDesk, cancels, outcome
from tests.engine.support import pick, rejection


def straddling(**security):
    desk = RoutingDesk(**security)
    desk.tell("bands", lower="99.95", upper="105.00")
    desk.order("ask", "sell", 100, "101.00")
    assert desk.trading_state() == "straddle"
    return desk


def test_a_declared_pause_cancels_the_book_and_ends_after_five_minutes():
    desk = straddling(listed=True)
    assert cancels(desk.tell("pause")) == [("ask", 100, "halt")]
    assert rejection(desk.order("in", "buy", 100, "100.00", at="10:04:59.999")) == "halted"
    assert (rejection(desk.tell("pause")), desk.engine.is_paused("XYZ")) == ("incompatible", True)
    assert pick(desk.send("tick", at="10:05:00"), "status", "state") == [("straddle",)]


def test_a_declared_pause_aborts_an_auction():
    desk = straddling(listed=True)
    desk.start()
    assert outcome(desk.tell("pause")) == "halted"


@pytest.mark.parametrize(
    ("listed", "first"),
    [(False, {"op": "book"}), (True, {"op": "halt"}), (True, {"op": "quote", "bid": "100.00"})],
)
def test_a_pause_anywhere_else_is_refused_and_changes_nothing(listed, first):
    desk = straddling(listed=listed)
    desk.tell(**first)
    before = desk.state()
    assert (rejection(desk.tell("pause")), desk.state()) == ("incompatible", before)
