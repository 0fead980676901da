"""Every GET of groups gives 304 while its answer is the same, and only then."""

import pytest
from rest_framework.test import APIClient

from accounts import tokens
from tests.core.api.openapi import operations, parts, resolved
from tests.mtp.api.support import random_history
from tests.mtp.filing import FRIDAY, approve, disable, enable, group

GROUPS = "/api/v1/groups/"


def again(person, path, header):
    return person.api.get(path, headers={"If-None-Match": header})


@pytest.fixture(params=["accounts/AAAA/group/", "groups/", "groups/{id}/"])
def path(request, standing):
    return "/api/v1/" + request.param.format(id=standing("AAAA BBBB"))


def test_the_same_answer_is_304_with_the_same_headers(cast, path):
    first = cast.alpha.api.get(f"{path}?typo=1")
    second = again(cast.alpha, f"{path}?typo=1", first["ETag"])
    assert (second.status_code, second.content) == (304, b"")
    assert first["Cache-Control"] == "private, no-cache" and "Authorization" in first["Vary"]
    for name in ("ETag", "Cache-Control", "Vary", "X-Ignored-Parameters"):
        assert second[name] == first[name]


def test_lists_of_tags_weak_tags_a_star_and_head(cast, path):
    tag = cast.alpha.api.get(path)["ETag"]
    matching = [f'"old", {tag}', f'W/"old",W/{tag}', "*"]
    others = ['"old"', "", tag.strip('"'), tag.upper(), '"*"', '",' * 1000]
    assert [again(cast.alpha, path, each).status_code for each in matching] == [304] * 3
    assert [again(cast.alpha, path, each).status_code for each in others] == [200] * 6
    assert cast.alpha.api.head(path)["ETag"] == tag
    assert cast.alpha.api.head(path, headers={"If-None-Match": tag}).status_code == 304


def test_the_turn_of_a_day_changes_it_with_no_write(cast, path, set_time):
    disable(cast.alpha, "BBBB")
    set_time("2013-11-28T23:59")
    tag = cast.alpha.api.get(path)["ETag"]
    set_time(f"{FRIDAY}T00:00")
    changed = again(cast.alpha, path, tag)
    assert changed.status_code == 200 and "BBBB" not in changed.text


def test_another_firms_change_does_not_spoil_it(cast, path):
    path += f"?on={FRIDAY}"
    tag = cast.alpha.api.get(path)["ETag"]
    approve(cast, enable(cast.omega, "WXYZ"))
    assert again(cast.alpha, path, tag).status_code == 304
    approve(cast, enable(cast.alpha, group("AAAA BBBB", "B")))
    assert again(cast.alpha, path, tag).status_code != 304


def test_refusals_come_first_and_have_no_tag(cast, path):
    token = tokens.issue(cast.alpha.actor, name="orders", scopes=["trade"])
    unscoped = APIClient(headers={"Authorization": f"Bearer {token}"})
    asked = [(cast.nobody.api, path), (unscoped, path), (cast.alpha.api, f"{path}?on=x")]
    asked.append((cast.omega.api, f"{path}?page=2"))
    answers = [client.get(address, headers={"If-None-Match": "*"}) for client, address in asked]
    assert [each.status_code for each in answers] == [401, 403, 400, 404]
    assert not any(each.has_header("ETag") for each in answers)


def test_each_page_has_its_own_tag(cast, standing):
    standing("AAAA")
    standing("BBBB")
    first_path = f"{GROUPS}?on={FRIDAY}&page_size=1"
    first = cast.alpha.api.get(first_path)
    second_path = first.json()["next"]
    second = again(cast.alpha, second_path, first["ETag"])
    approve(cast, enable(cast.alpha, group("BBBB", "O", id=second.json()["results"][0]["id"])))
    assert again(cast.alpha, first_path, first["ETag"]).status_code == 304
    assert again(cast.alpha, second_path, second["ETag"]).status_code == 200


@pytest.mark.slow
def test_304_is_given_exactly_when_the_answer_is_the_same_whoever_got_the_tag(cast, set_time):
    held, statuses = {}, set()
    for _ in random_history(cast, set_time, seed=0, steps=12):
        for path in (GROUPS, f"{GROUPS}?on=2014-06-02", "/api/v1/accounts/AAAA/group/"):
            for person in (cast.alpha, cast.ops, cast.ops2, cast.viewer):
                fresh = person.api.get(path)
                old = held.get(path, fresh)
                status = again(person, path, old["ETag"]).status_code
                assert status == (304 if old.content == fresh.content else 200)
                held[path] = fresh
                statuses.add(status)
    assert statuses == {200, 304}


def test_the_schema_gives_a_tag_to_every_get_that_answers_with_a_dated_group():
    def has_group(operation):
        answer = resolved(operation.described["responses"]["200"]["content"]["application/json"]["schema"])
        return any(
            {"default_action", "request"} <= each.get("properties", {}).keys() for _, each in parts(answer)
        )

    reads = [each.described for each in operations() if each.method == "GET" and has_group(each)]
    assert len(reads) >= 3
    for each in reads:
        assert "If-None-Match" in [parameter["name"] for parameter in each["parameters"]]
        assert "ETag" in each["responses"]["200"]["headers"] and "ETag" in each["responses"]["304"]["headers"]
        assert "content" not in each["responses"]["304"]
