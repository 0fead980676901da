"""The public calendar, and declaring and lifting a closure on its pages and by REST."""

from datetime import date

import pytest

from accounts.models import Notice
from bulletins import services as bulletins
from bulletins.confirmation import warnings
from bulletins.models import Bulletin
from core import services
from core.models import Closure, Mail
from mtp.models import Request
from tests.browsing import Inspector
from tests.confirming import confirmation
from tests.mtp.filing import approve, disable, enable

FRIDAY, MONDAY = date(2013, 11, 29), date(2013, 12, 2)
STORM = {"day": "2013-11-29", "reason": "A *storm* <b>"}
CLOSED = "The exchange will be closed on Friday 29 November 2013"
OPEN = "The exchange will open on Friday 29 November 2013 after all"


def effective_dates():
    return list(Request.objects.order_by("pk").values_list("effective_date", flat=True))


def would_move(cast, url):
    return [
        (move.request.pk, move.old_date, move.new_date) for move in cast.ops.web.get(url).context["moves"]
    ]


def close_on_the_page(cast):
    url = cast.ops.web.post("/calendar/", STORM).url
    assert cast.ops.web.post(url, confirmation(cast.ops, url)).url == "/calendar/"


def lift_on_the_page(cast):
    url = f"/calendar/{Closure.objects.get().pk}/lift/"
    assert cast.ops.web.post(url, confirmation(cast.ops, url)).url == "/calendar/"


def close_by_rest(cast):
    answer = cast.ops.api.post("/api/v1/calendar/closures/", STORM, format="json")
    assert (answer.status_code, answer.json()) == (201, STORM)


def lift_status(person, day):
    return person.api.post("/api/v1/calendar/closures/lift/", {"day": str(day)}, format="json").status_code


def lift_by_rest(cast):
    assert lift_status(cast.ops, FRIDAY) == 204


def test_anyone_reads_the_calendar_and_only_operations_sees_its_controls(cast):
    people = (cast.nobody, cast.viewer, cast.regulator, cast.ops)
    assert "at 12:00 CT" in cast.nobody.web.get("/calendar/").text
    close_by_rest(cast)
    pages = [who.web.get("/calendar/").text for who in people]
    assert all("A *storm* &lt;b&gt;" in page and "Thanksgiving" in page for page in pages)
    for control in ("Declare a closure", "/lift/"):
        assert [control in page for page in pages] == [False, False, False, True]
    days = cast.nobody.api.get("/api/v1/calendar/").json()["days"]
    assert [(each["day"], each["closes_at"], each["declared"]) for each in days[-4:]] == [
        ("2013-11-28", None, False),
        ("2013-11-29", None, True),
        ("2013-12-24", "2013-12-24T12:00:00-06:00", False),
        ("2013-12-25", None, False),
    ]
    assert days[-2]["reason"] == "Christmas Eve"
    assert cast.nobody.api.get("/api/v1/calendar/?year=2101").status_code == 400


def test_only_operations_changes_the_calendar(cast):
    services.declare_closure(cast.ops.actor, day=MONDAY, reason="Storm")
    others, lift = (cast.nobody, cast.alpha, cast.regulator), f"/calendar/{Closure.objects.get().pk}/lift/"
    confirm = cast.ops.web.post("/calendar/", STORM).url
    press = confirmation(cast.ops, confirm)
    for url in ("/calendar/", confirm, lift):
        assert [who.web.post(url, press).status_code for who in others] == [302, 403, 403]
    route = "/api/v1/calendar/closures/"
    assert [who.api.post(route, STORM, format="json").status_code for who in others] == [401, 403, 403]
    assert [lift_status(who, MONDAY) for who in others] == [401, 403, 403]
    refused = [lift_status(cast.ops, day) for day in ("soon", FRIDAY, "2013-11-27")]
    assert refused == [400, 404, 409]
    assert [closure.day for closure in Closure.objects.all()] == [MONDAY]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"day": "2013-11-28"}, "already closed on Thursday 28 November"),
        ({"day": "2013-11-27"}, "cut-off for Wednesday 27 November 2013 has passed"),
        ({"day": "2101-01-03"}, "goes no further"),
        ({"reason": "A *storm* \x01"}, "control characters"),
    ],
)
def test_a_bad_closure_is_explained_and_what_was_typed_is_kept(cast, fault, message):
    page = cast.ops.web.post("/calendar/close/", STORM | fault).text
    assert (message in page, 'value="A *storm*' in page, Closure.objects.exists()) == (True, True, False)


def test_the_confirmation_shows_what_would_move_and_changes_nothing(cast):
    first = approve(cast, enable(cast.alpha, "AAAA"))
    approve(cast, enable(cast.alpha, "BBBB", start="2013-12-02"))
    url = cast.ops.web.post("/calendar/", STORM).url
    assert would_move(cast, url) == [(first.pk, FRIDAY, MONDAY)]
    press = confirmation(cast.ops, url)
    second = approve(cast, enable(cast.delta, "DDDD"))
    assert "would move have changed" in cast.ops.web.post(url, press).text
    assert (Closure.objects.exists(), effective_dates()) == (False, [FRIDAY, MONDAY, FRIDAY])

    close_on_the_page(cast)
    assert "already closed" in cast.ops.web.post(url, press).text
    lift = f"/calendar/{Closure.objects.get().pk}/lift/"
    assert would_move(cast, lift) == [(first.pk, MONDAY, FRIDAY), (second.pk, MONDAY, FRIDAY)]
    assert "after all?" in cast.ops.web.post(lift).text
    assert effective_dates() == [MONDAY] * 3


@pytest.mark.parametrize(
    ("close", "lift"), [(close_on_the_page, lift_on_the_page), (close_by_rest, lift_by_rest)]
)
def test_every_firm_is_told_once_and_a_bulletin_is_drafted(cast, set_time, close, lift):
    set_time("2013-11-25T10:00")
    approve(cast, enable(cast.alpha, "AAAA DDDD"))
    set_time("2013-11-27T10:00")
    own = [disable(cast.alpha, "AAAA"), approve(cast, enable(cast.alpha, "BBBB"))]
    for change, news, day in ((close, CLOSED, MONDAY), (lift, OPEN, FRIDAY)):
        seen, mailed = Notice.objects.first().pk, Mail.objects.latest("pk").pk
        change(cast)
        alpha, delta, omega = Notice.objects.filter(pk__gt=seen).order_by("firm__name")
        subjects = [f"{news}: 2 requests have a new effective date", news, news]
        assert [each.subject for each in (alpha, delta, omega)] == subjects
        assert all(f"Request {each.reference} now takes effect on {day:%A}" in alpha.body for each in own)
        assert ("Alpha now takes AAAA out of group" in delta.body, "MTP-" in delta.body) == (True, False)
        assert "Alpha" not in omega.body
        addresses = Mail.objects.filter(pk__gt=mailed).values_list("to", flat=True)
        assert sorted(addresses) == [f"{name}@example.com" for name in ("alpha", "delta", "omega")]
        assert effective_dates()[1:] == [day, day]
        assert list(Bulletin.objects.values_list("title", "published_at")) == [(news, None)]


def test_lifting_a_closure_that_was_published_drafts_its_correction(cast):
    close_by_rest(cast)
    published = bulletins.publish(cast.ops.actor, Bulletin.objects.get().pk)
    assert "The reason: A *storm* &lt;b&gt;" in cast.nobody.web.get(published.get_absolute_url()).text
    lift_by_rest(cast)
    assert Bulletin.objects.get(published_at=None).corrects == published


def test_declaring_a_closure_in_a_browser(visit, cast):
    approve(cast, enable(cast.alpha, "AAAA"))
    inspector, page = Inspector(), visit(cast.ops, "/calendar/")
    page.get_by_role("link", name="Declare a closure").click()
    inspector.audit(page, "declare")
    page.get_by_label("Day", exact=True).fill("2013-11-29")
    page.get_by_label("Reason", exact=True).fill("A winter storm")
    page.get_by_role("button", name="Continue").click()
    inspector.audit(page, "close")
    page.get_by_role("button", name="Close the exchange that day").click()
    inspector.audit(page, "calendar")
    page.get_by_role("link", name="Lift the closure").click()
    inspector.audit(page, "lift")
    assert effective_dates() == [MONDAY]
    page.context.clear_cookies()
    inspector.tour(page, public_calendar="/calendar/")
    assert inspector.faults == []


def test_the_editor_is_warned_when_the_closed_day_has_passed(cast, set_time):
    close_on_the_page(cast)
    draft = Bulletin.objects.get(calendar_day=FRIDAY)
    assert warnings(draft) == []
    set_time("2013-12-02T10:00")
    assert warnings(draft) == ["It was drafted to announce Friday 29 November 2013, which has passed."]
