"""Securities in the portal: who may do what, and that the admin's rules, audit rows and push hold."""

from datetime import date

import pytest

from core.models import AuditRow, OutboxRow
from market.models import Security
from market.services import push
from tests.market.trading import order, post_order

ACME = {"symbol": " acme.b", "name": "Acme <b>", "round_lot": "100"}
XYZ = {"name": "XYZ Sample", "round_lot": "100"}


def test_who_may_read_and_change_them(host, cast):
    people = (cast.nobody, cast.alpha, cast.regulator, cast.ops)
    expected = {
        "/securities/": [302, 403, 200, 200],
        "/securities/add/": [302, 403, 403, 200],
        "/securities/xyz/": [302, 200, 200, 200],
        "/securities/NONE/": [302, 404, 404, 404],
        "/securities/%00/": [302, 404, 404, 404],
    }
    assert {url: [who.web.get(url).status_code for who in people] for url in expected} == expected
    assert ["Save the changes" in who.web.get("/securities/XYZ/").text for who in people[1:]] == [
        False,
        False,
        True,
    ]
    for url in ("/securities/add/", "/securities/XYZ/"):
        assert [who.web.post(url, ACME).status_code for who in people[:3]] == [302, 403, 403]
    assert list(Security.objects.values_list("symbol", "name")) == [("XYZ", "XYZ Sample")]


@pytest.mark.parametrize("symbol", ["BRK.A", "ABC$D", "ADD"])
def test_any_symbol_has_a_page(host, cast, symbol):
    Security.objects.create(symbol=symbol, name="Sample")
    assert f'href="/securities/{symbol}/"' in cast.ops.web.get("/securities/").text
    assert f"{symbol}: Sample" in cast.alpha.web.get(f"/securities/{symbol}/").text


def test_a_security_is_added_audited_and_traded(host, cast):
    text = cast.ops.web.post("/securities/add/", ACME, follow=True).text
    assert "ACME.B is added. This takes effect within seconds." in text
    assert ("does not have these settings yet" in text, "<b>" in text) == (True, False)
    assert OutboxRow.objects.filter(topic=push.SECURITIES_CHANGED).exists()
    push.push_securities()
    assert "does not have these settings" not in cast.ops.web.get("/securities/ACME.B/").text
    assert order(cast.alpha, "AAAA", "buy", symbol="ACME.B")["status"] == "open"

    changed = ACME | {"symbol": "OTHER", "round_lot": "10", "listed": "on"}
    cast.ops.web.post("/securities/ACME.B/", changed)
    assert "Nothing was changed" in cast.ops.web.post("/securities/ACME.B/", changed, follow=True).text
    push.push_securities()
    status = cast.alpha.api.get("/api/v1/securities/ACME.B/").json()
    assert (status["round_lot"], status["listed"]) == (10, True)
    rows = AuditRow.objects.filter(subject="security ACME.B").order_by("id")
    assert [(row.action, row.after["round_lot"]) for row in rows] == [
        ("security.added", 100),
        ("security.changed", 10),
    ]

    host.stop()
    assert "is not answering" in cast.ops.web.get("/securities/ACME.B/").text


def test_one_with_a_later_first_day_waits_for_that_days_open(host, cast, set_time):
    text = cast.ops.web.post("/securities/add/", ACME | {"first_trading_day": "2013-11-28"}, follow=True).text
    assert "It trades from Friday 29 November 2013, 06:00 CT." in text  # the 28th is Thanksgiving
    push.push_securities()
    assert post_order(cast.alpha, "AAAA", "buy", symbol="ACME.B").status_code == 400
    assert "ACME.B" not in cast.alpha.web.get("/ticket/").text
    for status, symbol in (("waiting", "ACME.B"), ("admitted", "XYZ")):
        assert [row.symbol for row in cast.ops.web.get(f"/securities/?status={status}").context["rows"]] == [
            symbol
        ]
    set_time("2013-11-29T06:00")
    assert order(cast.alpha, "AAAA", "buy", symbol="ACME.B")["status"] == "open"


def test_faults_are_named_together_and_nothing_typed_is_lost(host, cast):
    text = cast.ops.web.post(
        "/securities/add/", {"symbol": "xyz", "name": "Kept", "round_lot": "10,001"}
    ).text
    for words in ("already a security with this symbol", "from 1 to 10,000", 'value="Kept"'):
        assert words in text
    assert "capital letters, digits" in cast.ops.web.post("/securities/add/", ACME | {"symbol": "A B"}).text
    text = cast.ops.web.post("/securities/XYZ/", {"name": "Refused", "round_lot": "0"}).text
    assert ("XYZ: XYZ Sample" in text, 'value="Refused"' in text) == (True, True)


def test_a_security_that_trades_cannot_be_given_a_future_first_day(host, cast):
    admin = f"/admin/market/security/{Security.objects.get().pk}/change/"
    for url in ("/securities/XYZ/", admin):
        assert (
            "halt it on the console" in cast.ops.web.post(url, XYZ | {"first_trading_day": "2013-12-02"}).text
        )
        assert cast.ops.web.post(url, XYZ | {"first_trading_day": "9999-12-31"}).status_code == 200
    cast.ops.web.post("/securities/XYZ/", XYZ | {"first_trading_day": "2013-11-27"})
    assert Security.objects.get().first_trading_day == date(2013, 11, 27)


def test_an_old_page_does_not_undo_a_colleagues_change_unawares(host, cast):
    seen = cast.ops.web.get("/securities/XYZ/").context["form"]["seen"].value()
    cast.ops2.web.post("/securities/XYZ/", XYZ | {"round_lot": "10", "seen": seen})
    refused = cast.ops.web.post("/securities/XYZ/", XYZ | {"name": "New", "seen": seen})
    assert ("Someone changed this security" in refused.text, Security.objects.get().round_lot) == (True, 10)
    cast.ops.web.post(
        "/securities/XYZ/",
        {"name": "New", "round_lot": "10", "seen": refused.context["form"]["seen"].value()},
    )
    assert Security.objects.get().name == "New"
