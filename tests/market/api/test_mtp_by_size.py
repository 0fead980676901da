"""The MTP actions D and S, from the venue's option to an order's page."""

import pytest

from accounts.models import Notice
from tests.browsing import Inspector
from tests.market.trading import TICKET, approve_group, book, fields, listed, order, post_order, read


@pytest.fixture
def grouped(host, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")


def switch(who, on):
    return who.api.patch("/api/v1/rules/", {"mtp_by_size": on, "reason": "Firms asked"})


def test_they_are_refused_and_not_offered_until_the_exchange_switches_them_on(grouped, cast):
    refused = post_order(cast.alpha, "AAAA", "buy", mtp="D")
    assert (refused.status_code, list(refused.json())) == (400, ["mtp", "reason"])
    assert 'value="D"' not in cast.alpha.web.get("/ticket/").text
    assert [switch(who, True).status_code for who in (cast.alpha, cast.regulator, cast.ops)] == [
        403,
        403,
        200,
    ]
    assert cast.delta.api.get("/api/v1/rules/").json()["mtp_by_size"] is True
    assert "(cancel smallest) are accepted" in Notice.objects.get(firm=cast.delta.firm).body
    assert "(cancel smallest) are accepted" in cast.ops.web.get("/audit/").text
    assert 'value="D"' in cast.alpha.web.get("/ticket/").text


@pytest.mark.parametrize(
    ("code", "qty", "incoming", "resting"),
    [
        ("D", 200, ("cancelled", 200, 0, "mtp"), ("open", 100, 100, None)),
        ("D", 500, ("open", 200, 200, None), ("cancelled", 300, 0, "mtp")),
        ("S", 200, ("cancelled", 200, 0, "mtp"), ("open", 300, 300, None)),
        ("S", 500, ("open", 500, 500, None), ("cancelled", 300, 0, "mtp")),
        *((code, 300, ("cancelled", 300, 0, "mtp"), ("cancelled", 300, 0, "mtp")) for code in "DS"),
    ],
)
def test_what_each_order_is_left_with(grouped, cast, code, qty, incoming, resting):
    switch(cast.ops, True)
    first, second = order(cast.alpha, "BBBB", "sell", 300), order(cast.alpha, "AAAA", "buy", qty, mtp=code)
    found = [fields(read(cast.alpha, each), "status", "qty", "leaves", "reason") for each in (second, first)]
    assert found == [incoming, resting]
    assert f"{code}: " in cast.alpha.web.get(f"/orders/{first['id']}/").text.partition("What MTP did")[2]


def test_a_decrement_counts_shares_that_were_not_shown(grouped, cast):
    switch(cast.ops, True)
    order(cast.alpha, "BBBB", "sell", 250, display=100)
    order(cast.alpha, "BBBB", "sell", 40, "10.01")
    placed = order(cast.alpha, "AAAA", "buy", 400, "10.01", mtp="D")
    assert listed(cast.alpha, "prevented-matches/", "qty", "decrement") == [(40, 40), (100, 250)]
    page = " ".join(cast.alpha.web.get(f"/orders/{placed['id']}/").text.split())
    assert ("Buy 110 XYZ" in page, "400 shares" in page, "shares: 250" in page) == (True, True, True)


def test_the_page_of_options_changes_only_what_was_altered(host, cast, visit):
    others = (cast.alpha, cast.regulator, cast.nobody)
    assert [who.web.post("/order-options/").status_code for who in others] == [403, 403, 302]
    inspector, page = Inspector(), visit(cast.ops, "/order-options/")
    inspector.audit(page, "order_options")
    cast.ops2.api.patch("/api/v1/rules/", {"fok": False, "reason": "A fault"})
    page.get_by_label("Reason").fill("Firms asked")
    page.get_by_role("button", name="Change the options").click()
    page.get_by_text("Change at least one option.").wait_for()
    page.get_by_label("Accept the MTP actions").check()
    page.get_by_label("with MTP too").check()
    page.get_by_role("button", name="Change the options").click()
    page.get_by_text("every firm has been told").wait_for()
    assert cast.alpha.api.get("/api/v1/rules/").json() == {
        "fok": False,
        "fok_mtp": "prematch",
        "mtp_by_size": True,
    }
    assert inspector.faults == []


def test_from_the_ticket(grouped, cast):
    switch(cast.ops, True)
    order(cast.alpha, "BBBB", "sell", 300)
    assert cast.alpha.web.post("/ticket/", TICKET | {"mtp": "D"}).status_code == 302
    assert book(cast.alpha)["asks"] == [("10.00", 200)]
