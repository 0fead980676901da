"""The routes by which Trading Operations feeds market data and controls trading."""

import random

import pytest

from accounts.models import Notice
from core.models import AuditRow
from market import projections
from market.models import Order, Security, Trade
from market.services import push
from market.simulation import market_data
from market.simulation.traders import SECURITIES, Simulator
from market.transport import client
from tests.market.trading import control, order, post_order, read
from tests.servers import wait_until

BODIES = {
    "securities/XYZ/quote": {"bid": "9.90", "ask": 10.1, "venue": "P"},
    "securities/XYZ/bands": {"lower": "9.50", "upper": "10.50"},
    "securities/XYZ/last-sale": {"price": "10.005"},
    "securities/XYZ/primary-open": {},
    "securities/XYZ/short-restriction": {"on": True},
    "securities/XYZ/halt": {"reason": "News pending"},
    "securities/XYZ/resume": {},
    "mass-cancel": {"everything": True, "reason": "Fault"},
}


def test_a_last_sale_that_is_not_eligible_leaves_the_reference_price(host, cast):
    control(cast, "last-sale", price="10.00")
    status = control(cast, "last-sale", price="11.00", eligible=False)
    assert (status["last_sale"], status["reference_price"]) == ("11.00", "10.00")


def test_only_operations_feeds_and_controls_and_all_may_read(host, cast):
    people = (cast.nobody, cast.alpha, cast.regulator, cast.ops)
    for route, body in BODIES.items():
        assert [who.api.post(f"/api/v1/{route}/", body).status_code for who in people] == [
            401,
            403,
            403,
            200,
        ], route
    rules = {"fok": False, "reason": "Fault"}
    assert [who.api.patch("/api/v1/rules/", rules).status_code for who in people] == [401, 403, 403, 200]
    assert cast.ops.api.post("/api/v1/securities/NONE/resume/", {}).status_code == 404

    host.stop()
    host.start()
    assert cast.viewer.api.get("/api/v1/rules/").json() == {
        "fok": False,
        "fok_mtp": "reject",
        "mtp_by_size": False,
    }
    assert cast.viewer.api.get("/api/v1/securities/xyz/").json() == {
        "symbol": "XYZ",
        "state": "open",
        "round_lot": 100,
        "listed": False,
        "primary_open": True,
        "short_restriction": True,
        "bid": None,
        "ask": None,
        "lower": "9.50",
        "upper": "10.50",
        "away_bid": "9.90",
        "away_ask": "10.10",
        "last_sale": "10.005",
        "reference_price": "10.005",
        "snap": False,
        "snap_size": 0,
        "aoo_size": 0,
    }
    audited = AuditRow.objects.filter(action__startswith="market.", user_id=cast.ops.user.pk).order_by("id")
    assert [row.action[7:] for row in audited] == [
        "short_restriction",
        "halt",
        "resume",
        "mass_cancel",
        "rules",
    ]
    assert "Fill Or Kill orders are rejected" in Notice.objects.get(firm=cast.omega.firm).body


@pytest.mark.parametrize(
    ("route", "body", "text"),
    [
        ("securities/XYZ/quote", {"bid": "9.901"}, "multiple of $0.01"),
        ("securities/XYZ/quote", {"bid": "cheap"}, "decimal number"),
        ("securities/XYZ/bands", {"lower": "11", "upper": "10"}, "cannot be above"),
        ("securities/XYZ/bands", {"lower": "11", "upper": None}, "upper"),
        ("securities/XYZ/halt", {}, "reason"),
        ("mass-cancel", {"reason": "No target"}, "Name a symbol"),
        ("mass-cancel", {"symbol": "NONE", "reason": "Typo"}, "not traded here"),
    ],
)
def test_bad_input_is_explained_and_not_audited(host, cast, route, body, text):
    response = cast.ops.api.post(f"/api/v1/{route}/", body)
    projections.catch_up()
    assert (response.status_code, text in response.text) == (400, True)
    assert not AuditRow.objects.filter(action__startswith="market.").exists()


def test_bands_after_the_close_are_refused_rather_than_dropped(host, cast, set_time):
    set_time("2013-11-27T15:05")
    assert (
        cast.ops.api.post("/api/v1/securities/XYZ/bands/", BODIES["securities/XYZ/bands"]).status_code == 409
    )


def test_a_mass_cancel_tells_each_firm_of_its_own_orders_once(host, cast):
    mine, spared = order(cast.alpha, "AAAA", "buy"), order(cast.alpha, "BBBB", "buy")
    other = order(cast.delta, "DDDD", "buy")
    answer = cast.ops.api.post("/api/v1/mass-cancel/", {"account": "aaaa", "reason": "Runaway program"})
    assert answer.json() == {"cancelled": 1}
    assert [read(cast.ops, each)["reason"] for each in (mine, spared, other)] == ["exchange", None, None]
    notice = Notice.objects.get()
    assert (notice.firm, notice.subject) == (cast.alpha.firm, "1 order was cancelled by the exchange")
    assert "Runaway program" in notice.body
    assert [firm.firm_id for firm in AuditRow.objects.get(why="Runaway program").firms.all()] == [
        cast.alpha.firm.pk
    ]

    control(cast, "halt", reason="News pending")
    assert post_order(cast.alpha, "AAAA", "buy").json()["reason"] == "halted"
    told = Notice.objects.get(firm=cast.delta.firm).body
    assert (other["id"] in told, spared["id"] in told) == (True, False)


def test_a_pause_starts_and_ends_by_the_clock(host, cast, set_time):
    Security.objects.update(listed=True)
    push.push_securities()
    control(cast, "bands", lower="9.50", upper="10.50")
    placed = order(cast.alpha, "AAAA", "buy", price="10.60")
    set_time("2013-11-27T10:00:15")
    wait_until(lambda: read(cast.alpha, placed)["reason"] == "halt")
    assert "halt or pause" in Notice.objects.get().subject
    set_time("2013-11-27T10:05:15")
    assert order(cast.alpha, "AAAA", "buy")["status"] == "open"


def test_the_simulated_market_trades_slides_and_ends_its_own_halt(host, cast, monkeypatch):
    monkeypatch.setattr(market_data, "ROUNDS_BETWEEN_HALTS", 20)
    Security.objects.bulk_create(Security(symbol=symbol, name=symbol) for symbol in SECURITIES)
    push.push_securities()
    simulator = Simulator(random.Random(1))
    for _ in range(25):
        assert {rejection.reason for rejection in simulator.round()} <= {"halted", "unknown_order"}
        projections.catch_up()
    status = client.summary(1, securities=True)["securities"]
    assert (status["BOLT"]["state"], status["PRAI"]["short_restriction"]) == ("halted", True)
    assert all(status["ACME"][key] for key in ("away_bid", "upper", "last_sale"))
    assert (status["XYZ"]["away_bid"], Order.objects.filter(symbol="XYZ").count()) == (None, 0)
    assert Trade.objects.count() > 5
    assert Order.objects.filter(status="open", working__isnull=False).exists()
    simulator.finish()
    assert client.summary(1, securities=True)["securities"]["BOLT"]["state"] == "open"
