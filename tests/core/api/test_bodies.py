"""What a call holds is used or refused. It is never dropped while the call goes on without it."""

import gzip
import json

import pytest
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests.market.trading import control, order, read

QUOTE = "/api/v1/securities/XYZ/quote/"
JSON, FORM = "application/json", "application/x-www-form-urlencoded"
BID = b'{"bid": "9.60", "bid_size": 100}'
MARKET_ORDER = {"client_order_id": "a", "account": "AAAA", "symbol": "XYZ", "side": "buy", "qty": 100}


def security(cast):
    return cast.ops.api.get("/api/v1/securities/XYZ/").json()


def test_a_quote_that_cannot_be_read_leaves_the_old_one(host, cast):
    control(cast, "quote", bid="9.50", bid_size=100)
    for query, body, content_type, headers, status, cause in [
        ("", BID, "", {}, 415, "This call has none"),
        ("", BID, "text/plain;charset=UTF-8", {}, 415, "This call has text/plain"),
        ("", b"bid=9.60&bid_size=100", FORM, {}, 415, "Content-Type: application/json"),
        ("", encode_multipart(BOUNDARY, {"bid": "9.60"}), MULTIPART_CONTENT, {}, 415, "multipart"),
        ("", b"bid=9.60&bid_size=100", JSON, {}, 400, "not valid JSON"),
        ("", gzip.compress(BID), JSON, {"Content-Encoding": "gzip"}, 415, "uncompressed"),
        ("", BID[:-1], JSON, {}, 400, "not valid JSON"),
        ("", b" ", JSON, {}, 400, "not valid JSON"),
        ("", b"null", JSON, {}, 400, "No data"),
        ("", json.dumps(BID.decode()), JSON, {}, 400, "Expected a dictionary"),
        ("", b'{"bid": "9.60", "bid": null}', JSON, {}, 400, "'bid' is given twice"),
        ("?bid=9.60&bid_size=100", b"", "", {}, 400, "JSON body"),
        ("?bid=9.60&bid_size=100", b"{}", JSON, {}, 400, "JSON body"),
        ("?venue=ARCA", BID, JSON, {}, 400, "JSON body"),
        ("?bid_price=9.60", b"", "", {}, 400, "JSON body"),
        ("?bid_price=9.60", b"{}", JSON, {}, 400, "If this means bid"),
        ("?askPx=9.70", BID, JSON, {}, 400, "If this means ask"),
        ("?b=9.60", b"", "", {}, 400, "has no body"),
        ("", b"", JSON, {"Transfer-Encoding": "chunked"}, 400, "has no body"),
        ("", b'{"bid_size": 500}', JSON, {}, 400, "send its prices too"),
        ("", b"{}", JSON, {"X-HTTP-Method-Override": "GET"}, 400, "cannot be overridden"),
    ]:
        answer = cast.ops.api.generic("POST", QUOTE + query, body, content_type, headers=headers)
        assert (answer.status_code, cause in answer.text) == (status, True), (query, body, answer.text)
    assert security(cast)["away_bid"] == "9.50"


def test_harmless_oddities_still_work(host, cast):
    for query, body, headers, bid in [
        ("", b'{"bid": "9.61", "bid": "9.61", "bid_size": 100}', {}, "9.61"),
        ("?bid=9.60&trace=1", BID, {}, "9.60"),
        ("", b"", {}, None),
        ("", BID, {"Content-Encoding": "utf-8", "X-HTTP-Method-Override": "post"}, "9.60"),
        ("?trace=1&task_id=2", b"{}", {}, None),
        ("?bid=9.6&bid_source=x", BID, {}, "9.60"),
        ("?format=json", b"", {}, None),
        ("", b'{"bid": null, "bid_size": 100}', {}, None),
    ]:
        answer = cast.ops.api.generic("POST", QUOTE + query, body, JSON, headers=headers)
        assert (answer.status_code, answer.json()["away_bid"]) == (200, bid)


def test_an_empty_form_does_not_mean_false(host, cast):
    control(cast, "short-restriction", on=True)
    path = "/api/v1/securities/XYZ/short-restriction/"
    answer = cast.ops.api.generic("POST", path, CONTENT_TYPE=FORM, CONTENT_LENGTH="0")
    assert (answer.status_code, answer.json()) == (400, {"on": ["This field is required."]})
    assert security(cast)["short_restriction"] is True


def test_a_price_in_the_query_string_does_not_make_a_market_order(host, cast):
    answer = cast.trader.api.post("/api/v1/orders/?price=10.00", MARKET_ORDER)
    assert (answer.status_code, list(answer.json())) == (400, ["price"])
    assert cast.viewer.api.post("/api/v1/orders/?price=10.00", MARKET_ORDER).status_code == 403
    assert cast.trader.api.get("/api/v1/orders/").json()["count"] == 0


@pytest.mark.parametrize(
    ("path", "name"), [("mtp-check", "on"), ("mtp-check", "date"), ("requests", "start_date")]
)
def test_a_day_in_the_query_string_of_a_post_is_refused(cast, path, name):
    answer = cast.alpha.api.post(f"/api/v1/{path}/?{name}=2013-11-29", {})
    assert (answer.status_code, list(answer.json())) == (400, [name])


def test_a_get_that_holds_a_body_or_another_method_is_refused(host, cast):
    placed = order(cast.trader, "AAAA", "buy")
    url = f"/api/v1/orders/{placed['id']}/"

    def status(query="", body="", **headers):
        return cast.trader.api.generic("GET", url + query, body, JSON, **headers).status_code

    assert status(body='{"qty": 50}') == status("?_method=DELETE") == 400
    assert status(HTTP_X_HTTP_METHOD_OVERRIDE="DELETE") == status(HTTP_X_HTTP_METHOD="DELETE") == 400
    assert status(body="{}") == status(body="null") == status(body=" { } ") == 200
    assert read(cast.trader, placed)["leaves"] == 100


def test_a_get_may_repeat_its_filters_in_a_body(cast):
    def status(body):
        return cast.trader.api.generic("GET", "/api/v1/orders/?symbol=xyz", body, JSON).status_code

    assert (status('{"symbol": "XYZ"}'), status('{"symbol": "XYZ", "status": "open"}')) == (200, 400)


@pytest.mark.parametrize("name", ["limit_price", "limitPrice", "prices", "prcie"])
def test_a_misnamed_price_in_the_query_string_does_not_make_a_market_order(host, cast, name):
    answer = cast.trader.api.post(f"/api/v1/orders/?{name}=10.00", MARKET_ORDER)
    assert (answer.status_code, list(answer.json())) == (400, [name])
    answer = cast.trader.api.post(f"/api/v1/orders/?{name}=1&symbol=xyz", MARKET_ORDER | {"price": "10.00"})
    assert (answer.status_code, answer.json()["price"]) == (201, "10.00")


def test_a_misnamed_filter_does_not_widen_a_mass_cancel(host, cast):
    order(cast.trader, "AAAA", "buy")
    body = {"symbol": "XYZ", "reason": "Runaway"}
    for name in ("accounts", "account_id", "firmName"):
        assert cast.ops.api.post(f"/api/v1/mass-cancel/?{name}=DDDD", body).status_code == 400
    assert cast.ops.api.post("/api/v1/mass-cancel/?confirm=1", body).json() == {"cancelled": 1}


def test_a_delete_may_have_an_empty_body_of_any_type(host, cast):
    url = f"/api/v1/orders/{order(cast.trader, 'AAAA', 'buy')['id']}/?format=json"
    assert cast.trader.api.generic("DELETE", url, "qty=50", FORM).status_code == 400
    assert cast.trader.api.generic("DELETE", url, "{}", FORM).json()["status"] == "cancelled"
