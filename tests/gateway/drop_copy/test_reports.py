"""What a drop copy is sent: every report of its accounts' orders, and nothing else."""

import pytest

from accounts import services as accounts
from accounts.models import TradingAccount
from gateway.models import Connection
from market.services import kill_switches
from market.transport import client, messages
from tests.gateway.drop_copy_reader import executions_in, executions_listed
from tests.gateway.quickfix_client import check_against_stock_dictionary
from tests.gateway.support import HEADER, add_drop_copy, amend, hang_up, new_order, pick, report
from tests.market.trading import CROSS, TICKET, order, post_order
from tests.routing import quote
from tests.servers import wait_until

STATE = (150, 39, 38, 14, 151, 6)


def read(copy, count):
    """That many messages, each sound by QuickFIX's stock dictionary, and no more."""
    found = [copy.read() for _ in range(count)]
    for each in found:
        check_against_stock_dictionary(each)
    assert copy.is_quiet()
    return found


def body(message):
    return {tag: value for tag, value in message.items() if tag not in (*HEADER, 9, 10, 109)}


def cross(cast, **more):
    return cast.alpha.api.post("/api/v1/crosses/", CROSS | more).json()


def test_a_fix_orders_copies_are_its_own_reports_with_the_same_exec_ids(firm, copy, cast):
    order(cast.omega, "WXYZ", "sell", 100)
    originals = [firm.order(1, 300, more={11: "a", 50: "DESK"}), firm.read()]
    originals += [amend(firm, "G", "b", "a", {38: 400})]
    cast.alpha.api.patch(f"/api/v1/orders/{originals[0][37]}/", {"qty": 350})
    originals += [firm.read(), amend(firm, "F", "c", "b"), firm.order(more={55: "NOPE"})]
    assert [each[150] for each in originals] == ["0", "1", "5", "D", "4", "8"]
    copies = read(copy, 6)
    assert list(map(body, copies)) == list(map(body, originals))
    assert {pick(each, 109, 57) for each in copies} == {("FIX ALPHA", None)}


def test_orders_by_rest_and_the_ticket_are_reported_through_their_lives(copy, cast, set_time):
    placed = order(cast.alpha, "CCCC", "buy", 300, "10.01", client_order_id="r1")
    order(cast.omega, "WXYZ", "sell", 100)
    cast.alpha.api.patch(f"/api/v1/orders/{placed['id']}/", {"qty": 200})
    cast.alpha.api.delete(f"/api/v1/orders/{placed['id']}/")
    reports = read(copy, 4)
    assert [pick(each, *STATE) for each in reports] == [
        ("0", "0", "300", "0", "300", "0"),
        ("1", "1", "300", "100", "200", "10.01"),
        ("5", "1", "200", "100", "100", "10.01"),
        ("4", "4", "200", "100", "0", "10.01"),
    ]
    assert {pick(each, 37, 11, 1, 109) for each in reports} == {
        (placed["id"], "r1", "CCCC", str(cast.alpha.user))
    }
    assert reports[3][58] == "user: Your firm cancelled it."
    cast.alpha.web.post("/ticket/", TICKET)
    set_time("2013-11-29T10:00")
    assert [pick(each, 150, 11) for each in read(copy, 2)] == [("0", "t1"), ("C", "t1")]
    order(cast.alpha, "AAAA", "buy", tif="ioc")
    assert [each[150] for each in read(copy, 2)] == ["0", "4"]


def test_a_cross_has_a_report_for_each_side(copy, cast, log_on):
    add_drop_copy(cast.alpha.firm, "SELLER", "BBBB")
    seller, crossed = log_on("SELLER"), cross(cast)
    reports = read(copy, 4)
    assert [pick(each, 37, 150, 1, 54, 14, 151) for each in reports] == [
        (crossed["id"], "0", "AAAA", "1", "0", "500"),
        (crossed["id"], "0", "BBBB", "2", "0", "500"),
        (crossed["id"], "2", "AAAA", "1", "500", "0"),
        (crossed["id"], "2", "BBBB", "2", "500", "0"),
    ]
    assert len({each[17] for each in reports}) == 4
    assert list(map(body, read(seller, 2))) == list(map(body, reports[1::2]))
    order(cast.omega, "WXYZ", "buy", 100, "10.06")
    cross(cast, client_order_id="x2")
    assert [(*pick(each, 150, 54), each[58][:11]) for each in read(copy, 4)[2:]] == [
        ("4", "1", "inside_book"),
        ("4", "2", "inside_book"),
    ]
    cross(cast, client_order_id="x3", price="10.001")
    assert [pick(each, 150, 37, 54) for each in read(copy, 2)] == [("8", "NONE", "1"), ("8", "NONE", "2")]


def test_fills_here_away_and_in_an_auction_match_the_executions(broker, copy, cast, clock_at):
    order(cast.delta, "DDDD", "sell", 60, "100.00")
    order(cast.alpha, "AAAA", "buy", 160, "100.02")
    report(broker, broker.read(), 2, filled=100, last=100)
    reports = read(copy, 3)
    quote(cast, bid="99.90", ask="100.10")
    order(cast.omega, "WXYZ", "sell", 3000, "100.10", flags=["aoo_once"])
    order(cast.alpha, "BBBB", "buy", 3000, "100.10", flags=["start_snap"])
    cross(cast, price="100.00")
    order(cast.delta, "DDDD", "buy", 100, "90.00", flags=["post_only"])
    cast.delta.api.post("/api/v1/crosses/", CROSS | {"buy_account": "DDDD", "sell_account": "DDDD"})
    clock_at("10:00:01")
    reports += read(copy, 8)
    assert "".join(each[150] for each in reports[3:]) == "0AA20022"
    listed = cast.alpha.api.get("/api/v1/executions/").json()["results"]
    assert {row["how"] for row in listed} == {"book", "routed", "auction", "cross"}
    assert executions_in(reports) == executions_listed(listed)


def test_a_kill_switch_in_an_auction_ends_what_was_queued(broker, firm, copy, cast, clock_at):
    firm.order(1, 100, "99.00", {11: "a"})
    order(cast.omega, "WXYZ", "buy", 3000, "100.02", flags=["start_snap"])
    cross(cast, price="100.00")
    assert amend(firm, "G", "b", "a", {44: "99.01"})[150] == "E"
    kill_switches.switch_on(cast.alpha.actor, reason="A runaway")
    clock_at("10:00:01")
    reports = read(copy, 7)
    assert [pick(each, 150, 11) for each in reports] == [
        *(("0", "a"), ("A", "x1"), ("A", "x1"), ("E", "b")),
        *(("4", "x1"), ("4", "x1"), ("4", "a")),
    ]
    assert {each[58].partition(":")[0] for each in reports[4:]} == {"kill_switch"}


def test_a_change_that_was_pending_and_is_then_refused_is_copied(broker, firm, copy, cast, clock_at):
    firm.order(1, 100, "99.00", {11: "a"})
    assert amend(firm, "G", "off", "a", {44: "99.001"})[35] == "9"
    order(cast.omega, "WXYZ", "buy", 3000, "100.02", flags=["start_snap"])
    assert amend(firm, "G", "b", "a", {38: 500, 44: "99.01"})[150] == "E"
    accounts.set_order_limits(cast.alpha.actor, "AAAA", max_order_qty=200, max_order_value=None)
    wait_until(lambda: post_order(cast.alpha, "AAAA", "buy", 300, "99.00").status_code == 400)
    clock_at("10:00:01")
    refusal = firm.read()
    assert (refusal[35], refusal[58][:8]) == ("9", "max_qty:")
    while (last := copy.read())[35] == "8":
        assert last[11] != "off"
    assert body(last) == body(refusal)


def test_it_shows_nothing_of_other_firms_or_of_accounts_it_lacks(gateway, cast, log_on):
    add_drop_copy(cast.alpha.firm, accounts="AAAA")
    add_drop_copy(cast.omega.firm, "OMEGA")
    # Even a row that names another firm's account, which no form would save, brings none of its reports.
    add_drop_copy(cast.delta.firm, "DELTA", "DDDD WXYZ")
    alpha, omega, delta = map(log_on, ("COPY", "OMEGA", "DELTA"))
    order(cast.alpha, "BBBB", "buy", 100, "9.00")
    sold, bought = order(cast.omega, "WXYZ", "sell"), order(cast.alpha, "AAAA", "buy")
    for reader, own, other in ((alpha, bought, sold), (omega, sold, bought)):
        reports = read(reader, 2)
        assert [pick(each, 37, 150) for each in reports] == [(own["id"], "0"), (own["id"], "2")]
        assert not any(other[key] in str(reports) for key in ("id", "account"))
    assert delta.is_quiet()


def test_one_made_in_mid_day_knows_the_fills_of_open_orders(firm, cast, log_on):
    add_drop_copy(cast.omega.firm, "OMEGA")
    omega = log_on("OMEGA")
    order(cast.omega, "WXYZ", "sell", 100, "10.00")
    order(cast.alpha, "CCCC", "buy", 400, "10.03")
    firm.order(more={11: "a"})  # so the gateway has read that far
    add_drop_copy(cast.alpha.firm)
    copy = log_on("COPY")
    order(cast.omega, "WXYZ", "sell", 400, "10.00")
    assert [pick(each, 1, *STATE) for each in read(copy, 2)] == [
        ("CCCC", "2", "2", "400", "400", "0", "10.0225"),
        ("AAAA", "2", "2", "100", "100", "0", "10.00"),
    ]
    assert [each[150] for each in read(omega, 5)] == ["0", "2", "0", "1", "2"]


def test_accounts_can_be_added_and_taken_away(copy, cast, log_on):
    some = add_drop_copy(cast.alpha.firm, "SOME", "AAAA")
    reader = log_on("SOME")
    TradingAccount.objects.create(permit=cast.alpha.firm.permits.first(), symbol="NEW1")
    order(cast.alpha, "NEW1", "buy", 300)
    order(cast.alpha, "AAAA", "buy", 100)
    order(cast.omega, "WXYZ", "sell", 100)
    assert [each[1] for each in read(copy, 3)] == ["NEW1", "AAAA", "NEW1"]
    assert read(reader, 1)[0][1] == "AAAA"
    hang_up(reader)
    Connection.objects.filter(pk=some.pk).update(accounts="NEW1")
    reader.log_on()
    order(cast.omega, "WXYZ", "sell", 300)
    assert pick(read(reader, 1)[0], 1, 32, 14, 151) == ("NEW1", "200", "300", "0")


@pytest.mark.parametrize("kind", "DFGH")
def test_a_request_is_refused_and_reaches_no_engine(firm, copy, kind):
    placed = firm.order(more={11: "a"})
    copy.read()
    change = {11: "b", 41: "a", 37: placed[37], 55: "XYZ", 54: 1}
    fields = {"D": new_order(more={11: "b"}), "G": new_order(qty=50, more=change), "F": change}
    copy.send(kind, fields.get(kind, {11: "b", 55: "XYZ", 54: 1}))
    [refusal] = read(copy, 1)
    assert pick(refusal, 35, 372, 379, 380) == ("j", kind, "b", "3")
    assert "drop copy" in refusal[58]
    hang_up(copy)
    assert pick(firm.ask("H", {11: "a", 55: "XYZ", 54: 1}), 39, 151) == ("0", "100")
    assert client.summary(1)["orders"] == 1


def test_no_id_or_malformed_command_can_break_a_message(copy, cast):
    assert post_order(cast.alpha, "AAAA", "buy", client_order_id="a\x0135=5 ☂").status_code == 201
    assert read(copy, 1)[0][11] == "a?35=5 ?"
    good = {
        "op": "order",
        "id": "raw",
        "account": "AAAA",
        "symbol": "XYZ",
        "side": "buy",
        "qty": 1,
        "price": 9.5,
    }
    faults = [{"side": "up"}, {"price": "x"}, {"account": 5}, {"op": "cross"}, {"expires": 1}, {}]
    client.send(1, [messages.entry(good | fault) for fault in faults])
    assert pick(read(copy, 1)[0], 37, 11, 44) == ("raw", None, "9.50")
