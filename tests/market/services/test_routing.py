"""Routing through the real host, as firms and Trading Operations meet it."""

import pytest

from accounts.models import Notice
from core.models import AuditRow, Mail
from market.maintenance import verify_journal
from market.models import Security
from market.monitoring import health
from market.services import push
from market.transport import client, redis_client, redis_keys
from tests.market.trading import book, control, fields, listed, order, post_order, read
from tests.routing import answer, quote, switch_on, wait_for_broker

REASON = {"reason": "A trial."}


def test_a_switch_waits_for_the_next_trading_day_and_every_firm_is_told(host, cast, clock_at):
    for _ in range(2):
        switched = cast.ops.api.post("/api/v1/routing/", {"on": True, **REASON}).json()
    assert fields(switched, "today", "next_trading_day", "next") == (False, "2013-11-29", True)
    cast.ops.api.post("/api/v1/securities/xyz/snap/", {"on": True, "snap_size": 700, **REASON})
    assert list(
        Notice.objects.filter(firm=cast.delta.firm).order_by("id").values_list("subject", flat=True)
    ) == [
        "From Friday 29 November 2013: Outbound routing is on",
        "From Friday 29 November 2013: SNAP auctions in XYZ are on",
    ]
    told = Notice.objects.filter(firm=cast.delta.firm).first().body
    assert "(MTP) does not apply in auctions or to crosses" in told
    assert "(MTP) does not apply in auctions or to crosses" in cast.delta.web.get("/routing/").text
    assert AuditRow.objects.filter(action__in=["market.routing", "market.snap"]).count() == 2

    host.stop()
    host.start()
    push.push_securities()
    today = client.summary(1, securities=True)
    assert (today["routing"]["on"], today["securities"]["XYZ"]["snap"]) == (False, False)
    assert post_order(cast.alpha, "AAAA", "buy", flags=["aoo_day"]).json()["reason"] == "incompatible"

    clock_at("06:00")
    Security.objects.update(round_lot=10)
    push.push_securities()
    status = cast.alpha.api.get("/api/v1/securities/XYZ/").json()
    assert fields(status, "snap", "snap_size", "round_lot") == (True, 700, 10)
    assert cast.alpha.api.get("/api/v1/routing/").json()["today"] is True


def test_snap_needs_routing_and_goes_off_with_it(host, cast, clock_at, set_time):
    refused = cast.ops.api.post("/api/v1/securities/XYZ/snap/", {"on": True, **REASON})
    assert (refused.status_code, "needs routing" in refused.json()["detail"]) == (409, True)
    switch_on(cast)
    clock_at("10:00")
    cast.ops.api.post("/api/v1/routing/", {"on": False, **REASON})
    snap = cast.alpha.api.get("/api/v1/securities/XYZ/snap/").json()
    assert (snap["today"]["on"], snap["next"]["on"]) == (True, False)
    set_time("2013-12-02T06:00")
    monday = client.summary(1, securities=True)
    assert (monday["routing"]["on"], monday["securities"]["XYZ"]["snap"]) == (False, False)


def test_a_switch_can_be_taken_back_before_its_day(host, cast, clock_at):
    switch_on(cast)
    cast.ops.api.post("/api/v1/routing/", {"on": False, **REASON})
    clock_at("10:00")
    assert client.summary(1)["routing"]["on"] is False


@pytest.mark.parametrize(
    "path", ["routing/", "securities/XYZ/snap/", "routes/release/", "routes/20131129-1-1/release/"]
)
def test_only_operations_switches_and_releases(cast, path):
    for who in (cast.alpha, cast.regulator):
        assert who.api.post(f"/api/v1/{path}", {"on": True, **REASON}).status_code == 403


def test_an_away_execution_names_its_venue_and_the_remainder_joins_the_balance(routing, cast):
    order(cast.delta, "DDDD", "sell", 50, "100.01")
    placed = order(cast.alpha, "AAAA", "buy", 400, "100.02")
    assert fields(placed, "filled", "leaves", "away") == (50, 350, 100)
    answer(1, 60, price="100.015")
    assert fields(read(cast.alpha, placed), "filled", "leaves", "away") == (110, 290, 0)
    assert book(cast.alpha)["bids"] == [("100.02", 290)]
    assert listed(cast.alpha, f"orders/{placed['id']}/executions/", "venue", "how", "qty", "price") == [
        ("CHX", "book", 50, "100.01"),
        ("ARCA", "routed", 60, "100.015"),
    ]
    assert listed(cast.alpha, "routes/", "id", "pending", "filled", "returned") == [
        ("20131129-1-1", 0, 60, 40)
    ]
    assert listed(cast.delta, "routes/", "id") == []
    assert cast.delta.api.get(f"/api/v1/orders/{placed['id']}/executions/").status_code == 404


@pytest.mark.parametrize(
    "qty, filled, outcome",
    [(100, 100, ("filled", None)), (100, 30, ("cancelled", "user")), (300, 100, ("cancelled", "user"))],
)
def test_a_cancel_waits_for_the_shares_away(routing, cast, qty, filled, outcome):
    placed = order(cast.alpha, "AAAA", "buy", qty, "100.02")
    url = f"/api/v1/orders/{placed['id']}/"
    for _ in range(2):
        held = cast.alpha.api.delete(url)
        assert (held.status_code, *fields(held.json(), "status", "cancel_held", "leaves")) == (
            202,
            "open",
            True,
            100,
        )
    assert cast.alpha.api.patch(url, {"qty": 900}).status_code == 409
    assert verify_journal.verify(1).projections_compared
    answer(1, filled)
    assert fields(read(cast.alpha, placed), "status", "reason", "qty", "filled") == (*outcome, qty, filled)


def test_a_cut_below_the_shares_away_is_finished_when_they_return(routing, cast):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    cut = cast.alpha.api.patch(f"/api/v1/orders/{placed['id']}/", {"qty": 40})
    assert (cut.status_code, *fields(cut.json(), "qty", "cut_held")) == (202, 100, 60)
    assert "60 more shares come off" in cast.alpha.web.get(f"/orders/{placed['id']}/").text
    answer(1, 0)
    assert fields(read(cast.alpha, placed), "status", "qty", "leaves", "cut_held") == ("open", 40, 40, 0)


def test_with_no_broker_an_order_is_treated_as_if_routing_were_off(routing, cast):
    redis_client.connection().delete(redis_keys.broker_key())
    wait_for_broker(False)
    assert order(cast.alpha, "AAAA", "buy", 100, "100.02")["reason"] == "away_market"
    assert [each.state for each in health.checks() if each.name.startswith("Routing")] == ["Down"]


def test_a_mass_cancel_counts_and_tells_of_a_routed_order_once(routing, cast):
    order(cast.alpha, "AAAA", "buy", 300, "100.02")
    assert cast.ops.api.post("/api/v1/mass-cancel/", {"symbol": "XYZ", **REASON}).json() == {"cancelled": 1}
    answer(1, 0)
    assert listed(cast.alpha, "orders/", "status", "reason") == [("cancelled", "exchange")]
    assert Notice.objects.filter(subject__contains="cancelled").count() == 1


@pytest.fixture
def position(routing, cast):
    """An execution that came after its route was released."""
    placed = order(cast.alpha, "AAAA", "buy", 300, "100.02")
    release = "/api/v1/routes/20131129-1-1/release/"
    assert cast.ops.api.post(release, REASON).json()["released"] == 100
    assert cast.ops.api.post(release, REASON).status_code == 409
    assert "may assign the position" in Notice.objects.get(subject__contains="cancelled").body
    answer(1, 100)
    assert fields(read(cast.alpha, placed), "status", "reason", "filled") == ("cancelled", "exchange", 0)
    ((number, *facts),) = listed(
        cast.ops, "error-positions/", "id", "side", "qty", "price", "venue", "status"
    )
    assert facts == ["buy", 100, "100.02", "ARCA", "open"]
    return f"/api/v1/error-positions/{number}"


def test_an_error_position_is_assigned_once_and_its_firm_is_told(position, cast):
    assert Mail.objects.filter(subject__contains="needs a decision").exists()
    assert listed(cast.alpha, "error-positions/", "id") == []
    body = {"account": "aaaa", "determined": True, **REASON}
    assert cast.regulator.api.post(f"{position}/assign/", body).status_code == 403
    for field, wrong in (("determined", False), ("account", "NONE")):
        assert list(cast.ops.api.post(f"{position}/assign/", body | {field: wrong}).json()) == [field]
    assert [cast.ops.api.post(f"{position}/assign/", body).status_code for _ in range(2)] == [200, 409]
    assert listed(cast.alpha, "error-positions/", "status", "account") == [("assigned", "AAAA")]
    assert listed(cast.delta, "error-positions/", "id") == []
    assert "Bought 100 XYZ at $100.02" in Notice.objects.get(subject__contains="error position").body


def test_an_error_position_is_marked_liquidated(position, cast):
    body = {"broker": "An Outside Broker", "price": "99.995", **REASON}
    assert list(cast.ops.api.post(f"{position}/liquidate/", body | {"price": "-1"}).json()) == ["price"]
    done = cast.ops.api.post(f"{position}/liquidate/", body).json()
    assert fields(done, "status", "liquidated_price") == ("liquidated", "99.995")
    actions = AuditRow.objects.order_by("id").values_list("action", flat=True)
    assert list(actions)[-3:] == ["market.release", "error_position.recorded", "error_position.liquidated"]


def test_all_pending_routes_are_released_by_operations_or_by_the_next_day(routing, cast, set_time):
    order(cast.alpha, "AAAA", "buy", 100, "100.02")
    assert cast.ops.api.post("/api/v1/routes/release/", REASON).status_code == 204
    order(cast.alpha, "AAAA", "sell", 100, "99.98")
    assert listed(cast.ops, "routes/?status=pending", "id") == [("20131129-1-2",)]
    set_time("2013-12-02T10:00")
    quote(cast)
    order(cast.alpha, "AAAA", "buy", 70, "100.02")
    answer(1, 70, day="2013-11-29")
    assert listed(cast.ops, "routes/", "id", "pending", "released") == [
        ("20131202-1-1", 70, 0),
        ("20131129-1-2", 0, 100),
        ("20131129-1-1", 0, 100),
    ]
    assert listed(cast.ops, "error-positions/", "qty") == [(70,)]


@pytest.mark.parametrize("name", ["symbol", "status", "id", "order", "route_id", "symbl", "firm"])
def test_releasing_all_routes_refuses_what_looks_like_a_filter(routing, cast, name):
    order(cast.alpha, "AAAA", "buy", 100, "100.02")
    refused = cast.ops.api.post(f"/api/v1/routes/release/?{name}=ABC", REASON)
    assert (refused.status_code, list(refused.json())) == (400, [name])
    assert listed(cast.ops, "routes/", "pending") == [(100,)]


def test_a_halt_holds_its_cancel_for_the_shares_away(routing, cast):
    placed = order(cast.alpha, "AAAA", "buy", 300, "100.02")
    control(cast, "halt", **REASON)
    assert fields(read(cast.alpha, placed), "status", "reason", "leaves") == ("open", "halt", 100)
