"""The order ticket and the other trading pages, and who may see each."""

from market.models import Order
from tests.market.trading import TICKET, approve_group, order
from tests.routing import switch_on


def test_who_may_see_each_page(host, cast):
    placed = order(cast.alpha, "AAAA", "buy")
    people = (cast.nobody, cast.delta, cast.ops, cast.regulator, cast.viewer, cast.trader)
    expected = {
        "/": [302] * 6,
        "/console/": [302, 403, 200, 200, 403, 403],
        "/console/stream/": [302, 403, 200, 200, 403, 403],
        "/console/?symbol=%00": [302, 403, 404, 404, 403, 403],
        "/market/": [302, 200, 403, 403, 200, 200],
        "/market/stream/": [302, 200, 403, 403, 200, 200],
        "/console/cancel/": [302, 403, 200, 403, 403, 403],
        "/calendar/": [200] * 6,
        "/calendar/close/": [302, 403, 200, 403, 403, 403],
        "/ticket/?symbol=XYZ": [302, 200, 403, 403, 403, 200],
        "/ticket/book/?symbol=NONE": [302, *[200] * 5],
        "/symbols/?q=X": [302, *[200] * 5],
        "/orders/": [302, *[200] * 5],
        "/tokens/": [302, *[200] * 5],
        f"/orders/{placed['id']}/": [302, 404, 200, 200, 200, 200],
    }
    assert {url: [who.web.get(url).status_code for who in people] for url in expected} == expected
    assert placed["id"] not in cast.delta.web.get("/orders/").text
    cancels = [who.web.post(f"/orders/{placed['id']}/", {"cancel": ""}).status_code for who in people]
    assert cancels == [302, 404, 403, 403, 403, 302]
    assert [who.web.post("/demo/next-day/").status_code for who in people] == [302, *[404] * 5]


def test_pressing_the_tickets_button_twice_places_one_order(host, cast):
    first, second = (cast.trader.web.post("/ticket/", TICKET) for _ in range(2))
    assert first.url == second.url == f"/orders/{Order.objects.get().id}/"


def test_the_ticket_says_what_to_fix_and_keeps_what_was_typed(host, cast):
    faults = [
        ({"price": ""}, "Enter a limit price"),
        ({"type": "market"}, "A market order has no price"),
        ({"price": "10.001"}, 'href="#id_price"'),
        ({"symbol": "NONE"}, 'href="#id_symbol"'),
        ({"account": "DDDD"}, 'href="#id_account"'),
    ]
    for fault, message in faults:
        text = cast.trader.web.post("/ticket/", {**TICKET, "qty": "731", **fault}).text
        assert message in text
        assert 'value="731"' in text
    host.stop()
    assert "not available, so nothing was done" in cast.trader.web.post("/ticket/", TICKET).text
    assert "cannot be shown while the matching engine is down" in cast.ops.web.get("/console/").text
    assert not Order.objects.exists()


def test_an_order_is_changed_from_its_page(host, cast):
    url = cast.trader.web.post("/ticket/", TICKET).url
    assert "Buy 50 XYZ at $9.99" in cast.trader.web.post(url, {"qty": 50, "price": "9.99"}, follow=True).text


def test_the_order_list_says_why_in_plain_words(host, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")
    resting, incoming = order(cast.alpha, "BBBB", "sell"), order(cast.alpha, "AAAA", "buy")
    assert "Match Trade Prevention stopped it" in cast.viewer.web.get("/orders/").text
    assert f"{resting['id']}</a>, of account BBBB" in cast.viewer.web.get(f"/orders/{incoming['id']}/").text


def test_the_ticket_offers_only_what_the_exchange_has_on(host, cast, set_time):
    parts = ('value="fok"', 'value="do_not_route"', 'value="cancel_on_snap"', 'name="snap"', 'name="mtp"')

    def offered(page):
        return [part in page.text for part in parts]

    cast.ops.api.patch("/api/v1/rules/", {"fok": False, "reason": "A drill"})
    approve_group(cast, "AAAA", "BBBB")
    switch_on(cast)
    assert offered(cast.trader.web.get("/ticket/")) == [False] * 5
    sent = {"tif": "fok", "flags": ["do_not_route", "cancel_on_snap"], "snap": "aoo_day", "mtp": "I"}
    assert offered(cast.trader.web.post("/ticket/", TICKET | sent)) == [True] * 5

    cast.ops.api.patch("/api/v1/rules/", {"fok": True, "reason": "It is over"})
    set_time("2013-11-29T10:00")
    assert offered(cast.trader.web.get("/ticket/")) == [True] * 5
    assert offered(cast.delta.web.get("/ticket/")) == [True, True, True, True, False]
