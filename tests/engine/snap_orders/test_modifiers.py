"""Article 1 Rule 2(h): the SNAP modifiers. A test's name begins with its paragraph."""

import pytest

from tests.engine.routing_and_snap_support import RoutingDesk, cancels, crossed, outcome
from tests.engine.support import TUESDAY, pick, rejection


def cause(events):
    """Why a Start SNAP or auction-only order was cancelled on receipt, or None."""
    assert pick(events, "accepted", "id")
    return next((why for _, _, why in cancels(events)), None)


@pytest.mark.parametrize(
    ("qty", "price", "security", "expected"),
    [
        (2500, "100.10", {}, None),
        (2499, "200.00", {}, "size"),
        (5000, "50.00", {}, None),
        (4999, "50.00", {}, "size"),
        (20_000, "1.00", {}, None),
        (19_999, "1.00", {}, "size"),
        (100, "1.00", {"snap_size": 100}, None),
        (99, "9000.00", {"snap_size": 100}, "size"),
    ],
)
def test_1Ai_size(qty, price, security, expected):
    assert (
        cause(RoutingDesk(**security).start(qty, price, side="buy" if float(price) > 100 else "sell"))
        == expected
    )


def test_1Ai_the_filed_special_issue_needs_no_setting():
    desk = RoutingDesk()
    desk.send("security", symbol="BRK-A", snap=True)
    assert desk.engine.status("BRK-A").items() >= {"snap_size": 100, "aoo_size": 10}.items()


@pytest.mark.parametrize(
    ("bid", "ask", "expected"),
    [
        ("99.90", "100.11", "price"),
        ("100.10", "100.10", None),
        ("100.11", "100.10", "no_nbbo"),
        (None, "100.10", "no_nbbo"),
    ],
)
def test_1Aii_price(bid, ask, expected):
    desk = RoutingDesk()
    desk.quote(bid, ask)
    assert cause(desk.start()) == expected


def test_1Aii_our_own_quote_is_part_of_the_nbbo():
    desk = RoutingDesk()
    desk.order("s", "sell", 100, "100.05")
    assert cause(desk.start(price="100.05")) is None


@pytest.mark.parametrize(("side", "expected"), [("short", "short_sale"), ("short_exempt", None)])
def test_1Aii_short_sales(side, expected):
    desk = RoutingDesk()
    desk.tell("short_restriction", on=True)
    assert cause(desk.start(price="99.90", side=side)) == expected


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        ("08:00:00", "timing"),
        ("08:34:59.9", "timing"),
        ("08:35:00", None),
        ("14:54:59.9", None),
        ("14:55:00", "timing"),
        ("15:05:00", "timing"),
    ],
)
def test_1Aiii_timing(at, expected):
    assert cause(RoutingDesk(at).start()) == expected


def test_1Aiii_five_minutes_from_the_primary_markets_first_quote_after_a_halt():
    desk = RoutingDesk()
    desk.tell("halt")
    desk.tell("resume", at="10:10:00")
    assert cause(desk.start(at="10:11:00")) == "timing"
    desk.tell("primary_open", at="10:12:00")
    desk.tell("primary_open", at="10:16:00")
    assert [cause(desk.start(at=at)) for at in ("10:16:59", "10:17:00")] == ["timing", None]


def test_1Aiii_one_minute_from_the_last_cycle():
    desk = RoutingDesk()
    desk.aoo("s", "sell", 5000, "100.00")
    desk.start()
    desk.next()
    assert [cause(desk.start(at=at)) for at in ("10:01:00.4", "10:01:00.6")] == ["timing", None]


@pytest.mark.parametrize("rules", [{"routing": False}, {"broker_up": False}])
def test_1Aiv_routing(rules):
    desk = RoutingDesk()
    desk.send("rules", **rules)
    assert cause(desk.start()) == "no_routing"


@pytest.mark.parametrize(("qty", "routed"), [(2399, 0), (2400, 100)])
def test_1B_the_minimum_execution_size_counts_routed_shares(qty, routed):
    desk = RoutingDesk()
    desk.aoo("s", "sell", qty, "100.00")
    desk.start(flags=["snap_minimum"])
    events = desk.next()
    assert sum(qty for (qty,) in pick(events, "route", "qty")) == routed
    if not routed:
        assert (outcome(events), crossed(events)) == ("below_minimum", [])


def test_1C_start_snap_joins_a_cycle_as_one_and_done():
    desk = RoutingDesk()
    desk.start()
    assert cause(desk.start(249, "100.00", "sell", id="small")) == "size"
    assert cause(desk.start(5000, "100.00", "sell", ["snap_no_join"], id="proud")) == "timing"
    assert cause(desk.start(6000, "100.00", "sell", id="joins")) is None
    events = desk.next()
    assert (crossed(events), cancels(events)) == (
        [("start", "joins", 5000, "100.00")],
        [("joins", 1000, "cycle_over")],
    )


def test_2_cancel_on_snap():
    desk = RoutingDesk()
    desk.order("resting", "buy", 100, "99.00", flags=["cancel_on_snap"])
    desk.order("away", "sell", 100, "99.90", flags=["cancel_on_snap"])
    desk.quote("99.90", "100.10")
    assert cancels(desk.start()) == [("resting", 100, "not_eligible")]
    assert cancels(desk.answer(1)) == [("away", 100, "not_eligible")]
    assert cause(desk.order("late", "buy", 100, "99.00", flags=["cancel_on_snap"])) == "not_eligible"


@pytest.mark.parametrize(
    ("qty", "settings", "expected"),
    [
        (250, {}, None),
        (249, {"last_sale": "500.00"}, "size"),
        (499, {"last_sale": "50.00"}, "size"),
        (2000, {"last_sale": "1.00"}, None),
        (2000, {"last_sale": None}, "no_reference_price"),
        (10, {"last_sale": None, "aoo_size": 10}, None),
    ],
)
def test_3_size_of_an_auction_only_order(qty, settings, expected):
    assert cause(RoutingDesk(**settings).aoo("a", "buy", qty, "100.00")) == expected


def test_3_the_reference_price_may_be_ours_or_yesterdays_but_not_an_isos():
    desk = RoutingDesk(last_sale=None)
    desk.order("s", "sell", 200, "100.00")
    desk.order("iso", "buy", 100, "100.00", flags=["iso"])
    assert cause(desk.aoo("a", "buy", 250, "100.00")) == "no_reference_price"
    desk.order("b", "buy", 100, "100.00")
    desk.send("day", date=TUESDAY)
    assert cause(desk.aoo("a", "buy", 250, "100.00")) is None


def test_3_an_auction_only_order_is_unseen_and_cannot_be_cut_below_its_size():
    desk = RoutingDesk()
    desk.aoo("a", "sell", 300, "99.00")
    assert pick(desk.order("b", "buy", 100, "100.00"), "trade") == desk.queue("asks") == []
    assert cancels(desk.cancel("a", qty=50)) == [("a", 50, "user")]
    assert cancels(desk.send("replace", id="a", account="X", qty=249)) == [("a", 249, "size")]


def test_3_hours_of_auction_only_orders():
    desk = RoutingDesk("06:00:00")
    assert cause(desk.aoo("a", "buy", 250, "100.00", "aoo_day")) is None
    desk.send("tick", at="14:55:00")
    assert rejection(desk.aoo("b", "buy", 250, "100.00")) == "closed"
    assert cancels(desk.send("tick", at="15:00:00")) == [("a", 250, "expired")]


def test_3A_3B_a_day_order_goes_on_to_the_next_cycle_and_a_one_and_done_does_not():
    desk = RoutingDesk()
    desk.aoo("day", "sell", 8000, "100.00", "aoo_day")
    desk.aoo("once", "sell", 300, "100.00")
    desk.start()
    assert cancels(desk.next()) == [("once", 300, "cycle_over")]
    desk.start(3000, at="10:05:00")
    assert crossed(desk.next()) == [("start", "day", 3000, "100.00")]


@pytest.mark.parametrize(
    ("keys", "price"),
    [
        ({"peg": "midpoint"}, "100.005"),
        ({"peg": "midpoint", "price": "100.07"}, "100.07"),
        ({"peg": "market"}, "99.90"),
        ({"peg": "market", "peg_offset": "0.0201"}, "99.93"),
        ({"peg": "primary", "peg_offset": "-0.03"}, "100.08"),
    ],
)
def test_3C_pegs_are_priced_from_the_snapshot(keys, price):
    desk = RoutingDesk(last_sale="50.00")
    desk.aoo("peg", "sell", 5000, **keys)
    desk.start()
    desk.quote("99.90", "100.11")
    assert crossed(desk.next()) == [("start", "peg", 5000, price)]


def test_3Ci_a_midpoint_peg_sits_out_a_crossed_market():
    desk = RoutingDesk()
    desk.aoo("peg", "sell", 5000, "99.00", peg="midpoint")
    desk.start()
    desk.quote("100.30", "100.20")
    assert (outcome(desk.next()), desk.engine.open_orders()) == ("no_price", {"peg": 5000})


def test_3C_a_peg_with_no_limit_can_be_replaced():
    desk = RoutingDesk()
    desk.aoo("peg", "sell", 5000, peg="midpoint")
    assert pick(desk.send("replace", id="peg", account="X", qty=6000), "replaced", "leaves", "price") == [
        (6000, None)
    ]


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"flags": ["start_snap", "aoo_day"]}, "incompatible"),
        ({"flags": ["aoo_once", "cancel_on_snap"]}, "incompatible"),
        ({"flags": ["aoo_day"], "tif": "ioc"}, "incompatible"),
        ({"flags": ["aoo_day"], "price": None}, "incompatible"),
        ({"flags": ["snap_minimum"]}, "incompatible"),
        ({"flags": ["start_snap"], "peg": "market"}, "incompatible"),
        ({"flags": ["aoo_day"], "peg": "midpoint", "peg_offset": "0.01"}, "invalid"),
        ({"flags": ["aoo_day"], "peg": "market", "peg_offset": "0.00001"}, "bad_price"),
        ({"flags": ["aoo_day"], "peg": "market", "peg_offset": "-1e9"}, "bad_price"),
    ],
)
def test_modifiers_that_clash(keys, reason):
    assert rejection(RoutingDesk().order("a", "buy", 5000, **{"price": "100.10"} | keys)) == reason
