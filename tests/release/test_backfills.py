"""What today's code records, and a release did not, is worked out from the release's data."""

import re
from collections import Counter

import pytest

from tests.release import history
from tests.release.history import FRIDAY, MONDAY
from tests.release.visitor import Visitor

N = "default action N (cancel incoming)"


def request_of(demo, user, request_id):
    return demo.ok(user, "GET", f"requests/{request_id}/")


def test_each_request_has_its_summary(old, upgraded):
    assert [request_of(upgraded, "ops", each)["summary"] for each in old.groups.requests] == [
        f"Enable MTP for ALP1 and ALP2 in a new group with {N}; "
        f"enable MTP for ALP3 and DEL1 in a new group with {N}.",
        f"Change group {old.groups.own} so that ALP2 leaves and loses MTP, and ALP1 stays.",
        f"Disable MTP for DEL1, which leaves group {old.groups.shared}.",
    ]
    for user in (*history.FIRMS, "ops"):
        assert all(each["summary"] for each in upgraded.ok(user, "GET", "requests/")["results"])


def test_a_request_is_found_by_the_account_that_it_dropped(old, upgraded):
    found = upgraded.ok("alpha", "GET", "requests/?account=ALP2")["results"]
    assert {each["id"] for each in found} == set(old.groups.requests[:2])


def test_a_request_says_what_replaced_it_but_names_no_other_firms(old, upgraded):
    made, changed, left = old.groups.requests
    seen = [request_of(upgraded, user, made) for user in ("ops", "alpha", "delta")]
    assert [each["replaced_by"] for each in seen] == [[changed, left], [changed], [left]]
    assert {each["replaced_at"] for each in seen} == {f"{MONDAY}T06:00:00-06:00"}


def test_a_group_or_an_account_on_each_day_leads_to_its_request(old, upgraded):
    made, changed, left = old.groups.requests

    def behind(user, group, day):
        return upgraded.ok(user, "GET", f"groups/{group}/?on={day}")["request"]

    assert [behind("alpha", old.groups.own, day) for day in (FRIDAY, MONDAY)] == [made, changed]
    assert [behind(user, old.groups.shared, MONDAY) for user in ("alpha", "ops")] == [None, left]
    page = Visitor(upgraded).sign_in("alpha").get(f"/trading-accounts/ALP2/?on={MONDAY}").decode()
    assert re.search(r'Set by.*?href="/requests/(\d+)/"', page, re.DOTALL)[1] == str(changed)


def test_a_request_keeps_the_words_that_were_signed(old, upgraded):
    made = request_of(upgraded, "ops", old.groups.requests[0])
    signed = sorted((each["user"], each["wording_version"]) for each in made["signatures"])
    assert signed == [("alpha", 1), ("delta", 1)]
    page = Visitor(upgraded).sign_in("alpha").get(f"/requests/{made['id']}/")
    assert b"Memorandum 2013-10" in page and b"SNAP auctions" not in page


@pytest.mark.parametrize("venue", ["upgraded", "restored"])
def test_each_side_of_each_trade_is_an_execution(old, venue, request):
    keys = ("at", "qty", "price", "venue", "how")
    for user, listed in request.getfixturevalue(venue).first_executions.items():
        expected = Counter(
            (order["id"], account, *map(fill.get, keys))
            for order in old.answers[user, "orders/"]["results"]
            for fill in old.answers[user, f"orders/{order['id']}/executions/"]["results"]
            for account in filter(None, [order["account"], order["sell_account"]])
        )
        assert expected
        assert Counter((row["order"], row["account"], *map(row.get, keys)) for row in listed) == expected


@pytest.mark.parametrize("venue", ["upgraded", "restored"])
def test_the_self_trades_are_found(old, venue, request):
    demo, keys = request.getfixturevalue(venue), ("buy_account", "sell_account", "qty", "reason")

    def found(user, symbol):
        listed = demo.first_self_trades[user]
        return [tuple(map(each.get, keys)) for each in listed if each["symbol"] == symbol]

    assert found("alpha", "XYZ") == [("AAAA", "CCCC", 70, "group")]
    assert found("alpha", "CROS") == [("AAAA", "BBBB", qty, "cross") for qty in history.CROSSED[::-1]]
    assert demo.first_self_trades["delta"] == []


def test_a_group_is_proposed_for_a_self_trade(upgraded):
    assert b"Proposed: add CCCC to group" in Visitor(upgraded).sign_in("alpha").get("/self-trades/")


def test_an_alert_has_the_totals_of_its_trades(old, upgraded):
    def alert(lists):
        listed = lists["regulator", "/surveillance/"]
        rows = [dict(zip(listed.columns, row, strict=True)) for row in listed.rows]
        return [(row["Trades"], row["Shares"]) for row in rows if row["About"] == "Trades within Alpha"]

    assert alert(upgraded.first_lists) == alert(old.lists) == [("5", str(70 + sum(history.CROSSED)))]


def test_messages_from_before_the_upgrade_count_as_read(old, upgraded):
    assert len(old.lists["alpha", "/notices/"].rows) > 1
    assert b"was approved" in upgraded.first_messages and b"unread" not in upgraded.first_messages.lower()
