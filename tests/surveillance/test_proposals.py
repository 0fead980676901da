"""The groups that the portal proposes, and the form that each opens."""

from html import unescape

import pytest

from accounts.services import close_account
from mtp import services
from surveillance import proposals
from tests.mtp.filing import approve, disable, enable
from tests.surveillance.meetings import add_accounts, traded


@pytest.fixture(autouse=True)
def more_accounts(cast):
    add_accounts(cast.alpha.firm, "EEEE FFFF GGGG")


def advice(who):
    return who.web.get("/self-trades/").context["advice"]


def proposed(who):
    return [(" ".join(sorted(each.accounts)), each.stopped, each.address) for each in advice(who).proposals]


def words(who):
    return " ".join(unescape(who.web.get("/self-trades/").text).split())


def test_pairs_that_share_an_account_become_one_group(cast):
    traded("AAAA", "BBBB", at="2013-09-03T10:00")
    traded("BBBB", "AAAA")
    traded("CCCC", "BBBB")
    traded("EEEE", "EEEE")
    assert proposed(cast.alpha) == [
        ("AAAA BBBB CCCC", 3, "/requests/enable/?accounts=AAAA,BBBB,CCCC&action=N"),
        ("EEEE", 1, "/requests/enable/?accounts=EEEE&action=N"),
    ]
    assert ["/requests/enable/?" in words(who) for who in (cast.alpha, cast.viewer, cast.ops)] == [
        *(True, False, False)
    ]
    assert "Proposed: a group of AAAA, BBBB and CCCC" in words(cast.viewer)
    assert proposed(cast.delta) == []


def test_nothing_is_proposed_where_a_group_would_not_have_helped_or_cannot_be_made(cast):
    for terms in ({"mtp": "I"}, {"capacity": "agency"}, {"sublevel": "1"}):
        traded("AAAA", "BBBB", **terms)
    traded("AAAA", "DDDD")
    traded("AAAA", "CCCC", at="2013-08-30T10:00")
    traded("AAAA", "EEEE")
    close_account(cast.ops.actor, "EEEE", reason="Unused")
    assert proposed(cast.alpha) == []


def test_an_account_joins_the_group_that_the_other_is_in_and_two_groups_merge(cast, set_time):
    traded("AAAA", "BBBB")
    filed = approve(
        cast, enable(cast.alpha, "AAAA BBBB DDDD", {"accounts": ["EEEE", "FFFF"], "default_action": "O"})
    )
    first, second = filed.group_ids
    set_time("2013-11-29T10:00")
    assert (proposed(cast.alpha), advice(cast.alpha).arranged) == ([], [])
    traded("CCCC", "AAAA")
    assert proposed(cast.alpha) == [
        ("AAAA BBBB CCCC DDDD", 1, f"/requests/enable/?accounts=CCCC&group={first}")
    ]
    assert "Another firm has an account in it, and must sign too." in words(cast.alpha)
    traded("BBBB", "EEEE")
    assert proposed(cast.alpha) == [
        ("AAAA BBBB CCCC DDDD EEEE FFFF", 2, f"/requests/enable/?accounts=CCCC,EEEE,FFFF&group={first}")
    ]
    assert f"merge group {second} into group {first}, and add CCCC" in words(cast.alpha)
    assert "All would take its default action, Cancel incoming (N)." in words(cast.alpha)


def test_a_request_under_way_is_named_and_not_proposed_again(cast):
    traded("AAAA", "BBBB")
    traded("BBBB", "CCCC")
    filed = enable(cast.alpha, "AAAA BBBB")
    found = advice(cast.alpha)
    assert [(each.accounts, each.request) for each in found.arranged] == [({"AAAA", "BBBB"}, filed)]
    assert [each.waits_for for each in found.proposals] == [filed]
    assert "/requests/enable/?" not in words(cast.alpha)

    (group_id,) = approve(cast, filed).group_ids
    assert "It takes effect on Friday 29 November 2013, 06:00 CT." in words(cast.alpha)
    assert proposed(cast.alpha) == [
        ("AAAA BBBB CCCC", 1, f"/requests/enable/?accounts=CCCC&group={group_id}")
    ]

    services.withdraw(cast.alpha.actor, filed.pk)
    assert proposed(cast.alpha) == [
        ("AAAA BBBB CCCC", 2, "/requests/enable/?accounts=AAAA,BBBB,CCCC&action=N")
    ]


def test_a_group_that_the_firm_is_leaving_is_not_proposed_back(cast, set_time):
    traded("AAAA", "BBBB")
    approve(cast, enable(cast.alpha, "AAAA BBBB"))
    set_time("2013-11-29T10:00")
    disable(cast.alpha, "AAAA")
    assert proposed(cast.alpha) == []


def test_what_is_left_out_is_said(cast, monkeypatch):
    monkeypatch.setattr(proposals, "MAX_COUNTS", 5)
    for times, account in enumerate(["AAAA", "BBBB", "CCCC", "EEEE", "FFFF", "GGGG"], 1):
        traded(account, account, times=times)
    assert [each[:2] for each in proposed(cast.alpha)] == [("GGGG", 6), ("FFFF", 5), ("EEEE", 4)]
    assert "stopped at least <strong>6" in words(cast.alpha)
    assert "2 lesser proposals" in words(cast.alpha)
