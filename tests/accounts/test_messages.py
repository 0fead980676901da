"""A firm's messages, and which of them each of its users has read."""

import re
from importlib import import_module

from django.apps import apps

from accounts import notices, selectors
from accounts.actors import Actor
from accounts.models import Notice


def tell(person, *subjects):
    for subject in subjects:
        notices.tell([person.firm.pk], subject=subject, body="The text.")


def marking_address(person):
    return re.search(r'action="(/notices/read/\d+/)"', person.web.get("/notices/").text)[1]


def unread_on_page(person):
    return [row.subject for row in person.web.get("/notices/").context["rows"] if row.is_unread]


def test_each_user_reads_for_themselves(cast, django_assert_num_queries):
    tell(cast.alpha, "First", "Second")
    tell(cast.delta, "Delta's")
    page = cast.viewer.web.get("/notices/").text
    assert ("<h1>Messages</h1>" in page, "2 unread" in page, page.count(">Unread<")) == (True, True, 2)
    cast.viewer.web.post(marking_address(cast.viewer))
    people = (cast.viewer, cast.alpha, cast.delta, cast.omega, cast.ops)
    with django_assert_num_queries(4):
        assert [selectors.unread_count(each.actor) for each in people] == [0, 2, 1, 0, 0]
    assert "Mark all as read" not in cast.viewer.web.get("/notices/").text


def test_a_message_that_came_after_the_page_stays_unread(cast):
    tell(cast.alpha, "Seen")
    address = marking_address(cast.alpha)
    tell(cast.alpha, "Not seen")
    cast.alpha.web.post(address)
    assert unread_on_page(cast.alpha) == ["Not seen"]
    cast.alpha.web.post(marking_address(cast.alpha))
    cast.alpha.web.post(address)  # from a tab that was left open
    assert unread_on_page(cast.alpha) == []


def test_no_number_marks_a_message_that_is_yet_to_come(cast):
    assert cast.alpha.web.post(f"/notices/read/{10**30}/").status_code == 302
    tell(cast.alpha, "Later")
    assert unread_on_page(cast.alpha) == ["Later"]


def test_a_user_of_two_firms_has_a_mark_at_each(cast):
    tell(cast.delta, "Delta's")
    tell(cast.alpha, "Alpha's")
    cast.alpha.web.post(marking_address(cast.alpha))
    assert selectors.unread_count(Actor(cast.alpha.user, "viewer", cast.delta.firm)) == 1


def test_only_a_firms_user_marks_and_only_by_post(cast):
    address = "/notices/read/1/"
    assert [who.web.post(address).status_code for who in (cast.ops, cast.regulator)] == [403, 403]
    assert "login" in cast.nobody.web.post(address).url
    assert cast.alpha.web.get(address).status_code == 405


def test_counting_stops_at_a_hundred(cast):
    Notice.objects.bulk_create(Notice(firm=cast.alpha.firm, at="2013-11-27T10:00Z") for _ in range(150))
    assert selectors.unread_count(cast.alpha.actor) == 100
    assert "More than 99 unread" in cast.alpha.web.get("/notices/").text


def test_an_upgrade_counts_earlier_messages_as_read(cast):
    tell(cast.alpha, "Old")
    import_module("accounts.migrations.0004_read_marks").mark_earlier_messages_read(apps, None)
    tell(cast.alpha, "New")
    assert unread_on_page(cast.viewer) == ["New"]
