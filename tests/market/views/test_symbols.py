"""Symbols with marks on pages, in links and in exports, and the suggestions behind a symbol's box."""

import csv
import html
import re
from urllib.parse import parse_qs, quote, urlsplit

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from market.models import Order, Security
from market.reference import switches
from tests.market.listed import LONG_NAME, MARKED, add_securities
from tests.market.trading import CROSS, TICKET, order


@pytest.fixture
def securities(cast):
    add_securities()
    add_securities(MARKED)


def suggested(person, text, **more):
    answer = person.web.get("/symbols/", {"q": text, **more}).json()
    return [each["symbol"] for each in answer["securities"]], answer["has_more"]


def symbols_in_links(page):
    addresses = map(html.unescape, re.findall(r'(?:href|data-stream)="([^"]*symbol=[^"]*)"', page.text))
    return {parse_qs(urlsplit(address).query)["symbol"][0] for address in addresses}


def test_suggestions_are_few_and_a_ticket_gets_only_what_trades(securities, cast):
    Security.objects.create(symbol="ABR$F", name="Not yet", first_trading_day="2013-12-02")
    assert suggested(cast.trader, "abr-") == (["ABR$D", "ABR$E", "ABR$F"], False)
    assert suggested(cast.trader, "abr-", trading="on") == (["ABR$D", "ABR$E"], False)
    symbols, has_more = suggested(cast.trader, "a")
    assert (len(symbols), has_more) == (10, True)
    assert [suggested(cast.trader, text) for text in ("", " ", "A\0", "A " * 51)] == [([], False)] * 4


@pytest.mark.parametrize("path", ["/ticket/?symbol=XYZ", "/ticket/cross/", "/symbols/?q=XYZ&trading=on"])
def test_more_securities_add_nothing_to_a_ticket(host, cast, path):
    def cost():
        with CaptureQueriesContext(connection) as queries:
            size = len(cast.trader.web.get(path).content)
        return len(queries), size

    cost()
    with_one = cost()
    add_securities({f"S{number}": "Another" for number in range(300)})
    assert cost() == with_one


@pytest.mark.parametrize(("path", "form"), [("/ticket/", TICKET), ("/ticket/cross/", CROSS)])
def test_a_ticket_refuses_another_spelling_and_names_the_symbol(securities, host, cast, path, form):
    for typed, message in [("abr-d", "Did you mean ABR$D?"), ("BCpC", "could mean BC$C or BCPC")]:
        page = cast.trader.web.post(path, form | {"symbol": typed})
        assert message in page.context["form"].errors["symbol"][0]
        assert f'value="{typed}"' in page.text and "ladder" not in page.context
    assert not Order.objects.exists()
    assert cast.trader.web.post(path, form | {"symbol": "abr$d"}).status_code == 302
    assert Order.objects.get().symbol == "ABR$D"


def test_a_filter_in_another_spelling_names_the_symbol(securities, cast):
    for path in ("/orders/", "/executions/", "/self-trades/"):
        assert "Did you mean ABR$D?" in cast.alpha.web.get(path, {"symbol": "abr-d"}).text


def test_links_and_exports_keep_each_mark(securities, host, cast):
    for symbol in MARKED:
        order(cast.alpha, "BBBB", "sell", 300, symbol=symbol)
        order(cast.alpha, "AAAA", "buy", symbol=symbol)
    for symbol in MARKED:
        query = {"symbol": symbol, "q": LONG_NAME[:20], "level": "10.00"}
        for person, path in [(cast.ops, "/console/"), (cast.alpha, "/market/")]:
            page = person.web.get(path, query)
            assert f"{symbol} book" in page.text
            assert symbols_in_links(page) <= {*MARKED, "ABR$D"}
        listing = cast.ops.web.get("/console/", {"symbol": symbol, "q": "ABR$D", "level": "10.00"})
        assert symbols_in_links(listing) == {symbol, "ABR$D"}
        assert symbols_in_links(cast.ops.web.get("/console/", {"q": symbol})) >= {symbol}
        assert symbols_in_links(cast.alpha.web.get(f"/securities/{quote(symbol)}/")) == {symbol}
        assert f"Halt {symbol}" in cast.ops.web.get(f"/console/halt/{quote(symbol)}/").text
        for path in ("/orders/", "/executions/", "/self-trades/"):
            export = (
                cast.alpha.web.get(path, {"symbol": symbol, "format": "csv"}).getvalue().decode("utf-8-sig")
            )
            assert {row["Symbol"] for row in csv.DictReader(export.splitlines())} == {symbol}


def test_a_mass_cancel_refuses_a_spelling_that_could_mean_two_securities(securities, cast):
    page = cast.ops.web.post("/console/cancel/", {"symbol": "BCpC", "reason": "A fault."})
    assert "could mean BC$C or BCPC" in page.text


def test_a_message_about_a_symbol_that_ends_in_a_full_stop_keeps_its_subject(securities, cast):
    switches.switch_routing(cast.ops.actor, on=True, reason="A trial.")
    switches.switch_snap(cast.ops.actor, "Q.", on=True, reason="A trial.")
    assert "2013: SNAP auctions in Q. are on" in cast.alpha.web.get("/notices/").text


def test_the_tapes_spelling_in_an_address_is_not_taken_for_another_company(securities, host, cast):
    order(cast.alpha, "AAAA", "buy", symbol="BCPC")
    refusal = "could mean BC$C or BCPC"
    for page in [
        cast.ops.web.get("/console/?symbol=BCpC"),
        cast.alpha.web.get("/market/?symbol=BCpC"),
        cast.ops.web.get("/securities/BCpC/"),
        cast.ops.web.post("/console/halt/BCpC/", {"reason": "News."}),
        cast.ops.web.get("/routing/snap/BCpC/off/"),
    ]:
        assert (page.status_code, refusal in page.text) == (404, True)
    for path in ("/orders/", "/executions/"):
        page = cast.alpha.web.get(path, {"symbol": "BCpC"})
        assert refusal in page.text and Order.objects.get().id not in page.text
    assert "Balchem" in cast.ops.web.get("/securities/bcpc/").text
    added = cast.ops.web.post("/securities/add/", {"symbol": "ABRpD", "name": "Arbor", "round_lot": 100})
    assert "Did you mean ABR$D?" in added.text
