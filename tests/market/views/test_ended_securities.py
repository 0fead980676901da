"""Ending trading in a security and listing it again, as firms and Trading Operations meet it."""

from datetime import date

import pytest

from core import reference_lock
from core.tables import export
from market import selectors, services
from market.live import prices
from market.models import Security
from market.services import push
from tests.browsing import Inspector
from tests.market.trading import CROSS, TICKET, control, fields, order, post_order

XYZ = {"name": "XYZ Sample", "round_lot": "100"}
REFUSAL = "Trading in XYZ has ended. Its last trading day was 2013-11-27."


def trade(cast, price):
    order(cast.omega, "WXYZ", "sell", price=price)
    return order(cast.alpha, "AAAA", "buy", price=price)


def save(cast, **values):
    text = cast.ops.web.post("/securities/XYZ/", XYZ | values, follow=True).text
    push.push_securities()
    return text


@pytest.fixture
def ended(host, cast, set_time):
    """Friday, after XYZ traded and was halted on its last day. Returns that day's buy."""
    Security.objects.create(symbol="ABR$D", name="Arbor Preferred")
    bought = trade(cast, "50.00")
    control(cast, "halt", reason="News")
    services.end_trading(cast.ops.actor, symbols=["XYZ"])
    set_time("2013-11-29T10:00")
    return bought


def test_no_way_in_takes_an_order_and_each_says_why(ended, cast):
    for refused in (post_order(cast.alpha, "AAAA", "buy"), cast.alpha.api.post("/api/v1/crosses/", CROSS)):
        assert (refused.status_code, refused.json()["reason"], REFUSAL in refused.text) == (
            400,
            "ended",
            True,
        )
    assert REFUSAL in cast.alpha.web.post("/ticket/", TICKET).text
    assert cast.ops.api.post("/api/v1/securities/XYZ/resume/", {"reason": "A slip"}).status_code == 409
    assert "Trading in XYZ has ended" in cast.ops.web.get("/console/resume/XYZ/").text
    status = cast.alpha.api.get("/api/v1/securities/XYZ/").json()
    assert fields(status, "state", "last_trading_day") == ("ended", "2013-11-27")


def test_its_records_stay_and_it_leaves_the_lists_of_what_trades(ended, cast):
    assert cast.alpha.web.get(f"/orders/{ended['id']}/").status_code == 200
    assert "50.00" in cast.alpha.web.get("/executions/?symbol=XYZ").text
    assert "Its trading ended after Wednesday 27 November 2013" in cast.alpha.web.get("/securities/XYZ/").text
    assert [each.symbol for each in selectors.admitted_securities()] == ["ABR$D"]
    for who, path in ((cast.ops, "/console/"), (cast.alpha, "/market/")):
        assert "XYZ" not in who.web.get(path).text
        assert "Ended" in who.web.get(f"{path}?symbol=XYZ").text
    listed = {
        status: [each.symbol for each in selectors.securities(cast.ops.actor, status=status)]
        for status in ("", "admitted", "waiting", "ended")
    }
    assert listed == {"": ["ABR$D", "XYZ"], "admitted": ["ABR$D"], "waiting": [], "ended": ["XYZ"]}
    table = cast.ops.web.get("/securities/?status=ended&format=csv").getvalue().decode("utf-8-sig")
    assert [line.split(",")[5] for line in table.splitlines()] == ["Last trading day", "2013-11-27"]


def test_the_search_boxes_put_the_best_match_first(host, cast):
    names = {"AAA": "Abr D Fund", "ABR$D": "Arbor Preferred"}
    Security.objects.bulk_create(Security(symbol=symbol, name=name) for symbol, name in names.items())
    for who, path in ((cast.ops, "/console/"), (cast.alpha, "/market/"), (cast.ops, "/securities/")):
        text = who.web.get(path, {"q": "abr d"}).text
        assert (text.index(">ABR$D<") < text.index(">AAA<"), ">XYZ<" in text) == (True, False)


def test_a_relisted_symbol_has_no_halt_and_no_previous_close(ended, cast, set_time):
    assert "It is listed afresh, and takes orders within seconds." in save(cast)
    trade(cast, "10.00")
    trade(cast, "11.00")
    first = prices.on_day(date(2013, 11, 29), ["XYZ"])["XYZ"]
    assert (first.in_percent, first.is_first_day) == ("+10.00%", True)
    set_time("2013-12-02T10:00")
    trade(cast, "22.00")
    assert prices.on_day(date(2013, 12, 2), ["XYZ"])["XYZ"].in_percent == "+100.00%"


def test_an_end_called_off_as_the_day_opens_is_told_as_a_relisting(host, cast, set_time, monkeypatch):
    services.end_trading(cast.ops.actor, symbols=["XYZ"])
    monkeypatch.setattr(reference_lock, "before_changing", lambda model: set_time("2013-11-29T06:00"))
    assert "It is listed afresh" in save(cast)


def test_it_can_be_relisted_from_a_later_day(ended, cast, set_time):
    later = {"first_trading_day": "2013-12-02"}
    assert "cannot be before the first" in save(cast, **later, last_trading_day="2013-11-27")
    assert "It trades from Monday 2 December 2013" in save(cast, **later)
    assert post_order(cast.alpha, "AAAA", "buy").status_code == 400
    set_time("2013-12-02T06:00")
    order(cast.alpha, "AAAA", "buy")


def test_an_ended_security_can_be_renamed_and_stays_ended(ended, cast):
    assert "XYZ is changed. Its trading ended" in save(cast, name="Old XYZ", last_trading_day="2013-11-27")
    assert post_order(cast.alpha, "AAAA", "buy").json()["reason"] == "ended"


def test_the_page_sets_and_clears_the_last_day(host, visit, cast, set_time):
    inspector, page = Inspector(), visit(cast.ops, "/securities/XYZ/")

    page.route("**/stream/**", lambda route: route.abort())  # the test's server cannot stream

    def give(day, answer):
        page.get_by_label("Last trading day").fill(day)
        page.get_by_role("button", name="Save the changes").click()
        page.get_by_text(answer).first.wait_for()
        push.push_securities()

    give("2013-11-26", "To stop a security from trading at once, halt it")
    give("2013-11-27", "It trades until the end of Wednesday 27 November 2013")
    inspector.audit(page, "security-ending")
    order(cast.alpha, "AAAA", "buy")
    set_time("2013-11-29T10:00")
    inspector.tour(
        page, ended_list="/securities/", ended_console="/console/?symbol=XYZ", ended="/securities/XYZ/"
    )
    give("", "It is listed afresh")
    order(cast.alpha, "AAAA", "buy")
    assert inspector.faults == []


def test_a_search_is_exported_whole_and_in_its_order(cast, monkeypatch):
    monkeypatch.setattr(export, "BATCH_ROWS", 2)
    names = {"AAA": "Cab Co", "ABC": "Alpha", "AB": "Bernstein", "ZZ": "Abbey", "Q": "Quiet", "MM": "Mab"}
    Security.objects.bulk_create(Security(symbol=symbol, name=name) for symbol, name in names.items())
    lines = cast.ops.web.get("/securities/?q=ab&format=csv").getvalue().decode().splitlines()
    assert [line.split(",")[0] for line in lines[1:]] == ["AB", "ABC", "ZZ", "AAA", "MM"]
