"""From a group or an account on a day to the request that made it so, and on to what replaced that."""

import re
from datetime import date

import pytest

from accounts import services as accounts
from mtp import history, services
from mtp.models import Request
from tests.mtp.filing import FRIDAY, MONDAY, TUESDAY, WEDNESDAY, approve, disable, enable, group
from tests.mtp.pages import printed, read, words


def behind(person, path, on):
    """The ids of the requests that the page gives for that day. None is another firm's."""
    answer = person.web.get(path, {"on": on})
    ids = [each.cause.request_id for each in answer.context["causes"]]
    assert all(f'href="/requests/{pk}/"' in answer.text for pk in filter(None, ids))
    return ids


def label(person, request):
    return person.web.get(request.get_absolute_url()).context["review"].status_label


def test_a_request_says_what_replaced_it_once_that_is_in_effect(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    first, second = Request.objects.get(), approve(cast, enable(cast.alpha, group("AAAA", id=pk)))
    set_time("2013-11-29T05:59")
    assert (read(cast.alpha, first)["replaced_by"], label(cast.alpha, first)) == ([], "In effect")
    set_time("2013-11-29T06:00")
    answer = read(cast.alpha, first)
    assert (answer["status"], answer["replaced_by"]) == ("effective", [second.pk])
    assert answer["replaced_at"] == "2013-11-29T06:00:00-06:00"
    page = words(cast.viewer.web.get(first.get_absolute_url()))
    assert f"replaced: by {second.reference} on Friday 29 November 2013, 06:00 CT" in page
    assert f"Replaced by {second.reference} on Fri 29 Nov 2013" in words(cast.viewer.web.get("/requests/"))
    found = cast.viewer.web.get("/requests/", {"status": "effective"})
    assert re.search(r'value="effective" selected>In effect or replaced<', found.text)
    assert f"Replaced by {second.reference}" in words(found)
    text = printed(cast.viewer, first)
    assert "Status Replaced" in text and f"By request {second.reference}" in text
    third = disable(cast.alpha, "AAAA")
    set_time("2013-12-02T06:00")
    chain = [read(cast.ops, each)["replaced_by"] for each in (first, second, third)]
    assert chain == [[second.pk, third.pk], [third.pk], []]


def test_a_request_is_partly_replaced_while_something_still_rests_on_it(cast, set_time):
    both = approve(cast, enable(cast.alpha, "AAAA BBBB", "CCCC"))
    labels = []
    for day, symbol in ((FRIDAY, "CCCC"), (MONDAY, "BBBB"), (TUESDAY, "AAAA"), ("2013-12-04", None)):
        set_time(f"{day}T10:00")
        labels.append(label(cast.alpha, both))
        symbol and disable(cast.alpha, symbol)
    assert labels == ["In effect", "Partly replaced", "Partly replaced", "Replaced"]


def test_a_disable_request_is_replaced_only_by_its_accounts_return(cast, standing, set_time):
    pk = standing("AAAA BBBB CCCC")
    out = disable(cast.alpha, "BBBB CCCC")
    found, later = [], []
    for day, listed in ((FRIDAY, group("AAAA", "B", id=pk)), (MONDAY, "BBBB"), (TUESDAY, "BBBB CCCC")):
        set_time(f"{day}T10:00")
        found.append((label(cast.alpha, out), read(cast.alpha, out)["replaced_by"]))
        later.append(approve(cast, enable(cast.alpha, listed)).pk)
    set_time("2013-12-04T10:00")
    assert found == [("In effect", []), ("In effect", []), ("Partly replaced", later[1:2])]
    assert (label(cast.alpha, out), read(cast.alpha, out)["replaced_by"]) == ("Replaced", later[1:])


def test_a_group_listed_as_it_stood_is_not_changed(cast, standing, set_time):
    pk = standing("AAAA")
    first = Request.objects.get()
    approve(cast, enable(cast.alpha, group("AAAA", id=pk), "BBBB"))
    set_time("2013-11-29T10:00")
    assert read(cast.alpha, first)["replaced_by"] == []
    assert cast.alpha.api.get(f"/api/v1/groups/{pk}/").json()["request"] == first.pk


def test_another_firms_disable_request_is_dated_but_not_named(cast, standing, set_time):
    pk = standing("AAAA BBBB DDDD")
    first, theirs = Request.objects.get(), disable(cast.delta, "DDDD")
    set_time("2013-11-29T10:00")

    def by_rest(person, on):
        one, listed, held = (
            person.api.get(f"/api/v1/{path}", {"on": on}).json()
            for path in (f"groups/{pk}/", "groups/", "accounts/AAAA/group/")
        )
        assert one == listed["results"][0] == held["group"]
        return one["request"]

    assert [by_rest(cast.alpha, WEDNESDAY), by_rest(cast.alpha, FRIDAY)] == [first.pk, None]
    assert by_rest(cast.regulator, FRIDAY) == theirs.pk
    assert behind(cast.alpha, f"/groups/{pk}/", FRIDAY) == [None, first.pk]
    assert behind(cast.alpha, "/trading-accounts/AAAA/", FRIDAY) == [None, first.pk]
    assert behind(cast.delta, f"/groups/{pk}/", FRIDAY) == [theirs.pk]
    answer = read(cast.alpha, first)
    assert (answer["replaced_by"], answer["replaced_at"][:10]) == ([], FRIDAY)
    for path in ("/requests/", "/groups/", f"/groups/{pk}/", first.get_absolute_url()):
        page = words(cast.alpha.web.get(path))
        assert "another firm's request" in page and theirs.reference not in page

    # Delta has left, so it hears no more of the group.
    disable(cast.alpha, "BBBB")
    set_time("2013-12-02T10:00")
    causes = cast.delta.web.get(first.get_absolute_url()).context["review"].replacement.causes
    assert [each.request_id for each in causes] == [theirs.pk]
    assert behind(cast.delta, f"/groups/{pk}/", MONDAY) == [theirs.pk]


def test_every_day_of_an_account_and_a_group_leads_to_its_request(cast, standing, set_time):
    pk = standing("AAAA BBBB")
    made, dropped = Request.objects.get().pk, approve(cast, enable(cast.alpha, group("AAAA", id=pk))).pk
    set_time("2013-11-29T10:00")
    services.withdraw(cast.alpha.actor, approve(cast, enable(cast.alpha, "BBBB")).pk)
    ended = disable(cast.alpha, "AAAA").pk
    days = ("2013-11-25", WEDNESDAY, FRIDAY, MONDAY)
    paths = (f"/groups/{pk}/", "/trading-accounts/AAAA/", "/trading-accounts/BBBB/")
    assert [[behind(cast.viewer, path, day) for day in days] for path in paths] == [
        [[], [made], [dropped], [ended]],
        [[], [made], [dropped, made], [ended]],
        [[], [made], [dropped], [dropped]],
    ]


def test_a_closed_account_leads_to_the_exchanges_own_request(cast, standing):
    pk = standing("AAAA BBBB")
    accounts.close_account(cast.ops.actor, "BBBB", reason="Unused")
    closure = Request.objects.first()
    assert behind(cast.viewer, "/trading-accounts/BBBB/", FRIDAY) == [closure.pk]
    assert read(cast.viewer, closure)["summary"] == f"Disable MTP for BBBB, which leaves group {pk}."
    assert "None is needed" in words(cast.viewer.web.get(closure.get_absolute_url()))
    assert "This needs no signature" in printed(cast.viewer, closure)


def test_links_from_a_dated_list_keep_the_date(cast):
    [pk] = approve(cast, enable(cast.alpha, "AAAA DDDD")).group_ids
    for path in ("/groups/", f"/groups/{pk}/", "/trading-accounts/AAAA/"):
        page = cast.viewer.web.get(path, {"on": MONDAY}).text
        assert f'"/trading-accounts/AAAA/?on={MONDAY}"' in page and "/trading-accounts/DDDD/" not in page
        assert path == f"/groups/{pk}/" or f'"/groups/{pk}/?on={MONDAY}"' in page
    assert "See it from Friday 29 November 2013" in words(cast.viewer.web.get(f"/groups/{pk}/"))


@pytest.mark.parametrize("button", ["Change this group", "Disable MTP"])
def test_a_groups_page_opens_each_form_with_its_accounts(cast, standing, button):
    path = f"/groups/{standing('AAAA BBBB')}/"
    main = cast.alpha.web.get(path).text.split("<main")[1]
    form = cast.alpha.web.get(re.search(rf'href="([^"]+)">{button}<', main)[1]).context["form"]
    assert [each.own for each in form.entries] == [["AAAA", "BBBB"]]
    assert button not in cast.viewer.web.get(path).text.split("<main")[1]


def test_a_months_changes_are_those_of_the_firms_own_groups(cast, standing, set_time):
    pk = standing("AAAA BBBB DDDD")
    standing("WXYZ", cast.omega)
    made, theirs = Request.objects.last().pk, disable(cast.delta, "DDDD").pk
    disable(cast.alpha, "BBBB", start=MONDAY)

    def changes(person, until):
        return [
            (str(day), group_id, *(side and len(side.accounts) for side in sides), causes[0].request_id)
            for day, group_id, *sides, causes in history.changes_between(
                person.actor, date(2013, 11, 1), until
            )
        ]

    first = ("2013-11-26", pk, None, 3, made)
    assert changes(cast.alpha, date(2013, 11, 30)) == [first, (FRIDAY, pk, 3, 2, None)]
    assert changes(cast.delta, date(2013, 12, 31)) == [first, (FRIDAY, pk, 3, None, theirs)]
