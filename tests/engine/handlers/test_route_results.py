"""Routes that never reached their market, and fills held against the broker's own count."""

import pytest

from tests.engine.routing_and_snap_support import RoutingDesk, cancels, crossed, outcome, routes
from tests.engine.support import pick, rejection


@pytest.fixture
def desk():
    return RoutingDesk()


def test_a_quote_that_its_route_never_reached_is_not_traded_through(desk):
    desk.order("worse", "sell", 100, "100.50")
    desk.order("in", "buy", 100, "100.50")
    events = desk.answer(1, sent=False)
    assert (pick(events, "trade"), cancels(events)) == ([], [("in", 100, "away_market")])
    assert routes(desk.order("next", "buy", 100, "100.50")) == [("next", "AWAY", 100, "100.10", 1)]


def test_a_balance_that_was_displayed_on_the_strength_of_an_unsent_route_goes_too(desk):
    desk.order("in", "buy", 300, "100.50")
    assert cancels(desk.answer(1, sent=False)) == [("in", 300, "away_market")]


def test_an_undisplayed_balance_falls_back_to_the_quote(desk):
    desk.order("in", "buy", 300, "100.50", display=0)
    assert pick(desk.answer(1, sent=False), "repriced", "working") == [("100.10",)]


def test_unsent_shares_go_to_a_quote_that_is_new(desk):
    desk.order("in", "buy", 300, "100.50")
    desk.quote("99.90", "100.11")
    assert routes(desk.answer(1, sent=False)) == [("in", "AWAY", 100, "100.11", 1)]


@pytest.mark.parametrize("by_the_auction", [True, False])
def test_an_auction_that_counted_on_an_unsent_route_is_called_off(desk, by_the_auction):
    desk.order("earlier", "buy", 100, "100.10")
    desk.quote("99.90", "100.12", venue="B")
    desk.aoo("sell", "sell", 5000, "100.20")
    desk.start(5000, "100.20")
    assert routes(desk.next()) == [("start", "B", 100, "100.20", 4)]
    events = desk.answer(2 if by_the_auction else 1, sent=False)
    assert (outcome(events), crossed(events), desk.trading_state()) == ("no_routing", [], "open")


def test_a_route_with_a_fill_did_reach_its_market(desk):
    desk.order("in", "buy", 100, "100.10")
    desk.answer(1, 40, returned=0)
    events = desk.answer(1, sent=False)
    assert (pick(events, "returned", "qty"), cancels(events)) == ([(60,)], [])


@pytest.mark.parametrize("keys", [{"filled": 1}, {"total_filled": 1}, {"returned": 1}])
def test_an_unsent_route_returns_whole(desk, keys):
    desk.order("in", "buy", 100, "100.10")
    assert rejection(desk.answer(1, sent=False, **keys)) == "invalid"


def test_a_fill_that_the_brokers_count_does_not_allow_is_rejected(desk):
    desk.order("in", "buy", 100, "100.10")
    desk.answer(1, 40, returned=0, total_filled=40)
    assert rejection(desk.answer(1, 40, returned=0, total_filled=40)) == "bad_qty"
    assert pick(desk.answer(1, total_filled=40), "returned", "qty") == [(60,)]


def test_fills_may_come_in_any_order_and_shares_wait_for_one_that_is_missing(desk):
    desk.order("in", "buy", 100, "100.10")
    desk.answer(1, 30, returned=0, total_filled=70)
    assert pick(desk.answer(1), "returned", "qty") == [(30,)]
    assert pick(desk.answer(1, 40, returned=0, total_filled=40), "away_trade", "qty") == [(40,)]
    assert desk.engine.summary()["routing"]["pending"] == 0


@pytest.mark.parametrize(
    ("side", "other", "quoted", "limit"),
    [("buy", "sell", "100.10", "100.50"), ("sell", "buy", "99.90", "99.50")],
)
def test_an_order_that_slid_forward_behind_an_unsent_route_slides_back(desk, side, other, quoted, limit):
    desk.order("slid", side, 100, limit, flags=["chx_only"])
    desk.order("routed", side, 100, quoted)
    desk.answer(1, sent=False)
    assert pick(desk.order("in", other, 100, "100.00"), "trade", "resting", "price") == [("slid", quoted)]


def test_another_order_that_was_displayed_behind_an_unsent_route_is_routed_itself(desk):
    desk.order("first", "buy", 100, "100.10")
    desk.order("second", "buy", 100, "100.50")
    desk.order("kept here", "buy", 100, "100.40", flags=["do_not_route"])
    assert routes(desk.answer(1, sent=False)) == [("second", "AWAY", 100, "100.10", 1)]
    assert cancels(desk.answer(2, sent=False)) == [
        ("second", 100, "away_market"),
        ("kept here", 100, "away_market"),
    ]


def test_orders_that_did_not_rely_on_an_unsent_route_hold_their_ground(desk):
    desk.order("earlier", "buy", 100, "100.05")
    desk.quote("99.90", "100.00")
    desk.order("routed", "buy", 100, "100.00")
    desk.order("iso", "buy", 100, "100.06", flags=["iso"])
    events = desk.answer(1, sent=False)
    assert (routes(events), cancels(events)) == ([], [("routed", 100, "away_market")])


@pytest.mark.parametrize("keys", [{}, {"display": 100}])
def test_a_short_sale_that_a_route_let_in_under_the_bid_meets_a_later_restriction(desk, keys):
    desk.order("short", "short", 300, "99.50", **keys)
    desk.order("slides", "short", 100, "99.60", flags=["chx_only"])
    desk.order("long", "sell", 100, "99.70")
    desk.send("short_restriction", symbol="XYZ", on=True)
    trades = pick(desk.order("in", "buy", 500, "99.95"), "trade", "resting", "price")
    assert trades == [("long", "99.70"), ("slides", "99.91")]


def test_a_short_sale_that_was_displayed_above_the_bid_outlasts_a_route_and_a_restriction(desk):
    desk.order("short", "short", 100, "99.95")
    desk.quote("100.00", "100.10")
    desk.order("routed", "sell", 100, "100.00")
    desk.send("short_restriction", symbol="XYZ", on=True)
    assert pick(desk.order("in", "buy", 100, "99.95"), "trade", "resting") == [("short",)]


def test_shares_that_a_quote_returned_do_not_go_back_when_another_route_to_it_fails(desk):
    desk.order("first", "buy", 60, "100.10")
    desk.order("second", "buy", 40, "100.10")
    desk.answer(2)
    events = desk.answer(1, sent=False)
    assert (routes(events), cancels(events)) == (
        [],
        [("first", 60, "away_market"), ("second", 40, "away_market")],
    )
