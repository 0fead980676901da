"""`GET events/`: who reads what, and what becomes of a cursor."""

import pytest
from django.core.management import call_command
from django.db import transaction
from rest_framework.test import APIClient

from accounts import tokens
from feed import selectors, services, tasks
from feed.models import Event
from tests.feed.reading import URL, ask, news

# The cast's day is 27 November 2013.
NINETY_DAYS_ON, JUST_AFTER = "2014-02-25T10:00", "2014-02-25T10:01"


def ids(answer):
    return [each["id"] for each in answer["results"]]


def refusal(person, after):
    response = person.api.get(URL, {"after": after})
    assert (response.status_code, "after=now" in response.json()["detail"]) == (410, True)
    return response.json()["detail"]


def test_an_event_and_its_cursor(cast):
    assert ask(cast.alpha) == {"results": [], "cursor": "0", "has_more": False}
    pk = news(cast.alpha)
    event = {
        "id": pk,
        "type": "calendar.changed",
        "at": "2013-11-27T10:00:00-06:00",
        "firm": "Alpha",
        "data": {"day": "2013-12-05", "closed": True, "reason": "Storm"},
    }
    for query in ({}, {"after": "0"}, {"after": ""}):
        assert ask(cast.alpha, **query) == {"results": [event], "cursor": str(pk), "has_more": False}
    assert ask(cast.alpha, after=pk) == {"results": [], "cursor": str(pk), "has_more": False}


def test_a_firm_reads_its_own_in_any_role_and_staff_read_all(cast):
    own, other = news(cast.alpha), news(cast.delta)
    for person in (cast.alpha, cast.trader, cast.viewer):
        assert ids(ask(person)) == [own]
    assert (ids(ask(cast.delta)), ids(ask(cast.omega))) == ([other], [])
    for person in (cast.ops, cast.regulator):
        assert [each["firm"] for each in ask(person)["results"]] == ["Alpha", "Delta"]
    assert cast.nobody.api.get(URL).status_code == 401
    assert cast.alpha.api.post(URL).status_code == 405


def test_it_needs_the_scope_read(cast):
    token = tokens.issue(cast.alpha.actor, name="orders", scopes=["trade"])
    assert APIClient(headers={"Authorization": f"Bearer {token}"}).get(URL).status_code == 403


@pytest.mark.parametrize(("size", "pages"), [(1, [1, 1, 1, 1]), (2, [2, 2]), (3, [3, 1]), (4, [4])])
def test_pages_give_each_event_once_and_say_if_more_wait(cast, size, pages):
    made = [news(cast.alpha) for _ in range(4) if news(cast.delta)]
    answers = [ask(cast.alpha, page_size=size)]
    while answers[-1]["has_more"]:
        answers.append(ask(cast.alpha, page_size=size, after=answers[-1]["cursor"]))
    assert [len(ids(each)) for each in answers] == pages
    assert [pk for each in answers for pk in ids(each)] == made


def test_starting_from_now(cast):
    news(cast.alpha)
    start = ask(cast.alpha, after="now")
    later = news(cast.alpha)
    assert (ids(start), ids(ask(cast.alpha, after=start["cursor"]))) == ([], [later])


@pytest.mark.parametrize(
    "after", ["abc", "-1", "1.0", "1e3", "\u0661", "9" * 19, "9" * 5000, "1\x00"], ids=range(8)
)
def test_a_malformed_cursor_is_bad_input(cast, after):
    response = cast.alpha.api.get(URL, {"after": after})
    assert (response.status_code, list(response.json())) == (400, ["after"])


@pytest.mark.parametrize("query", ["page_size=0", "page_size=1001", "cursor=1", "after=0&after=now"])
def test_other_bad_input(cast, query):
    response = cast.alpha.api.get(f"{URL}?{query}")
    assert (response.status_code, list(response.json())) == (400, [query.partition("=")[0]])


def test_a_future_cursor_and_another_firms_are_refused_alike(cast):
    other = news(cast.delta)
    news(cast.alpha)
    assert refusal(cast.alpha, other) == refusal(cast.alpha, 10**17)
    assert "not in your feed" in refusal(cast.alpha, other)


def test_a_cursor_that_outlives_a_restore_is_refused_even_when_new_events_pass_it(cast):
    kept = news(cast.alpha)
    lost = kept + 1  # handed out after the backup, which is what the database now holds
    call_command("skip_ids")
    new = [news(cast.alpha), news(cast.alpha)]
    assert "restored from a backup" in refusal(cast.alpha, lost)
    assert ids(ask(cast.alpha, after=kept)) == new


def test_events_are_kept_for_ninety_days(cast, set_time):
    first, second = news(cast.alpha), news(cast.alpha)
    set_time(NINETY_DAYS_ON)
    third = news(cast.alpha)
    tasks.sweep()
    assert ids(ask(cast.alpha)) == [first, second, third]
    set_time(JUST_AFTER)
    tasks.sweep()
    for person in (cast.alpha, cast.ops):
        assert ids(ask(person)) == ids(ask(person, after=second)) == [third]
        assert "kept for 90 days" in refusal(person, first)
        assert "too old" in refusal(person, 0)


def test_a_quiet_firms_cursor_outlasts_all_pruning(cast, set_time):
    own = news(cast.alpha)
    last = news(cast.delta)
    set_time(JUST_AFTER)
    tasks.sweep()
    assert not Event.objects.exists()
    for person, cursor in ((cast.alpha, own), (cast.omega, 0), (cast.ops, last)):
        answers = [ask(person, after=cursor), ask(person), ask(person, after="now")]
        assert [each["cursor"] for each in answers] == [str(cursor)] * 3
    later = news(cast.alpha)
    assert ids(ask(cast.alpha, after=own)) == [later]


def test_a_backlog_is_pruned_over_several_sweeps(cast, set_time, monkeypatch):
    monkeypatch.setattr(services, "ROWS_PER_BATCH", 2)
    monkeypatch.setattr(services, "MAX_BATCHES_PER_SWEEP", 2)
    made = [news(cast.alpha) for _ in range(5)]
    set_time(JUST_AFTER)
    tasks.sweep()
    assert ids(ask(cast.alpha, after=made[3])) == made[4:]
    tasks.sweep()
    assert ask(cast.alpha) == {"results": [], "cursor": str(made[4]), "has_more": False}


def test_pruning_leaves_no_hole_if_the_clock_once_went_back(cast, set_time):
    set_time(NINETY_DAYS_ON)
    first = news(cast.alpha)
    set_time("2013-11-27T10:00")
    second = news(cast.alpha)
    set_time(JUST_AFTER)
    tasks.sweep()
    assert ids(ask(cast.alpha, after=0)) == [first, second]


def test_the_hook_gets_the_events_as_they_are_read_and_can_undo_them(cast, monkeypatch):
    seen = []
    monkeypatch.setitem(
        services.published, "tests", lambda events: seen.extend(map(selectors.as_json, events))
    )
    news(cast.alpha, cast.delta, cast.alpha)
    assert (len(seen), seen) == (2, ask(cast.ops)["results"])
    monkeypatch.setitem(services.published, "tests", lambda events: 1 / 0)
    with pytest.raises(ZeroDivisionError), transaction.atomic():
        news(cast.alpha)
    assert Event.objects.count() == 2


def test_a_read_takes_two_queries_however_many_events(cast, django_assert_num_queries):
    first = news(cast.alpha)
    for _ in range(5):
        news(cast.alpha, cast.delta)
    with django_assert_num_queries(2):
        services.catch_up()
        batch = selectors.read(cast.ops.actor, after=first, size=100)
        assert len([selectors.as_json(event) for event in batch.events]) == 10
