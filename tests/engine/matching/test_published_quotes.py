"""What a route does and does not change: the NBBO, protection, and the eligible last sale."""

import pytest

from engine import FIRST_REVISION, REVISION, Engine
from tests.engine.routing_and_snap_support import RoutingDesk, cancels, crossed, outcome, routes
from tests.engine.support import TUESDAY, pick, rejection


@pytest.fixture
def desk():
    return RoutingDesk()


def status(desk, key):
    return desk.engine.status("XYZ")[key]


@pytest.mark.parametrize(("filled", "stands"), [(None, True), (0, True), (99, True), (100, False)])
def test_a_bid_is_the_nbb_until_all_of_it_has_executed(desk, filled, stands):
    desk.tell("short_restriction", on=True)
    desk.order("hidden", "buy", 500, "99.50", display=0)
    desk.order("long", "sell", 100, "99.90")
    desk.cancel("long")
    if filled is not None:
        desk.answer(1, filled)
    assert status(desk, "away_bid") == ("99.90" if stands else None)
    events = desk.order("short", "short", 500, "99.50")
    assert cancels(events) == ([("short", 500, "short_sale")] if stands else [])


def test_a_slid_short_sale_does_not_follow_a_pending_route_down(desk):
    desk.tell("short_restriction", on=True)
    desk.order("short", "short", 100, "99.00", flags=["chx_only"])
    assert pick(desk.order("long", "sell", 100, "99.90"), "repriced") == []
    assert pick(desk.answer(1, 100), "repriced", "id", "working") == [("short", "99.00")]


def test_a_fill_of_an_earlier_quote_takes_nothing_from_a_later_one(desk):
    desk.order("in", "buy", 100, "100.10")
    desk.quote("99.90", "100.10")
    desk.answer(1, 100)
    assert routes(desk.order("next", "buy", 100, "100.10")) == [("next", "AWAY", 100, "100.10", 1)]


def test_returned_shares_try_each_quote_once_and_leave_the_rest_protected(desk):
    desk.quote("99.90", "100.10", 500)
    desk.quote("99.90", "100.10", 500, "B")
    desk.order("worse", "sell", 100, "100.50")
    desk.order("in", "buy", 100, "100.50")
    assert routes(desk.answer(1)) == [("in", "B", 100, "100.10", 1)]
    events = desk.answer(2)
    assert (routes(events), cancels(events)) == ([], [("in", 100, "away_market")])
    assert [route[1:3] for route in routes(desk.order("next", "buy", 900, "100.10"))] == [
        ("AWAY", 400),
        ("B", 400),
    ]


def test_an_undisplayed_order_that_was_returned_waits_for_the_next_quote(desk):
    desk.quote("99.90", "100.10", 500)
    desk.order("in", "buy", 100, "100.20", display=0)
    assert pick(desk.answer(1), "repriced", "working") == [("100.10",)]
    assert routes(desk.send("replace", id="in", account="X", price="100.30")) == []
    assert routes(desk.quote("99.90", "100.11")) == [("in", "AWAY", 100, "100.11", 3)]


def test_an_auction_has_its_two_sides_and_its_pegs_while_a_route_is_pending(desk):
    desk.order("pending", "buy", 100, "100.10")
    desk.aoo("peg", "sell", 5000, peg="midpoint")
    desk.start()
    events = desk.next()
    assert (outcome(events), crossed(events)) == ("priced", [("start", "peg", 5000, "100.00")])


def test_a_short_sale_in_an_auction_stays_above_a_bid_that_was_routed_to():
    desk = RoutingDesk(last_sale="99.00")
    desk.tell("short_restriction", on=True)
    desk.order("pending", "sell", 100, "99.90")
    desk.aoo("short", "short", 5000, "99.00")
    desk.start()
    assert crossed(desk.next()) == [("start", "short", 5000, "99.91")]


def test_what_was_routed_is_forgotten_with_the_day(desk):
    desk.order("in", "buy", 100, "100.10")
    desk.send("day", date=TUESDAY)
    assert "routed_buys" not in desk.state()["securities"][0]


@pytest.mark.parametrize(("during_next_cycle"), [False, True])
def test_an_auction_only_order_that_returns_late_goes_behind_later_ones(desk, during_next_cycle):
    desk.quote("99.90", "100.10", 3000)
    desk.aoo("early", "buy", 3000, "100.30", "aoo_day")
    desk.start(2500)
    desk.next(), desk.next()
    desk.aoo("later", "buy", 3000, "100.30", "aoo_day")
    desk.quote("100.30", "100.40")
    if not during_next_cycle:
        desk.answer(1)
    desk.start(3000, "100.30", "sell", at="10:02:00")
    if during_next_cycle:
        desk.answer(1)
    assert crossed(desk.next()) == [("later", "start", 3000, "100.30")]


def test_a_trade_behind_its_own_route_is_no_eligible_last_sale(desk):
    desk.order("worse", "sell", 100, "100.50")
    assert pick(desk.order("in", "buy", 200, "100.50"), "trade", "price") == [("100.50",)]
    assert status(desk, "reference_price") == "100.00"


def test_a_trade_at_a_displayed_price_that_another_market_crossed_is_none_either(desk):
    desk.order("stands", "buy", 100, "100.05")
    desk.quote("99.90", "100.01")
    assert pick(desk.order("in", "sell", 100, "100.05"), "trade", "price") == [("100.05",)]
    assert status(desk, "reference_price") == "100.00"


@pytest.mark.parametrize(("qty", "reference"), [(1, "100.00"), (99, "100.00"), (100, "100.05")])
def test_an_odd_lot_is_no_eligible_last_sale(desk, qty, reference):
    desk.tell("cross", id="x", qty=qty, price="100.05", buy_account="X", sell_account="Y")
    assert status(desk, "reference_price") == reference


def test_a_sale_elsewhere_can_be_marked_as_not_eligible(desk):
    desk.tell("last_sale", price="101.00", eligible=False)
    assert (status(desk, "last_sale"), status(desk, "reference_price")) == ("101.00", "100.00")


def test_an_auction_ends_a_limit_state_that_only_our_own_bid_made():
    desk = RoutingDesk(listed=True)
    desk.tell("bands", lower="95.00", upper="100.05")
    desk.order("bid", "buy", 100, "100.05")
    desk.start(at="10:00:10")
    desk.send("tick", at="10:00:25")
    assert desk.trading_state() == "limit"
    desk.send("tick", at="10:00:26")
    assert desk.trading_state() == "halted"


def test_a_reserve_order_ranks_whole_in_an_auction(desk):
    desk.order("reserve", "sell", 5000, "100.05", display=100)
    desk.order("shown", "sell", 5000, "100.05")
    desk.start()
    assert crossed(desk.next()) == [("start", "reserve", 5000, "100.05")]


def test_route_numbers_can_be_skipped_but_never_wound_back(desk):
    desk.quote("99.90", "100.10", 500)
    for next_route, expected in ((700, 700), (5, 701)):
        desk.send("rules", next_route=next_route)
        assert pick(desk.order(f"o{expected}", "buy", 100, "100.10"), "route", "route") == [(expected,)]


def test_an_engine_keeps_its_revision_and_refuses_one_that_it_lacks(desk):
    assert desk.engine.revision == Engine.restore(desk.engine.save(), FIRST_REVISION).revision == REVISION
    assert rejection(desk.send("rules", revision=REVISION + 1)) == "invalid"
    desk.send("rules", revision=FIRST_REVISION)
    assert desk.engine.revision == FIRST_REVISION
    with pytest.raises(ValueError, match="revision must be"):
        Engine(REVISION + 1)


@pytest.mark.parametrize(("bid", "reasons"), [("99.90", [("short", 101, "short_sale")]), ("99.00", [])])
def test_short_shares_that_return_to_a_displayed_balance_meet_the_price_test(desk, bid, reasons):
    desk.order("short", "short", 101, "99.50")
    desk.quote("99.00", "100.10")
    desk.tell("short_restriction", on=True)
    desk.quote(bid, "100.10")
    assert cancels(desk.answer(1)) == reasons
