"""An account's largest order: setting it, and what it binds."""

import pytest

from accounts.models import Notice, OrderLimits
from core.models import AuditRow
from tests.market.trading import CROSS, TICKET, fields, listed, order, post_order, read

KEYS = ("max_order_qty", "max_order_value")


def limit(who, account="AAAA", **body):
    return who.api.patch(f"/api/v1/accounts/{account}/", body)


def refusal(response):
    assert response.status_code == 400, response.json()
    return response.json()["reason"]


def limited(cast):
    pages = {each: cast.viewer.web.get(f"/order-limits/?limited={each}") for each in ("yes", "no")}
    return {each: [row.symbol for row in page.context["rows"]] for each, page in pages.items()}


def test_each_key_is_set_kept_and_removed_by_itself(cast):
    assert fields(limit(cast.alpha, max_order_qty=500).json(), *KEYS) == (500, None)
    assert fields(limit(cast.alpha, max_order_value=1000.1).json(), *KEYS) == (500, "1000.10")
    assert fields(limit(cast.alpha, chx_only_default=True).json(), *KEYS) == (500, "1000.10")
    assert fields(limit(cast.alpha, max_order_value="1.0001e3").json(), *KEYS) == (500, "1000.10")
    assert fields(limit(cast.alpha, max_order_qty=None).json(), *KEYS) == (None, "1000.10")
    assert limited(cast) == {"yes": ["AAAA"], "no": ["BBBB", "CCCC"]}
    assert listed(cast.viewer, "accounts/", *KEYS) == [(None, "1000.10"), (None, None), (None, None)]
    assert fields(limit(cast.alpha, max_order_value=None).json(), *KEYS) == (None, None)
    assert limited(cast) == {"yes": [], "no": ["AAAA", "BBBB", "CCCC"]}
    assert AuditRow.objects.filter(action__endswith="limits_set").count() == 4
    assert "from 500 shares to 500 shares and $1,000.10" in cast.viewer.web.get("/audit/").text


@pytest.mark.parametrize(
    "body",
    [
        *({"max_order_qty": each} for each in (0, -1, 1.5, 25_000_001, "many", True)),
        *(
            {"max_order_value": each}
            for each in (0, "-5", "0.001", "10000000000.01", "NaN", "1e999", "", "1,000")
        ),
    ],
)
def test_a_bad_limit_changes_nothing(cast, body):
    response = limit(cast.alpha, chx_only_default=True, **body)
    assert (response.status_code, response.json().keys()) == (400, body.keys())
    assert fields(cast.alpha.api.get("/api/v1/accounts/AAAA/").json(), "chx_only_default", *KEYS) == (
        False,
        None,
        None,
    )


def test_by_role_and_firm(cast):
    people = [cast.delta, cast.viewer, cast.trader, cast.regulator, cast.alpha, cast.ops]
    statuses = [limit(who, max_order_qty=number).status_code for number, who in enumerate(people, 1)]
    assert statuses == [404, 403, 403, 403, 200, 200]
    assert Notice.objects.get().body == "Its largest order is now: 6 shares."
    url, typed = "/trading-accounts/AAAA/limits/", {"max_order_qty": "7,654", "max_order_value": ""}
    assert [who.web.post(url, typed).status_code for who in people] == [404, 403, 403, 403, 302, 302]
    assert ["7,654" in who.web.get("/order-limits/?limited=yes").text for who in people] == [False] + [
        True
    ] * 5
    assert limit(cast.alpha).status_code == 400


def test_the_form_does_not_undo_a_limit_that_was_set_meanwhile(cast):
    limit(cast.ops, max_order_qty=7)
    for dollars, before, expected in [("6,000", "", "6000.00"), ("", "6000.00", None)]:
        typed = {"max_order_qty": "", "max_order_value": dollars}
        drawn = {"initial-max_order_qty": "", "initial-max_order_value": before}
        cast.alpha.web.post("/trading-accounts/AAAA/limits/", typed | drawn)
        assert listed(cast.alpha, "accounts/", *KEYS)[0] == (7, expected)


def test_the_form_refuses_what_could_mean_a_thousand_times_more(cast):
    page = cast.alpha.web.post("/trading-accounts/AAAA/limits/", {"max_order_value": "50.000"})
    assert ("Use commas for thousands" in page.text, OrderLimits.objects.count()) == (True, 0)


def test_they_bind_orders_replaces_crosses_and_the_ticket_at_once(host, cast):
    earlier = order(cast.alpha, "AAAA", "buy", 900, "9.00")
    limit(cast.alpha, max_order_qty=200, max_order_value="1000.00")
    assert refusal(post_order(cast.trader, "AAAA", "buy", 201, "1.00")) == "max_qty"
    assert refusal(post_order(cast.trader, "AAAA", "buy", 100, "10.01")) == "max_value"
    placed = order(cast.trader, "AAAA", "buy", 100, "10.00")
    changes = [{"qty": 101}, {"price": "10.01"}, {"qty": 201, "price": "1.00"}]
    reasons = [refusal(cast.trader.api.patch(f"/api/v1/orders/{placed['id']}/", each)) for each in changes]
    assert reasons == ["max_value", "max_value", "max_qty"]
    for sides in ({}, {"buy_account": "BBBB", "sell_account": "AAAA"}):
        assert refusal(cast.trader.api.post("/api/v1/crosses/", CROSS | sides)) == "max_qty"
    assert "limit for account AAAA" in cast.trader.web.post("/ticket/", TICKET | {"qty": "300"}).text
    assert read(cast.alpha, earlier)["status"] == "open"
    assert cast.trader.api.patch(f"/api/v1/orders/{earlier['id']}/", {"qty": 800}).json()["leaves"] == 800
    assert cast.trader.api.delete(f"/api/v1/orders/{earlier['id']}/").status_code == 200
    assert order(cast.trader, "BBBB", "buy", 5000)["status"] == "open"
    limit(cast.alpha, max_order_qty=None, max_order_value=None)
    assert order(cast.trader, "AAAA", "buy", 5000)["status"] == "open"


def test_a_refusal_names_what_the_caller_can_mend(host, cast):
    limit(cast.alpha, max_order_value="1000.00")
    url = f"/api/v1/orders/{order(cast.trader, 'AAAA', 'buy', 100, '10.00')['id']}/"
    for changes in ({"qty": 101}, {"price": "10.01"}):
        assert cast.trader.api.patch(url, changes).json().keys() & {"qty", "price"} == changes.keys()
    assert "dollars and cents" in limit(cast.alpha, max_order_value=True).text
    assert "Trading Operations or an authorized principal" in limit(cast.regulator, max_order_qty=1).text


def test_a_market_order_or_a_low_limit_cannot_get_round_them(host, cast):
    limit(cast.alpha, max_order_value="2500")
    assert refusal(post_order(cast.alpha, "AAAA", "buy", 1, None)) == "max_value"
    for side, qty, price in [("sell", 100, "10.00"), ("sell", 100, "90.00"), ("buy", 1000, "9.00")]:
        order(cast.delta, "DDDD", side, qty, price)
    assert refusal(post_order(cast.alpha, "AAAA", "buy", 200, None)) == "max_value"
    assert refusal(post_order(cast.alpha, "AAAA", "sell", 1000, "0.01")) == "max_value"
    assert order(cast.alpha, "AAAA", "buy", 100, None)["filled"] == 100
