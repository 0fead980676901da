"""A firm's self-trades: which they are, why each got through, their totals, and who sees them."""

import csv
import io
from datetime import date

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from market.models import Trade
from surveillance import ledger, selectors, tasks
from surveillance.models import DayCount, SelfTrade
from surveillance.totals import Chart
from tests.market.trading import CROSS, listed
from tests.mtp.filing import approve, disable, enable
from tests.surveillance.meetings import add_accounts, meet, prevented, stored_order, traded


def shown(who, query=""):
    return who.web.get(f"/self-trades/?{query}").context


def test_a_self_trade_is_in_the_api_at_once_and_only_for_its_firm_and_staff(host, cast):
    meet(cast, "AAAA", "DDDD")
    bought, sold = meet(cast, "AAAA", "BBBB", 30)
    (found,) = cast.viewer.api.get("/api/v1/self-trades/").json()["results"]
    assert found == {
        "id": Trade.objects.get(qty=30).pk,
        "at": "2013-11-27T10:00:00-06:00",
        "firm": "Alpha",
        "symbol": "XYZ",
        "qty": 30,
        "price": "10.00",
        "buy_account": "AAAA",
        "sell_account": "BBBB",
        "buy_order": bought["id"],
        "sell_order": sold["id"],
        "reason": "group",
        "explanation": "Neither AAAA nor BBBB was in an MTP group. A shared group would have stopped it.",
        "group_would_stop": True,
    }
    people = (cast.delta, cast.ops, cast.regulator)
    assert [len(listed(who, "self-trades/", "id")) for who in people] == [0, 1, 1]
    assert listed(cast.delta, "self-trades/?account=AAAA", "id") == []
    assert cast.nobody.api.get("/api/v1/self-trades/").status_code == 401
    assert "since" in cast.alpha.api.get("/api/v1/self-trades/?since=soon").json()


def test_each_is_explained_by_the_groups_of_its_own_day(host, cast, set_time):
    add_accounts(cast.alpha.firm, "EEEE")
    one, two = approve(cast, enable(cast.alpha, "AAAA BBBB DDDD", "EEEE")).group_ids
    meet(cast, "AAAA", "BBBB")
    set_time("2013-11-29T10:00")
    meet(cast, "CCCC", "CCCC")
    meet(cast, "AAAA", "CCCC", mtp="I")
    meet(cast, "AAAA", "EEEE")
    meet(cast, "AAAA", "DDDD", mtp="I")  # another firm's, though of the same group
    meet(cast, "AAAA", "BBBB", mtp="I", sublevel="7")
    meet(cast, "AAAA", "BBBB", sublevel="7")
    meet(cast, "AAAA", "BBBB", capacity="riskless")
    cast.alpha.api.post("/api/v1/crosses/", CROSS)
    disable(cast.alpha, "AAAA BBBB")
    set_time("2013-12-02T10:00")
    would, marked = "A shared group would have stopped it.", "was marked I, which switches MTP off for it."
    sublevel = "The incoming buy order had sublevel 7, and the resting order had none."
    assert listed(cast.alpha, "self-trades/", "reason", "group_would_stop", "explanation")[::-1] == [
        ("group", True, f"Neither AAAA nor BBBB was in an MTP group. {would}"),
        ("group", True, "CCCC traded with itself, and was in no MTP group. A group would have stopped it."),
        (
            "group",
            False,
            f"AAAA was in group {one} and CCCC in no group. A group alone would not have stopped it. "
            f"The incoming buy order {marked}",
        ),
        ("group", True, f"AAAA was in group {one} and EEEE in group {two}. {would}"),
        ("action", False, f"The incoming buy order {marked} {sublevel}"),
        ("sublevel", False, sublevel),
        (
            "capacity",
            False,
            "AAAA bought as riskless principal and BBBB sold as principal. "
            "MTP does not stop a principal order from trading with an agency or riskless principal order.",
        ),
        ("cross", False, "One order both bought and sold. MTP does not apply to a cross."),
    ]


def test_an_auction_is_a_self_trade_and_a_cross_with_another_firm_is_not(cast):
    match = {"at": "2013-11-27T16:00Z", "symbol": "XYZ", "price": 1, "qty": 1}
    cross = stored_order("AAAA", "cross", sell_account="DDDD")
    Trade.objects.create(buy=cross, sell=cross, **match)
    Trade.objects.create(buy=stored_order("AAAA"), sell=stored_order("BBBB", "sell"), **match)
    assert listed(cast.ops, "self-trades/", "reason", "group_would_stop") == [("auction", False)]


@pytest.fixture
def history(cast):
    traded("AAAA", "BBBB", 1, at="2013-10-31T23:59")
    traded("BBBB", "AAAA", 10, at="2013-11-01T00:00", symbol="ABC")
    traded("AAAA", "BBBB", 100, at="2013-11-26T09:00", mtp="I")
    traded("CCCC", "CCCC", 1000)
    traded("DDDD", "DDDD", 10_000)
    traded("AAAA", "WXYZ", 100_000)
    prevented("AAAA", "BBBB", 2, at="2013-11-26T09:00")
    prevented("DDDD", "AAAA", 20)
    prevented("WXYZ", "WXYZ", 200)


@pytest.mark.parametrize(
    "query, shares, prevented_shares, pairs",
    [
        ("", 1111, 22, {"AAAA and BBBB": 111, "CCCC with itself": 1000}),
        ("since=2013-11-01&until=2013-11-30", 1110, 22, {"AAAA and BBBB": 110, "CCCC with itself": 1000}),
        ("until=2013-11-01", 11, 0, {"AAAA and BBBB": 11}),
        ("symbol=abc", 10, 0, {"AAAA and BBBB": 10}),
        ("account=aaaa", 111, 22, {"AAAA and BBBB": 111}),
        ("other=CCCC", 1000, 0, {"CCCC with itself": 1000}),
        ("account=BBBB&other=AAAA&since=2013-11-02", 100, 2, {"AAAA and BBBB": 100}),
        ("reason=cross", 0, 22, {}),
    ],
)
def test_the_list_the_totals_the_chart_and_the_pairs_all_follow_the_filters(
    history, cast, query, shares, prevented_shares, pairs
):
    page = shown(cast.viewer, query)
    periods = page["chart"].periods
    assert sum(row.qty for row in page["rows"]) == shares
    assert (page["totals"].self_traded_shares, page["totals"].prevented_shares) == (shares, prevented_shares)
    assert sum(each.totals.self_traded_shares for each in periods) == shares
    assert {pair.name: pair.qty for pair in page["pairs"]} == pairs


def test_staff_see_every_firm_and_a_match_between_two_firms_once(history, cast):
    totals = shown(cast.ops)["totals"]
    assert (totals.self_traded_shares, totals.prevented_shares, totals.stoppable) == (11_111, 222, 4)
    totals = shown(cast.regulator, f"firm={cast.delta.firm.pk}")["totals"]
    assert (totals.self_traded_shares, totals.prevented_shares) == (10_000, 20)
    assert listed(cast.ops, "prevented-matches/by-day/", "shares") == [(220,), (2,)]
    assert listed(cast.ops, "prevented-matches/?account=DDDD", "qty") == [(20,)]


def test_a_firm_learns_nothing_of_another_or_of_alerts(history, cast):
    traded("AAAA", "BBBB", times=5)
    assert selectors.alerts(cast.regulator.actor).count() == 1
    other_firm = f"firm={cast.delta.firm.pk}"
    for path in ("self-trades/", "self-trades/by-pair/", "self-trades/reviews/2013-11/", "home/"):
        for query in ("", other_firm, f"{other_firm}&format=csv"):
            text = cast.alpha.web.get(f"/{path}?{query}").text
            assert "AAAA" in text
            assert not [word for word in ("DDDD", "WXYZ", "Delta", "Alert", "10,000") if word in text]
        assert cast.nobody.web.get(f"/{path}").status_code == 302
    theirs, unknown = (shown(cast.alpha, f"account={each}")["filters"].errors for each in ("DDDD", "NONE"))
    assert theirs["account"][0].replace("DDDD", "NONE") == unknown["account"][0]


def test_the_lists_sort_and_export(history, cast):
    assert [row.qty for row in shown(cast.alpha, "sort=qty")["rows"]] == [1, 10, 100, 1000]
    text = cast.alpha.web.get("/self-trades/?format=csv&symbol=ABC").content.decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text))
    assert [row[name] for name in ("Time", "Buy account", "Price", "A group would have stopped it")] == [
        *("2013-11-01T00:00:00-05:00", "BBBB", "10.00", "yes")
    ]
    pairs = cast.alpha.web.get("/self-trades/by-pair/?month=2013-11&sort=-qty&format=csv").text.splitlines()
    assert pairs[1:] == ["Alpha,CCCC,CCCC,1,1000,1,1,0,0,0,0,0", "Alpha,AAAA,BBBB,2,110,1,2,0,0,0,0,0"]
    for path in ("self-trades", "self-trades/by-pair", "prevented-matches", "prevented-matches/by-day"):
        for who in (cast.alpha, cast.ops):
            for key in who.web.get(f"/{path}/").context["sorting"].offered:
                up, down = (who.web.get(f"/{path}/?sort={way}{key}").context["rows"] for way in ("", "-"))
                assert len(up) == len(down) > 1
    assert (
        "not before the From date"
        in cast.alpha.web.get("/self-trades/?since=2013-11-02&until=2013-11-01").text
    )


def test_the_api_pages_through_trades_of_one_moment(cast):
    traded("AAAA", "BBBB", times=5)
    prevented("AAAA", "BBBB", times=5)
    for path in ("self-trades", "prevented-matches"):
        ids, address = [], f"/api/v1/{path}/?page_size=2"
        while address:
            answer = cast.alpha.api.get(address).json()
            ids, address = ids + [each["id"] for each in answer["results"]], answer["next"]
        assert (len(ids), ids) == (5, sorted(set(ids), reverse=True))


def test_a_backlog_is_owned_up_to_and_readers_work_it_off(cast, monkeypatch):
    monkeypatch.setattr(ledger, "ROWS_PER_TRANSACTION", 2)
    monkeypatch.setattr(ledger, "TRANSACTIONS_PER_REQUEST", 1)
    traded("AAAA", "BBBB", times=7)
    assert 'id="reports-behind"' in cast.alpha.web.get("/self-trades/").text
    assert cast.alpha.api.get("/api/v1/self-trades/").status_code == 503
    assert cast.alpha.web.get("/self-trades/?format=csv").status_code == 503
    assert cast.alpha.api.get("/api/v1/self-trades/").json()["count"] == 7
    assert shown(cast.alpha)["totals"].self_trades == 7


def test_a_sweep_leaves_the_rest_of_a_backlog_to_the_next(cast, monkeypatch, settings):
    monkeypatch.setattr(ledger, "ROWS_PER_TRANSACTION", 2)
    settings.SWEEP_SECONDS = 0
    traded("AAAA", "BBBB", times=5)
    for expected in (2, 4, 5):
        tasks.examine_trades()
        assert SelfTrade.objects.count() == expected


def test_a_reader_that_another_overtook_counts_nothing_twice(cast):
    traded("AAAA", "BBBB")
    ledger.catch_up()
    ledger._advance((0, 0))
    assert shown(cast.alpha)["totals"].self_trades == 1


def test_too_many_to_add_up_is_said_and_not_shown_in_part(history, cast, monkeypatch):
    monkeypatch.setattr("surveillance.selectors.own_trades.MAX_ADDED_UP", 2)
    page = cast.alpha.web.get("/self-trades/?account=AAAA&since=2013-10-02")
    assert ("totals" in page.context, "pairs" in page.context, len(page.context["rows"])) == (False, False, 3)
    assert "too many to chart" in page.text


def test_queries_do_not_grow_with_rows(history, cast):
    def counts():
        ledger.catch_up()
        for path in (
            "self-trades/",
            "self-trades/by-pair/",
            "self-trades/reviews/2013-11/",
            "api/v1/self-trades/",
        ):
            with CaptureQueriesContext(connection) as queries:
                assert (api if "api" in path else web).get(f"/{path}").status_code == 200
            yield len(queries)

    web, api = cast.alpha.web, cast.alpha.api
    list(counts())
    few = list(counts())
    for pair in (("AAAA", "AAAA"), ("CCCC", "CCCC"), ("BBBB", "BBBB")):
        traded(*pair, times=20)
    assert list(counts()) == few


@pytest.mark.parametrize(
    "since, unit, names",
    [
        ("2013-11-22", "day", ["Fri 22 Nov 2013", "Mon 25 Nov 2013"]),
        ("2013-09-15", "month", ["September 2013", "October 2013", "November 2013"]),
        ("2009-06-01", "year", ["2009", "2010", "2011", "2012", "2013"]),
    ],
)
def test_the_chart_has_days_months_or_years_and_a_round_scale(since, unit, names):
    day = date(2013, 11, 25)
    counts = [DayCount(day=day, kind="group", number=130), DayCount(day=day, kind="prevented", number=75)]
    chart = Chart.of(counts, date.fromisoformat(since), day)
    assert (chart.unit, [each.name for each in chart.periods]) == (unit, names)
    assert [value for value, _ in chart.grid] == [0, 50, 100, 150]
    assert [(bar.series, bar.height) for bar in chart.bars] == [
        ("self-trades", "86.67%"),
        ("prevented", "50.00%"),
    ]
