"""The routing broker's connection, and routing and SNAP as a firm meets them over FIX."""

import threading

import pytest
from django.core.exceptions import ValidationError

from gateway.models import Answer, Connection
from gateway.simulated_broker import SENDER, SimulatedBroker
from market import projections
from market.models import EngineAlert, ErrorPosition, Route, Security
from market.transport import redis_client, redis_keys
from tests.gateway.quickfix_client import check_against_stock_dictionary
from tests.gateway.support import configure, connect_broker, new_order, pick, report
from tests.market.trading import order, read
from tests.routing import quote, wait_for_broker
from tests.servers import wait_until


def positions():
    projections.catch_up()
    return list(ErrorPosition.objects.order_by("id").values_list("qty", "route"))


def test_a_route_goes_out_as_ioc_and_its_execution_names_the_venue(broker, firm):
    firm.order(1, 300, "100.02")
    route = broker.read()
    assert pick(route, 35, 11, 100, 55, 54, 38, 44, 59, 1) == (
        "D",
        "20131129-1-1",
        "ARCA",
        "XYZ",
        "1",
        "100",
        "100.02",
        "3",
        None,
    )
    for _ in range(2):
        report(broker, route, 1, filled=60, last=60)
    report(broker, route, 4, filled=60)
    assert pick(firm.read(), 150, 32, 31, 30, 14, 151) == ("1", "60", "100.02", "ARCA", "60", "240")
    wait_until(
        lambda: (
            Answer.objects.count() == 2 and broker.is_quiet() and not Answer.objects.filter(journaled=False)
        )
    )
    assert firm.is_quiet() and positions() == []


@pytest.fixture
def preferred_share(cast):
    Security.objects.create(symbol="ABR$D", name="Series D Preferred Stock")


@pytest.mark.parametrize(("joins", "named"), [(False, ("ABR", "PRD")), (True, ("ABR$D", None))])
def test_a_route_names_a_preferred_share_as_the_broker_asks(
    preferred_share, broker, gateway, cast, joins, named
):
    configure(broker, joins_suffix=joins)
    away = {"venue": "ARCA", "bid": "24.98", "ask": "25.02", "bid_size": 100, "ask_size": 100}
    assert cast.ops.api.post("/api/v1/securities/ABR$D/quote/", away).status_code == 200
    placed = order(cast.alpha, "AAAA", "buy", 100, "25.02", symbol="ABR$D")
    route = broker.read()
    gateway.stop()
    gateway.start()
    broker.log_on()
    assert [pick(each, 35, 55, 65) for each in (route, broker.read())] == [("D", *named), ("H", *named)]
    report(broker, route, 2, filled=100, last=100, more={65: route.get(65)})
    wait_until(lambda: read(cast.alpha, placed)["status"] == "filled")
    assert positions() == []


@pytest.mark.parametrize(
    "qty, filled, expected",
    [
        (100, 0, [("8", "4", "4", "stop", "0")]),
        (300, 100, [("8", "1", "6", "first", "100"), ("8", "4", "4", "stop", "100")]),
        (100, 100, [("8", "2", "2", "first", "100"), ("9", None, "2", "stop", None)]),
    ],
)
def test_a_cancel_is_pending_until_the_other_market_answers(broker, firm, qty, filled, expected):
    firm.order(1, qty, "100.02", {11: "first"})
    route, cancel = broker.read(), {41: "first", 55: "XYZ", 54: 1}
    assert pick(firm.ask("F", cancel | {11: "stop"}), 150, 39, 11, 41) == ("6", "6", "stop", "first")
    assert pick(firm.ask("F", cancel | {11: "again"}), 35, 102) == ("9", "3")
    assert pick(firm.ask("G", new_order(1, 50, "100.02", {41: "stop"})), 35, 102) == ("9", "3")
    report(broker, route, 2 if filled else 4, filled, filled)
    assert [pick(firm.read(), 35, 150, 39, 11, 14) for _ in expected] == expected


@pytest.mark.parametrize("reset", [False, True])
def test_a_route_is_never_sent_again_but_asked_about(broker, gateway, cast, reset):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route = broker.read()
    gateway.stop()
    gateway.start()
    assert broker.log_on(reset)[35] == "A"
    assert pick(broker.read(), 35, 11) == ("H", route[11])
    assert pick(broker.ask("2", {7: 1, 16: 0}), 35, 123) == ("4", "Y")
    assert broker.is_quiet()
    broker.send("8", {11: route[11], 17: 0, 20: 3, 39: 8, 14: 0})
    wait_until(lambda: read(cast.alpha, placed)["away"] == 0)
    assert pick(read(cast.alpha, placed), "status", "reason") == ("cancelled", "away_market")


def test_a_route_made_while_the_gateway_was_down_comes_back_unsent(broker, gateway, cast):
    gateway.stop()
    redis_client.connection().set(redis_keys.broker_key(), 1)  # as a gateway that was killed leaves it
    wait_for_broker()
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    assert placed["away"] == 100
    gateway.start()
    wait_until(lambda: read(cast.alpha, placed)["away"] == 0)
    assert read(cast.alpha, placed)["reason"] == "away_market"
    assert broker.log_on()[35] == "A"
    assert pick(broker.ask("2", {7: 1, 16: 0}), 35, 123) == ("4", "Y")


def test_an_execution_outlives_a_restart_of_the_host_and_the_gateway(broker, gateway, host, cast):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route = broker.read()
    host.stop()
    report(broker, route, 2, filled=100, last=100)
    assert broker.is_quiet()
    gateway.stop()
    gateway.start()
    host.start()
    wait_until(lambda: read(cast.alpha, placed)["status"] == "filled")
    assert positions() == []


def test_shares_whose_execution_is_missing_do_not_return(broker, cast):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    report(broker, broker.read(), 4, filled=70)
    wait_until(lambda: read(cast.alpha, placed)["away"] == 70)


def test_staff_are_alerted_to_executions_that_only_a_status_report_knows_of(broker, cast):
    order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route, alerts = broker.read(), []
    for _ in range(3):
        report(broker, route, 2, filled=100, more={20: 3})
        assert broker.is_quiet()
        alerts.append(EngineAlert.objects.filter(text__contains=route[11]).count())
    assert alerts == [0, 1, 1]


def test_a_cut_below_the_shares_away_is_restated_when_they_return(broker, firm):
    firm.order(1, 100, "100.02", {11: "first"})
    route = broker.read()
    assert pick(firm.ask("G", new_order(1, 40, "100.02", {41: "first"})), 150, 38) == ("5", "100")
    report(broker, route, 4)
    assert pick(firm.read(), 150, 378, 38, 151) == ("D", "5", "40", "40")


def test_a_business_reject_returns_the_shares(broker, cast):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    broker.send("j", {372: "D", 379: broker.read()[11], 380: 4})
    wait_until(lambda: read(cast.alpha, placed)["away"] == 0)


def test_executions_that_pair_with_no_order_become_error_positions(broker, cast):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route = broker.read()
    for qty, wrong in enumerate(
        [{11: "theirs"}, {11: "20131127-1-1"}, {54: 2}, {55: "ABC"}, {31: "100.03"}], 1
    ):
        report(broker, route, 1, qty, qty, wrong)
    report(broker, route, 2, 101, 101)
    wait_until(lambda: len(positions()) == 6)
    assert positions()[:2] == [(1, "theirs"), (2, "20131127-1-1")]
    assert read(cast.alpha, placed)["away"] == 100


@pytest.mark.parametrize(
    "wrong",
    [
        *({20: 1}, {31: "0"}, {32: "1.5"}, {17: None}, {150: "H"}, {150: "?"}, {150: 2, 32: 0}, {15: "EUR"}),
        *({150: 2, 39: 8}, {150: 1, 14: 0}, {150: 2, 14: 99}),
        *({39: 0, 14: None}, {39: 6, 14: None}, {39: 7, 14: None}, {150: 2, 39: 0, 14: None}),
    ],
)
def test_a_report_that_cannot_be_applied_is_refused_and_staff_are_alerted(broker, cast, wrong):
    order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route = broker.read()
    for _ in range(2):
        report(broker, route, 2, 100, 100, wrong)
        assert pick(broker.read(), 35, 372) == ("j", "8")
    assert EngineAlert.objects.filter(text__contains="routing broker").count() == 2


def test_the_broker_enters_no_order_and_a_firm_reports_no_execution(broker, firm):
    assert pick(broker.order(), 35, 380) == ("j", "3")
    assert pick(firm.ask("8", {11: "20131129-1-1", 39: 4, 14: 0}), 35, 380) == ("j", "3")


def test_a_venues_name_cannot_add_a_field(broker, cast):
    quote(cast, ask="100.01", venue="A\x0138=9")
    order(cast.alpha, "AAAA", "buy", 100, "100.01")
    assert pick(broker.read(), 100, 38) == ("A?38=9", "100")


def test_there_is_one_broker_and_it_has_no_firm(cast):
    connect_broker("ONE")
    for more, text in [
        ({"is_broker": True}, "Another routing broker"),
        ({"is_broker": True, "firm": cast.alpha.firm}, "no firm"),
        ({}, "Choose the firm"),
    ]:
        with pytest.raises(ValidationError, match=text):
            Connection(sender="TWO", digest="x", **more).full_clean()


@pytest.fixture
def simulated_market(switched_on, gateway):
    connect_broker(SENDER)
    stop = threading.Event()
    market = SimulatedBroker(("127.0.0.1", gateway.port), "secret", lambda qty: qty // 2)
    thread = threading.Thread(target=market.run, args=[stop])
    thread.start()
    wait_for_broker()
    yield
    stop.set()
    thread.join()


def test_an_auction_over_fix_with_the_simulated_market(simulated_market, firm, clock_at):
    pegged = {11: "peg", 1: "BBBB", 40: "P", 18: "R", 7934: "O"}
    assert pick(firm.order(2, 3000, None, pegged), 150, 40, 18) == ("0", "P", "R")
    changed = firm.ask("G", new_order(2, 2900, None, pegged | {11: "peg2", 41: "peg"}))
    assert pick(changed, 150, 38) == ("5", "2900")
    firm.order(1, 100, "99.00", {11: "far"})
    assert firm.order(1, 3000, "100.02", {11: "start", 7934: "S", 7935: "Y"})[150] == "0"
    for before, after, price in (("far", "far2", "99.01"), ("far2", "far3", "99.02")):
        pending = firm.ask("G", new_order(1, 100, price, {11: after, 41: before}))
        assert pick(pending, 150, 39, 11) == ("E", "E", after)
    clock_at("10:00:00.6")
    assert [pick(firm.read(), 11, 150, 32, 30) for _ in range(6)] == [
        ("start", "1", "50", "ARCA"),
        ("start", "1", "2900", None),
        ("peg2", "2", "2900", None),
        ("start", "4", "0", None),
        ("far2", "5", "0", None),
        ("far3", "5", "0", None),
    ]


def test_a_queued_order_is_pending_new_and_survives_cancel_on_disconnect(broker, firm, cast, clock_at):
    Connection.objects.filter(sender="ALPHA").update(cancel_on_disconnect=True)
    order(cast.delta, "DDDD", "sell", 2900, "100.02")
    order(cast.omega, "WXYZ", "buy", 3000, "100.02", flags=["start_snap"])
    clock_at("10:00:00.6")
    route = broker.read()
    assert pick(firm.order(1, 100, "99.00"), 150, 39) == ("A", "A")
    report(broker, route, 2, 100, 100)
    assert pick(firm.read(), 150, 39) == ("0", "0")
    assert firm.order(1, 100, "99.00")[150] == "0"
    assert firm.is_quiet()


@pytest.mark.parametrize(
    "more, text",
    [
        ({40: "P", 7934: "D"}, "OrdType P goes with"),
        ({18: "M", 7934: "D"}, "OrdType P goes with"),
        ({40: "P", 18: "M", 211: "0.01", 7934: "D"}, "Only a market or primary peg"),
        ({7934: "X"}, "Tag 7934 takes only S, D, O"),
        ({40: "P", 18: "M"}, "Only an auction-only order"),
    ],
)
def test_bad_snap_terms_are_rejected_with_their_cause(firm, more, text):
    rejected = firm.order(more=more)
    assert (rejected[150], text in rejected[58]) == ("8", True)


@pytest.mark.parametrize(
    ("mark", "fields"), [(None, ("f", None)), ("text", (None, "ISO")), ("none", (None, None))]
)
def test_a_route_is_marked_as_an_iso_in_the_way_that_its_broker_reads(broker, cast, mark, fields):
    configure(broker, **({"iso_mark": mark} if mark else {}))
    order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route = broker.read()
    assert pick(route, 18, 58, 59) == (*fields, "3")
    if mark:
        check_against_stock_dictionary(route)


@pytest.mark.parametrize(
    ("status", "filled", "last", "exec_type", "expected"),
    [
        (4, 0, 100, 4, (0, 0)),
        (4, 0, 100, None, (0, 0)),
        (8, 0, 100, 8, (0, 0)),
        ("C", 0, 100, "C", (0, 0)),
        (0, 0, 100, 4, (0, 0)),
        (0, 0, 100, 0, (0, 100)),
        (6, 0, 100, 6, (0, 100)),
        (0, 0, 100, "D", (0, 100)),
        (4, 60, 60, 4, (0, 60)),
        (4, 60, 60, 1, (60, 0)),
        (2, 100, 100, "F", (100, 0)),
    ],
)
def test_exec_type_decides_what_a_report_is(broker, cast, status, filled, last, exec_type, expected):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    report(broker, broker.read(), status, filled, last, {150: exec_type})
    assert broker.is_quiet()
    wait_until(lambda: not Answer.objects.filter(journaled=False))
    assert (pick(read(cast.alpha, placed), "filled", "away"), positions()) == (expected, [])


@pytest.mark.parametrize("kind", ["3", "j", "8"])
def test_a_route_that_the_broker_rejects_leaves_its_quote_protected(broker, cast, kind):
    order(cast.delta, "DDDD", "sell", 100, "100.40")
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.50")
    route = broker.read()
    fields = {
        "3": {45: route[34], 371: 18, 373: 5},
        "j": {45: route[34], 372: "D", 380: 0},
        "8": {11: route[11], 150: 8, 39: 8, 14: 0},
    }
    broker.send(kind, fields[kind] | {58: "Bad value"})
    wait_until(lambda: read(cast.alpha, placed)["away"] == 0)
    assert pick(read(cast.alpha, placed), "filled", "reason") == (0, "away_market")
    assert EngineAlert.objects.filter(text__contains="(Bad value)").count() == 1
    assert pick(order(cast.alpha, "AAAA", "buy", 100, "100.50"), "filled", "away") == (0, 100)


@pytest.mark.parametrize("order_qty", [100, 40, None])
def test_a_fill_that_is_reported_twice_under_two_exec_ids_is_booked_once(broker, cast, order_qty):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route = broker.read()
    for exec_id in ("one", "two"):
        report(broker, route, 1, 40, 40, {17: exec_id, 150: 1})
    report(broker, route, 4, 40, more={150: 4, 38: order_qty})
    wait_until(lambda: read(cast.alpha, placed)["away"] == 0)
    assert pick(read(cast.alpha, placed), "filled", "leaves") == (40, 60)
    assert positions() == [(40, route[11])]


def test_a_queued_cancel_is_pending_on_every_report_and_a_second_is_refused(broker, firm, cast, clock_at):
    firm.order(2, 5000, "100.00", {11: "a"})
    order(cast.omega, "WXYZ", "buy", 3000, "100.02", flags=["start_snap"])
    about = {55: "XYZ", 54: 2, 41: "a"}
    reports = [firm.ask("G", new_order(2, 4000, "100.00", {11: "b", 41: "a"}))]
    reports.append(firm.ask("H", {11: "a", 55: "XYZ", 54: 2}))
    firm.socket.sendall(firm.bytes_of("F", about | {11: "c"}) + firm.bytes_of("F", about | {11: "d"}))
    reports += [firm.read(), firm.read(), firm.ask("H", {11: "a", 55: "XYZ", 54: 2})]
    reports.append(firm.ask("G", new_order(2, 9000, "100.00", {11: "e", 41: "a"})))
    clock_at("10:00:00.6")
    reports += [firm.read() for _ in range(3)]
    assert [pick(each, 11, 150, 39, 102) for each in reports] == [
        ("b", "E", "E", None),
        ("a", "E", "E", None),
        ("c", "6", "6", None),
        ("d", None, "6", "3"),
        ("a", "6", "6", None),
        ("e", None, "6", "3"),
        ("a", "1", "6", None),
        ("b", "5", "6", None),
        ("c", "4", "4", None),
    ]
    assert firm.is_quiet()


def test_a_cancel_queued_behind_its_own_order_stays_pending_when_the_order_is_taken(
    broker, firm, cast, clock_at
):
    order(cast.delta, "DDDD", "sell", 2900, "100.02")
    order(cast.omega, "WXYZ", "buy", 3000, "100.02", flags=["start_snap"])
    clock_at("10:00:00.6")
    route = broker.read()
    reports = [firm.order(1, 100, "99.00", {11: "a"}), firm.ask("F", {11: "b", 41: "a", 55: "XYZ", 54: 1})]
    report(broker, route, 2, 100, 100)
    reports += [firm.read(), firm.read()]
    assert [pick(each, 150, 39) for each in reports] == [("A", "A"), ("6", "6"), ("0", "6"), ("4", "4")]


@pytest.mark.parametrize("more", [{}, {150: 2}, {150: 2, 39: 6}])
def test_a_fill_needs_no_cum_qty(broker, cast, more):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    report(broker, broker.read(), 2, 100, 100, {14: None} | more)
    wait_until(lambda: read(cast.alpha, placed)["status"] == "filled")


def test_an_impossible_end_raises_an_alert_before_the_route_is_projected(broker, firm):
    firm.order(1, 100, "100.02")
    report(broker, broker.read(), 4, filled=200)
    wait_until(lambda: EngineAlert.objects.filter(text__contains="more than it had").exists())
    assert not Route.objects.exists()


def test_an_impossible_end_raises_an_alert_and_does_not_shut_out_the_right_one(broker, cast):
    placed = order(cast.alpha, "AAAA", "buy", 100, "100.02")
    route = broker.read()
    report(broker, route, 4, filled=200)
    wait_until(lambda: EngineAlert.objects.filter(text__contains="more than it had").exists())
    assert read(cast.alpha, placed)["away"] == 100
    report(broker, route, 4)
    wait_until(lambda: read(cast.alpha, placed)["away"] == 0)


def test_a_replace_cannot_turn_a_pegged_order_into_a_limit_order(broker, firm):
    peg = {40: "P", 18: "M", 7934: "D"}
    assert firm.order(1, 3000, "99.50", {11: "a"} | peg)[150] == "0"
    refused = firm.ask("G", new_order(1, 3000, "99.60", {41: "a"}))
    assert (refused[35], "peg differs" in refused[58]) == ("9", True)
    assert pick(firm.ask("G", new_order(1, 3000, "99.60", {41: "a"} | peg)), 150, 44) == ("5", "99.60")
