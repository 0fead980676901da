"""The weekly bulletin and its subscribers."""

from datetime import date, timedelta

from django.test import Client

from bulletins import selectors, services, subscriptions
from bulletins.models import Bulletin, ReportDue, Subscriber
from core import clock, outbox
from core.models import Mail
from tests.cast import link_in
from tests.confirming import confirmation


def release(cast):
    services.sweep()
    return services.publish(cast.ops.actor, Bulletin.objects.get(series="weekly", published_at=None).pk)


def listed(issue):
    return [
        (each["heading"], [notice["reference"] for notice in each["notices"]] or each["none"])
        for each in issue.contents["sections"]
    ]


def test_an_issue_assembles_itself_like_that_of_22_november_2013(cast, publish, set_time):
    set_time("2013-10-28T10:00")
    publish()
    set_time("2013-11-20T10:00")
    services.sweep()
    publish("memorandum")
    publish("legal", title="A rule filing")
    services.save_draft(cast.ops.actor, series="legal", title="Only a draft", body="x")
    ReportDue.objects.create(name="Annual audit", due_on=date(2013, 12, 2))
    set_time("2013-11-22T15:30")
    issue = release(cast)
    assert issue.contents["reports"] == [
        {"name": "October 2013 FOCUS II/IIA", "day": "Monday 25 November 2013"},
        {"name": "Annual audit", "day": "Monday 2 December 2013"},
    ]
    assert listed(issue) == [
        (
            "Participant services notices",
            "None in the week ending Friday 22 November 2013. "
            "The last was 2013-001, of Monday 28 October 2013.",
        ),
        ("Legal notices", ["L-2013-01"]),
        ("Information memoranda", ["MR-13-01"]),
    ]
    assert "A rule filing" in cast.nobody.web.get("/bulletins/weekly/2013-001/").text
    assert "A rule filing" not in cast.nobody.web.get("/bulletins/2013-001/").text
    assert cast.nobody.web.get("/bulletins/weekly/2013-001/pdf/").content.startswith(b"%PDF")

    # One published after the release, and a week with no release, both reach the next issue.
    publish()
    services.sweep()
    assert not Bulletin.objects.filter(series="weekly", published_at=None).exists()
    set_time("2013-11-27T10:00")
    services.sweep()
    set_time("2013-12-06T10:00")
    after = release(cast)
    assert (after.reference, after.title) == ("2013-002", "Week ending Friday 6 December 2013")
    assert listed(after) == [("Participant services notices", ["2013-002"])]


def test_a_subscriber_confirms_gets_each_issue_once_and_leaves_with_one_click(cast, client, set_time):
    for address in ("Reader@Example.com", "idle@example.com"):
        client.post("/bulletins/subscribe/", {"email": address})
    confirm = link_in(Mail.objects.get(to="reader@example.com"))
    client.get(confirm)
    assert not Subscriber.objects.filter(active=True).exists()
    client.post(confirm)
    issues = Mail.objects.filter(subject__startswith="Weekly")

    first = release(cast)
    set_time("2013-12-06T10:00")
    for issue in (release(cast), first, first):
        subscriptions.send_issues({"id": issue.pk})
    assert list(issues.order_by("id").values_list("to", "subject")) == [
        ("reader@example.com", f"Weekly bulletin 2013-00{n}") for n in (1, 2)
    ]

    leave = issues.first().headers["List-Unsubscribe"].strip("<>")
    assert leave in issues.first().body
    assert issues.first().headers["List-Unsubscribe-Post"] == "List-Unsubscribe=One-Click"
    scanner = Client(enforce_csrf_checks=True)
    assert "<button>Unsubscribe</button>" in scanner.get(leave).text
    assert [scanner.generic(method, leave).status_code for method in ("HEAD", "OPTIONS")] == [200, 200]
    assert Subscriber.objects.get(email="reader@example.com").active
    assert Client(enforce_csrf_checks=True).post(leave, {"List-Unsubscribe": "One-Click"}).status_code == 200
    assert "You have left the list" in scanner.get(leave).text
    set_time("2013-12-13T10:00")
    release(cast)
    outbox.sweep()
    assert issues.count() == 2
    assert not issues.filter(sent_at__isnull=False).exists()  # they were still waiting when the reader left


def test_one_address_cannot_be_flooded(cast, client):
    pages = [client.post("/bulletins/subscribe/", {"email": "a@example.com"}) for _ in range(3)]
    assert ([page.status_code for page in pages], Mail.objects.count()) == ([302, 302, 200], 2)


def test_what_waits_is_a_departments_own_unscheduled_drafts_and_the_issue_from_its_friday(cast, set_time):
    def counts():
        return [selectors.waiting_count(who.actor) for who in (cast.ops, cast.regulator, cast.alpha)]

    services.sweep()
    draft = services.save_draft(cast.regulator.actor, series="legal", title="A", body="B")
    assert counts() == [0, 1, 0]
    services.schedule(cast.regulator.actor, draft.pk, at=clock.now() + timedelta(days=30))
    set_time("2013-11-29T00:00")
    assert counts() == [1, 0, 0]
    release(cast)
    assert counts() == [0, 0, 0]


def test_an_issue_that_took_in_an_item_since_it_was_read_is_not_released(cast, publish):
    services.sweep()
    url = f"{Bulletin.objects.get().get_absolute_url()}publish/"
    press = confirmation(cast.ops, url)
    publish(title="Came out meanwhile")
    refusal = cast.ops.web.post(url, press).text
    assert ("has changed since you read it" in refusal, "Came out meanwhile" in refusal) == (True, True)
    assert cast.ops.web.post(url, confirmation(cast.ops, url)).url == "/bulletins/weekly/2013-001/"


def test_the_next_issue_starts_from_the_last_ones_masthead_and_contacts_and_leaves_it_alone(cast, set_time):
    services.sweep()
    draft = Bulletin.objects.get()
    assert "This bulletin is how it does so" in draft.masthead
    cast.ops.web.post(
        f"{draft.get_absolute_url()}edit/", {"masthead": "Ours.", "contacts": "Desk 312-555-0100"}
    )
    first = release(cast)
    set_time("2013-12-02T10:00")
    services.sweep()
    draft = Bulletin.objects.get(published_at=None)
    assert (draft.masthead, draft.contacts) == (
        "Ours.",
        [{"name": "Desk", "phone": "312-555-0100", "email": ""}],
    )
    services.save_draft(cast.ops.actor, draft.pk, masthead="Other words.")
    assert "Ours." in cast.nobody.web.get(first.get_absolute_url()).text
