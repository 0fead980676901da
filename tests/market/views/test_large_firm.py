"""The market, routing and FIX pages do no more work for a firm with ten times the history."""

from datetime import timedelta

import pytest
from django.db import connection

from accounts.models import TradingAccount
from core import clock, paging
from gateway.models import Connection
from market.models import DayTotal, Order, Route, Security, Trade


def add_history(firm, numbers):
    """For each number an account, an order with its route and trade, and a day. Few orders are still open."""
    permit, orders = firm.permits.get(), []
    for number in numbers:
        facts = {"at": clock.now() - timedelta(days=number), "symbol": "XYZ", "qty": 100, "price": 1_000_000}
        status = "open" if number < 5 else "filled"
        orders.append(
            Order(
                id=f"o{number}", seq=number, firm=firm, side="buy", terms={}, leaves=0, status=status, **facts
            )
        )
    Order.objects.bulk_create(orders)
    TradingAccount.objects.bulk_create(
        TradingAccount(permit=permit, symbol=f"A{each.seq}") for each in orders
    )
    DayTotal.objects.bulk_create(DayTotal(day=each.at.date(), symbol="XYZ", last_price=1) for each in orders)
    shares = {"qty": 100, "price": 1_000_000}
    Trade.objects.bulk_create(
        Trade(at=each.at, symbol="XYZ", buy=each, sell=each, **shares) for each in orders
    )
    routed = {
        "shard": 1,
        "number": 1,
        "batch_number": 1,
        "paragraph": 1,
        "pending": 0,
        "firm": firm,
        **shares,
    }
    Route.objects.bulk_create(Route(id=each.id, at=each.at, order=each, **routed) for each in orders)


def database_steps(who, path):
    """The instructions that SQLite runs for a page, which unlike a time is the same on every run."""
    steps = []
    connection.connection.set_progress_handler(lambda: steps.append(10), 10)
    try:
        assert who.web.get(path).status_code == 200
    finally:
        connection.connection.set_progress_handler(None, 0)
    return sum(steps)


def test_ten_times_the_history_is_at_most_twice_the_work(cast, redis_server, monkeypatch):
    if connection.vendor != "sqlite":
        pytest.skip("counts SQLite's steps")
    monkeypatch.setattr(paging, "MAX_COUNTED_ROWS", 100)
    Security.objects.create(symbol="XYZ", name="XYZ Sample")
    fix = Connection.objects.create(firm=cast.alpha.firm, sender="ALPHA", accounts="AAAA")
    routes = [
        f"/routing/routes/{query}" for query in ("", "?sort=sent", "?status=pending", "?status=answered")
    ]
    paths = ["/market/", "/routing/", *routes, "/routing/error-positions/", "/fix/", f"/fix/{fix.pk}/"]
    add_history(cast.alpha.firm, range(300))
    before = {path: database_steps(cast.viewer, path) for path in paths}
    add_history(cast.alpha.firm, range(300, 3000))
    after = {path: database_steps(cast.viewer, path) for path in paths}
    assert {path: (before[path], steps) for path, steps in after.items() if steps > 2 * before[path]} == {}
