"""Every order type through REST and the ticket, against the real host."""

import pytest

from core.models import AuditRow
from market.models import Trade
from tests.market.trading import CROSS, TICKET, approve_group, book, control, order, post_order, read
from tests.servers import wait_until


def prices(placed):
    return placed["working_price"], placed["display_price"]


def test_only_displayed_shares_are_in_the_book(host, cast):
    reserve = order(cast.alpha, "AAAA", "sell", 500, display=100, refresh_below=50)
    hidden = order(cast.alpha, "AAAA", "sell", 500, "9.99", display=0)
    assert (reserve["display"], reserve["refresh_below"], prices(hidden)) == (100, 50, ("9.99", None))
    assert book(cast.delta)["asks"] == [("10.00", 100)]
    assert order(cast.delta, "DDDD", "buy", 1001, tif="fok")["reason"] == "fok"
    assert order(cast.delta, "DDDD", "buy", 1000, tif="fok")["status"] == "filled"


def test_a_slid_order_shows_its_prices_through_moves_and_replaces(host, cast):
    control(cast, "quote", ask="10.00")
    slid = order(cast.alpha, "AAAA", "buy", 100, "10.05", flags=["chx_only"])
    url = f"/api/v1/orders/{slid['id']}/"
    assert prices(slid) == prices(cast.alpha.api.patch(url, {"qty": 90}).json()) == ("10.00", "9.99")
    assert "It works at $10.00 and shows at $9.99" in cast.viewer.web.get(f"/orders/{slid['id']}/").text
    assert "Slid orders" in cast.ops.web.get("/console/").text
    assert prices(cast.alpha.api.patch(url, {"price": "9.50"}).json()) == ("9.50", "9.50")
    assert prices(cast.alpha.api.patch(url, {"price": "10.03"}).json()) == ("10.00", "9.99")
    control(cast, "quote", ask="10.10")
    assert prices(read(cast.alpha, slid)) == ("10.03", "10.03")
    assert "Slid orders" not in cast.ops.web.get("/console/").text


def test_an_order_expires_with_nobody_sending_anything(host, cast, set_time):
    placed = order(cast.alpha, "AAAA", "buy", tif="gtd", expires="10:05")
    assert placed["expires"] == "10:05:00"
    set_time("2013-11-27T10:05")
    wait_until(lambda: read(cast.alpha, placed)["reason"] == "expired")


@pytest.mark.parametrize(
    ("terms", "field", "text"),
    [
        ({"tif": "gtd"}, "expires", "Give the time"),
        ({"tif": "gtd", "expires": "09:59"}, "expires", "later than now"),
        ({"tif": "gtd", "expires": "00:00"}, "expires", "later than now"),
        ({"tif": "gtd", "expires": "15:00:00Z"}, "expires", "format"),
        ({"expires": "11:00"}, "expires", "Only a good-until-time"),
        ({"refresh_below": 5}, "refresh_below", "Only a reserve"),
        ({"display": -1}, "display", "0"),
        ({"flags": "iso"}, "flags", "list"),
        ({"flags": ["sweep"]}, "flags", "sweep"),
        ({"flags": ["iso", "chx_only"]}, "non_field_errors", "both CHX Only and an ISO"),
    ],
)
def test_a_bad_instruction_is_named(host, cast, terms, field, text):
    response = post_order(cast.alpha, "AAAA", "buy", **terms)
    assert response.status_code == 400
    assert text in str(response.json()[field])


def test_fill_or_kill_follows_the_venues_rules(host, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")

    def outcome(**rules):
        cast.ops.api.patch("/api/v1/rules/", {"reason": "A test", **rules})
        return post_order(cast.alpha, "AAAA", "buy", tif="fok").json()["reason"]

    assert [outcome(), outcome(fok_mtp="prematch"), outcome(fok=False)] == [
        "fok_with_mtp",
        "fok",
        "fok_disabled",
    ]


def test_an_account_defaults_to_chx_only_wherever_that_is_allowed(host, cast):
    control(cast, "quote", ask="10.00")
    people = (cast.nobody, cast.delta, cast.regulator, cast.trader, cast.alpha, cast.ops)
    statuses = [
        who.api.patch("/api/v1/accounts/AAAA/", {"chx_only_default": True}).status_code for who in people
    ]
    assert statuses == [401, 404, 403, 403, 200, 200]
    assert AuditRow.objects.filter(after={"chx_only_default": True}).count() == 1
    assert [each["symbol"] for each in cast.delta.api.get("/api/v1/accounts/").json()["results"]] == ["DDDD"]

    first = order(cast.alpha, "AAAA", "buy", client_order_id="same", display=100)
    assert (first["flags"], prices(first)) == (["chx_only"], ("10.00", "9.99"))
    assert order(cast.alpha, "BBBB", "buy")["reason"] == "away_market"
    for terms, flags in [({"flags": ["iso"]}, ["iso"]), ({"display": 0}, []), ({"price": None}, [])]:
        assert order(cast.alpha, "AAAA", "buy", **terms)["flags"] == flags

    switch = "/trading-accounts/AAAA/chx-only/"
    assert [who.web.post(switch, {"off": ""}).status_code for who in people[1:5]] == [404, 403, 403, 302]
    assert order(cast.alpha, "AAAA", "buy")["reason"] == "away_market"
    assert order(cast.alpha, "AAAA", "buy", client_order_id="same", display=100)["id"] == first["id"]


def test_a_cross_trades_once_between_the_firms_own_accounts(host, cast):
    people = (cast.nobody, cast.delta, cast.ops, cast.viewer, cast.trader, cast.alpha)
    responses = [who.api.post("/api/v1/crosses/", CROSS) for who in people]
    assert [response.status_code for response in responses] == [401, 404, 403, 403, 201, 201]
    wanted = {"side": "cross", "status": "filled", "filled": 500, "leaves": 0, "sell_account": "BBBB"}
    assert wanted.items() <= responses[-1].json().items()
    assert Trade.objects.get().qty == 500
    assert cast.alpha.api.post("/api/v1/crosses/", CROSS | {"sell_account": "DDDD"}).status_code == 404


def test_the_tickets_reach_every_instruction(host, cast):
    more = {
        "tif": "gtd",
        "expires": "14:30",
        "display": "10",
        "refresh_below": "5",
        "flags": ["post_only", "iso"],
    }
    text = cast.trader.web.post("/ticket/", TICKET | more, follow=True).text
    for words in ("14:30:00 CT", "shows 10, topped up below 5", "Intermarket sweep (ISO), Post Only"):
        assert words in text
    text = cast.trader.web.post("/ticket/cross/", CROSS | {"price": "10.00"}, follow=True).text
    assert "AAAA buys, BBBB sells" in text
    assert "strictly between" in text
