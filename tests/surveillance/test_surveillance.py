"""Prevented matches, related trades, alerts and the estimate before signing."""

import csv

import pytest

from core import paging
from mtp.changes import Change, GroupState
from surveillance import impact, selectors, services
from surveillance.models import Alert
from tests.market.trading import CROSS
from tests.mtp.filing import approve, enable
from tests.surveillance.meetings import meet, prevented


@pytest.fixture
def grouped(host, cast, set_time):
    approve(cast, enable(cast.alpha, "AAAA BBBB DDDD"))
    set_time("2013-11-29T10:00")


def test_a_firm_sees_its_prevented_matches_and_another_firms_order_by_id_alone(grouped, cast, set_time):
    mine, theirs = meet(cast, "AAAA", "DDDD")
    (seen,) = cast.viewer.api.get("/api/v1/prevented-matches/").json()["results"]
    assert (seen["incoming"]["id"], seen["incoming"]["account"]) == (mine["id"], "AAAA")
    assert seen["resting"] == {"id": theirs["id"], "account": None, "client_order_id": None, "side": None}
    assert (seen["action"], seen["price"], seen["qty"]) == ("N", "10.00", 100)
    for path in ("/prevented-matches/", "/prevented-matches/?format=csv"):
        assert [
            "DDDD" in who.web.get(path).text for who in (cast.alpha, cast.delta, cast.omega, cast.ops)
        ] == [False, True, False, True]
    for probe in ("account=DDDD", "q=DDDD"):
        assert cast.alpha.web.get(f"/prevented-matches/?{probe}").context["rows"] == []

    meet(cast, "AAAA", "BBBB", 50)
    set_time("2013-12-02T10:00")
    meet(cast, "BBBB", "AAAA", 7)
    assert cast.alpha.api.get("/api/v1/prevented-matches/by-day/").json()["results"] == [
        {"day": "2013-12-02", "matches": 1, "shares": 7},
        {"day": "2013-11-29", "matches": 2, "shares": 150},
    ]
    assert "2013-11-29,1,100" in cast.delta.web.get("/prevented-matches/by-day/?format=csv").text


@pytest.mark.parametrize("path", ["/prevented-matches/", "/prevented-matches/by-day/"])
def test_a_long_list_of_prevented_matches_is_searched_by_whole_ids_only(grouped, cast, monkeypatch, path):
    monkeypatch.setattr(paging, "MAX_COUNTED_ROWS", 1)
    orders = meet(cast, "AAAA", "DDDD", 7)
    meet(cast, "AAAA", "BBBB", 50)

    def shares(who, query):
        rows = csv.DictReader(who.web.get(f"{path}?format=csv&{query}").text.lstrip("\ufeff").splitlines())
        return [row["Shares"] for row in rows]

    for order in orders:
        assert shares(cast.alpha, f"q={order['id']}") == ["7"]
        assert shares(cast.omega, f"q={order['id']}") == []
    assert "first narrow the list" in cast.alpha.web.get(f"{path}?q=BBB").text
    assert shares(cast.alpha, "q=BBB&account=BBBB") == ["50"]


def test_each_related_trade_has_the_reason_that_mtp_let_it_through(grouped, cast):
    meet(cast, "AAAA", "WXYZ")
    meet(cast, "CCCC", "CCCC", mtp="I")
    meet(cast, "AAAA", "CCCC")
    meet(cast, "AAAA", "DDDD", mtp="I")
    meet(cast, "AAAA", "BBBB", sublevel="1")
    meet(cast, "AAAA", "AAAA", capacity="agency")
    cast.alpha.api.post("/api/v1/crosses/", CROSS)
    assert [
        (each.relation, each.get_reason_display()) for each in selectors.related_trades(cast.regulator.actor)
    ][::-1] == [
        ("account", "No shared group"),
        ("firm", "No shared group"),
        ("group", "Marked I"),
        ("firm", "Different sublevels"),
        ("account", "Different capacities"),
        ("firm", "Cross"),
    ]


def test_repeats_become_one_alert_that_regulation_alone_works(host, cast, set_time):
    regulator = cast.regulator

    def alerts():
        return [(each.count, bool(each.closed_at)) for each in selectors.alerts(regulator.actor)]

    regulator.web.post("/surveillance/thresholds/", {"trades": 2, "trading_days": 2, "least_shares": 100})
    meet(cast, "AAAA", "BBBB")
    set_time("2013-12-02T10:00")  # Wednesday is now three trading days ago
    meet(cast, "AAAA", "BBBB")
    meet(cast, "AAAA", "BBBB", 99)
    assert alerts() == []
    meet(cast, "CCCC", "AAAA")
    assert alerts() == [(2, False)]
    meet(cast, "AAAA", "AAAA")
    assert alerts() == [(3, False)]

    url = f"/surveillance/alerts/{Alert.objects.get().pk}/"
    for path in (url, "/surveillance/", "/surveillance/trades/", "/surveillance/thresholds/"):
        assert [who.web.get(path).status_code for who in (cast.nobody, cast.alpha, cast.ops, regulator)] == [
            302,
            403,
            403,
            200,
        ]
    regulator.web.post(url, {"text": "Asked the firm"})
    regulator.web.post(url, {"text": "Separate customers", "close": ""})
    assert "already closed" in regulator.web.post(url, {"text": "Again", "close": ""}).text
    assert [
        "Separate customers" in who.web.get("/audit/").text for who in (cast.alpha, cast.ops, regulator)
    ] == [False, False, True]

    meet(cast, "AAAA", "BBBB")
    assert alerts() == [(3, True)]
    services.set_thresholds(regulator.actor, trades=3, trading_days=3, least_shares=1)
    assert alerts() == [(6, False)]


def test_the_estimate_counts_only_the_firms_own_trades_that_the_groups_would_stop(host, cast, set_time):
    meet(cast, "AAAA", "BBBB", 1)
    set_time("2013-11-29T10:00")
    meet(cast, "AAAA", "BBBB", 10)
    meet(cast, "BBBB", "BBBB", 100)
    for terms in ({"mtp": "I"}, {"capacity": "agency"}, {"sublevel": "x"}):
        meet(cast, "AAAA", "BBBB", **terms)
    meet(cast, "AAAA", "CCCC")
    meet(cast, "AAAA", "DDDD")
    meet(cast, "DDDD", "DDDD")
    change = Change.enabling([GroupState(None, "O", frozenset({"AAAA", "BBBB", "DDDD"}))])
    for moment, shares in (("2013-12-26T10:00", 111), ("2013-12-27T10:00", 110)):
        set_time(moment)
        assert impact.estimate(cast.alpha.actor, change).shares == shares
    page = cast.alpha.web.post(
        "/requests/enable/", {"g0-typed": "AAAA BBBB DDDD", "g0-default_action": "O"}
    ).text
    assert "would have stopped 2 of your" in page
    assert "This is an estimate" in page
    filed = enable(cast.alpha, "AAAA BBBB DDDD")
    assert "would have stopped 1 of your" in cast.delta.web.get(f"/requests/{filed.pk}/sign/").text


def test_the_estimate_gives_a_change_no_credit_for_what_its_group_stops_already(host, cast, set_time):
    meet(cast, "AAAA", "BBBB")
    meet(cast, "BBBB", "CCCC", 20)
    (pk,) = approve(cast, enable(cast.alpha, "AAAA BBBB")).group_ids
    set_time("2013-11-29T10:00")
    for accounts, stopped in (("AAAA BBBB CCCC", "1"), ("AAAA BBBB", "none")):
        form = {"g0-id": pk, "g0-typed": accounts, "g0-default_action": "B"}
        assert f"would have stopped {stopped} of your" in cast.alpha.web.post("/requests/enable/", form).text


def test_the_estimate_for_a_disable_request_counts_the_leaving_accounts_prevented_matches(grouped, cast):
    for pair in (("AAAA", "BBBB"), ("DDDD", "BBBB"), ("AAAA", "AAAA"), ("DDDD", "DDDD")):
        meet(cast, *pair)
    assert (
        "2 of your firm's prevented matches"
        in cast.alpha.web.post("/requests/disable/", {"g0-typed": "BBBB"}).text
    )


@pytest.mark.parametrize(
    ("kept", "new", "warning"),
    [
        ("AAAA DDDD", "", "let 3 of your prevented matches trade</strong>: 1,101 shares"),
        ("AAAA DDDD", "BBBB", "let 1 of your prevented matches trade</strong>: 1 share."),
        ("AAAA BBBB", "", None),
        ("AAAA BBBB CCCC DDDD", "", None),
    ],
)
def test_the_estimate_counts_the_matches_that_a_changed_group_would_let_trade(
    cast, set_time, kept, new, warning
):
    (pk,) = approve(cast, enable(cast.alpha, "AAAA BBBB DDDD")).group_ids
    set_time("2013-11-29T10:00")
    for pair, qty in (("AAAA BBBB", 1), ("AAAA AAAA", 10), ("BBBB BBBB", 100), ("DDDD BBBB", 1000)):
        prevented(*pair.split(), qty)
    form = {"g0-id": pk, "g0-typed": kept, "g0-default_action": "N"}
    form |= {"g1-typed": new, "g1-default_action": "N"} if new else {}
    page = " ".join(cast.alpha.web.post("/requests/enable/", form).text.split())
    assert "This is an estimate" in page
    assert warning in page if warning else "prevented matches trade" not in page


def test_an_order_marks_its_self_trades_and_names_no_other_firms_account(host, cast):
    bought, sold = meet(cast, "AAAA", "BBBB")
    for each, other in ((bought, "BBBB"), (sold, "AAAA")):
        assert f"Self-trade with {other}" in cast.viewer.web.get(f"/orders/{each['id']}/").text
    bought, _ = meet(cast, "AAAA", "DDDD")
    text = cast.viewer.web.get(f"/orders/{bought['id']}/").text
    assert ("Self-trade with" in text, "DDDD" in text) == (False, False)


def test_a_prevented_match_leads_to_its_group_on_its_day(grouped, cast):
    bought, _ = meet(cast, "AAAA", "DDDD")
    (row,) = cast.viewer.web.get("/prevented-matches/").context["rows"]
    for path in ("/prevented-matches/", f"/orders/{bought['id']}/"):
        assert f'href="/groups/{row.group}/?on=2013-11-29"' in cast.viewer.web.get(path).text
