"""Routes that never reached their market, and fills held against the broker's own count."""

import pytest

from .routing_desk import RoutingDesk, cancels, crossed, outcome, routes
from .support import pick, rejection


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
