"""POST groups/lookup/."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, timedelta

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework.test import APIClient

from accounts import tokens
from core import clock
from core.quotas import slots
from mtp import selectors, services
from mtp.api import lookup
from tests.mtp.api.support import LOOKUP, OWNERS, grouped_accounts, look_up, random_history
from tests.mtp.filing import FRIDAY, WEDNESDAY, approve, disable, enable, group


def test_results_are_in_the_order_asked_and_another_firms_account_is_like_an_unknown_one(cast):
    request = approve(cast, enable(cast.alpha, group("AAAA DDDD", "O")))
    shared = {
        "id": request.group_ids[0],
        "default_action": "O",
        "accounts": ["AAAA", "DDDD"],
        "request": request.pk,
    }
    assert look_up(cast.viewer, ["WXYZ", "CCCC", "NONE", "AAAA", "DDDD"], on=FRIDAY) == {
        "on": FRIDAY,
        "results": [
            {"account": "CCCC", "on": FRIDAY, "group": None},
            {"account": "AAAA", "on": FRIDAY, "group": shared},
        ],
        "not_found": ["WXYZ", "NONE", "DDDD"],
    }
    assert look_up(cast.regulator, ["DDDD"], date=FRIDAY)["results"][0]["group"] == shared
    assert look_up(cast.alpha, ["AAAA"])["results"] == [{"account": "AAAA", "on": WEDNESDAY, "group": None}]


def test_case_repeats_odd_text_and_an_empty_list(cast):
    answer = look_up(cast.alpha, ["bbbb", " aa aa", "BBBB", "x'--", "%(on)s", "é\x07", "X'--"])
    assert [each["account"] for each in answer["results"]] == ["BBBB", "AAAA"]
    assert answer["not_found"] == ["X'--", "%(ON)S", "É\x07"]
    assert look_up(cast.alpha, []) == {"on": WEDNESDAY, "results": [], "not_found": []}


def test_another_firms_disable_request_is_not_named(cast, standing):
    standing("AAAA DDDD")
    request = disable(cast.delta, "DDDD")
    named = [look_up(each, ["AAAA"], on=FRIDAY)["results"][0]["group"] for each in (cast.alpha, cast.ops)]
    assert [each["request"] for each in named] == [None, request.pk]


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "accounts"),
        ({"accounts": "AAAA"}, "accounts"),
        ({"accounts": ["AAAA"] * 5001}, "accounts"),
        *(({"accounts": [bad]}, "accounts") for bad in ("", None, "A" * 41, "A\0", ["AAAA"])),
        ({"accounts": [], "on": "Friday"}, "on"),
        ({"accounts": [], "day": FRIDAY}, "day"),
    ],
)
def test_bad_input_is_refused_by_field(cast, body, field):
    response = cast.alpha.api.post(LOOKUP, body)
    assert (response.status_code, list(response.json())) == (400, [field])


def test_a_day_in_the_query_string_is_not_taken_for_today(cast):
    assert cast.alpha.api.post(f"{LOOKUP}?on={FRIDAY}", {"accounts": ["AAAA"]}).status_code == 400


def test_it_needs_the_scope_read_and_no_other(cast):
    def status(*scopes):
        token = tokens.issue(cast.alpha.actor, name="lookups", scopes=scopes)
        return APIClient().post(LOOKUP, {"accounts": []}, HTTP_AUTHORIZATION=f"Bearer {token}").status_code

    assert (status("read"), status("trade", "file")) == (200, 403)
    assert cast.nobody.api.post(LOOKUP, {"accounts": []}).status_code == 401


def test_one_account_takes_a_query_for_the_token_and_one_for_the_group(
    cast, standing, django_assert_num_queries
):
    standing("AAAA")
    client = cast.alpha.api
    with django_assert_num_queries(2):
        group = client.get("/api/v1/accounts/AAAA/group/").json()["group"]
    assert (group["accounts"], bool(group["request"])) == (["AAAA"], True)


@pytest.mark.slow
def test_5000_accounts_take_as_many_queries_as_one(cast, django_assert_num_queries):
    symbols = grouped_accounts(cast, 5000, group_size=10)
    look_up(cast.alpha, [])
    with CaptureQueriesContext(connection) as for_one:
        look_up(cast.alpha, symbols[:1], on=FRIDAY)
    with django_assert_num_queries(len(for_one)):
        # As long as a symbol may be typed, so that the largest body is seen to pass.
        results = look_up(cast.alpha, [each.center(40) for each in symbols[::-1]], on=FRIDAY)["results"]
    assert [each["account"] for each in results] == symbols[::-1]
    assert results[0]["group"]["accounts"] == symbols[-10:]
    with django_assert_num_queries(1):
        selectors.groups_of_own_accounts(cast.alpha.actor, symbols, date.fromisoformat(FRIDAY))


@pytest.mark.slow
def test_one_group_of_5000_is_refused_in_full_and_given_compactly(cast):
    symbols = grouped_accounts(cast, 5000, group_size=5000)
    refused = cast.alpha.api.post(LOOKUP, {"accounts": symbols, "on": FRIDAY})
    assert refused.status_code == 400
    assert "25,000,000 accounts" in refused.text and "compact" in refused.text
    answer = look_up(cast.alpha, symbols, on=FRIDAY, compact=True)
    [whole] = answer["groups"]
    assert whole.pop("accounts") == symbols
    assert answer["results"] == [{"account": each, "on": FRIDAY, "group": whole} for each in symbols]
    assert len(look_up(cast.alpha, symbols[:200], on=FRIDAY)["results"]) == 200
    assert cast.alpha.api.post(LOOKUP, {"accounts": symbols[:201], "on": FRIDAY}).status_code == 400


def test_only_a_large_answer_counts_as_a_download(cast, standing, monkeypatch):
    standing("AAAA BBBB")
    monkeypatch.setattr(lookup, "MAX_UNCAPPED_MEMBERS", 3)
    monkeypatch.setattr(slots, "acquire", lambda kind, who, cap: None)
    assert cast.alpha.api.post(LOOKUP, {"accounts": ["AAAA"]}).status_code == 200
    assert cast.alpha.api.post(LOOKUP, {"accounts": ["AAAA", "BBBB"]}).status_code == 429


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_it_agrees_with_the_single_lookup_on_random_histories(cast, set_time, seed):
    symbols, requests_seen = [*OWNERS, "NONE"], set()
    for _ in random_history(cast, set_time, seed, steps=12):
        for person in (cast.alpha, cast.delta, cast.ops):
            for on in (clock.today() + timedelta(days=ahead) for ahead in (0, 5)):
                singly = {each: person.api.get(f"/api/v1/accounts/{each}/group/?on={on}") for each in symbols}
                answer = look_up(person, symbols, on=on)
                assert answer["results"] == [
                    each.json() for each in singly.values() if each.status_code == 200
                ]
                assert answer["not_found"] == [each for each in symbols if singly[each].status_code == 404]
                requests_seen |= {each["group"]["request"] for each in answer["results"] if each["group"]}
    assert None in requests_seen and len(requests_seen) > 3


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_an_approval_that_commits_between_queries_is_seen_whole_or_not_at_all(cast, standing):
    """Another connection moves CCCC from one group to the other after each of the reader's queries."""
    ids = standing("AAAA CCCC"), standing("BBBB")
    moved = [group("AAAA", id=ids[0]), group("BBBB CCCC", id=ids[1])]
    scheduled = []

    def move():
        with closing(connection):
            if scheduled:
                services.withdraw(cast.alpha.actor, scheduled.pop().pk)
            else:
                scheduled.append(approve(cast, enable(cast.alpha, *moved)))

    def then_move(execute, sql, *arguments):
        result = execute(sql, *arguments)
        if "mtp_membership" in sql:
            with ThreadPoolExecutor(1) as pool:
                pool.submit(move).result()
        return result

    with connection.execute_wrapper(then_move):
        together = look_up(cast.alpha, ["AAAA", "BBBB"], on=FRIDAY)["results"]
        apart = [look_up(cast.alpha, [each], on=FRIDAY)["results"][0] for each in ("AAAA", "BBBB")]
    assert [each["group"]["accounts"] for each in together] == [["AAAA", "CCCC"], ["BBBB"]]
    # The control: two reads put CCCC in neither group, as it never was.
    assert [each["group"]["accounts"] for each in apart] == [["AAAA"], ["BBBB"]]
