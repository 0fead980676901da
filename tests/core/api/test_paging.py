"""Following `next` lists each row once, whatever joins or leaves the list meanwhile."""

from datetime import date, timedelta
from itertools import count
from urllib.parse import parse_qs, urlsplit

import pytest

from accounts.models import Permit, TradingAccount
from bulletins.models import Bulletin
from core import clock
from market.models import (
    Auction,
    AwayTrade,
    ErrorPosition,
    Execution,
    KillSwitch,
    Order,
    PreventedMatch,
    Route,
    Trade,
)
from mtp.models import DefaultAction, Request
from surveillance.models import DayCount, SelfTrade
from tests.core.api.openapi import operations
from tests.market.trading import approve_group, file_group
from webhooks.models import Delivery, Webhook

FRIDAY = date(2013, 11, 29)
ORDERS = "/api/v1/orders/"


class Rows:
    """Makes rows that tie wherever they can: at one moment, and with the numbers that two shards share."""

    def __init__(self, cast):
        self.cast, self.numbers = cast, count(1)
        self.fill = {"at": clock.now(), "symbol": "XYZ", "price": 1_000_000}
        self.parent = self.order("parent", firm=cast.delta.firm)

    def order(self, id=None, firm=None):
        n = next(self.numbers)
        terms = {"account": "AAAA", "side": "buy", "terms": {}, "qty": 100, "leaves": 100, **self.fill}
        return Order.objects.create(
            id=id or f"o{n:03}", seq=n // 3, firm=firm or self.cast.alpha.firm, **terms
        )

    def account(self):
        permit = Permit.objects.get(firm=self.cast.alpha.firm)
        return TradingAccount.objects.create(permit=permit, symbol=f"Z{next(self.numbers):03}")

    def request(self):
        return Request.objects.get(pk=file_group(self.cast, self.account().symbol))

    def group(self):
        approve_group(self.cast, self.account().symbol)
        return DefaultAction.objects.latest("group_id")

    def execution(self):
        n = next(self.numbers)
        if n % 2:
            return AwayTrade.objects.create(
                id=n // 2 + 1, order=self.parent, venue="ARCA", qty=n, **self.fill
            )
        return Trade.objects.create(id=n // 2 + 1, buy=self.parent, sell=self.parent, qty=n, **self.fill)

    def side_of_trade(self):
        return Execution.objects.create(order=self.parent, side="buy", qty=next(self.numbers), **self.fill)

    def route(self):
        n = next(self.numbers)
        terms = {"at": clock.now(), "price": 1, "qty": 1, "pending": 1, "paragraph": 1, "batch_number": 1}
        return Route.objects.create(
            id=f"r{n:03}", shard=n % 3, number=n // 3, order=self.parent, firm=self.parent.firm, **terms
        )

    def auction(self):
        times = {"started": clock.now(), "ended": clock.now()}
        return Auction.objects.create(outcome="closed", matched=next(self.numbers), routed=0, **times)

    def error_position(self):
        return ErrorPosition.objects.create(qty=1, **self.fill)

    def prevented_match(self):
        fill = self.fill | {"at": clock.now() + timedelta(days=next(self.numbers), hours=13)}
        return PreventedMatch.objects.create(
            incoming=self.parent, resting=self.parent, group=1, action="N", qty=1, **fill
        )

    def self_trade(self):
        order = self.order()
        return Trade.objects.create(buy=order, sell=order, qty=1, **self.fill)

    def bulletin(self):
        n = next(self.numbers)
        published = {"published_at": clock.now(), "place": n, "number": n, "reference": f"N{n}"}
        return Bulletin.objects.create(series="weekly", title="Fees & rebates", **published)

    def kill_switch(self):
        firm = self.cast.alpha.firm
        return KillSwitch.objects.create(firm=firm, at=clock.now(), by_exchange=False, whole_firm=True)

    def webhook(self):
        """It is switched off, so nothing is sent to it."""
        return Webhook.objects.create(firm=self.cast.alpha.firm, secret="s", off_reason="by_firm")

    def delivery(self):
        ended = {"status": "failed", "ended_at": clock.now(), "created_at": clock.now()}
        return Delivery.objects.create(webhook=Webhook.objects.first() or self.webhook(), **ended)


def delete(row):
    row.delete()


def delete_its_day(match):
    DayCount.objects.filter(day=match.at.date()).delete()


def delete_from_ledger(trade):
    SelfTrade.objects.get(trade=trade).delete()


def changed(**values):
    return lambda row: type(row).objects.filter(pk=row.pk).update(**values)


# For each list: the filters, how a row joins it, and how one leaves.
LISTS = {
    "accounts/": ({}, Rows.account, delete),
    "auctions/": ({}, Rows.auction, delete),
    "bulletins/": ({"q": "fees & rebates"}, Rows.bulletin, changed(title="Other")),
    "error-positions/": ({"status": "open"}, Rows.error_position, changed(status="liquidated")),
    "executions/": ({"symbol": "XYZ"}, Rows.side_of_trade, delete),
    "groups/": ({"date": FRIDAY}, Rows.group, delete),
    "kill-switch/": ({}, Rows.kill_switch, delete),
    "orders/": ({"status": "open"}, Rows.order, changed(status="cancelled")),
    "orders/{id}/executions/": ({}, Rows.execution, delete),
    "prevented-matches/": ({}, Rows.prevented_match, delete),
    "prevented-matches/by-day/": ({}, Rows.prevented_match, delete_its_day),
    "requests/": ({"status": "pending"}, Rows.request, changed(state="withdrawn")),
    "routes/": ({"status": "pending"}, Rows.route, changed(pending=0)),
    "self-trades/": ({}, Rows.self_trade, delete_from_ledger),
    "webhooks/": ({}, Rows.webhook, delete),
    "webhooks/{id}/deliveries/": ({"status": "failed"}, Rows.delivery, changed(status="delivered")),
}


def follow(api, page, link):
    """The pages from this one on, by `next` or by `previous`."""
    pages = [page]
    while pages[-1][link]:
        assert "cursor=" in pages[-1][link] and len(pages) < 20
        pages.append(api.get(pages[-1][link]).json())
    return pages


def rows_of(pages):
    return [row for page in pages for row in page["results"]]


def test_every_list_in_the_schema_takes_a_cursor_and_is_tested_here():
    lists = [operation for operation in operations() if operation.is_list]
    assert {operation.path.removeprefix("/api/v1/") for operation in lists} == set(LISTS)
    assert all({"cursor", "page", "page_size"} <= operation.query_names for operation in lists)


@pytest.mark.parametrize("path", LISTS)
@pytest.mark.slow
def test_rows_that_join_or_leave_neither_hide_nor_repeat_another(cast, path):
    (filters, join, leave), rows, api = LISTS[path], Rows(cast), cast.ops.api

    def get(**paging):
        parent_id = getattr(made[0], "webhook_id", "parent")
        return api.get(f"/api/v1/{path.format(id=parent_id)}", filters | paging).json()

    made = [join(rows) for _ in range(9)]
    whole = get()["results"]
    forward = follow(api, get(page_size=2), "next")
    assert (len(whole) >= 9, rows_of(forward)) == (True, whole)
    assert {page["count"] for page in forward} == {len(whole)}
    assert rows_of(follow(api, forward[-1], "previous")[::-1]) == whole
    assert get(page_size=2, page=3)["results"] == whole[4:6]

    # Each change is made while a reader holds every page's link, so it falls before, on and after a cursor.
    for change in [lambda: join(rows), *(lambda row=row: leave(row) for row in made[::4])]:
        change()
        now = get()["results"]
        for number, page in enumerate(forward[:-1], 1):
            rest = api.get(page["next"].replace("page_size=2", "page_size=99")).json()["results"]
            assert [row for row in rest if row in whole] == [row for row in whole[2 * number :] if row in now]


def test_a_group_whose_dated_row_is_replaced_is_not_listed_twice(cast):
    rows = Rows(cast)
    first, second = rows.group(), rows.group()
    page = cast.ops.api.get("/api/v1/groups/", {"on": FRIDAY, "page_size": 1}).json()
    DefaultAction.objects.filter(pk=first.pk).update(id=second.pk + 1)
    listed = rows_of(follow(cast.ops.api, page, "next"))
    assert [row["id"] for row in listed] == [first.group_id, second.group_id]


@pytest.fixture
def first_page(cast):
    """Of the firm's five open orders, two to a page."""
    rows = Rows(cast)
    for n in "12345":
        rows.order(n)
    return cast.alpha.api.get(ORDERS, {"status": "open", "page_size": 2}).json()


def ids(page):
    return "".join(row["id"] for row in page["results"])


def test_a_page_whose_rows_have_all_left_is_empty_and_leads_to_the_rest(cast, first_page):
    api = cast.alpha.api
    second = api.get(first_page["next"]).json()
    Order.objects.filter(id__in="541").update(status="cancelled")
    after, before = api.get(second["next"]).json(), api.get(second["previous"]).json()
    assert (ids(after), after["next"], ids(api.get(after["previous"]).json())) == ("", None, "32")
    assert (ids(before), before["previous"], ids(api.get(before["next"]).json())) == ("", None, "32")


def test_page_numbers_work_as_before(cast, first_page):
    api = cast.alpha.api
    assert parse_qs(urlsplit(first_page["next"]).query)["page"] == ["2"]
    edited = api.get(first_page["next"].replace("page=2", "page=3"))
    assert (ids(edited.json()), edited["X-Ignored-Parameters"]) == ("1", "cursor")
    assert ids(api.get(ORDERS, {"page_size": 2, "page": "last"}).json()) == "1"
    assert [api.get(ORDERS, {"page": page}).status_code for page in ("0", "2", "x", "9" * 30)] == [404] * 4


def test_a_bad_cursor_is_refused(cast, first_page):
    (cursor,) = parse_qs(urlsplit(first_page["next"]).query)["cursor"]
    assert ids(cast.alpha.api.get(ORDERS, {"cursor": cursor}).json()) == "321"
    assert ids(cast.omega.api.get(ORDERS, {"cursor": cursor}).json()) == ""
    bad = [(ORDERS, text) for text in ("2", "\0.é", cursor[:-1], f"x{cursor}", "x" * 5000)]
    for path, text in [*bad, ("/api/v1/routes/", cursor)]:
        answer = cast.alpha.api.get(path, {"cursor": text})
        assert (answer.status_code, "not a cursor of this list" in answer.json()["cursor"][0]) == (400, True)
