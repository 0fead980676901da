"""Article 19 Rule 3, and Article 20 Rules 8(b)(7), 8(f) and 12. A test's name begins with its paragraph."""

import pytest

from tests.engine.routing_and_snap_support import RoutingDesk, cancels, crossed, routes
from tests.engine.support import MONDAY, TUESDAY, pick, rejection


@pytest.fixture
def desk():
    return RoutingDesk()


def test_3a1_quotes_are_taken_in_price_order_between_trades_here(desk):
    desk.quote(None, "100.10", 200, "B")
    desk.quote(None, "100.12", 300, "C")
    desk.order("equal", "sell", 100, "100.10")
    desk.order("worse", "sell", 100, "100.11")
    events = desk.order("in", "buy", 1000, "100.12")
    assert [(e["event"], e.get("venue") or e["resting"], e["qty"], e["price"]) for e in events[1:]] == [
        ("trade", "equal", 100, "100.10"),
        ("route", "AWAY", 100, "100.10"),
        ("route", "B", 200, "100.10"),
        ("trade", "worse", 100, "100.11"),
        ("route", "C", 300, "100.12"),
    ]
    assert (desk.queue("bids"), desk.engine.open_orders()) == ([("in", 200)], {"in": 800})


def test_3a1_a_quote_that_is_partly_taken_still_protects(desk):
    desk.quote("99.90", "100.10", 500)
    assert routes(desk.order("a", "sell", 200, "99.90")) == [("a", "AWAY", 200, "99.90", 1)]
    assert cancels(desk.order("b", "sell", 100, "99.90", flags=["do_not_route"])) == [
        ("b", 100, "away_market")
    ]
    assert routes(desk.order("c", "sell", 400, "99.90")) == [("c", "AWAY", 300, "99.90", 1)]


def test_3a1_slid_orders_move_up_once_the_quote_is_taken(desk):
    desk.order("slid", "buy", 100, "100.15", flags=["chx_only"])
    assert pick(desk.order("in", "buy", 100, "100.10"), "repriced", "id", "display") == [("slid", "100.15")]


def test_3a1_a_quote_of_no_stated_size_is_a_round_lot(desk):
    desk.tell("quote", ask="100.10")
    assert routes(desk.order("in", "buy", 300, "100.10")) == [("in", "AWAY", 100, "100.10", 1)]


def test_3a2_an_odd_lot_goes_rather_than_trade_through(desk):
    desk.order("worse", "sell", 100, "100.11")
    events = desk.order("in", "buy", 40, "100.11")
    assert (routes(events), pick(events, "trade")) == ([("in", "AWAY", 40, "100.10", 2)], [])


@pytest.mark.parametrize(("qty", "keys"), [(100, {"display": 0}), (40, {})])
def test_3a3_an_undisplayed_order_goes_when_there_is_nothing_here(desk, qty, keys):
    assert routes(desk.order("in", "buy", qty, "100.20", **keys)) == [("in", "AWAY", qty, "100.10", 3)]


def test_3a4_better_quotes_are_routed_to_at_the_snap_price_by_the_first_in_priority(desk):
    desk.aoo("s", "sell", 4900, "100.15")
    desk.aoo("keen", "buy", 300, "100.30")
    desk.start(4700, "100.20")
    assert routes(desk.next()) == [("keen", "AWAY", 100, "100.15", 4)]
    assert crossed(desk.answer(1, 100, price="100.10")) == [
        ("keen", "s", 200, "100.15"),
        ("start", "s", 4700, "100.15"),
    ]


def test_3a4_a_snap_price_between_ticks_is_routed_a_tick_less_aggressively():
    desk = RoutingDesk(last_sale="100.155")
    desk.aoo("s", "sell", 4900, "100.12")
    desk.start(5000, "100.20")
    assert routes(desk.next()) == [("start", "AWAY", 100, "100.15", 4)]
    assert crossed(desk.answer(1, 100)) == [("start", "s", 4900, "100.155")]


def test_3a5_what_cannot_match_here_goes_to_quotes_at_the_snap_price(desk):
    desk.aoo("s", "sell", 5000, "100.10")
    desk.start()
    desk.order("last", "buy", 300, "100.10")
    assert routes(desk.next()) == [("last", "AWAY", 100, "100.10", 5)]


def test_3b_a_routed_order_is_ioc_and_keeps_its_side(desk):
    assert pick(desk.order("in", "short", 100, "99.90"), "route", "tif", "side") == [("ioc", "short")]


def test_3c_remainders_return_in_parts_and_join_the_balance_in_its_place(desk):
    desk.order("in", "buy", 300, "100.10")
    desk.order("later", "buy", 100, "100.10")
    events = desk.answer(1, 30, price="100.095", returned=20)
    assert pick(events, "away_trade", "id", "venue", "qty", "price") == [("in", "AWAY", 30, "100.095")]
    assert desk.queue("bids") == [("in", 220), ("later", 100)]
    desk.answer(1)
    assert desk.queue("bids") == [("in", 270), ("later", 100)]


def test_3c_a_reserve_order_shows_no_more_than_its_display_size(desk):
    desk.order("in", "buy", 150, "100.10", display=80)
    desk.answer(1)
    assert [(each["qty"], each["shown"]) for each in desk.tell("book")[0]["bids"]] == [(150, 80)]


def test_3c_a_remainder_with_no_balance_is_a_new_incoming_order(desk):
    desk.order("in", "buy", 100, "100.10")
    desk.order("later", "buy", 100, "100.10")
    assert rejection(desk.order("in", "buy", 100, "99.00")) == "duplicate_id"
    desk.answer(1)
    assert desk.queue("bids") == [("later", 100), ("in", 100)]


def test_3c_a_returned_order_meets_mtp(desk):
    desk.order("in", "buy", 100, "100.10", account="AAAA")
    desk.order("own", "sell", 100, "100.10", account="BBBB")
    assert cancels(desk.answer(1)) == [("in", 100, "mtp")]


def test_3c_shares_do_not_go_back_to_a_quote_that_failed_them_until_it_is_renewed(desk):
    desk.quote("99.90", "100.10", 900)
    desk.order("a", "buy", 100, "100.10")
    assert routes(desk.answer(1)) == []
    desk.quote("99.90", "100.10", 900)
    desk.order("b", "buy", 100, "100.10")
    desk.quote("99.90", "100.10", 900)
    assert routes(desk.answer(2)) == [("b", "AWAY", 100, "100.10", 1)]


def test_3d_a_cancel_takes_the_balance_and_waits_for_the_rest(desk):
    desk.order("in", "buy", 300, "100.10")
    events = desk.cancel("in")
    assert (pick(events, "cancel_held", "qty"), cancels(events)) == ([(100,)], [("in", 200, "user")])
    assert rejection(desk.cancel("in")) == "unknown_order"
    assert cancels(desk.answer(1, 40)) == [("in", 60, "user")]
    assert desk.engine.open_orders() == {}


@pytest.mark.parametrize("command", [{"op": "cancel", "qty": 260}, {"op": "replace", "qty": 40}])
def test_3d_a_reduction_waits_for_what_the_balance_does_not_cover(desk, command):
    desk.order("in", "buy", 300, "100.10")
    desk.send(**command, id="in", account="X")
    assert cancels(desk.answer(1, 10)) == [("in", 60, "user")]
    assert desk.queue("bids") == [("in", 30)]


def test_3d_returned_shares_take_the_price_of_a_replace(desk):
    desk.order("in", "buy", 100, "100.10")
    events = desk.send("replace", id="in", account="X", price="100.00")
    assert pick(events, "replaced", "qty", "leaves") == [(100, 100)]
    desk.answer(1)
    assert desk.tell("book")[0]["bids"][0]["working"] == "100.00"


@pytest.mark.parametrize(
    ("command", "reason"),
    [
        ({"op": "halt", "symbol": "XYZ"}, "halt"),
        ({"op": "mass_cancel"}, "exchange"),
        ({"op": "tick", "at": "11:00:00"}, "expired"),
    ],
)
def test_3d_any_other_cancellation_waits_too(desk, command, reason):
    desk.order("in", "buy", 100, "100.10", tif="gtd", expires="10:30:00")
    assert pick(desk.send(**command), "cancel_held", "reason") == [(reason,)]
    assert cancels(desk.answer(1)) == [("in", 100, reason)]


def test_3d_the_exchange_releases_a_pending_order_and_a_late_execution_pairs_with_nothing(desk):
    desk.order("in", "buy", 300, "100.10")
    assert cancels(desk.send("release", route=1)) == [("in", 200, "exchange"), ("in", 100, "exchange")]
    assert rejection(desk.answer(1, 100)) == rejection(desk.send("release", route=1)) == "unknown_order"


def test_a_new_day_releases_what_is_pending_and_counts_afresh(desk):
    desk.order("in", "buy", 100, "100.10")
    assert cancels(desk.send("day", date=TUESDAY)) == [("in", 100, "expired")]
    desk.quote("99.90", "100.10")
    assert pick(desk.order("in", "buy", 100, "100.10"), "route", "route") == [(1,)]
    assert rejection(desk.answer(1, 100, day=MONDAY)) == "unknown_order"


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"filled": 101}, "bad_qty"),
        ({"filled": 50, "returned": 51}, "bad_qty"),
        ({"filled": 50, "price": "100.11"}, "bad_price"),
        ({"symbol": "ABC"}, "unknown_order"),
        ({"side": "sell"}, "unknown_order"),
        ({"filled": -1}, "invalid"),
    ],
)
def test_an_answer_that_does_not_fit_its_route_changes_nothing(desk, keys, reason):
    desk.order("in", "buy", 100, "100.10")
    before = desk.state()
    assert (rejection(desk.answer(1, **keys)), desk.state()) == (reason, before)


@pytest.mark.parametrize(
    "keys",
    [
        *({"flags": [flag]} for flag in ("do_not_route", "chx_only", "post_only", "iso")),
        {"tif": "ioc"},
        {"tif": "fok"},
        {"price": None},
    ],
)
def test_other_orders_are_not_routable(desk, keys):
    events = desk.order("in", "buy", 100, **{"price": "100.20"} | keys)
    assert (events[0]["event"], routes(events)) == ("accepted", [])


@pytest.mark.parametrize("rules", [{"routing": False}, {"broker_up": False}])
def test_without_the_service_nothing_is_routable(desk, rules):
    desk.send("rules", **rules)
    assert cancels(desk.order("in", "buy", 100, "100.20")) == [("in", 100, "away_market")]


def test_nothing_is_routed_beyond_a_band_until_the_band_moves(desk):
    desk.tell("bands", lower="95.00", upper="100.05")
    assert routes(desk.order("in", "buy", 100, "100.20")) == []
    assert routes(desk.tell("bands", lower="95.00", upper="105.00")) == [("in", "AWAY", 100, "100.10", 1)]


def test_a_short_sale_is_not_routed_under_the_price_test(desk):
    desk.tell("short_restriction", on=True)
    assert cancels(desk.order("in", "short", 100, "99.90")) == [("in", 100, "short_sale")]
