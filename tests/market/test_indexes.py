"""Query plans: each filter of orders and executions, alone or with others, reads an index in order.

SQLite plans without statistics, so its plan for an empty table is its plan for a million rows.
"""

import re
from datetime import date
from itertools import combinations

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from core.cursors import total_ordering
from market import selectors
from market.models import Order
from tests.market.trading import order

pytestmark = pytest.mark.skipif(
    connection.vendor != "sqlite", reason="PostgreSQL plans by a table's contents"
)
DAY = date(2013, 11, 27)
SHARED = {"since": DAY, "until": DAY, "account": "AAAA", "symbol": "XYZ"}


def plan(rows):
    return rows.order_by(*total_ordering(rows))[:50].explain()


@pytest.mark.parametrize(
    ("find", "own"),
    [
        (selectors.orders, {"status": "cancelled"}),
        (selectors.executions, {"side": "short", "how": "book"}),
        (selectors.executions, {"side": "short", "how": "cross"}),
    ],
)
def test_a_firms_filters_are_looked_up_and_need_no_sort(cast, find, own):
    filters = SHARED | own
    for size in range(len(filters) + 1):
        for names in combinations(filters, size):
            found = plan(find(cast.alpha.actor, **{name: filters[name] for name in names}))
            assert ("SCAN" in found, "B-TREE FOR ORDER BY" in found) == (False, False), (names, found)
            looked_up = {"account": "account=?", "since": "at>?", "until": "at<?"}
            if size == 1 and filters[names[0]] != "book":
                looked_up.setdefault(names[0], f"{names[0]}=?")
            assert all(looked_up[name] in found for name in names if name in looked_up), (names, found)


def test_each_narrow_question_has_its_own_index(cast):
    firm, staff = cast.alpha.actor, cast.regulator.actor
    expected = [
        (selectors.orders(staff, symbol="XYZ"), "orders_by_symbol"),
        (selectors.orders(staff, account="AAAA"), "orders_by_account"),
        (selectors.orders(staff, status="open"), "(status=?)"),
        (selectors.orders(firm, status="open", account="AAAA"), "orders_by_firm_status"),
        (selectors.orders(firm, status="open", symbol="XYZ"), "open_orders_of_firm"),
        (Order.objects.filter(firm=firm.firm, symbol="XYZ", status="open"), "open_orders_of_firm"),
        (selectors.slid_in("XYZ"), "open_orders"),
        (selectors.orders(firm, client_order_id="c1", **SHARED), "order_by_client_id"),
        (selectors.orders(firm, any_id="c1", **SHARED), "sqlite_autoindex_market_order_1"),
        (selectors.executions(staff), "executions_by_time"),
        (selectors.executions(staff, symbol="XYZ"), "executions_by_symbol"),
        (selectors.executions(staff, how="auction"), "executions_off_book"),
        (selectors.executions(firm, any_id="c1", **SHARED), "executions_by_order"),
        (selectors.routes(firm), "routes_by_firm"),
    ]
    plans = [(index, plan(rows)) for rows, index in expected]
    assert [f"{index}: {found}" for index, found in plans if index not in found.split()] == []


def test_placing_an_order_looks_its_id_up(host, cast):
    with CaptureQueriesContext(connection) as queries:
        order(cast.alpha, "AAAA", "buy")
    lookups = {
        query["sql"] for query in queries if "LOWER" in query["sql"] and "market_order" in query["sql"]
    }
    assert len(lookups) == 2  # before it is sent and, with no projector, afterwards
    for lookup in lookups:
        found = str(connection.cursor().execute(f"EXPLAIN QUERY PLAN {lookup}").fetchall())
        assert "order_by_client_id (<expr>=? AND firm_id=?)" in found
        assert not {"SCAN b", "SCAN market_batch"} & set(re.findall(r"SCAN \w+", found))
