"""The kill switch, order limits and MTP by size, as a firm meets them over FIX."""

import pytest

from accounts import services as accounts
from market.services import controls, kill_switches, push
from tests.gateway.quickfix_client import check_against_stock_dictionary
from tests.gateway.support import amend, pick, report
from tests.market.trading import approve_group, control, order, read

STATE = (150, 39, 11, 38, 14, 151)


def cause(message):
    check_against_stock_dictionary(message)
    return message[58].partition(":")[0]


def test_a_kill_switch_cancels_and_rejects_until_it_is_lifted(firm, cast):
    firm.order(more={11: "a"})
    kill_switches.switch_on(cast.alpha.actor, reason="A runaway", accounts=["AAAA"])
    cancel = firm.read()
    assert (pick(cancel, *STATE), cause(cancel)) == (("4", "4", "a", "100", "0", "0"), "kill_switch")
    rejected = firm.order()
    assert pick(rejected, 150, 103, 58) == ("8", "0", "blocked: Account AAAA is stopped by a kill switch.")
    assert firm.order(more={1: "BBBB"})[150] == "0"
    kill_switches.switch_off(cast.alpha.actor, reason="It is fixed", accounts=["AAAA"])
    assert firm.order()[150] == "0"


def test_a_kill_switch_waits_for_shares_that_are_away(broker, firm, cast):
    firm.order(1, 300, "100.02", {11: "a"})
    route = broker.read()
    kill_switches.switch_on(cast.alpha.actor, reason="A runaway")
    held = firm.read()
    assert pick(held, 150, 39, 58) == (
        "6",
        "6",
        "kill_switch: The cancel waits for 100 shares at another market.",
    )
    refused = amend(firm, "G", "b", "a", {44: "100.01"})
    assert (pick(refused, 35, 434, 102, 39), cause(refused)) == (("9", "2", "2", "6"), "blocked")
    report(broker, route, 4, filled=40, last=40)
    fill, cancel = firm.read(), firm.read()
    assert (fill[32], pick(cancel, 150, 14, 151), cause(cancel)) == ("40", ("4", "40", "0"), "kill_switch")


def test_a_closed_accounts_orders_are_cancelled_with_the_cause(firm, cast):
    firm.order(more={11: "a"})
    accounts.close_account(cast.ops.actor, "AAAA", reason="At the firm's request")
    assert pick(firm.read(), 150, 11, 58) == ("4", "a", "exchange: Account AAAA is closed.")
    assert (cause(firm.order()), amend(firm, "G", "b", "a")[102]) == ("barred", "0")


def test_limits_bind_orders_and_replaces_but_never_a_cancel(firm, cast):
    firm.order(qty=900, more={11: "big"})
    firm.order(more={11: "a"})
    accounts.set_order_limits(cast.alpha.actor, "AAAA", max_order_qty=500, max_order_value=2000)
    for reason, qty in (("max_qty", 501), ("max_value", 201)):
        rejected, refused = firm.order(qty=qty), amend(firm, "G", reason, "a", {38: qty})
        assert (pick(rejected, 150, 103), cause(rejected)) == (("8", "3"), reason)
        assert (pick(refused, 35, 434, 102, 39), cause(refused)) == (("9", "2", "2", "0"), reason)
    assert firm.order(qty=200)[150] == "0"
    assert amend(firm, "F", "c", "big")[150] == "4"


@pytest.mark.parametrize("action", "DS")
def test_the_actions_by_size_need_the_venues_option(firm, action):
    rejected = firm.order(more={7928: action})
    assert (rejected[150], cause(rejected), "D and S" in rejected[58]) == ("8", "invalid", True)


@pytest.fixture
def by_size(firm, cast, set_time):
    approve_group(cast, "AAAA", "BBBB")
    push.push_groups()
    set_time("2013-11-29T10:00")
    assert cast.ops.api.patch("/api/v1/rules/", {"mtp_by_size": True, "reason": "A trial"}).status_code == 200


def test_a_decrement_is_a_restatement_and_a_replace_counts_from_it(by_size, firm, copy, cast):
    firm.order(1, 500, more={11: "a"})
    order(cast.omega, "WXYZ", "sell", 100)
    firm.read()
    other = order(cast.alpha, "BBBB", "sell", 150, mtp="D")
    restated = firm.read()
    assert pick(restated, *STATE, 378, 198) == ("D", "1", "a", "350", "100", "250", "5", other["id"])
    assert (cause(restated), "decremented by 150" in restated[58]) == ("MTP", True)
    assert restated[17] in [copy.read()[17] for _ in range(5)]
    assert pick(amend(firm, "G", "b", "a"), *STATE) == ("5", "1", "b", "350", "100", "250")
    assert pick(amend(firm, "G", "c", "b", {38: 300}), *STATE) == ("5", "1", "c", "300", "100", "200")
    order(cast.omega, "WXYZ", "sell", 900)
    assert pick(firm.read(), *STATE) == ("2", "2", "c", "300", "300", "0")
    assert read(cast.alpha, {"id": restated[37]})["status"] == "filled"


@pytest.mark.parametrize(
    ("action", "qty", "expected"),
    [
        ("D", 300, [("4", "rest", "100", "0"), ("D", "in", "200", "200"), ("1", "in", "200", "150")]),
        ("D", 100, [("4", "rest", "100", "0"), ("4", "in", "100", "0")]),
        ("S", 300, [("4", "rest", "100", "0"), ("1", "in", "300", "250")]),
        ("S", 60, [("4", "in", "60", "0")]),
    ],
)
def test_an_incoming_order_meets_its_groups_by_size(by_size, firm, cast, action, qty, expected):
    firm.order(2, 100, more={11: "rest", 1: "BBBB"})
    order(cast.omega, "WXYZ", "sell", 50)
    assert firm.order(1, qty, more={11: "in", 7928: action})[150] == "0"
    assert [pick(firm.read(), 150, 11, 38, 151) for _ in expected] == expected
    assert firm.is_quiet()


def test_the_reason_for_an_act_against_one_firm_is_not_told_to_another(firm, cast):
    """Delta's bid holds Alpha's short sale up. Without it that slides down, and would trade."""
    control(cast, "quote", bid="9.90", ask="10.50")
    control(cast, "short-restriction", on=True)
    order(cast.delta, "DDDD", "buy", 100, "10.00")
    order(cast.omega, "WXYZ", "buy", 100, "9.95", display=0)
    accounts.set_chx_only_default(cast.alpha.actor, "AAAA", on=True)
    assert [firm.order(5, 100, "9.00", {18: "6"})[150], firm.read()[150]] == ["0", "D"]
    controls.mass_cancel(cast.ops.actor, reason="Delta is insolvent", account="DDDD")
    while (message := firm.read())[150] != "4":
        pass
    assert (cause(message), "insolvent" in message[58]) == ("post_only", False)


def test_a_replace_of_an_order_that_a_kill_switch_ended_is_too_late(firm, cast):
    firm.order(more={11: "a"})
    kill_switches.switch_on(cast.alpha.actor, reason="A runaway")
    assert firm.read()[150] == "4"
    assert pick(amend(firm, "G", "b", "a"), 35, 39, 102) == ("9", "4", "0")
