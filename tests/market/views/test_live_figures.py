"""What the console and the market page say of prices, status and auctions."""

# ruff: noqa: RUF001 (the pages print real dashes and minus signs)

import re
from datetime import date, datetime
from decimal import Decimal

import pytest
from django.utils.html import strip_tags

import engine
from market.live import auctions, charts, prices
from market.models import Security
from market.services import push
from market.transport import client, messages
from tests.browsing import Inspector
from tests.market.trading import control, order
from tests.routing import answer

units = engine.parse_price


def trade(cast, price, qty=100):
    order(cast.delta, "DDDD", "sell", qty, price)
    order(cast.alpha, "AAAA", "buy", qty, price)


def words(html):
    return " ".join(strip_tags(html).split())


def panel(who, name):
    """The words of a panel, on the live page that this person may open."""
    return words(who.web.get("/market/" if who.firm else "/console/").context["panels"][name])


def test_the_change_is_from_the_last_day_that_traded(host, cast, set_time):
    assert "Last trade – Change – Previous close –" in panel(cast.ops, "activity")
    trade(cast, "10.00")
    trade(cast, "10.40")
    assert "Last trade 10.40 Change +0.40 ▲ +4.00%* * From its first trade 10.00" in panel(cast.omega, "tape")
    set_time("2013-12-02T10:00")  # nothing traded on Friday
    assert "Last trade – Change – Previous close, 27 Nov 10.40 No trade today." in panel(cast.omega, "tape")
    trade(cast, "10.27")
    for who, name in ((cast.ops, "activity"), (cast.omega, "tape")):
        assert "Last trade 10.27 Change −0.13 ▼ −1.25% Previous close, 27 Nov 10.40" in panel(who, name)
        assert "XYZ Open 10.27 ▼ −1.25% – – 100" in panel(who, "symbols")
    assert not re.search("AAAA|DDDD", cast.omega.web.get("/market/").text)


@pytest.mark.parametrize(
    ("last", "base", "expected"),
    [
        ("10.00", "10.00", ("", "0.00", "0.00%")),
        ("80.10", "80.00", ("▲", "+0.10", "+0.13%")),
        ("0.4999", "0.50", ("▼", "−0.0001", "−0.02%")),
    ],
)
def test_a_change_has_an_arrow_and_a_sign(last, base, expected):
    day = prices.DayPrice(units(last), base=units(base), closed_on=date(2013, 11, 26))
    assert (day.arrow, day.in_dollars, day.in_percent) == expected


@pytest.mark.parametrize(
    ("low", "high", "ticks"),
    [
        ("42.44", "42.69", "42.40 42.50 42.60 42.70"),
        ("10.00", "10.00", "9.99 10.00 10.01"),
        ("10.005", "10.005", "9.99 10.00 10.01 10.02"),
        ("0.0001", "0.0001", "0 0.0001 0.0002"),
        ("0.50", "170000", "0 50000 100000 150000 200000"),
    ],
)
def test_a_price_axis_has_round_labels(low, high, ticks):
    axis = charts.Axis.of_prices([units(low), units(high)])
    assert [Decimal(engine.format_price(tick)) for tick in axis.ticks] == list(map(Decimal, ticks.split()))


def test_the_lines_are_drawn_to_their_axes():
    at = datetime.fromisoformat("2013-11-27T10:00")
    assert charts.price([(at, units("10.01")), (at, units("10.03"))]).line == "M0 300V300H500V0H1000"
    chart = charts.depth({"bids": [{"price": "10.00", "qty": 100}], "asks": [{"price": "10.04", "qty": 350}]})
    assert list(chart.shares.ticks) == [0, 100, 200, 300, 400]
    assert (chart.bids, chart.asks) == ("M0 300H0V225H0V300Z", "M1000 300H1000V37H1000V300Z")


def statuses(who, symbol="XYZ"):
    """The security's status in the list and on its book."""
    shown = who.web.get("/market/" if who.firm else "/console/", {"symbol": symbol}).context["panels"]
    row = shown["symbols"].partition('class="chosen"')[2]
    return [
        re.search(r'class="tag[^>]*>([^<]*)', html)[1] for html in (row, shown.get("book") or shown["depth"])
    ]


def test_the_list_and_the_book_name_each_status_alike(host, cast):
    def check(name, symbol="XYZ"):
        assert statuses(cast.ops, symbol) + statuses(cast.viewer, symbol) == [name] * 4

    Security.objects.update(listed=True)
    Security.objects.create(symbol="NEW", name="New", first_trading_day=date(2013, 12, 2))
    push.push_securities()
    check("Not trading", "NEW")
    assert "first day is Monday 2 December 2013" in cast.viewer.web.get("/market/?symbol=NEW").text
    Security.objects.filter(symbol="NEW").delete()
    check("Open")
    control(cast, "bands", lower="9.50", upper="10.50")
    control(cast, "quote", bid="10.50", ask="10.60")
    check("Limit state")
    control(cast, "quote", bid="9.00", ask="10.20")
    check("Straddle state")
    control(cast, "pause", reason="Disorderly")
    check("Paused")
    control(cast, "halt", reason="News")
    check("Halted")
    host.stop()
    check("Unknown")


def test_a_halt_while_the_page_is_made_shows_in_both_or_neither(host, cast, monkeypatch):
    def ask_then_halt(*queries, ask=client.ask):
        answers = ask(*queries)
        if queries[0].symbol:
            client.send(1, [messages.entry({"op": "halt", "symbol": "XYZ"})])
        return answers

    monkeypatch.setattr(client, "ask", ask_then_halt)
    assert statuses(cast.viewer) == ["Open", "Open"]


def test_staff_follow_an_auction_and_firms_learn_only_that_it_is_on(routing, cast, clock_at):
    assert "No auction is on. Next One can start at any time until 11:55:00 CT." in panel(cast.omega, "depth")
    order(cast.delta, "DDDD", "sell", 2900, "100.03")
    order(cast.alpha, "AAAA", "buy", 3000, "100.03", flags=["start_snap"])
    assert statuses(cast.omega) == ["Auction", "Auction"]
    assert "Now Taking orders, since 10:00:00 CT." in panel(cast.regulator, "book")
    public = messages.Query("public_book", "XYZ", 10)
    seen = (client.ask(public), panel(cast.omega, "depth"))
    assert ("An auction is on" in seen[1], "MTP does not apply" in seen[1]) == (True, True)

    clock_at("10:00:00.6")
    assert "Priced at 100.03. Waiting for other markets to answer for 100 shares." in panel(cast.ops, "book")
    assert re.search(r'aria-current="step"\s*>\s*Price', cast.ops.web.get("/console/").text)
    assert (client.ask(public), panel(cast.omega, "depth")) == seen
    assert "100.03" not in cast.omega.web.get("/market/").text
    answer(1, 100)
    assert "No auction is on. Next One can start after 10:01:00 CT." in panel(cast.ops, "book")


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        ({"state": "halted"}, "until five minutes after trading resumes"),
        ({"primary_open": False}, "five minutes after the primary market opens"),
        ({"session": "early"}, "five minutes after the primary market opens"),
        ({"can_route": False}, "until the routing broker is logged on"),
        ({"session": "closed"}, "before the next regular session"),
        ({"earliest": "14:55:00.000000"}, "before the next regular session"),
        ({"latest": "10:00:00.000000"}, "before the next regular session"),
    ],
)
def test_what_holds_up_the_next_auction(changed, expected):
    facts = {"state": "open", "primary_open": True, "session": "regular", "can_route": True}
    facts |= {"earliest": "08:35:00.000000", "latest": "14:55:00.000000"} | changed
    assert expected in auctions.progress(facts, facts, datetime.fromisoformat("2013-11-27T10:00")).next


def test_in_a_browser_the_chosen_row_follows_the_book(routing, visit, cast, clock_at):
    for price in ("100.00", "99.99", "100.01"):
        trade(cast, price)
    order(cast.delta, "DDDD", "sell", 2900, "100.02")
    order(cast.omega, "WXYZ", "buy", 500, "99.95")
    inspector, page = Inspector(), visit(cast.ops, "/routing/")
    page.route("**/stream/*", lambda route: route.abort())  # this server cannot stream
    inspector.tour(page, live_console="/console/?level=99.95")
    stale_list = cast.ops.web.get("/console/").context["panels"]["symbols"]
    order(cast.alpha, "AAAA", "buy", 3000, "100.02", flags=["start_snap"])
    book = cast.ops.web.get("/console/").context["panels"]["book"]
    for name, html in (("book", book), ("symbols", stale_list)):
        page.evaluate("data => source.onmessage({data})", f"{name}\n{html}")
        assert list(map(words, page.locator("#symbols .chosen td").all_text_contents()[1:6])) == [
            *("Auction", "100.01", "▲ +0.01%*", "–", "–")
        ]
    inspector.audit(page, "live_auction")
    assert inspector.faults == []
