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


@pytest.fixture
def by_size(host, cast):
    approve_group(cast, "AAAA", "BBBB")
    assert cast.ops.api.patch("/api/v1/rules/", {"mtp_by_size": True, "reason": "Asked"}).status_code == 200


@pytest.mark.parametrize(
    ("action", "incoming", "resting", "outcome", "words"),
    [
        ("D", 200, 500, "decrement_resting", "It loses 200 of its shares and keeps 300."),
        ("D", 1500, 100, "decrement_incoming", "It loses 100 of its shares and keeps 1,400."),
        ("D", 70, 70, "cancel_both", "Both orders are cancelled."),
        ("S", 200, 500, "cancel_incoming", "The incoming order is cancelled."),
        ("S", 500, 200, "cancel_resting", "The resting order is cancelled."),
        ("D", None, None, "by_size", "The larger loses as many shares."),
        ("S", 500, None, "by_size", "The larger stays whole."),
        ("N", 500, 200, "cancel_incoming", "The incoming order is cancelled."),
    ],
)
def test_sizes_decide_d_and_s(by_size, cast, action, incoming, resting, outcome, words):
    answer = check(cast.viewer, {"mtp": action, "qty": incoming}, {"qty": resting}).json()
    assert (answer["outcome"], answer["action"], answer["condition"]) == (outcome, action, None)
    assert words in answer["explanation"]
    query = {"on": "2013-11-29", "incoming": "AAAA", "resting": "BBBB", "incoming_mtp": action}
    query |= {"incoming_qty": incoming or "", "resting_qty": resting or ""}
    assert words in cast.viewer.web.get("/mtp-check/", query).text


def test_d_needs_the_four_conditions_and_a_real_size(by_size, cast):
    answer = check(cast.viewer, {"mtp": "D", "capacity": "agency", "qty": 5}, {"qty": 9}).json()
    assert (answer["outcome"], answer["condition"]) == ("trade", 3)
    assert list(check(cast.viewer, {"mtp": "D", "qty": 0}, {}).json()["incoming"]) == ["qty"]


def test_d_and_s_are_refused_and_not_offered_while_the_option_is_off(host, cast):
    refused = check(cast.alpha, {}, {"mtp": "S"})
    assert refused.status_code == 400
    assert "not switched on" in refused.json()["resting"]["mtp"][0]
    blank = cast.alpha.web.get("/mtp-check/").text
    assert 'value="D"' not in blank and "incoming_qty" not in blank
    page = cast.alpha.web.get("/mtp-check/", {"incoming": "AAAA", "resting": "BBBB", "incoming_mtp": "D"})
    assert "not switched on" in page.context["form"].errors["incoming_mtp"][0]
