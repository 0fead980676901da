"""Sorting the lists of routes, auctions and error positions."""

import pytest

from core import clock
from market.models import Auction, ErrorPosition, Order, Route
from market.views import routing


@pytest.fixture
def rows(cast):
    """Three of each, with 200, 300 and 100 shares in that order. Alpha's are the first two."""
    now = clock.now()
    for number, (who, qty, pending) in enumerate(
        [(cast.alpha, 200, 200), (cast.alpha, 300, 0), (cast.delta, 100, 0)]
    ):
        facts = {"at": now, "qty": qty, "price": qty}
        order = Order.objects.create(
            id=f"o{number}", seq=number, firm=who.firm, symbol="XYZ", side="buy", terms={}, leaves=0, **facts
        )
        ids = {"id": f"r{number}", "shard": 1, "number": number, "batch_number": 1}
        Route.objects.create(**ids, order=order, firm=who.firm, paragraph=1, pending=pending, **facts)
        Auction.objects.create(symbol="XYZ", started=now, ended=now, price=qty, matched=qty, routed=0)
        ErrorPosition.objects.create(symbol=f"S{qty}", side="buy", **facts)


def prices(who, name, key):
    context = who.web.get(f"/routing/{name}/", {"sort": key}).context
    assert context["sorting"].parameter == key
    return [row.price for row in context["rows"]]


@pytest.mark.parametrize(
    ("name", "sorts", "by_size"),
    [
        ("routes", routing.ROUTE_SORTS, "qty"),
        ("auctions", routing.AUCTION_SORTS, "matched"),
        ("error-positions", routing.ERROR_POSITION_SORTS, "symbol"),
    ],
)
def test_every_column_sorts(rows, cast, name, sorts, by_size):
    assert all(sorted(prices(cast.ops, name, key)) == [100, 200, 300] for key in sorts)
    assert prices(cast.ops, name, f"-{by_size}") == [300, 200, 100]


def test_a_firm_sorts_only_its_own_routes_and_the_pending_come_first(rows, cast):
    assert prices(cast.viewer, "routes", "result") == [200, 300]
    assert prices(cast.delta, "routes", "sent") == [100]
