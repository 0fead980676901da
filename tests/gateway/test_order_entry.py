"""Orders, cancels and replaces over FIX, and their execution reports."""

import time

import pytest

from accounts import services as accounts
from accounts.actors import SYSTEM
from gateway.order_entry import HEARTBEAT_TRUSTED_SECONDS
from market.models import Order
from market.services import push
from market.transport import client, redis_client, redis_keys
from tests.gateway.support import amend, configure, new_order, pick, stamp
from tests.market.trading import approve_group, control, order, read
from tests.servers import wait_until

STATE = (150, 39, 11, 41, 38, 14, 151, 6)


def test_quantities_prices_and_ids_are_right_through_fills_and_replaces(firm, cast):
    order(cast.omega, "WXYZ", "sell", 100, "10.00")
    order(cast.omega, "WXYZ", "sell", 200, "10.01")
    reports = [firm.order(1, 500, "10.01", {11: "a"}), firm.read(), firm.read()]
    reports.append(amend(firm, "G", "b", "a", {38: 600}))
    order(cast.omega, "WXYZ", "sell", 50, "10.02")
    reports += [firm.read(), firm.ask("H", {11: "a", 55: "XYZ", 54: 1}), amend(firm, "F", "c", "b")]
    assert [pick(each, *STATE) for each in reports] == [
        ("0", "0", "a", None, "500", "0", "500", "0"),
        ("1", "1", "a", None, "500", "100", "400", "10.00"),
        ("1", "1", "a", None, "500", "300", "200", "10.006667"),
        ("5", "1", "b", "a", "600", "300", "300", "10.006667"),
        ("1", "1", "b", None, "600", "350", "250", "10.008571"),
        ("1", "1", "b", None, "600", "350", "250", "10.008571"),
        ("4", "4", "c", "b", "600", "350", "0", "10.008571"),
    ]
    assert [pick(each, 32, 31) for each in reports[1:3]] == [("100", "10.00"), ("200", "10.01")]
    assert (pick(reports[5], 17, 20), len({each[17] for each in reports})) == (("0", "3"), 7)
    seen = read(cast.alpha, {"id": reports[0][37]})
    assert (seen["client_order_id"], seen["filled"], seen["reason"]) == ("a", 350, "user")
    assert order(cast.alpha, "AAAA", "buy", client_order_id="a")["id"] != seen["id"]


def test_a_chain_sent_at_once_is_answered_in_order(firm):
    chain = [("D", new_order(more={11: "a"})), ("G", new_order(qty=50, more={11: "b", 41: "a"}))]
    chain.append(("F", {11: "c", 41: "b", 55: "XYZ", 54: 1}))
    firm.socket.sendall(b"".join(firm.bytes_of(*each) for each in chain))
    assert [pick(firm.read(), 150, 39, 11, 41) for _ in chain] == [
        ("0", "0", "a", None),
        ("5", "5", "b", "a"),
        ("4", "4", "c", "b"),
    ]


def test_a_replace_down_to_what_is_filled_ends_the_order(firm, cast):
    order(cast.omega, "WXYZ", "sell", 100)
    firm.order(1, 300, more={11: "a"})
    firm.read()
    assert pick(amend(firm, "G", "b", "a", {38: 100}), 150, 11, 41, 14, 151) == ("4", "b", "a", "100", "0")


@pytest.mark.parametrize(
    ("fields", "terms"),
    [
        (
            {54: 5, 47: "A", 7928: "Bdesk1"},
            {"side": "short", "capacity": "agency", "mtp": "B", "sublevel": "desk1"},
        ),
        (
            {54: 6, 47: "R", 59: 3, 7928: "I"},
            {"side": "short_exempt", "capacity": "riskless", "tif": "ioc", "mtp": "I"},
        ),
        ({38: "500.0", 111: 200, 7931: 50}, {"qty": 500, "display": 200, "refresh_below": 50}),
        ({111: 0, 18: "6 f"}, {"display": 0, "flags": ["iso", "post_only"]}),
        ({59: 6, 126: "20131127-20:30:00.250"}, {"tif": "gtd", "expires": "14:30:00.250000"}),
        (
            {59: 4, 7929: "Y", 7930: "Y", 7932: "Y", 7933: "N"},
            {"tif": "fok", "flags": ["cancel_on_halt", "chx_only", "do_not_route"]},
        ),
        ({40: 1, 44: None, 55: "xyz", 21: None, 60: None, 100: "CHX"}, {"price": None, "symbol": "XYZ"}),
    ],
)
def test_each_feature_has_a_tag(firm, cast, fields, terms):
    accounts.note_sublevel(cast.alpha.actor, account="AAAA", sublevel="desk1", meaning="The first desk")
    report = firm.order(more=fields)
    assert report[150] == "0", report
    assert terms.items() <= read(cast.alpha, {"id": report[37]}).items()


def test_an_order_that_cannot_be_taken_is_rejected_with_its_cause(firm):
    for fields, code, text in [
        ({1: "CCCC"}, "0", "Account (1)"),
        ({1: "WXYZ"}, "0", "Account (1)"),
        ({55: "NOPE"}, "1", "NOPE is not traded"),
        ({38: 0}, "3", "whole number"),
        ({38: "1.5"}, "3", "whole number"),
        ({38: None}, "0", "OrderQty"),
        ({44: "10.001"}, "0", "multiple of $0.01"),
        ({44: "-1"}, "0", "above zero"),
        ({44: None}, "0", "with a Price"),
        ({40: 3, 99: 9}, "0", "Tag 99"),
        ({110: 100}, "0", "Tag 110"),
        ({59: 1}, "0", "Tag 59"),
        ({59: 6}, "0", "expires"),
        ({59: 6, 126: "20131128-20:00:00"}, "0", "trading day"),
        ({7928: "X"}, "0", "N, O, B or I"),
        ({7928: "N123456789"}, "0", "up to 8"),
        ({18: "6", 59: 3}, "0", "Post Only"),
    ]:
        report = firm.order(more=fields)
        assert (*pick(report, 150, 39, 37, 151, 103), text in report[58]) == (
            "8",
            "8",
            "NONE",
            "0",
            code,
            True,
        ), report
    assert firm.is_quiet()


def test_a_change_that_cannot_be_made_is_rejected_with_its_cause(firm):
    firm.order(more={11: "a"})
    firm.order(more={11: "gone", 59: 3})
    firm.read()
    amend(firm, "G", "b", "a")
    for n, (kind, amends, more, expected, text) in enumerate(
        [
            ("F", "nothing", {}, ("1", "1", "8"), "no open order"),
            ("F", "gone", {}, ("1", "0", "4"), "no longer open"),
            ("F", "a", {}, ("1", "2", "0"), "is now b"),
            ("F", "b", {54: 2}, ("1", "2", "0"), "Symbol and Side"),
            ("F", "b", {11: "a"}, ("1", "2", "0"), "already used"),
            ("G", "b", {44: "10.001"}, ("2", "2", "0"), "multiple"),
            ("G", "b", {7928: "B"}, ("2", "2", "0"), "mtp differs"),
            ("G", "b", {40: 1, 44: None}, ("2", "2", "0"), "market order"),
        ]
    ):
        reject = amend(firm, kind, f"x{n}", amends, more)
        assert (*pick(reject, 35, 41), pick(reject, 434, 102, 39), text in reject[58]) == (
            "9",
            amends,
            expected,
            True,
        ), reject


def test_a_repeated_id_never_places_a_second_order(firm):
    first = firm.order(more={11: "a"})
    assert pick(firm.order(more={11: "a"}), 150, 39, 103, 37) == ("8", "0", "6", first[37])
    assert pick(firm.order(more={11: "a", 97: "Y"}), 20, 39) == ("3", "0")
    firm.send("D", new_order(more={11: "a", 43: "Y", 122: stamp(time.time() - 5)}))
    assert pick(firm.order(more={43: "Y", 122: stamp(time.time() - 200)}), 150, 103) == ("8", "8")


def test_other_messages_get_a_business_reject_and_unknown_orders_a_status(firm):
    assert pick(firm.ask("R", {131: "q", 146: 1, 55: "XYZ"}), 35, 45, 372, 380) == ("j", "2", "R", "3")
    assert pick(firm.ask("H", {11: "nothing", 55: "XYZ", 54: 1}), 20, 39, 103) == ("3", "8", "5")


def test_an_mtp_cancel_names_the_other_order_and_the_trade(firm, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    push.push_groups()
    set_time("2013-11-29T10:00")
    resting = firm.order(2, 300, "10.00", {1: "BBBB"})
    incoming = firm.order(1, 200, "10.05", {7928: "B"})
    for cancel, own, other in ((firm.read(), resting, incoming), (firm.read(), incoming, resting)):
        assert pick(cancel, 150, 37, 198, 32, 31, 14, 151) == (
            "4",
            own[37],
            other[37],
            "200",
            "10.00",
            "0",
            "0",
        )
        assert "MTP" in cancel[58]


def test_a_slid_order_reports_its_prices_until_it_is_back_at_its_limit(firm, cast):
    configure(firm, own_tags=True)
    control(cast, "quote", bid="9.90", ask="10.00")
    accounts.set_chx_only_default(SYSTEM, "AAAA", on=True)
    firm.order(1, 100, "10.05", {11: "a"})
    assert pick(firm.read(), 150, 378, 44, 7940, 7941) == ("D", "3", "10.05", "10.00", "9.99")
    control(cast, "quote", bid="9.90", ask="10.50")
    assert pick(firm.read(), 150, 7940, 7941) == ("D", "10.05", "10.05")
    assert 7940 not in firm.ask("H", {11: "a", 55: "XYZ", 54: 1})


def test_what_others_do_to_an_order_is_reported(firm, cast, set_time):
    placed = firm.order(qty=300, more={11: "a"})
    cast.alpha.api.patch(f"/api/v1/orders/{placed[37]}/", {"qty": 200})
    assert pick(firm.read(), 150, 11, 38, 151) == ("D", "a", "200", "200")
    cast.ops.api.post("/api/v1/mass-cancel/", {"account": "AAAA", "reason": "A\x01fault ☂"})
    assert pick(firm.read(), 150, 11, 58) == ("4", "a", "exchange: A fault ?")
    firm.order(more={11: "b"})
    set_time("2013-11-29T10:00")
    assert pick(firm.read(), 150, 39, 11) == ("C", "C", "b")
    assert firm.order(more={11: "a"})[150] == "0"


def test_a_closed_account_cannot_trade(firm, cast):
    cast.alpha.firm.permits.update(suspended_at="2013-11-27T10:00Z")
    assert "suspended" in firm.order()[58]


def test_a_heartbeat_that_was_seen_is_not_trusted_for_long(firm, host):
    assert firm.order()[150] == "0"
    host.stop()
    time.sleep(HEARTBEAT_TRUSTED_SECONDS)
    assert "unavailable" in firm.order()[58]
    host.start()


def test_an_order_is_refused_while_the_engine_is_down_and_never_trades_later(
    own_redis, firm, host, cast, monkeypatch
):
    monkeypatch.setattr(client, "WAIT_SECONDS", 0.2)
    host.stop()
    assert "unavailable" in firm.order()[58]
    # A host that was killed leaves its heartbeat for a moment.
    redis_client.connection().set(redis_keys.heartbeat_key(1), 1, px=500)
    firm.send("D", new_order(more={11: "late"}))
    wait_until(lambda: not client.engine_is_up())
    assert pick(firm.ask("H", {11: "late", 55: "XYZ", 54: 1}), 20, 39) == ("3", "A")
    host.start()
    assert pick(firm.read(), 11, 150) == ("late", "8")
    assert cast.alpha.api.get("/api/v1/orders/").json()["count"] == Order.objects.count() == 0
