"""An account's largest order, in shares and in dollars, and how each kind of order is valued."""

import pytest

from engine import limits
from tests.engine.routing_and_snap_support import RoutingDesk
from tests.engine.support import TUESDAY, open_desk, pick, rejection


def limited(desk=None, **keys):
    desk = desk or open_desk()
    assert desk.send("order_limits", accounts=["X"], **keys) == []
    return desk


def text(events):
    return events[0]["text"]


def test_an_order_may_equal_each_limit_but_not_exceed_it():
    desk = limited(max_qty=1000, max_value="10000.00")
    assert pick(desk.order("a", "buy", 1000, "10.00"), "accepted", "id") == [("a",)]
    assert pick(desk.order("b", "buy", 5000, "1.00"), "rejected", "reason", "text") == [
        ("max_qty", "This order is for 5,000 shares. The limit for account X is 1,000.")
    ]
    assert pick(desk.order("b", "buy", 1000, "10.01"), "rejected", "reason", "text") == [
        (
            "max_value",
            "This order is worth $10,010.00, at $10.01 a share. The limit for account X is $10,000.00.",
        )
    ]


def test_limits_are_set_afresh_leave_resting_orders_alone_and_last():
    desk = RoutingDesk()
    desk.order("a", "buy", 500, "10.00")
    limited(desk, max_qty=100, max_value=12345.67)
    assert (desk.engine.open_orders(), desk.engine.order_limits()) == (
        {"a": 500},
        {"X": (100, 1_234_567_000)},
    )
    limited(desk, max_value="0.01").send("day", date=TUESDAY)
    assert desk.engine.order_limits() == {"X": (None, 1000)}
    assert limited(desk).engine.order_limits() == {}


def test_the_largest_order_does_not_overflow():
    desk = limited(max_value=limits.MAX_ORDER_VALUE)
    assert "worth $249,999,999,750,000.00," in text(desk.order("a", "buy", limits.MAX_QTY, "9999999.99"))


@pytest.mark.parametrize(
    "keys",
    [{"max_qty": qty} for qty in (0, limits.MAX_QTY + 1, None)]
    + [{"max_value": value} for value in ("0", "-1", "0.015", "10000000000.01", "1e99", "ten", None, [])],
)
def test_a_limit_out_of_range_is_invalid(keys):
    assert rejection(open_desk().send("order_limits", accounts=["X"], **keys)) == "invalid"


def test_a_replace_is_judged_on_the_whole_order_unless_it_only_takes_shares_off():
    desk = open_desk()
    desk.order("a", "buy", 500, "10.00")
    desk.order("s", "sell", 200, "10.00", "AAAA")
    limited(desk, max_qty=100)
    assert rejection(desk.send("replace", id="a", account="X", price="9.00")) == "max_qty"
    limited(desk, max_value="1000.00")
    assert "worth $2,012.01" in text(desk.send("replace", id="a", account="X", qty=201, price="10.01"))
    assert rejection(desk.send("replace", id="a", account="X", qty=501)) == "max_value"
    assert pick(desk.send("replace", id="a", account="X", qty=400, price="10.00"), "replaced", "leaves") == [
        (200,)
    ]
    assert pick(desk.send("cancel", id="a", account="X", qty=1), "cancelled", "qty") == [(1,)]
    assert pick(desk.send("replace", id="a", account="X", qty=200), "cancelled", "qty") == [(199,)]


@pytest.mark.parametrize(("buyer", "seller"), [("X", "Y"), ("Y", "X")])
def test_a_cross_is_held_to_both_accounts_limits(buyer, seller):
    terms = {"id": "x", "symbol": "XYZ", "price": "10.00", "buy_account": buyer, "sell_account": seller}
    desk = limited(max_qty=200, max_value="1000.00")
    assert [rejection(desk.send("cross", qty=qty, **terms)) for qty in (201, 101)] == ["max_qty", "max_value"]
    assert pick(desk.send("cross", qty=100, **terms), "trade", "qty") == [(100,)]


def test_a_sell_is_valued_at_the_best_bid_if_that_is_higher():
    desk = limited(max_value="1.00")
    desk.order("b", "buy", 100, "10.00", "AAAA")
    assert "at $10.00 a share" in text(desk.order("s", "sell", 100, "0.01"))
    desk.send("quote", symbol="XYZ", bid="10.50")
    assert "at $10.50 a share" in text(desk.order("s", "sell", 100))
    assert "at $11.00 a share" in text(desk.order("s", "sell", 100, "11.00"))


def test_a_market_buy_is_valued_at_the_last_offer_that_it_needs_within_the_band():
    desk = limited(max_value="1.00")
    for price in ("10.00", "11.00", "50.00"):
        desk.order(price, "sell", 100, price, "AAAA")
    for qty, price in ((100, "10.00"), (101, "11.00"), (9000, "50.00")):
        assert f"at ${price} a share" in text(desk.order("b", "buy", qty))
    desk.send("bands", symbol="XYZ", lower="9.00", upper="12.00")
    assert "at $12.00 a share" in text(desk.order("b", "buy", 9000))


def test_offers_that_mtp_would_cancel_do_not_fill_a_market_buy():
    desk = open_desk()
    desk.send("order_limits", accounts=["WXYZ"], max_value="1000.00")
    desk.order("own", "sell", 100, "10.00", "WXYZ")
    desk.order("far", "sell", 100, "50.00")
    assert "at $50.00 a share" in text(desk.order("b", "buy", 100, account="WXYZ"))


@pytest.mark.parametrize(
    ("side", "contra", "prices"), [("buy", "sell", "10.10 10.15 10.20"), ("sell", "buy", "10.00 10.07 9.00")]
)
def test_no_answer_depends_on_what_is_hidden(side, contra, prices):
    def answers(reserve, hidden):
        desk, (best, unseen, last) = limited(max_value="0.01"), prices.split()
        desk.order("reserve", contra, reserve, best, "AAAA", display=100)
        desk.order("last", contra, 100, last, "AAAA")
        if hidden:
            desk.order("hidden", contra, 900, unseen, "AAAA", display=0)
        tries = [(qty, price) for qty in (100, 101, 7300, 7301, 8201) for price in (None, "10.06", "10.07")]
        return [text(desk.order("a", side, *each)) for each in tries]

    assert answers(7300, hidden=True) == answers(200, hidden=False)


def test_a_market_buy_that_outruns_the_display_is_valued_where_protection_would_stop_it():
    desk = limited(max_value="1.00")
    desk.order("s", "sell", 100, "10.00", "AAAA")
    desk.send("bands", symbol="XYZ", lower="9.00", upper="12.00")
    assert ["at $12.00 a share" in text(desk.order("b", "buy", qty)) for qty in (100, 101)] == [False, True]
    desk.send("quote", symbol="XYZ", ask="10.50")
    assert "at $10.50 a share" in text(desk.order("b", "buy", 101))


def test_with_no_quote_the_last_sale_serves_and_with_none_a_price_is_needed():
    desk = limited(max_value="1000.00")
    events = desk.order("a", "buy", 1)
    assert (rejection(events), "needs a limit price" in text(events)) == ("max_value", True)
    desk.send("last_sale", symbol="XYZ", price="20.00")
    assert "at $20.00 a share" in text(desk.order("a", "sell", 100))
    desk.send("day", date=TUESDAY)
    desk.send("primary_open", symbol="XYZ", at="10:00:00")
    assert "at $20.00 a share" in text(desk.order("a", "buy", 100))


@pytest.mark.parametrize(
    ("side", "offset", "price"),
    [("buy", "0.05", "100.15"), ("sell", "0.05", "99.95"), ("sell", "-99", "99.90")],
)
def test_a_peg_with_no_limit_is_valued_at_the_quote_and_a_positive_offset(side, offset, price):
    desk = limited(RoutingDesk(), max_value="1000.00")
    assert f"at ${price} a share" in text(desk.aoo("p", side, 500, peg="market", peg_offset=offset))


def test_during_an_auction_the_last_sale_values_a_sell():
    desk = limited(RoutingDesk(), max_value="9999.99")
    desk.order("b", "buy", 100, "100.00", "AAAA")
    desk.start(account="WXYZ")
    assert rejection(desk.order("s", "sell", 100, "0.01")) == "max_value"


def test_what_waited_for_an_auction_is_checked_on_arrival_and_again_when_dequeued():
    desk = limited(RoutingDesk(), max_qty=500)
    desk.order("rests", "buy", 100, "99.00")
    desk.start(price="100.20", account="AAAA")
    desk.order("s", "sell", 4900, "100.20", "WXYZ")
    desk.next()
    cross = {"id": "x", "symbol": "XYZ", "price": "100.00", "buy_account": "Y", "sell_account": "X"}
    for qty, answer in ((501, "rejected"), (500, "queued")):
        events = desk.order("late", "buy", qty, "99.00")
        events += desk.send("replace", id="rests", account="X", qty=qty) + desk.send(
            "cross", qty=qty, **cross
        )
        assert [event["event"] for event in events] == [answer] * 3
    events = limited(desk, max_qty=499).answer(1, filled=100)
    assert pick(events, "rejected", "id", "reason") == [(id, "max_qty") for id in ("late", "rests", "x")]
    assert desk.engine.open_orders() == {"rests": 100}
