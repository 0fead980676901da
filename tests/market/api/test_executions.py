"""A firm's executions through REST, and the dates of its orders."""

from tests.market.trading import listed, order
from tests.routing import trade_every_way

ROW = ("account", "side", "qty", "price", "venue", "how")


def test_a_firm_gets_its_own_sides_and_nothing_of_the_other(routing, cast, clock_at):
    bought = trade_every_way(cast, clock_at)
    assert listed(cast.viewer, "executions/", *ROW) == [
        ("AAAA", "buy", 3000, "100.01", "CHX", "auction"),
        ("CCCC", "buy", 100, "100.02", "ARCA", "routed"),
        ("BBBB", "sell", 500, "100.00", "CHX", "cross"),
        ("AAAA", "buy", 500, "100.00", "CHX", "cross"),
        ("BBBB", "sell", 40, "100.01", "CHX", "book"),
        ("AAAA", "buy", 40, "100.01", "CHX", "book"),
        ("AAAA", "buy", 60, "100.00", "CHX", "book"),
    ]
    first = cast.alpha.api.get("/api/v1/executions/").json()["results"][-1]
    assert first == {
        "id": first["id"],
        "order": bought["id"],
        "client_order_id": bought["client_order_id"],
        "account": "AAAA",
        "symbol": "XYZ",
        "side": "buy",
        "qty": 60,
        "price": "100.00",
        "at": "2013-11-29T10:00:00-06:00",
        "venue": "CHX",
        "how": "book",
        "liquidity": "removed",
    }
    assert listed(cast.delta, "executions/", *ROW) == [("DDDD", "short", 60, "100.00", "CHX", "book")]
    for query in ("account=AAAA", "account=AAAA&symbol=XYZ", "how=cross"):
        assert listed(cast.delta, f"executions/?{query}", "id") == []
    assert [len(listed(who, "executions/", "id")) for who in (cast.ops, cast.regulator)] == [9, 9]
    assert cast.nobody.api.get("/api/v1/executions/").status_code == 401

    expected = {
        "account=bbbb": [500, 40],
        "account=BBBB&symbol=xyz&how=book": [40],
        "symbol=ACME": [],
        "side=sell&how=cross": [500],
        "how=routed": [100],
    }
    found = {
        query: [qty for (qty,) in listed(cast.alpha, f"executions/?{query}", "qty")] for query in expected
    }
    assert found == expected

    url, paged = "/api/v1/executions/?page_size=3", []
    while url:
        page = cast.alpha.api.get(url).json()
        url, paged = page["next"], paged + [(row["id"],) for row in page["results"]]
    assert paged == listed(cast.alpha, "executions/", "id")


def test_days_are_chicagos_and_include_both_ends(host, cast, set_time):
    for day, qty in (("2013-11-27", 1), ("2013-11-29", 2), ("2013-12-02", 3)):
        set_time(f"{day}T11:00")
        order(cast.delta, "DDDD", "sell", qty)
        order(cast.alpha, "AAAA", "buy", qty)
    expected = {
        "since=2013-11-29": [3, 2],
        "until=2013-11-29": [2, 1],
        "since=2013-11-29&until=2013-11-29": [2],
    }
    for route in ("executions", "orders"):
        found = {days: [qty for (qty,) in listed(cast.alpha, f"{route}/?{days}", "qty")] for days in expected}
        assert found == expected
        for query, name in (("since=29/11/2013", "since"), ("since=2013-11-29&until=2013-11-27", "until")):
            refused = cast.alpha.api.get(f"/api/v1/{route}/?{query}")
            assert (refused.status_code, list(refused.json())) == (400, [name])
