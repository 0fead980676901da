"""SNAP through the real host, as firms and staff meet it."""

import random

import pytest

from market import projections
from market.models import Auction, Security
from market.reference import switches
from market.services import push
from market.simulation import traders
from market.simulation.traders import SECURITIES
from market.transport import client
from surveillance import detection
from surveillance.models import RelatedTrade
from tests.browsing import Inspector
from tests.market.trading import approve_group, book, control, fields, listed, order, post_order, read
from tests.routing import answer, quote


def start(cast, qty=3000, price="100.02", **more):
    return order(cast.alpha, "AAAA", "buy", qty, price, flags=["start_snap"], **more)


@pytest.fixture
def grouped(cast):
    approve_group(cast, "AAAA", "BBBB")


def test_an_auction_hides_the_book_ignores_mtp_and_is_listed_for_surveillance(
    grouped, routing, cast, clock_at
):
    order(cast.delta, "DDDD", "buy", 100, "99.90")
    pegged = order(
        cast.alpha, "BBBB", "sell", 3000, None, flags=["aoo_once"], peg="market", peg_offset="0.03"
    )
    assert fields(pegged, "price", "peg_offset", "working_price") == (None, "0.03", None)
    started = start(cast, price="100.02")
    assert book(cast.delta) == {"bids": [], "asks": []}
    status = cast.delta.api.get("/api/v1/securities/XYZ/").json()
    assert fields(status, "state", "bid", "ask") == ("auction", None, None)
    assert "99.90" not in cast.omega.web.get("/market/?symbol=XYZ").text

    clock_at("10:00:01")
    assert listed(cast.ops, "auctions/", "initiator", "outcome", "price", "matched", "routed") == [
        (started["id"], "priced", "100.01", 3000, 0)
    ]
    assert listed(cast.alpha, f"orders/{pegged['id']}/executions/", "how", "qty") == [("auction", 3000)]
    assert book(cast.delta)["bids"] == [("99.90", 100)]
    assert cast.alpha.api.get("/api/v1/auctions/").status_code == 403
    detection.catch_up()
    related = RelatedTrade.objects.get()
    assert (related.reason, related.group_id is not None) == ("auction", True)


def test_messages_queue_and_are_answered_in_turn(routing, cast, clock_at):
    resting = order(cast.delta, "DDDD", "buy", 100, "99.90")
    seller = order(cast.delta, "DDDD", "sell", 2900, "100.02")
    started = start(cast)
    for placed in (resting, seller):
        cancel = cast.delta.api.delete(f"/api/v1/orders/{placed['id']}/")
        assert (cancel.status_code, cancel.json()["queued"]) == (202, "cancel")
    assert fields(order(cast.omega, "WXYZ", "buy", tif="ioc"), "reason", "cause") == ("snap", "not_eligible")
    cross = {"client_order_id": "x", "symbol": "XYZ", "qty": 10, "price": "100.00"}
    cross = cast.alpha.api.post(
        "/api/v1/crosses/", cross | {"buy_account": "AAAA", "sell_account": "BBBB"}
    ).json()
    assert cast.alpha.api.delete(f"/api/v1/orders/{cross['id']}/").status_code == 409

    clock_at("10:00:00.6")
    late = order(cast.omega, "WXYZ", "buy", 100, "99.95")
    assert fields(late, "status", "queued") == ("open", "order")
    answer(1, 100)
    assert [
        read(who, each)["status"]
        for who, each in (
            (cast.delta, resting),
            (cast.delta, seller),
            (cast.alpha, cross),
            (cast.alpha, started),
        )
    ] == ["cancelled", "filled", "filled", "filled"]
    assert fields(read(cast.omega, late), "status", "queued", "working_price") == ("open", None, "99.95")


def test_an_order_that_was_queued_is_rejected_after_a_halt_and_the_halt_is_audited(routing, cast, clock_at):
    order(cast.delta, "DDDD", "sell", 2900, "100.02")
    start(cast)
    clock_at("10:00:00.6")
    late = order(cast.omega, "WXYZ", "buy", 100, "99.95")
    control(cast, "halt", reason="News pending.")
    assert fields(read(cast.omega, late), "status", "reason", "cause") == ("cancelled", "rejected", "halted")
    assert listed(cast.ops, "auctions/", "outcome") == [("halted",)]
    assert "News pending." in cast.ops.web.get("/audit/?q=market.halt").text


def test_an_auction_that_the_next_day_ends_belongs_to_its_own_day(routing, cast, set_time):
    start(cast)
    set_time("2013-12-02T10:00")
    client.summary(1)
    assert listed(cast.ops, "auctions/", "outcome", "started") == [("closed", "2013-11-29T10:00:00-06:00")]


def test_the_exchange_starts_an_auction_itself(routing, cast, clock_at):
    order(cast.alpha, "AAAA", "buy", 3000, "100.00", flags=["aoo_day"])
    order(cast.delta, "DDDD", "sell", 3000, "100.00", flags=["aoo_day"])
    clock_at("10:00:06")
    assert listed(cast.ops, "auctions/", "initiator", "matched") == [(None, 3000)]


@pytest.mark.parametrize(
    "terms, field",
    [
        ({"peg": "midpoint", "peg_offset": "0.01"}, "peg_offset"),
        ({"peg": "market", "peg_offset": "a cent"}, "peg_offset"),
        ({"peg": "market", "peg_offset": "0.00001"}, "peg_offset"),
        ({"peg": "best"}, "peg"),
        ({"flags": ["aoo_day", "start_snap"]}, "non_field_errors"),
    ],
)
def test_bad_terms_name_their_field(routing, cast, terms, field):
    refused = post_order(cast.alpha, "AAAA", "buy", 3000, **{"flags": ["aoo_day"]} | terms)
    assert (refused.status_code, field in refused.json()) == (400, True)


@pytest.fixture
def simulated(cast, host, request):
    Security.objects.bulk_create(Security(symbol=symbol, name=symbol) for symbol in SECURITIES)
    push.push_securities()
    switches.switch_routing(cast.ops.actor, on=True, reason="A trial.")
    switches.switch_snap(cast.ops.actor, "ACME", on=True, reason="A trial.")
    request.getfixturevalue("routing")
    return traders.Simulator(random.Random(1))


@pytest.mark.parametrize("routable_chance", [0, 1])
def test_the_simulated_firms_hold_an_auction(simulated, clock_at, monkeypatch, routable_chance):
    monkeypatch.setattr(traders, "ROUTABLE_CHANCE", routable_chance)
    for _ in range(4):
        simulated.round()
    clock_at("10:00:01")
    clock_at("10:00:02")  # nobody answers the auction's routes
    projections.catch_up()
    assert Auction.objects.get(symbol="ACME").matched > 10_000


@pytest.mark.parametrize(
    ("side", "price", "away"), [("sell", "42.40", "away_bid"), ("buy", "42.60", "away_ask")]
)
def test_the_simulated_venue_does_not_cross_our_quote(simulated, cast, side, price, away):
    order(cast.delta, "DDDD", side, 100_000, price, symbol="ACME")
    simulated.round()
    assert client.summary(1, securities=True)["securities"]["ACME"][away] == price


def test_the_pages_work_pass_axe_and_fit_a_phone(routing, visit, cast, clock_at):
    inspector = Inspector()
    order(cast.delta, "DDDD", "sell", 2900, "100.02")
    page = visit(cast.alpha, "/ticket/?symbol=XYZ")

    def enter(shares, role):
        page.get_by_label("Shares", exact=True).fill(shares)
        page.get_by_text("SNAP auctions", exact=True).click()
        page.get_by_label("Only for an auction").select_option(role)

    enter("500", "aoo_day")
    page.get_by_label("Peg, if auction-only").select_option("primary")
    page.get_by_label("Peg offset").fill("-0.50")
    inspector.audit(page, "snap_ticket")
    page.get_by_role("button", name="Place the order").click()
    page.get_by_label("Total shares").fill("600")
    page.get_by_role("button", name="Change").click()
    page.get_by_role("heading", name="Buy 600 XYZ at the primary peg").wait_for()
    page.goto("/ticket/?symbol=XYZ")
    enter("3000", "start_snap")
    page.get_by_label("Limit price").fill("100.02")
    page.get_by_role("button", name="Place the order").click()
    page.get_by_text("Only for an auction.").wait_for()
    clock_at("10:00:01")
    answer(1, 100)
    page.reload()
    page.get_by_text("2,900 shares matched here and 100 routed").wait_for()
    inspector.audit(page, "snap_order")
    inspector.tour(page, firm_routing="/routing/", firm_routes="/routing/routes/", snap_orders="/orders/")

    quote(cast)
    order(cast.alpha, "AAAA", "buy", 100, "100.02")
    page = visit(cast.ops, "/routing/routes/")

    def decide(link, button, name, **values):
        page.get_by_role("link", name=link).first.click()
        for label, value in {"Reason": "A trial.", **values}.items():
            page.get_by_label(label).fill(value)
        for box in page.get_by_role("checkbox").all():
            box.check()
        inspector.audit(page, name)
        page.get_by_role("button", name=button).click()
        page.locator(".callout.success").wait_for()

    inspector.audit(page, "routes")
    decide("Release route", "Release", "release")
    for _ in range(3):
        answer(2, 30)
    page.goto("/routing/error-positions/")
    decide("Assign", "Assign", "assign", Account="AAAA")
    decide(
        "Mark liquidated", "Mark liquidated", "liquidate", **{"broker-dealer": "Outside", "Average": "99.99"}
    )
    inspector.audit(page, "error_positions")
    page.goto("/routing/")
    decide("Change sizes", "Switch on", "snap_on", **{"Start SNAP size": "900"})
    page.get_by_text("Start SNAP from 900 shares.").wait_for()
    inspector.audit(page, "routing")
    decide("Switch off XYZ", "Switch off", "snap_off")
    decide("Switch routing off", "Switch off", "routing_off")
    page.route("**/stream/*", lambda route: route.abort())  # this server cannot stream
    inspector.tour(page, auctions="/routing/auctions/", snap_console="/console/?symbol=XYZ")
    assert "100.02" in page.locator("#auctions").inner_text()
    assert inspector.faults == []
