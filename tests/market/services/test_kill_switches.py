"""The kill switch, by REST and by its page, against running hosts."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts import services as account_services
from accounts import tokens
from accounts.models import Notice, TradingAccount
from core.models import AuditRow
from feed.models import Event
from market import projections
from market.models import KillSwitch, Order, Trade
from market.projections import lag
from market.services import kill_switches
from tests.browsing import Inspector
from tests.market.trading import CROSS, book, fields, listed, order, post_order, read
from tests.routing import answer

URL = "/api/v1/kill-switch/"
WHY = {"reason": "A <b>runaway</b> program"}


def switch(who, on, *accounts, **more):
    return who.api.post(URL, {"on": on, **WHY, **({"accounts": accounts} if accounts else {}), **more})


def trading(cast):
    """Those of Alpha's accounts whose orders are taken."""
    symbols = TradingAccount.objects.filter(permit__firm=cast.alpha.firm).values_list("symbol", flat=True)
    statuses = {each: post_order(cast.alpha, each, "buy", tif="ioc").status_code for each in symbols}
    assert set(statuses.values()) <= {201, 409}
    return " ".join(symbol for symbol, status in statuses.items() if status == 201)


def told():
    return [(each.type, each.data["accounts"]) for each in Event.objects.order_by("id")]


def test_the_whole_firm_stops_on_every_shard_and_no_other_firm_does(hosts, cast):
    assert fields(switch(cast.trader, True).json(), "on", "cancelled", "away") == (True, 9, 0)
    assert sorted(set(listed(cast.ops, "orders/", "account", "reason"))) == [
        *((account, "kill_switch") for account in ("AAAA", "BBBB", "CCCC")),
        ("DDDD", None),
    ]
    for symbol in ("ACME", "XYZ"):
        refused = post_order(cast.alpha, "AAAA", "buy", symbol=symbol)
        assert (refused.status_code, "kill switch" in refused.json()["detail"]) == (409, True)
    assert order(cast.omega, "WXYZ", "sell", 400)["filled"] == 100
    assert switch(cast.alpha, False).json() == {"on": False, "cancelled": 0, "away": 0, "switches": []}
    assert trading(cast) == "AAAA BBBB CCCC"


def test_some_accounts_stop_and_so_do_their_crosses_and_replaces(host, cast):
    stopped, kept = order(cast.alpha, "BBBB", "buy"), order(cast.alpha, "AAAA", "buy")
    assert switch(cast.trader, True, "bbbb").json()["cancelled"] == 1
    assert cast.alpha.api.patch(f"/api/v1/orders/{stopped['id']}/", {"qty": 200}).status_code == 409
    for sides in ({}, {"buy_account": "BBBB", "sell_account": "AAAA"}):
        assert cast.alpha.api.post("/api/v1/crosses/", CROSS | sides).status_code == 409
    assert (trading(cast), read(cast.alpha, kept)["status"]) == ("AAAA CCCC", "open")
    assert order(cast.alpha, "BBBB", "buy", client_order_id=stopped["client_order_id"])["id"] == stopped["id"]


def test_it_outlasts_a_restart_and_the_night_and_covers_a_new_account(host, cast, set_time):
    switch(cast.alpha, True)
    TradingAccount.objects.create(permit=cast.alpha.firm.permits.get(), symbol="NEW")
    assert trading(cast) == ""
    host.stop()
    set_time("2013-11-29T10:00")
    host.start()
    assert trading(cast) == ""


def test_a_shard_that_is_down_is_named_and_cancels_before_it_trades_again(hosts, cast):
    hosts[1].stop()
    unsure = switch(cast.trader, True)
    assert (unsure.status_code, "confirmed it for shard 2." in unsure.json()["detail"]) == (504, True)
    assert (switch(cast.alpha, False).status_code, KillSwitch.objects.count()) == (503, 1)
    hosts[1].start()
    assert order(cast.omega, "WXYZ", "sell", 400)["filled"] == 100
    assert (switch(cast.trader, True).status_code, told()) == (200, [("kill_switch.on", None)])
    assert not Order.objects.filter(firm=cast.alpha.firm, status="open").exists()


def test_it_answers_while_the_reports_are_behind(host, cast, monkeypatch):
    order(cast.alpha, "AAAA", "buy")
    monkeypatch.setattr(lag, "catch_up", lambda: False)
    assert switch(cast.trader, True).json()["cancelled"] == 1
    assert book(cast.alpha)["bids"] == []


def test_shares_at_another_market_are_reported_and_never_come_back_to_the_book(routing, cast):
    routed = order(cast.alpha, "AAAA", "buy", 300, "100.02")
    assert fields(switch(cast.trader, True).json(), "cancelled", "away") == (1, 100)
    assert fields(switch(cast.trader, True).json(), "cancelled", "away") == (0, 100)
    assert fields(read(cast.alpha, routed), "cancel_held", "away") == (True, 100)
    assert "Still at other markets" in cast.viewer.web.get("/kill-switch/").text
    assert "Still at other markets" not in cast.delta.web.get("/kill-switch/").text
    assert cast.trader.api.delete(f"/api/v1/orders/{routed['id']}/").status_code == 202
    answer(1, 40)
    assert fields(read(cast.alpha, routed), "status", "filled", "reason") == ("cancelled", 40, "kill_switch")
    assert book(cast.alpha)["bids"] == []


def test_so_are_those_of_an_order_that_was_cancelled_before(routing, cast):
    routed = order(cast.alpha, "AAAA", "buy", 300, "100.02")
    cast.trader.api.delete(f"/api/v1/orders/{routed['id']}/")
    assert switch(cast.trader, True, "BBBB").json()["away"] == 0
    assert routed["id"] not in cast.viewer.web.get("/kill-switch/").text
    assert fields(switch(cast.trader, True, "AAAA").json(), "cancelled", "away") == (0, 100)
    assert routed["id"] in cast.viewer.web.get("/kill-switch/").text


def test_nothing_that_waited_for_an_auction_trades(routing, cast, clock_at):
    order(cast.alpha, "AAAA", "sell", 3000, "100.01")
    order(cast.delta, "DDDD", "buy", 3000, "100.02", flags=["start_snap"])
    order(cast.alpha, "BBBB", "sell", 3000, "100.00")
    assert cast.alpha.api.post("/api/v1/crosses/", CROSS | {"price": "100.00"}).json()["queued"] == "cross"
    assert switch(cast.trader, True).json()["cancelled"] == 3
    for time_of_day in ("10:00:01", "10:00:02"):
        clock_at(time_of_day)
    assert set(listed(cast.alpha, "orders/", "status", "reason", "queued")) == {
        ("cancelled", "kill_switch", None)
    }
    assert not Trade.objects.exists()


def test_who_may_stop_and_lift(host, cast):
    people = [cast.nobody, cast.viewer, cast.regulator, cast.delta, cast.trader, cast.alpha, cast.ops]
    assert [switch(who, True, "AAAA").status_code for who in people] == [401, 403, 403, 404, 200, 200, 200]
    assert [switch(who, False, "AAAA").status_code for who in people] == [401, 403, 403, 404, 403, 403, 200]
    assert switch(cast.delta, True, firm="Alpha").status_code == 404
    assert (trading(cast), switch(cast.ops, False, "AAAA").json()["on"]) == ("BBBB CCCC", False)
    assert trading(cast) == "AAAA BBBB CCCC"


@pytest.mark.parametrize(
    ("scope", "statuses"), [("read", [403, 403]), ("trade", [200, 403]), ("file", [200, 200])]
)
def test_a_token_that_only_trades_cannot_lift_its_own_stop(host, cast, scope, statuses):
    token = tokens.issue(cast.alpha.actor, name="program", scopes=[scope])
    cast.nobody.api.credentials(HTTP_AUTHORIZATION=f"Bearer {token}")
    assert [switch(cast.nobody, on).status_code for on in (True, False)] == statuses


def test_a_firm_lifts_its_own_stop_and_not_the_exchanges(host, cast):
    switch(cast.trader, True)
    switch(cast.ops, True, "AAAA")
    assert switch(cast.alpha, False, "AAAA", "BBBB").status_code == 403
    assert trading(cast) == ""
    left = switch(cast.alpha, False).json()
    assert (left["on"], [fields(each, "by", "accounts") for each in left["switches"]]) == (
        True,
        [("exchange", ["AAAA"])],
    )
    assert Event.objects.latest("id").data["on"] is True
    assert "the whole firm. Another is still on." in cast.alpha.web.get("/events/").text
    refused = switch(cast.alpha, False)
    assert (refused.status_code, "stopped account AAAA" in refused.text, trading(cast)) == (
        403,
        True,
        "BBBB CCCC",
    )
    switch(cast.ops, True, firm="alpha")
    assert [switch(cast.alpha, False, *named).status_code for named in ([], ["BBBB"])] == [403, 403]
    assert "ops" not in cast.alpha.web.get("/kill-switch/").text.split("<h1>")[1]
    assert switch(cast.ops, False, firm="Alpha").json()["on"] is False


def test_the_exchanges_lift_leaves_the_firms_own_stop(host, cast):
    [own] = switch(cast.trader, True, "AAAA").json()["switches"]
    switch(cast.ops, True, firm="Alpha")
    assert (switch(cast.ops, False, firm="Alpha").json()["switches"], trading(cast)) == ([own], "BBBB CCCC")
    calls = [(cast.alpha, True), (cast.delta, False), (cast.ops, False), (cast.ops, False)]
    assert [switch(who, on, id=own["id"]).status_code for who, on in calls] == [400, 404, 200, 404]
    assert Event.objects.latest("id").data["on"] is False


def test_accounts_come_back_one_at_a_time(host, cast):
    switch(cast.trader, True)
    assert switch(cast.alpha, False, "AAAA").json()["on"] is False
    assert listed(cast.viewer, "kill-switch/", "accounts", "excepted") == [(None, ["AAAA"])]
    assert trading(cast) == "AAAA"
    switch(cast.trader, True)
    assert trading(cast) == ""
    switch(cast.alpha, False)
    switch(cast.trader, True, "AAAA", "BBBB")
    switch(cast.alpha, False, "BBBB", "CCCC")
    assert trading(cast) == "BBBB CCCC"
    assert [accounts for _, accounts in told()] == [None, ["AAAA"], None, None, ["AAAA", "BBBB"], ["BBBB"]]


def test_the_firms_switch_ends_with_its_last_open_account(host, cast):
    switch(cast.trader, True)
    account_services.close_account(cast.ops.actor, "CCCC", reason="Unused")
    assert [len(switch(cast.alpha, False, each).json()["switches"]) for each in ("AAAA", "BBBB")] == [1, 0]
    assert "A kill switch is on" not in cast.viewer.web.get("/home/").text


@pytest.mark.parametrize("accounts", [["AAAA"], []])
@pytest.mark.parametrize(("second", "reason"), [("alpha", WHY["reason"]), ("trader", "Credit")])
def test_lifting_one_cause_leaves_another(host, cast, accounts, second, reason):
    [first] = switch(cast.trader, True, *accounts).json()["switches"]
    for _ in range(2):
        switch(getattr(cast, second), True, *accounts, reason=reason)
    left = switch(cast.alpha, False, id=first["id"]).json()
    assert (left["on"], [each["reason"] for each in left["switches"]]) == (True, [reason])
    assert "AAAA" not in trading(cast)
    assert AuditRow.objects.filter(action="kill_switch.on").count() == 2
    assert (switch(cast.alpha, False).json()["on"], trading(cast)) == (False, "AAAA BBBB CCCC")


@pytest.mark.parametrize("accounts", [["AAAA"], []])
def test_new_reasons_cannot_add_switches_without_end(host, cast, monkeypatch, accounts):
    monkeypatch.setattr(kill_switches, "MAX_OVERLAPPING", 2)
    answers = [switch(cast.trader, True, *accounts, reason=f"Try {n}").json() for n in range(3)]
    assert [(each["on"], len(each["switches"])) for each in answers] == [(True, 1), (True, 2), (True, 2)]
    assert switch(cast.trader, True, "AAAA", "BBBB").json()["switches"][0]["accounts"][-1] == "BBBB"


def test_a_stop_past_the_cap_takes_no_other_cause_away(host, cast, monkeypatch):
    monkeypatch.setattr(kill_switches, "MAX_OVERLAPPING", 2)
    for reason in ("Credit", "Testing"):
        switch(cast.trader, True, reason=reason)
    switch(cast.alpha, False, "AAAA")
    latest = switch(cast.trader, True).json()["switches"][0]
    assert trading(cast) == ""
    left = switch(cast.alpha, False, id=latest["id"]).json()["switches"]
    assert ([each["reason"] for each in left], trading(cast)) == (["Testing", "Credit"], "AAAA")


def test_a_lift_by_id_is_about_that_switch_alone(host, cast):
    switch(cast.trader, True, "BBBB")
    own = switch(cast.trader, True, "AAAA").json()["switches"][0]["id"]
    refused = [
        switch(cast.ops, False, id=own, firm="Delta"),
        cast.alpha.api.post(f"{URL}?switch={own}", {"on": False, **WHY}),
    ]
    assert ([each.status_code for each in refused], trading(cast)) == ([400, 400], "CCCC")
    assert (switch(cast.alpha, False, id=own).json()["on"], trading(cast)) == (False, "AAAA CCCC")


def test_a_firm_frees_an_account_that_the_exchange_has_let_back(host, cast):
    switch(cast.ops, True, firm="Alpha")
    switch(cast.ops, False, "CCCC")
    switch(cast.alpha, True, "CCCC")
    assert (switch(cast.alpha, False).status_code, trading(cast)) == (200, "CCCC")
    switch(cast.alpha, True, "AAAA")
    refused = switch(cast.alpha, False)
    assert (refused.status_code, "stopped accounts AAAA and BBBB" in refused.text) == (403, True)


def test_many_switches_take_no_more_queries_than_few(host, cast):
    permit = cast.alpha.firm.permits.get()

    def queries_to_stop_and_lift(*symbols):
        for symbol in symbols:
            TradingAccount.objects.create(permit=permit, symbol=symbol)
            switch(cast.trader, True, symbol)
        with CaptureQueriesContext(connection) as queries:
            assert switch(cast.trader, True, "AAAA").json()["on"] is True
            assert switch(cast.alpha, False, "AAAA").json()["on"] is False
        return sum("killswitch" in each["sql"] for each in queries)

    assert queries_to_stop_and_lift("N0") == queries_to_stop_and_lift("N1", "N2", "N3")


def test_each_change_is_recorded_once_and_only_for_its_firm(host, cast):
    for who, on in [(cast.alpha, False), (cast.trader, True), (cast.trader, True)]:
        assert switch(who, on, "AAAA").status_code == 200
    assert [len(listed(who, "kill-switch/", "id")) for who in (cast.viewer, cast.delta, cast.regulator)] == [
        1,
        0,
        1,
    ]
    switch(cast.ops, False, "AAAA")
    projections.catch_up()
    assert told() == [("kill_switch.on", ["AAAA"]), ("kill_switch.off", ["AAAA"])]
    assert [each.data["user"] for each in Event.objects.order_by("id")] == ["alpha-trader", None]
    assert AuditRow.objects.filter(action__startswith="kill_switch.").count() == 2
    assert list(Notice.objects.values_list("firm__name", flat=True)) == ["Alpha", "Alpha"]
    assert "used the kill switch to stop account" in cast.viewer.web.get("/audit/").text
    assert "runaway" not in cast.delta.web.get("/audit/").text


@pytest.mark.parametrize(
    ("more", "status", "says"),
    [
        ({"accounts": []}, 400, "accounts"),
        ({"accounts": None}, 400, "accounts"),
        ({"accounts": "AAAA"}, 400, "accounts"),
        ({"account": "AAAA"}, 400, "Unknown key"),
        ({"accounts": ["A"] * (kill_switches.MAX_ACCOUNTS + 1)}, 400, "5000"),
        ({"reason": " "}, 400, "reason"),
        ({"accounts": ["AAAA", "DDDD", "NOPE"]}, 404, "no account DDDD and NOPE, so nothing was done"),
    ],
)
def test_a_slip_never_stops_more_or_less_than_was_meant(cast, more, status, says):
    response = cast.alpha.api.post(URL, {"on": True, **WHY, **more})
    assert (response.status_code, says in response.text, KillSwitch.objects.count()) == (status, True, 0)


def test_the_exchange_must_say_whom_it_stops(cast):
    calls = [
        switch(cast.ops, True),
        switch(cast.ops, True, "AAAA", "DDDD"),
        switch(cast.ops, True, firm="None"),
    ]
    calls += [
        switch(cast.ops, True, "DDDD", firm="Alpha"),
        cast.alpha.api.post(f"{URL}?accounts=AAAA", {"on": True, **WHY}),
    ]
    assert ([each.status_code for each in calls], KillSwitch.objects.count()) == (
        [400, 400, 404, 404, 400],
        0,
    )


@pytest.mark.parametrize("kind", ["user", "address"])
def test_a_program_that_has_used_up_the_rate_limit_can_still_be_stopped(host, cast, settings, kind):
    settings.RATE_LIMITS = settings.RATE_LIMITS | {kind: "3/day"}
    assert [post_order(cast.trader, "AAAA", "buy").status_code for _ in range(4)][-1] == 429
    assert switch(cast.trader, True).status_code == cast.trader.web.get("/kill-switch/").status_code == 200
    assert cast.trader.api.post(URL.rstrip("/"), {"on": True, **WHY}).status_code == 200


def test_the_pages_by_role_and_firm(host, cast):
    stop = {"scope": "some", "accounts": "aaaa, BBBB", **WHY}
    people = [cast.viewer, cast.regulator, cast.delta, cast.trader]
    assert [who.web.post("/kill-switch/", stop).status_code for who in people] == [403, 403, 200, 302]
    assert ["AAAA and BBBB" in who.web.get("/kill-switch/").text for who in people] == [
        True,
        True,
        False,
        True,
    ]
    assert "A kill switch is on" in cast.viewer.web.get("/home/").text
    assert "A kill switch is on" not in cast.delta.web.get("/ticket/").text
    cast.ops.web.post(
        "/kill-switch/", {"firm": cast.alpha.firm.pk, "scope": "some", "accounts": "AAAA", **WHY}
    )
    exchanges, own = (f"/kill-switch/{each.pk}/lift/" for each in KillSwitch.objects.all())
    assert "does not stop CCCC" in cast.alpha.web.post(own, stop | {"accounts": "bbbb cccc"}).text
    lift = {"scope": "all", **WHY}
    assert [who.web.post(own, lift).status_code for who in (*people, cast.alpha)] == [403, 403, 404, 403, 302]
    assert trading(cast) == "BBBB CCCC"
    assert [who.web.post(exchanges, lift).status_code for who in (cast.alpha, cast.ops)] == [403, 302]
    assert cast.nobody.web.get("/kill-switch/").status_code == 302


@pytest.mark.parametrize(
    "typed", [{}, {"scope": "some", "accounts": ","}, {"scope": "all", "accounts": "AAAA"}]
)
def test_the_form_does_not_guess(cast, typed):
    assert "There is a problem" in cast.trader.web.post("/kill-switch/", typed | WHY).text
    assert not KillSwitch.objects.exists()


def test_in_a_browser(host, cast, visit):
    inspector = Inspector()
    order(cast.alpha, "AAAA", "buy")
    page = visit(cast.alpha, "/kill-switch/")
    inspector.audit(page, "kill_switch_off")
    page.get_by_label("The whole firm").check()
    page.get_by_label("Reason").fill(WHY["reason"])
    page.get_by_role("button", name="Stop trading").click()
    page.get_by_text("It cancelled 1 order.").wait_for()
    assert page.get_by_text(WHY["reason"]).is_visible()
    inspector.audit(page, "kill_switch_on")
    page.get_by_role("link", name="Lift").click()
    inspector.audit(page, "kill_switch_lift")
    inspector.tour(page, stopped_ticket="/ticket/", limits_form="/trading-accounts/AAAA/limits/")
    page.get_by_label("in dollars").fill("$1,250,000")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("$1,250,000.00").wait_for()
    inspector.audit(page, "order_limits")
    assert inspector.faults == []
