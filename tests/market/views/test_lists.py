"""The lists of orders and executions: their filters, search, sorting and exports."""

import csv
import io
import json

import pytest

from core import paging
from market import selectors
from market.fills import Fill, average_price
from market.models import Order
from market.views import lists
from tests.market.trading import order
from tests.routing import trade_every_way


def shown(who, address, name="qty"):
    response = who.web.get(address)
    assert not response.context["filters"].errors
    return [getattr(row, name) for row in response.context["rows"]]


def exported(who, path, query=""):
    return list(
        csv.DictReader(io.StringIO(who.web.get(f"{path}?format=csv&{query}").content.decode("utf-8-sig")))
    )


def cells(row, *titles):
    return tuple(row[title] for title in titles)


def test_the_lists_filter_sort_and_export(routing, cast, clock_at, monkeypatch):
    bought = trade_every_way(cast, clock_at)
    delta = cast.delta.firm.pk
    assert shown(cast.viewer, "/executions/?sort=qty") == [40, 40, 60, 100, 500, 500, 3000]
    assert shown(cast.viewer, "/executions/?side=sell&since=2013-11-29") == [500, 40]
    assert shown(cast.viewer, f"/executions/?q={bought['id'][2:].lower()}") == [40, 60]
    assert shown(cast.viewer, "/orders/?until=2013-11-28") == []
    assert (
        "not before the From date" in cast.viewer.web.get("/orders/?since=2013-11-29&until=2013-11-28").text
    )
    for path in ("/orders/", "/executions/"):
        assert shown(cast.regulator, f"{path}?firm={delta}", "account") == ["DDDD"]
        assert shown(cast.omega, f"{path}?firm={delta}", "account") == ["WXYZ"]
        for text in (cast.delta.web.get(path).text, str(exported(cast.delta, path))):
            assert ("DDDD" in text, "AAAA" in text, bought["id"] in text) == (True, False, False)
        assert cast.nobody.web.get(path).status_code == 302

    assert shown(cast.viewer, "/orders/?account=bbbb", "side") == ["cross", "sell"]
    with monkeypatch.context() as patch:
        patch.setattr(selectors, "MAX_COUNTED_ROWS", 1)
        assert shown(cast.viewer, "/orders/?account=bbbb", "side") == ["cross", "sell"]
    assert shown(cast.delta, "/orders/?account=bbbb") == []

    orders = exported(cast.viewer, "/orders/", "sort=at&json=no")
    assert [cells(row, "Filled", "Average fill price", "Fills") for row in orders] == [
        ("100", "100.004", "60 at 100.00 on CHX; 40 at 100.01 on CHX"),
        ("40", "100.01", "40 at 100.01 on CHX"),
        ("500", "100.00", "500 at 100.00 on CHX"),
        ("100", "100.02", "100 at 100.02 on ARCA"),
        ("3000", "100.01", "3000 at 100.01 on CHX"),
    ]
    assert cells(orders[2], "Account", "Selling account of a cross") == ("AAAA", "BBBB")
    assert cells(orders[4], "Time in force", "Modifiers", "Entered by") == ("Day", "Start SNAP", "alpha")
    assert not [cell for row in orders for cell in row.values() if "{" in cell]
    assert '<input type="hidden" name="json" value="no">' in cast.viewer.web.get("/orders/").text
    assert json.loads(exported(cast.viewer, "/orders/", "sort=at")[2]["Terms"])["sell_account"] == "BBBB"
    assert exported(cast.omega, "/orders/")[0]["Peg"] == "Market, offset by 0.03"
    (routed,) = exported(cast.viewer, "/executions/", "how=routed")
    assert cells(routed, "Time", "Price", "Value", "Venue") == (
        "2013-11-29T10:03:00.000000-06:00",
        "100.02",
        "10002.00",
        "ARCA",
    )
    assert "$100.004" in cast.viewer.web.get(f"/orders/{bought['id']}/").text

    monkeypatch.setattr(lists, "MAX_FILLS_LISTED", 1)
    (cut,) = exported(cast.viewer, "/orders/", f"q={bought['id']}")
    assert cut["Fills"] == "60 at 100.00 on CHX; and 1 more, which are in the export of executions"
    assert cut["Average fill price"] == "100.004"


def test_an_orders_fills_add_up_to_the_order_as_it_was_read(host, cast):
    resting = order(cast.alpha, "AAAA", "buy")
    order(cast.delta, "DDDD", "sell", 30)
    read = Order.objects.get(pk=resting["id"])
    order(cast.delta, "DDDD", "sell", 70)
    assert selectors.fills_of([read]) == {read.id: [Fill(30, 1_000_000, "CHX")]}


@pytest.mark.parametrize(
    ("fills", "average"),
    [
        ([], ""),
        ([(1, 1_000_000), (2, 1_001_000)], "10.006667"),
        ([(3, 10), (1, 20)], "0.000125"),
        ([(5, 10**7)], "100.00"),
    ],
)
def test_the_average_price_is_weighted_by_shares(fills, average):
    assert average_price([Fill(*each, "CHX") for each in fills]) == average


@pytest.mark.parametrize("path", ["/orders/", "/executions/"])
def test_a_long_list_is_searched_by_whole_ids_and_says_so(host, cast, monkeypatch, path):
    other = order(cast.delta, "DDDD", "sell", 3, client_order_id="Mine-1")
    first = order(cast.alpha, "AAAA", "buy", 1, client_order_id="Mine-1")
    order(cast.alpha, "BBBB", "buy", 2, client_order_id="Mine-2")
    monkeypatch.setattr(paging, "MAX_COUNTED_ROWS", 1)
    assert (
        shown(cast.alpha, f"{path}?q=mine-1") == shown(cast.alpha, f"{path}?q={first['id'].lower()}") == [1]
    )
    for text in ("Mine", other["id"]):
        assert "first narrow the list" in cast.alpha.web.get(f"{path}?q={text}").text
    assert shown(cast.alpha, f"{path}?q=Mine&account=BBBB") == [2]
    assert [row["Shares"] for row in exported(cast.alpha, path, "q=Mine")] == ["2", "1"]


@pytest.mark.parametrize("path", ["/orders/", "/executions/", "/prevented-matches/", "/self-trades/"])
def test_a_slip_in_a_filter_is_not_taken_for_no_trading(cast, path):
    for query, answer in (
        ("account=aaab", "Alpha has no account AAAB."),
        ("account=DDDD", "Alpha has no account DDDD."),
        ("symbol=nope", "The exchange has no security NOPE."),
        ("since=junk", "Enter a real date"),
    ):
        text = cast.viewer.web.get(f"{path}?{query}").text
        assert (answer in text, "Nothing matches" in text, "No self-trade fits" in text) == (
            True,
            False,
            False,
        )
    assert "has no account" not in cast.viewer.web.get(f"{path}?account=aaaa").text
