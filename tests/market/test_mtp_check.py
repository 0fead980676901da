"""The check of what MTP would do if two orders met."""

import pytest

from tests.market.trading import approve_group


def check(who, incoming, resting, on="2013-11-29"):
    body = {"on": on, "incoming": {"account": "aaaa"} | incoming, "resting": {"account": "BBBB"} | resting}
    return who.api.post("/api/v1/mtp-check/", body)


@pytest.mark.parametrize(
    ("incoming", "resting", "outcome", "failing"),
    [
        ({}, {}, "cancel_resting", []),
        ({"mtp": "N"}, {"mtp": "I", "sublevel": "1"}, "cancel_incoming", []),
        (
            {"mtp": "B", "capacity": "agency", "sublevel": "x"},
            {"capacity": "riskless", "sublevel": "x"},
            "cancel_both",
            [],
        ),
        ({}, {"account": "AAAA"}, "cancel_resting", []),
        ({"mtp": "I"}, {}, "trade", [1]),
        ({}, {"account": "DDDD"}, "trade", [2]),
        ({"account": "CCCC", "mtp": "B"}, {"account": "CCCC"}, "trade", [2]),
        ({"capacity": "agency"}, {}, "trade", [3]),
        ({"sublevel": "a"}, {"sublevel": "A"}, "trade", [4]),
        ({"sublevel": "a", "mtp": "I"}, {"capacity": "agency"}, "trade", [1, 3, 4]),
    ],
)
def test_the_outcome_and_the_conditions_that_fail(cast, incoming, resting, outcome, failing):
    approve_group(cast, "AAAA", "BBBB", action="O")
    answer = check(cast.viewer, incoming, resting).json()
    assert (answer["outcome"], answer["condition"]) == (outcome, failing[0] if failing else None)
    assert [each["number"] for each in answer["conditions"] if not each["holds"]] == failing


def test_it_uses_that_days_groups_and_only_for_those_who_may_see_them(cast):
    approve_group(cast, "AAAA", "BBBB")
    assert check(cast.alpha, {}, {}, on="2013-11-27").json()["outcome"] == "trade"
    assert [check(who, {}, {}).status_code for who in (cast.nobody, cast.delta, cast.regulator)] == [
        401,
        404,
        200,
    ]
    assert "no account NONE" in check(cast.alpha, {}, {"account": "NONE"}).json()["resting"][0]
    assert check(cast.alpha, {"sublevel": "a b"}, {}).status_code == 400
    query = {"on": "2013-11-29", "incoming": "aaaa", "resting": "bbbb"}
    assert "The incoming order is cancelled" in cast.viewer.web.get("/mtp-check/", query).text
    assert "Neither account is your firm" in cast.delta.web.get("/mtp-check/", query).text


def test_the_page_says_why_in_plain_words_and_what_to_do(cast):
    def page(who, **query):
        return who.web.get("/mtp-check/", {"incoming": "aaaa", "resting": "bbbb"} | query).text

    assert "The accounts are not in the same group." in page(cast.alpha)
    assert 'href="/requests/enable/?accounts=AAAA,BBBB"' in page(cast.alpha)
    assert "Request a group" not in page(cast.viewer) + page(cast.alpha, resting="DDDD")
    approve_group(cast, "AAAA", "BBBB")
    assert "One is a principal order, and" in page(cast.alpha, on="2013-11-29", resting_capacity="agency")
    assert "does not apply in SNAP auctions or to cross orders" in page(cast.alpha, on="2013-11-29")


def test_every_error_comes_at_once(cast):
    query = {"on": "soon", "incoming": "NONE", "resting": "NIL", "resting_sublevel": "a b"}
    assert set(cast.ops.web.get("/mtp-check/", query).context["form"].errors) == set(query)
    assert set(check(cast.ops, {"account": "NONE"}, {"account": "NIL"}).json()) == {"incoming", "resting"}
