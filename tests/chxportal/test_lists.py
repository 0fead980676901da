"""Every list: it searches, pages and exports, in a fixed number of queries, and users' text stays text."""

import csv
import io
import re
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts import invitations, services, tokens
from accounts.models import Permit, TradingAccount
from bulletins.services import publish, save_draft
from core import lists
from core.models import Closure, Mail
from market.models import Auction, ErrorPosition, Execution, Order, PreventedMatch, Route, Security, Trade
from surveillance import detection, ledger
from surveillance.models import Alert
from tests.cast import Person
from tests.mtp.filing import approve, enable

MARKUP = "=1+1<img src=x onerror=alert(1)>"
FIRM_LISTS = """requests groups?on=2013-12-02 coverage trading-accounts permits account-requests sublevels
    users invitations tokens notices audit orders executions bulletins prevented-matches
    prevented-matches/by-day routing/routes routing/error-positions order-limits"""
STAFF_LISTS = """firms users/staff queue calendar demo/mailbox
    requests audit users bulletins/drafts routing/auctions securities"""
REGULATION_LISTS = "surveillance surveillance/trades"
# These have no columns.
FEEDS = {"notices", "bulletins", "demo/mailbox", "queue"}


def fill(cast, numbers):
    alpha = cast.alpha
    for n in numbers:
        text = f"{MARKUP} {n}"
        permit = Permit.objects.create(firm=alpha.firm, number=f"P{n}")
        for symbol in (f"A{n}", f"B{n}"):
            TradingAccount.objects.create(permit=permit, symbol=symbol, description=text)
        approve(cast, enable(alpha, f"A{n}", permit=permit.number, signer_name=text))
        enable(alpha, f"B{n}", permit=permit.number, signer_title=text)
        services.ask_for_account(alpha.actor, permit=permit, symbol="", purpose=text)
        services.note_sublevel(alpha.actor, account=f"A{n}", sublevel="1", meaning=text)
        user = Person(f"user{n}", alpha.firm, "viewer").user
        user.name = text
        user.save()
        invitations.invite(alpha.actor, email=f"new{n}@example.com", role="viewer")
        tokens.issue(alpha.actor, name=text)
        publish(cast.ops.actor, save_draft(cast.ops.actor, series="legal", title=text, body=text).pk)
        save_draft(cast.ops.actor, series="legal", title=text, body=text)
        Closure.objects.create(day=date(2014, 3, 3) + timedelta(days=n), reason=text)
        order = Order.objects.create(
            id=f"o{n}",
            seq=n,
            firm=alpha.firm,
            client_order_id=text,
            at="2013-11-27T10:00Z",
            account=f"A{n}",
            symbol="XYZ",
            side="buy",
            terms={},
            qty=1,
            leaves=1,
        )
        match = {"at": f"2013-11-{n + 10}T16:00Z", "symbol": "XYZ", "price": 100, "qty": 1}
        PreventedMatch.objects.create(incoming=order, resting=order, group="1", action="N", **match)
        Trade.objects.create(buy=order, sell=order, **match)
        Execution.objects.create(firm=alpha.firm, order=order, account=f"A{n}", side="buy", **match)
        Security.objects.create(symbol=f"S{n}", name=text)
        shares = {"at": match["at"], "price": 100, "qty": 1, "venue": text}
        Route.objects.create(
            id=n,
            shard=1,
            number=n,
            batch_number=1,
            order=order,
            firm=alpha.firm,
            paragraph=1,
            pending=1,
            **shares,
        )
        account = TradingAccount.objects.get(symbol=f"A{n}")
        ErrorPosition.objects.create(
            symbol=text, side="buy", route=text, account=account, status="assigned", reason=text, **shares
        )
        Auction.objects.create(
            symbol="XYZ", started=match["at"], ended=match["at"], initiator=order, matched=1, routed=0
        )
        Alert.objects.create(party=str(n), title=text, raised_at=match["at"])
    detection.catch_up()
    ledger.catch_up()
    Mail.objects.update(sent_at="2013-11-27T10:00Z")


def lists_of(cast):
    for person, names in (
        (cast.alpha, FIRM_LISTS),
        (cast.ops, STAFF_LISTS),
        (cast.regulator, REGULATION_LISTS),
    ):
        parts = (name.partition("?") for name in names.split())
        yield person, [f"/{path}/?{query}" for path, _, query in parts]


def pages(cast):
    return [(person.web, url) for person, urls in lists_of(cast) for url in urls]


def query_counts(cast):
    counts = []
    for web, url in pages(cast):
        for address in (url, f"{url}&format=csv"):
            with CaptureQueriesContext(connection) as queries:
                assert web.get(address).status_code == 200
            counts.append((address, len(queries)))
    return counts


@pytest.mark.slow
def test_queries_do_not_grow_with_rows(cast, settings):
    settings.DEMO = True
    fill(cast, range(2))
    few = query_counts(cast)
    fill(cast, range(2, 8))
    assert query_counts(cast) == few


@pytest.mark.slow
def test_each_list_searches_pages_and_exports_all_that_matches(cast, settings, monkeypatch):
    settings.DEMO = True
    cast.alpha.firm.name = MARKUP
    cast.alpha.firm.save()
    fill(cast, range(3))
    monkeypatch.setattr(lists, "PAGE_SIZE", 2)
    for web, url in pages(cast):
        first = web.get(url)
        assert (len(first.context["rows"]), 'rel="next"' in first.text, "<img" in first.text) == (
            2,
            True,
            False,
        ), url
        assert len(first.context["filters"].fields) > 1, url
        assert web.get(f"{url}&q=zzzz%25").context["rows"] == [], url
        assert "There is a problem" in web.get(f"{url}&q=%00&format=csv").text, url
        header, *rows = csv.reader(io.StringIO(web.get(f"{url}&format=csv").content.decode("utf-8-sig")))
        assert len(rows) == first.context["page"].paginator.count, url
        assert not [
            cell for row in rows for cell in row if cell.startswith("=") or len(row) != len(header)
        ], url


@pytest.mark.slow
def test_each_list_sorts_by_each_of_its_columns_and_loses_no_row(cast, settings):
    settings.DEMO = True
    fill(cast, range(3))

    def exported(web, url):
        return list(csv.reader(io.StringIO(web.get(f"{url}&format=csv").content.decode("utf-8-sig"))))

    for web, url in pages(cast):
        unsorted = web.get(url)
        offered = list(unsorted.context["sorting"].offered)
        linked = set(re.findall(r'class="sort" href="[^"]*sort=-?([\w-]+)', unsorted.text))
        assert linked or url.strip("/?") in FEEDS, url
        assert linked <= set(offered), url
        rows, orders = sorted(exported(web, url)), set()
        for key in [*linked, *(f"-{key}" for key in linked)]:
            found = exported(web, f"{url}&sort={key}")
            assert sorted(found) == rows, (url, key)
            orders.add(str(found))
        assert len(orders) > 1 or not linked, url
        assert "cannot be sorted by" in web.get(f"{url}&sort=password").text, url


# For each column with a status in it, whether all of it is within the screen.
STATUS_IN_VIEW = """() => [...document.querySelectorAll("main thead th")]
    .filter((th) => th.matches(".status") || /^(Status|State)$/.test(th.innerText.trim()))
    .map((th) => th.closest("table").tBodies[0].rows[0].cells[th.cellIndex].getBoundingClientRect())
    .map(({left, right, width}) => width > 0 && left >= 0 && right <= innerWidth)"""


def test_each_list_keeps_its_status_in_view_on_a_phone(cast, settings, visit):
    settings.DEMO = True
    fill(cast, range(2))
    seen = {}
    for person, urls in lists_of(cast):
        page = visit(person, "/security/", viewport={"width": 375, "height": 667})
        for url in urls:
            page.goto(url)
            assert page.evaluate("document.documentElement.scrollWidth") <= 375, url
            seen |= {(person, url): all(columns)} if (columns := page.evaluate(STATUS_IN_VIEW)) else {}
    assert [url for (_, url), is_in_view in seen.items() if not is_in_view] == []
    assert {"/requests/?", "/orders/?", "/trading-accounts/?"} <= {url for _, url in seen}


def test_the_admin_exports_too_but_no_password(cast):
    text = cast.regulator.web.post(
        "/admin/accounts/user/", {"action": "export_csv", "_selected_action": cast.alpha.user.pk}
    ).text
    assert ("alpha@example.com" in text, cast.alpha.user.password in text) == (True, False)
