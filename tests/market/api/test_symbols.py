"""Symbols with marks, in REST paths, filters and bodies."""

from urllib.parse import quote

import pytest

from market.models import Order
from tests.market.listed import MARKED, add_securities
from tests.market.trading import CROSS, listed, order, post_order


@pytest.fixture
def securities(cast):
    add_securities()
    add_securities(MARKED)


def test_each_mark_works_raw_and_encoded(securities, host, cast):
    for symbol in MARKED:
        order(cast.omega, "WXYZ", "sell", 300, symbol=symbol.lower())
        assert order(cast.alpha, "AAAA", "buy", symbol=symbol)["symbol"] == symbol
    for symbol in MARKED:
        for written in {symbol.replace("#", "%23"), quote(symbol, safe="")}:
            book = cast.alpha.api.get(f"/api/v1/books/{written}/").json()
            assert (book["symbol"], book["asks"][0]["qty"]) == (symbol, 200)
            for path in (f"securities/{written}/", f"securities/{written}/snap/"):
                assert cast.alpha.api.get(f"/api/v1/{path}").json()["symbol"] == symbol
            for path in ("orders", "executions"):
                assert listed(cast.alpha, f"{path}/?symbol={written}", "symbol") == [(symbol,)]
        halted = cast.ops.api.post(f"/api/v1/securities/{quote(symbol)}/halt/", {"reason": "News."}).json()
        assert (halted["symbol"], halted["state"]) == (symbol, "halted")


def test_a_stray_space_in_a_filter_is_still_dropped(securities, host, cast):
    order(cast.alpha, "AAAA", "buy")
    assert listed(cast.alpha, "orders/?symbol=XYZ%20", "symbol") == [("XYZ",)]


@pytest.mark.parametrize(
    ("typed", "likely"), [("abr-d", "ABR$D"), ("BRK/B", "BRK.B"), ("BCpC", "BC$C or BCPC")]
)
def test_another_spelling_is_refused_with_the_likely_symbol(securities, host, cast, typed, likely):
    answers = [
        post_order(cast.alpha, "AAAA", "buy", symbol=typed),
        cast.alpha.api.post("/api/v1/crosses/", CROSS | {"symbol": typed}),
        cast.ops.api.post("/api/v1/mass-cancel/", {"symbol": typed, "reason": "A fault."}),
    ]
    assert [(each.status_code, likely in each.text) for each in answers] == [(400, True)] * 3
    assert not Order.objects.exists()


@pytest.mark.parametrize(("typed", "likely"), [("ABR-D", "Did you mean ABR$D?"), ("BCpC", "BC$C or BCPC")])
def test_another_spelling_in_a_path_or_a_filter_acts_on_nothing(securities, host, cast, typed, likely):
    api, security = cast.ops.api, f"/api/v1/securities/{typed}/"
    in_paths = [
        *(api.get(path) for path in (security, f"{security}snap/", f"/api/v1/books/{typed}/")),
        api.post(f"{security}halt/", {"reason": "News."}),
        api.post(f"{security}quote/", {"bid": "10.00", "bid_size": 100}),
        api.post(f"{security}snap/", {"on": False, "reason": "News."}),
    ]
    assert [(each.status_code, likely in each.text) for each in in_paths] == [(404, True)] * 6
    for name in ("orders", "executions", "auctions", "routes"):
        answer = api.get(f"/api/v1/{name}/?symbol={typed}")
        assert (answer.status_code, likely in answer.text) == (400, True), name
    status = api.get("/api/v1/securities/bcpc/").json()
    assert (status["symbol"], status["state"], status["away_bid"]) == ("BCPC", "open", None)


def test_a_bare_plus_in_a_filter_names_the_warrant(securities, cast):
    assert "Did you mean AACT.W?" in cast.alpha.api.get("/api/v1/orders/?symbol=AACT+").text
