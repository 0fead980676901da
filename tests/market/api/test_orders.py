"""Placing, changing and reading orders through the REST API."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from django import db
from django.core.management import call_command

from market.models import Order, Trade
from tests.market.trading import book, order, post_order, read


def test_an_order_comes_back_as_it_stands_after_matching(host, cast):
    resting = order(cast.delta, "DDDD", "sell", 100, "10.00")
    incoming = order(cast.trader, " aaaa ", "buy", 250, "10.05")
    assert (incoming["status"], incoming["filled"], incoming["leaves"], incoming["reason"]) == (
        "open",
        100,
        150,
        None,
    )
    assert read(cast.delta, resting)["status"] == "filled"
    assert book(cast.viewer) == {"bids": [("10.05", 150)], "asks": []}
    trade = Trade.objects.get()
    assert (trade.buy_id, trade.sell_id, trade.price, trade.qty) == (
        incoming["id"],
        resting["id"],
        1_000_000,
        100,
    )


def test_market_and_ioc_orders_never_rest(host, cast):
    order(cast.delta, "DDDD", "sell", 60)
    market = order(cast.alpha, "AAAA", "buy", 100, None)
    assert (market["status"], market["filled"], market["reason"], market["price"]) == (
        "cancelled",
        60,
        "ioc",
        None,
    )
    assert order(cast.alpha, "AAAA", "buy", tif="ioc")["reason"] == "ioc"


def test_a_json_number_is_read_exactly(host, cast):
    body = (
        '{"client_order_id": "a", "account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 1, "price": %s}'
    )
    post = lambda price: cast.alpha.api.post("/api/v1/orders/", body % price, content_type="application/json")  # noqa: E731
    assert post("4.3500000000000000001").status_code == 400
    assert post("4.35").json()["price"] == "4.35"


def test_the_same_again_is_the_same_order_and_other_content_conflicts(host, cast):
    first = order(cast.alpha, "AAAA", "buy", client_order_id="x")
    assert order(cast.trader, "AAAA", "buy", price="10.0", tif="day", client_order_id="x") == first
    assert post_order(cast.alpha, "AAAA", "buy", 101, client_order_id="x").status_code == 409
    assert order(cast.delta, "DDDD", "buy", client_order_id="x")["id"] != first["id"]
    assert book(cast.alpha)["bids"] == [("10.00", 200)]


def test_one_id_sent_from_many_threads_places_one_order(host, cast):
    assert cast.alpha.api

    def send(_):
        try:
            return order(cast.alpha, "AAAA", "buy", client_order_id="x")["id"]
        finally:
            db.connection.close()

    with ThreadPoolExecutor(6) as pool:
        assert len(set(pool.map(send, range(6)))) == 1
    assert book(cast.alpha)["bids"] == [("10.00", 100)]


def test_a_rejected_order_leaves_its_id_free(host, cast):
    rejected = post_order(cast.alpha, "AAAA", "buy", price="10.005", client_order_id="x")
    assert (rejected.status_code, rejected.json()["reason"]) == (400, "bad_price")
    assert order(cast.alpha, "AAAA", "buy", client_order_id="x")["status"] == "open"


def test_bad_input_names_its_field(host, cast):
    faults = [
        ("qty", 0), ("qty", 25_000_001), ("qty", 1.5), ("qty", True), ("price", "ten"), ("price", "-1"),
        ("price", "1e999999"), ("price", ""), ("price", [1]), ("symbol", "NONE"), ("symbol", "A\0"),
        ("side", "up"), ("mtp", "Q"), ("mpt", "N"), ("sublevel", "not ok"), ("client_order_id", "x" * 65),
        ("id", "mine"), ("at", "23:00:00"),
    ]  # fmt: skip
    for field, value in faults:
        response = post_order(cast.alpha, **{"account": "AAAA", "side": "buy", field: value})
        assert (response.status_code, field in response.json()) == (400, True), (field, value)
    for body in (
        "",
        "[",
        "[]",
        "null",
        '{"qty": NaN}',
        "[" * 100_000,
        '{"\\ud800": 1}',
        " " * 3_000_000 + "{}",
    ):
        assert (
            cast.alpha.api.post("/api/v1/orders/", body, content_type="application/json").status_code == 400
        )
    assert not Order.objects.exists()


def test_replace_part_cancel_and_cancel(host, cast):
    first, second = order(cast.alpha, "AAAA", "sell", 300), order(cast.alpha, "BBBB", "sell")
    url = f"/api/v1/orders/{first['id']}/"
    assert cast.alpha.api.patch(url, {"qty": 200}).json()["leaves"] == 200
    order(cast.delta, "DDDD", "buy", 50)
    assert (read(cast.alpha, first)["filled"], read(cast.alpha, second)["filled"]) == (50, 0)
    for refused in ({"price": "10.001"}, {}, {"side": "buy"}):
        assert cast.alpha.api.patch(url, refused).status_code == 400
    assert cast.alpha.api.delete(url + "?qty=10").status_code == 400
    moved = cast.alpha.api.patch(url, {"price": "10.10"}).json()
    assert (moved["price"], moved["qty"], moved["leaves"]) == ("10.10", 200, 150)
    cancelled = cast.alpha.api.delete(url).json()
    assert (cancelled["status"], cancelled["reason"], cancelled["filled"]) == ("cancelled", "user", 50)
    assert (
        cast.alpha.api.delete(url).status_code == cast.alpha.api.patch(url, {"qty": 500}).status_code == 409
    )


def test_who_may_use_each_route(host, cast):
    url = f"/api/v1/orders/{order(cast.alpha, 'AAAA', 'buy')['id']}/"
    people = (cast.nobody, cast.delta, cast.ops, cast.regulator, cast.viewer, cast.trader)

    def statuses(call):
        return [call(who).status_code for who in people]

    assert statuses(lambda who: who.api.get(url)) == [401, 404, 200, 200, 200, 200]
    assert statuses(lambda who: who.api.patch(url, {"qty": 50})) == [401, 404, 403, 403, 403, 200]
    assert statuses(lambda who: who.api.delete(url)) == [401, 404, 403, 403, 403, 200]
    assert statuses(lambda who: post_order(who, "AAAA", "buy")) == [401, 404, 403, 403, 403, 201]
    for open_to_all in ("books/xyz/", "status/", "orders/"):
        assert statuses(lambda who: who.api.get(f"/api/v1/{open_to_all}")) == [401, *[200] * 5]  # noqa: B023
    assert statuses(lambda who: who.api.post("/api/v1/demo/clock/", {"to": "2014-01-02T10:00"})) == [
        401,
        *[404] * 5,
    ]
    assert [who.api.get("/api/v1/orders/").json()["count"] for who in people[1:]] == [0, 2, 2, 2, 2]
    assert cast.alpha.api.get("/api/v1/orders/?status=open&symbol=xyz").json()["count"] == 1
    for unknown in ("books/NONE/", "books/%00/", "orders/%00/", "nothing/"):
        assert cast.alpha.api.get(f"/api/v1/{unknown}").status_code == 404


@pytest.mark.parametrize(
    ("now", "trading_day"), [("2013-11-28T10:00", None), ("2013-11-29T13:30", "2013-11-29")]
)
def test_the_exchange_is_closed_on_a_holiday_and_after_an_early_close(host, cast, set_time, now, trading_day):
    resting = order(cast.alpha, "AAAA", "buy")
    set_time(now)
    assert post_order(cast.alpha, "AAAA", "buy").json()["reason"] == "closed"
    assert read(cast.alpha, resting)["reason"] == "expired"
    status = cast.alpha.api.get("/api/v1/status/").json()
    assert (status["session"], status["trading_day"], status["engine"]) == ("closed", trading_day, "up")


@pytest.mark.slow
def test_the_schema_is_valid_and_public(cast, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", file=tmp_path / "schema.yaml")
    assert "/api/v1/orders/{id}/" in cast.nobody.api.get("/api/schema/").text
    assert "//cdn" not in cast.nobody.web.get("/api/docs/").text
