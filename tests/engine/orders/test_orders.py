"""Entering, cancelling and replacing orders, and the events that each gives."""

import pytest

from tests.engine.support import open_desk, pick, rejection


def test_trade_names_the_side_of_the_incoming_order():
    desk = open_desk()
    desk.order("bid", "buy", 100, "10.5")
    assert desk.order("in", "short", 40, "10.00") == [
        {"event": "accepted", "seq": 6, "id": "in"},
        {
            "event": "trade",
            "seq": 6,
            "symbol": "XYZ",
            "price": "10.50",
            "qty": 40,
            "incoming": "in",
            "resting": "bid",
            "side": "sell",
        },
    ]


def test_prevented_match_reports_the_trade_it_stopped():
    desk = open_desk()
    desk.order("rest", "sell", 70, "10.00", account="AAAA")
    assert desk.order("in", "buy", 100, "10.02", account="BBBB", mtp="B")[1:] == [
        {
            "event": "prevented",
            "seq": 6,
            "symbol": "XYZ",
            "price": "10.00",
            "qty": 70,
            "incoming": "in",
            "resting": "rest",
            "group": "G1",
            "action": "B",
        },
        {"event": "cancelled", "seq": 6, "id": "rest", "qty": 70, "reason": "mtp", "contra": "in"},
        {"event": "cancelled", "seq": 6, "id": "in", "qty": 100, "reason": "mtp", "contra": "rest"},
    ]


@pytest.mark.parametrize("price", ["0.0001", "0.9999", "1.00", "9999999.99"])
@pytest.mark.parametrize(("resting", "incoming"), [("buy", "sell"), ("sell", "buy")])
def test_market_order_reaches_every_valid_price(price, resting, incoming):
    desk = open_desk()
    desk.order("rest", resting, 25_000_000, price)
    assert pick(desk.order("in", incoming, 25_000_000), "trade", "price", "qty") == [(price, 25_000_000)]


@pytest.mark.parametrize("price", ["0", "-1", "0.00005", "1.0001", "10.000001", "10000000.00", "1e999999999"])
def test_price_off_tick_or_out_of_range_is_rejected(price):
    events = open_desk().order("a", "buy", 1, price)
    assert pick(events, "rejected", "reason", "id") == [("bad_price", "a")]


@pytest.mark.parametrize("qty", [0, -1, 25_000_001, 10**30])
def test_quantity_out_of_range_is_rejected_everywhere(qty):
    desk = open_desk()
    desk.order("a", "buy", 100, "10.00")
    assert rejection(desk.order("b", "buy", qty, "10.00")) == "bad_qty"
    assert rejection(desk.send("cancel", id="a", account="X", qty=qty)) == "bad_qty"
    assert rejection(desk.send("replace", id="a", account="X", qty=qty)) == "bad_qty"
    assert desk.queue("bids") == [("a", 100)]


def test_part_cancel_lowers_the_total_that_a_replace_counts_from():
    desk = open_desk()
    desk.order("a", "sell", 500, "10.00")
    desk.order("in", "buy", 100, "10.00")
    desk.send("cancel", id="a", account="X", qty=150)
    events = desk.send("replace", id="a", account="X", price="10.01")
    assert pick(events, "replaced", "id", "qty", "leaves", "price") == [("a", 350, 250, "10.01")]


def test_part_cancel_of_more_than_is_left_cancels_what_is_left():
    desk = open_desk()
    desk.order("a", "sell", 100, "10.00")
    assert pick(desk.send("cancel", id="a", account="X", qty=101), "cancelled", "qty") == [(100,)]
    assert desk.queue("asks") == []


def test_id_is_free_again_once_its_order_is_done():
    desk = open_desk()
    desk.order("a", "sell", 100, "10.00")
    desk.order("b", "buy", 100, "10.00")
    desk.order("a", "buy", 1, "9.00")
    desk.order("b", "buy", 2, "9.00")
    assert desk.queue("bids") == [("a", 1), ("b", 2)]


def test_halt_lasts_overnight_and_reports_only_changes():
    desk = open_desk()
    desk.order("a", "buy", 100, "10.00")
    events = desk.send("halt", symbol="XYZ")
    assert pick(events, "status", "state") == [("halted",)]
    assert pick(events, "cancelled", "id", "reason") == [("a", "halt")]
    assert desk.send("halt", symbol="XYZ") == []
    desk.send("day", date="2013-12-03")
    assert rejection(desk.order("b", "buy", 100, "10.00")) == "halted"
    assert pick(desk.send("resume", symbol="XYZ"), "status", "state") == [("open",)]
    assert pick(desk.order("b", "buy", 100, "10.00"), "accepted", "id") == [("b",)]


def test_security_sent_again_keeps_its_book():
    desk = open_desk()
    desk.order("a", "buy", 100, "10.00")
    desk.send("security", symbol="XYZ", round_lot=10, listed=True)
    wanted = {"state": "open", "round_lot": 10, "listed": True, "primary_open": True}
    assert wanted.items() <= desk.engine.summary()["securities"]["XYZ"].items()
    assert desk.queue("bids") == [("a", 100)]


@pytest.mark.parametrize("op", ["book", "halt", "resume", "primary_open"])
def test_unknown_symbol_is_rejected(op):
    assert rejection(open_desk().send(op, symbol="NONE")) == "unknown_symbol"


def test_depth_sums_each_price_best_first():
    desk = open_desk()
    for id, qty, price in [("a", 100, "9.99"), ("b", 50, "10.00"), ("c", 25, "10.00"), ("d", 1, "9.98")]:
        desk.order(id, "buy", qty, price)
    desk.order("in", "sell", 10, "10.00")
    assert desk.engine.depth("XYZ", 2) == {
        "bids": [{"price": "10.00", "qty": 65, "orders": 2}, {"price": "9.99", "qty": 100, "orders": 1}],
        "asks": [],
    }
    assert desk.engine.depth("NONE", 2) is None


def test_book_is_right_after_an_order_has_left_thousands_of_levels_empty():
    desk = open_desk()
    desk.order("best", "sell", 1, "1.00")
    desk.order("worst", "sell", 2, "9000.00")
    desk.order("walker", "sell", 3, "2.00")
    for dollars in [*range(3, 5000), 7]:
        desk.send("replace", id="walker", account="X", price=str(dollars))
    assert [level["price"] for level in desk.engine.depth("XYZ", 5)["asks"]] == ["1.00", "7.00", "9000.00"]
    assert pick(desk.order("in", "buy", 6), "trade", "resting") == [("best",), ("walker",), ("worst",)]
