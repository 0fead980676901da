"""Article 18, Rule 1: the SNAP cycle. A test's name begins with its paragraph."""

import pytest

from tests.engine.routing_and_snap_support import TEN, RoutingDesk, cancels, crossed, outcome, routes
from tests.engine.support import TUESDAY, pick, rejection

MILLISECOND = 10**6


@pytest.fixture
def desk():
    return RoutingDesk()


@pytest.fixture
def satisfying(desk):
    """In the satisfaction period: 100 of `start` are away as route 1, at a SNAP price of 100.15."""
    desk.aoo("s", "sell", 4900, "100.15")
    desk.start(5000, "100.20")
    assert routes(desk.next()) == [("start", "AWAY", 100, "100.15", 4)]
    return desk


def test_1a_snap_is_by_security_and_cycles_run_side_by_side(desk):
    order = {
        "account": "X",
        "symbol": "ABC",
        "side": "buy",
        "qty": 5000,
        "price": "100.10",
        "flags": ["start_snap"],
    }
    desk.send("security", symbol="ABC")
    desk.send("primary_open", symbol="ABC")
    desk.send("quote", symbol="ABC", bid="99.90", ask="100.10", at="10:05:00")
    assert rejection(desk.send("order", id="a", **order)) == "incompatible"
    desk.send("security", symbol="ABC", snap=True)
    events = desk.send("order", id="a", **order) + desk.start()
    assert pick(events, "status", "symbol", "state") == [("ABC", "auction"), ("XYZ", "auction")]


def test_1b1A_1b1B_the_market_is_told_and_sees_no_order(desk):
    desk.order("b", "buy", 100, "100.00")
    assert pick(desk.start(), "status", "state") == [("auction",)]
    assert [event["event"] for event in desk.order("s", "sell", 100, "100.00")] == ["accepted"]
    assert desk.engine.depth("XYZ", 5) == {"bids": [], "asks": []}
    assert desk.engine.status("XYZ").items() >= {"state": "auction", "bid": None}.items()


def test_1b2_the_acceptance_period_is_drawn_from_the_seed():
    def length(seed):
        desk = RoutingDesk(seed=seed)
        desk.start()
        return desk.engine.next_due() - TEN

    lengths = [length(seed) for seed in range(80)]
    assert 475 * MILLISECOND <= min(lengths) < 480 * MILLISECOND
    assert 520 * MILLISECOND < max(lengths) <= 525 * MILLISECOND
    assert length(7) == lengths[7]


def test_1b2Ai_1b2Aii_1b4A_price_then_the_book_then_the_initiator_then_arrival(desk):
    desk.aoo("queued", "buy", 300, "100.05")
    desk.aoo("pegged", "buy", 300, "100.05", peg="market")
    desk.order("hidden", "buy", 100, "100.05", display=0)
    desk.order("shown", "buy", 100, "100.05")
    desk.order("offer", "sell", 100, "100.06")
    desk.quote("99.90", "100.05")
    desk.start(2500, "100.05")
    desk.quote("99.90", "100.10")
    desk.order("joined", "buy", 100, "100.05")
    desk.order("keen", "buy", 100, "100.07")
    desk.order("s", "sell", 3500, "100.05")
    assert [buy for buy, *_ in crossed(desk.next())] == [
        "keen",
        "shown",
        "hidden",
        "start",
        "queued",
        "pegged",
        "joined",
    ]


def test_1b2Aiii_precedent_orders_that_are_not_eligible_are_cancelled(desk):
    desk.order("b", "buy", 100, "100.00", flags=["cancel_on_snap"])
    assert cancels(desk.start()) == [("b", 100, "not_eligible")]


def test_1b2Bi_an_eligible_order_takes_part_only_if_it_comes_in_time(satisfying):
    assert [event["event"] for event in satisfying.order("late", "sell", 100, "100.01")] == ["queued"]
    assert crossed(satisfying.answer(1, 100)) == [("start", "s", 4900, "100.15")]
    assert satisfying.queue("asks") == [("late", 100)]


@pytest.mark.parametrize(
    "keys", [{"tif": "ioc"}, {"tif": "fok"}, {"price": None}, {"flags": ["cancel_on_snap"]}]
)
def test_1b2Bii_other_orders_are_cancelled_on_receipt(satisfying, keys):
    assert cancels(satisfying.order("a", "sell", 100, **{"price": "99.00"} | keys)) == [
        ("a", 100, "not_eligible")
    ]


def test_1b2Ci_1b2Ciii_1b2Civ_1b5B_the_fifo_queue_is_processed_in_order(satisfying):
    desk = satisfying
    cross = {"symbol": "XYZ", "qty": 10, "price": "100.02", "buy_account": "X", "sell_account": "Y"}
    queued = [
        *desk.order("a", "buy", 300, "100.00"),
        *desk.send("replace", id="a", account="X", price="100.01"),
        *desk.send("cross", id="x", **cross),
        *desk.cancel("s"),
        *desk.cancel("a", qty=100),
    ]
    assert rejection(desk.order("a", "buy", 100, "99.00")) == "duplicate_id"
    events = desk.answer(1, 100)
    assert pick(events, "dequeued", "op", "id", "queued_seq") == pick(queued, "queued", "op", "id", "seq")
    answers = [
        events[place + 1]["event"] for place, event in enumerate(events) if event["event"] == "dequeued"
    ]
    assert answers == ["accepted", "replaced", "accepted", "rejected", "cancelled"]
    assert desk.queue("bids") == [("a", 200)]


@pytest.mark.parametrize("in_time", [True, False])
def test_1b2Cii_an_earlier_route_that_returns_late_waits_for_the_end(desk, in_time):
    desk.order("early", "sell", 100, "99.90")
    desk.quote("99.80", "100.10")
    desk.start()
    events = desk.answer(1) + desk.next() if in_time else desk.next() + desk.answer(1)
    assert crossed(events + desk.answer(2, 100)) == ([("start", "early", 100, "100.10")] if in_time else [])
    assert desk.queue("asks") == ([] if in_time else [("early", 100)])


def test_1b2Di_chx_only_is_off_and_then_on_again(desk):
    desk.order("slid", "buy", 6000, "100.15", flags=["chx_only"])
    desk.start(price="99.90", side="sell")
    assert routes(desk.next()) == [("slid", "AWAY", 100, "100.15", 4)]
    desk.quote("99.90", "100.12")
    events = desk.answer(1, 100)
    assert crossed(events) == [("slid", "start", 5000, "100.15")]
    assert pick(events, "repriced", "working", "display") == [("100.12", "100.11")]


def test_1b2Dii_1b2Dvi_post_only_and_reserve_are_off_and_then_on_again(desk):
    desk.start()
    desk.order("s", "sell", 6000, "100.00", flags=["post_only"], display=200)
    assert crossed(desk.next()) == [("start", "s", 5000, "100.00")]
    assert [(each["qty"], each["shown"]) for each in desk.tell("book")[0]["asks"]] == [(1000, 200)]


def test_1b2Diii_do_not_route_is_off_and_then_on_again(desk):
    desk.start()
    desk.order("b", "buy", 6000, "100.20", flags=["do_not_route"])
    assert routes(desk.next()) == [("b", "AWAY", 100, "100.20", 4)]
    desk.quote("99.90", "100.10")
    assert ("b", 5900, "away_market") in cancels(desk.answer(1, 100))


def test_1b2Div_mtp_is_off_in_the_auction(desk):
    desk.start(account="AAAA", mtp="B")
    desk.order("own", "sell", 5000, "100.00", account="BBBB", mtp="B")
    assert crossed(desk.next()) == [("start", "own", 5000, "100.00")]


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ({"op": "quote", "symbol": "XYZ", "ask": "100.10"}, "no_nbbo"),
        ({"op": "rules", "broker_up": False}, "no_routing"),
    ],
)
def test_1b2E_a_cycle_is_aborted_and_one_and_done_orders_wait_for_the_next(desk, command, expected):
    desk.aoo("once", "sell", 5000, "100.00")
    desk.start()
    desk.start(id="joined")
    desk.send(**command)
    events = desk.next()
    assert (outcome(events), cancels(events)) == (expected, [("start", 5000, "cycle_over")])
    assert desk.engine.open_orders() == {"once": 5000, "joined": 5000}


def test_1b3A_midpoint_pegs_meet_between_the_ticks(desk):
    desk.start(price="99.90", side="sell")
    desk.aoo("b", "buy", 6000, peg="midpoint")
    desk.aoo("s", "sell", 1000, peg="midpoint")
    desk.quote("99.90", "99.91")
    assert crossed(desk.next()) == [("b", "start", 5000, "99.905"), ("b", "s", 1000, "99.905")]


def test_1b3B_with_no_price_the_cycle_ends(desk):
    desk.aoo("once", "sell", 300, "101.00")
    desk.start()
    desk.quote("99.90", "100.11")
    events = desk.next()
    assert (outcome(events), cancels(events)) == (
        "no_price",
        [("once", 300, "cycle_over"), ("start", 5000, "cycle_over")],
    )


def test_1b3B_the_price_does_not_trade_through_an_order(desk):
    desk.aoo("s", "sell", 3000, "99.95")
    desk.start(5000, "100.10")
    desk.quote("99.90", "100.30")
    assert crossed(desk.next()) == [("start", "s", 3000, "100.10")]


def test_1b3B_the_price_is_within_the_bands(desk):
    desk.tell("bands", lower="95.00", upper="100.08")
    desk.aoo("s", "sell", 3000, "99.95")
    desk.start(5000, "100.20")
    assert crossed(desk.next()) == [("start", "s", 3000, "100.08")]


def test_1b3C_a_remainder_that_returns_in_time_keeps_its_priority(desk):
    desk.aoo("s", "sell", 4900, "100.15")
    desk.start(2500, "100.20")
    desk.aoo("second", "buy", 2500, "100.20")
    desk.next()
    assert crossed(desk.answer(1)) == [("start", "s", 2500, "100.15"), ("second", "s", 2400, "100.15")]


def test_1b3C_matching_waits_200_milliseconds_at_most(desk):
    desk.aoo("s", "sell", 4900, "100.15")
    desk.start(5000, "100.20")
    priced = desk.engine.next_due()
    desk.next()
    assert desk.engine.next_due() - priced == 200 * MILLISECOND
    assert crossed(desk.next()) == [("start", "s", 4900, "100.15")]
    assert cancels(desk.answer(1, 30)) == [("start", 70, "cycle_over")]


def test_1b3C_a_release_ends_the_wait(satisfying):
    assert outcome(satisfying.send("release")) == "priced"


def test_1b4_nothing_matches_outside_bands_that_moved_meanwhile(satisfying):
    satisfying.tell("bands", lower="95.00", upper="100.14")
    assert pick(satisfying.answer(1, 100), "auction", "matched") == [(0,)]


def test_1b4B_1b5A_the_transition_routes_on_the_latest_quotes(desk):
    desk.order("b", "buy", 300, "100.05")
    desk.aoo("s", "sell", 4900, "100.15")
    desk.start(5000, "100.20")
    desk.next()
    desk.quote("99.90", "100.05")
    assert routes(desk.answer(1, 100)) == [("b", "AWAY", 100, "100.05", 1)]


def test_1b5A_orders_go_back_in_their_places_with_mtp_on(desk):
    desk.order("first", "buy", 100, "100.00", account="AAAA")
    desk.order("second", "buy", 100, "100.00")
    desk.start()
    desk.order("own", "sell", 100, "100.00", account="BBBB")
    desk.send("rules", broker_up=False)
    assert pick(desk.next(), "prevented", "incoming", "resting") == [("own", "first")]
    assert desk.queue("bids") == [("first", 100), ("second", 100)]


def test_1b5C_the_end_is_announced_last(satisfying):
    satisfying.cancel("s")
    events = satisfying.answer(1, 100)
    assert pick(events, "auction", "initiator", "price", "matched", "routed") == [
        ("start", "100.15", 4900, 100)
    ]
    assert pick(events, "status", "state") == [(events[-1]["state"],)] == [("open",)]


def test_1c_no_cycle_begins_in_a_halt(desk):
    desk.tell("halt")
    assert rejection(desk.start()) == "halted"


def test_1c1A_1c2_a_halt_in_stage_two(desk):
    desk.order("b", "buy", 100, "100.00")
    desk.aoo("once", "sell", 300, "100.00")
    desk.aoo("wary", "sell", 300, "100.00", "aoo_day", ["cancel_on_halt"])
    desk.start()
    events = desk.tell("halt")
    assert sorted(cancels(events)) == [("b", 100, "halt"), ("start", 5000, "halt"), ("wary", 300, "halt")]
    assert (outcome(events), desk.trading_state(), desk.engine.open_orders()) == (
        "halted",
        "halted",
        {"once": 300},
    )


def test_1c1B_1c2_a_halt_in_stage_three(desk):
    desk.aoo("once", "sell", 2450, "100.15")
    desk.aoo("day", "sell", 2450, "100.15", "aoo_day")
    desk.start(5000, "100.20")
    desk.next()
    events = desk.tell("halt")
    assert (crossed(events), cancels(events)) == ([], [("once", 2450, "halt"), ("start", 4900, "halt")])
    assert (cancels(desk.answer(1, 60)), desk.engine.open_orders()) == (
        [("start", 40, "halt")],
        {"day": 2450},
    )


def test_1c1B_a_pause_falls_due_in_a_cycle():
    desk = RoutingDesk(listed=True)
    desk.tell("bands", lower="100.10", upper="105.00")
    desk.start(at="10:00:14.8")
    assert (outcome(desk.next()), desk.trading_state()) == ("halted", "halted")


def test_1c1C_a_halt_after_the_cycle_is_an_ordinary_one(satisfying):
    satisfying.order("b", "buy", 100, "100.00")
    satisfying.answer(1, 100)
    assert [event["event"] for event in satisfying.tell("halt")] == ["status", "cancelled"]


def test_1c3_1c4_1c5_the_fifo_queue_and_later_messages_in_a_halt(satisfying):
    desk = satisfying
    desk.order("plain", "buy", 100, "100.00")
    desk.aoo("kept", "buy", 300, "100.00")
    desk.aoo("dropped", "buy", 300, "100.00")
    desk.cancel("dropped")
    events = desk.tell("halt")
    assert (pick(events, "rejected", "id", "reason"), cancels(events)[-1]) == (
        [("plain", "halted")],
        ("dropped", 300, "user"),
    )
    assert rejection(desk.order("b", "buy", 100, "100.00")) == "halted"
    desk.aoo("new", "buy", 300, "100.00")
    assert cancels(desk.cancel("kept")) == [("kept", 300, "user")]
    assert desk.engine.open_orders() == {"start": 100, "new": 300}


def test_a_new_day_in_a_cycle_leaves_nothing(satisfying):
    satisfying.order("b", "buy", 100, "100.00")
    assert (outcome(satisfying.send("day", date=TUESDAY)), satisfying.engine.open_orders()) == ("closed", {})


@pytest.mark.parametrize(("side", "price"), [("short", "99.91"), ("short_exempt", "99.90")])
def test_article_20_8d4B_a_short_sale_works_above_the_bid(side, price):
    desk = RoutingDesk(last_sale="99.90")
    desk.tell("short_restriction", on=True)
    desk.aoo("s", side, 5000, "99.00")
    desk.start()
    assert crossed(desk.next()) == [("start", "s", 5000, price)]
