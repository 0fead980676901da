"""Corners of price protection, and the readings in docs/trading-rules.md, with values worked by hand."""

import pytest

from tests.engine.support import TUESDAY, open_desk, pick, rejection


def tell(desk, op, **keys):
    return desk.send(op, symbol="XYZ", **keys)


def prices(events):
    return pick(events, "repriced", "id", "working", "display")


def test_an_order_reports_where_it_slid_to_and_each_move_after():
    desk = open_desk()
    tell(desk, "quote", ask="10.00")
    assert prices(desk.order("c", "buy", 100, "10.05", flags=["chx_only"])) == [("c", "10.00", "9.99")]
    assert desk.engine.depth("XYZ", 5)["bids"] == [{"price": "9.99", "qty": 100, "orders": 1}]
    assert prices(tell(desk, "quote", ask="10.00", bid="9.00")) == []
    assert prices(tell(desk, "quote", ask="10.02", ask_size=0)) == [("c", "10.05", "10.05")]


@pytest.mark.parametrize(
    ("side", "quote", "reason"),
    [
        ("buy", {"ask": "0.0001"}, "away_market"),
        ("sell", {"bid": "9999999.99"}, "away_market"),
        ("short", {"bid": "9999999.99"}, "short_sale"),
    ],
)
def test_chx_only_with_no_tick_to_show_at_is_cancelled(side, quote, reason):
    desk = open_desk()
    tell(desk, "short_restriction", on=True)
    tell(desk, "quote", **quote)
    assert pick(desk.order("c", side, 100, "5.00", flags=["chx_only"]), "cancelled", "reason") == [(reason,)]


def test_a_slid_short_sale_follows_our_own_bid_down_and_meets_mtp_as_incoming():
    desk = open_desk()
    tell(desk, "short_restriction", on=True)
    desk.order("lot", "buy", 100, "10.00")
    desk.order("odd", "buy", 10, "9.95", account="BBBB")
    assert prices(desk.order("s", "short", 100, "9.90", account="AAAA", flags=["chx_only"])) == [
        ("s", "10.01", "10.01")
    ]
    assert pick(desk.send("cancel", id="lot", account="X"), "cancelled", "id", "reason") == [
        ("lot", "user"),
        ("s", "mtp"),
    ]


def test_an_undisplayed_iso_stays_at_its_limit_until_the_quote_that_it_swept_changes():
    desk = open_desk()
    tell(desk, "quote", ask="10.00")
    assert prices(desk.order("h", "buy", 100, "10.05", display=0, flags=["iso"])) == []
    assert prices(tell(desk, "quote", ask="10.01")) == [("h", "10.01", None)]


def test_bands_lapse_at_the_close_and_later_ones_are_ignored():
    desk = open_desk()
    tell(desk, "bands", lower="9.50", upper="10.50")
    desk.order("b", "buy", 50, "10.60")
    desk.order("gone", "sell", 50, "10.54", tif="gtd", expires="15:00:00")
    desk.order("s", "sell", 50, "10.55")
    assert pick(desk.send("tick", at="15:00:00"), "trade", "incoming", "resting") == [("b", "s")]
    assert tell(desk, "bands", lower="9.50", upper="10.50") == []
    assert desk.engine.status("XYZ")["upper"] is None


def in_limit_state(listed=True):
    desk = open_desk()
    tell(desk, "security", listed=listed)
    tell(desk, "bands", lower="9.50", upper="10.50")
    assert pick(tell(desk, "quote", bid="10.50"), "status", "state") == [("limit",)]
    return desk


def test_pauses_repeat_while_the_limit_state_lasts():
    desk = in_limit_state()
    assert desk.engine.next_due() == (10 * 3600 + 15) * 10**9
    assert pick(desk.send("tick", at="10:05:30"), "status", "state") == [("halted",), ("limit",), ("halted",)]


def test_only_the_listing_market_pauses():
    desk = in_limit_state(listed=False)
    assert desk.send("tick", at="11:00:00") == []
    assert pick(tell(desk, "security", listed=True), "status", "state") == [("halted",)]


def test_a_halt_during_a_pause_outlasts_it():
    desk = in_limit_state()
    tell(desk, "halt", at="10:01:00")
    assert desk.send("tick", at="11:00:00") == []


def test_a_new_day_forgets_all_but_the_short_sale_restriction():
    desk = in_limit_state()
    tell(desk, "short_restriction", on=True)
    tell(desk, "last_sale", price="10.005", at="10:01:00")
    assert (desk.engine.status("XYZ")["state"], desk.engine.status("XYZ")["last_sale"]) == (
        "halted",
        "10.005",
    )
    desk.send("day", date=TUESDAY)
    assert {key: value for key, value in desk.engine.status("XYZ").items() if value} == {
        "state": "open",
        "round_lot": 100,
        "listed": True,
        "short_restriction": True,
        "reference_price": "10.005",
    }


def test_a_security_takes_quotes_from_at_most_64_venues():
    desk = open_desk()
    for venue in range(64):
        assert tell(desk, "quote", venue=str(venue), bid="1.00") == []
    assert rejection(tell(desk, "quote", venue="more", bid="2.00")) == "invalid"
    tell(desk, "quote", venue="0")
    tell(desk, "quote", venue="more", bid="2.00")
    assert desk.engine.status("XYZ")["away_bid"] == "2.00"


def test_mass_cancel_keeps_to_its_symbol_and_account():
    desk = open_desk()
    desk.send("security", symbol="ABC")
    desk.send("order", id="abc", account="X", symbol="ABC", side="buy", qty=1, price="1")
    desk.order("x", "buy", 1, "1")
    desk.order("y", "buy", 1, "1", account="Y")
    assert rejection(desk.send("mass_cancel", symbol="NONE")) == "unknown_symbol"
    assert pick(tell(desk, "mass_cancel", account="X"), "cancelled", "id", "reason") == [("x", "exchange")]
    assert pick(desk.send("mass_cancel"), "cancelled", "id") == [("y",), ("abc",)]


def test_a_cross_has_no_side_and_cannot_take_a_live_id():
    desk = open_desk()
    cross = {"qty": 500, "price": "10.00", "buy_account": "AAAA", "sell_account": "BBBB"}
    desk.order("live", "buy", 1, "9.00")
    assert pick(tell(desk, "cross", id="x", **cross), "trade", "side") == [(None,)]
    assert rejection(tell(desk, "cross", id="live", **cross)) == "duplicate_id"
    assert rejection(tell(desk, "cross", id="x", flags=["post_only"], **cross)) == "incompatible"


def test_thousands_of_orders_slide_into_one_queue_by_age():
    desk, count = open_desk(), 3000
    for number in range(count):
        desk.order(str(number), "buy", 1, f"10.0{number * 7 % 5}")
    tell(desk, "bands", lower="9.00", upper="10.00")
    assert desk.queue("bids") == [(str(number), 1) for number in range(count)]
    assert all(
        desk.send("cancel", id=str(number), account="X")[0]["qty"] == 1 for number in range(count)[::-1]
    )
